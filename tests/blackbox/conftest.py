"""Fixtures for tests of the real program, which is $SALTGATE_BIN or build/saltgate."""

from contextlib import ExitStack

import pytest

pytest.register_assert_rewrite("support")

from support.databases import DIALECTS, MariaDb, Postgres, SqliteDatabase  # noqa: E402
from support.program import BINARY, Launcher  # noqa: E402
from support.redis import Redis  # noqa: E402
from support.site import BASICS, config_file, fill, manage  # noqa: E402
from support.upstream import Upstream  # noqa: E402


def fail_if_skipped(report):
    if report.skipped:
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped or expected to fail: {report.longrepr}"
        vars(report).pop("wasxfail", None)


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    fail_if_skipped((yield).get_result())


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_make_collect_report():
    fail_if_skipped((yield).get_result())


@pytest.fixture(scope="session")
def binary():
    assert BINARY.is_file(), f"{BINARY} is missing: run `make`, or set SALTGATE_BIN"
    return BINARY


@pytest.fixture
def launcher(binary, tmp_path_factory):
    """Starts programs that end with the test."""
    launcher = Launcher(tmp_path_factory)
    yield launcher
    launcher.close()


@pytest.fixture(scope="module")
def module_launcher(binary, tmp_path_factory):
    """Starts programs that a file's tests share."""
    launcher = Launcher(tmp_path_factory)
    yield launcher
    launcher.close()


@pytest.fixture(scope="module")
def module_upstream():
    upstream = Upstream()
    yield upstream
    upstream.close()


@pytest.fixture
def upstream(module_upstream):
    """The file's upstream, with nothing recorded and its default answer."""
    module_upstream.reset()
    yield module_upstream
    module_upstream.reset()


@pytest.fixture(scope="module")
def gateway(request, module_launcher, module_upstream):
    """One gateway for the whole file, configured by the file's CONFIG, in front of `upstream`."""
    return module_launcher.serve(request.module.CONFIG, upstream=module_upstream)


@pytest.fixture
def serve(launcher, upstream):
    """`serve(yaml, *arguments)` starts a gateway for this test alone, in front of `upstream`."""

    def start(config, *arguments, **options):
        return launcher.serve(config, *arguments, **{"upstream": upstream, **options})

    return start


@pytest.fixture(scope="session")
def postgresql_server():
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def mysql_server():
    with MariaDb() as server:
        yield server


@pytest.fixture(scope="session")
def new_database(request, tmp_path_factory):
    """`new_database(dialect)` makes an empty database. Its server starts when first needed."""

    def make(dialect):
        if dialect == "sqlite":
            return SqliteDatabase(tmp_path_factory.mktemp("sqlite") / "saltgate.db")
        return request.getfixturevalue(f"{dialect}_server").revive().new_database()

    return make


@pytest.fixture(params=DIALECTS)
def database(request, new_database):
    """An empty database, of each dialect in turn."""
    return new_database(request.param)


@pytest.fixture
def new_redis():
    """`new_redis(*options, password=None)` starts a Redis that ends with the test."""
    with ExitStack() as stack:
        yield lambda *options, **named: stack.enter_context(Redis(*options, **named))


@pytest.fixture
def redis(new_redis):
    """A Redis that nobody has used."""
    return new_redis()


@pytest.fixture
def migrated(binary, tmp_path_factory):
    """`migrated(database, rows)` has `db migrate` make the tables, and fills them in plain SQL."""

    def prepare(database, rows=BASICS):
        manage(config_file(tmp_path_factory.mktemp("migrate"), database.url), "db", "migrate")
        fill(database, rows)
        return database

    return prepare
