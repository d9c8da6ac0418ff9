"""`db migrate`, and the first contact with a database."""

import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.daemon import PASSWORD_MARK, ToolError
from support.program import BINARY, environment, run
from support.site import BASICS, app, config_file, database_config, fill, grant, manage, verdict
from support.tables import FOUR_TABLES, existing_database


def test_it_makes_the_tables_and_may_be_repeated(database, serve, tmp_path):
    file = config_file(tmp_path, database.url)
    manage(file, "db", "migrate")
    tables = database.tables()
    assert tables > FOUR_TABLES
    assert all(name.startswith("saltgate_") for name in tables - FOUR_TABLES)
    fill(database, BASICS)
    contents = "".join(f"SELECT * FROM {name};" for name in tables)
    before = database.sql(contents)
    assert PASSWORD_MARK not in manage(file, "db", "migrate")
    assert (database.tables(), database.sql(contents)) == (tables, before)
    assert verdict(serve(database_config(database.url)), "app") == "ok"


def test_its_tables_have_the_defaults_and_keys_that_other_programs_expect(database, migrated):
    migrated(database).insert("api_info", api_path="/p", api_name="p", fixed_salt="")
    defaults = "SELECT api_type, rate_limit, status FROM api_info WHERE api_path = '/p'"
    assert database.sql(defaults) == [("1", "100", "1")]
    assert None not in database.sql("SELECT id, created_at, updated_at FROM api_auth")[0]
    for duplicate in (app("app"), grant("app", "/**")):
        with pytest.raises(ToolError, match="(?i)unique|duplicate"):
            fill(database, [duplicate])


@pytest.mark.parametrize("style", ["sqlite-datetime", "postgresql-timestamp", "mysql-datetime"])
def test_it_adds_only_what_is_missing(new_database, tmp_path, style):
    database = existing_database(new_database, style, salt_log=False)
    fill(database, BASICS)
    before = database.sql("SELECT * FROM api_users")
    manage(config_file(tmp_path, database.url), "db", "migrate")
    assert database.tables() > FOUR_TABLES
    assert database.sql("SELECT * FROM api_users") == before


def test_several_nodes_may_run_it_at_once(database, serve, tmp_path):
    file = config_file(tmp_path, database.url)
    with ThreadPoolExecutor(4) as nodes:
        list(nodes.map(lambda _: manage(file, "db", "migrate"), range(4)))
    fill(database, BASICS)
    assert verdict(serve(database_config(database.url)), "app") == "ok"


def test_it_may_be_killed_at_any_point(database, new_database, serve, tmp_path):
    whole = new_database(database.dialect)
    started = time.monotonic()
    manage(config_file(tmp_path, whole.url), "db", "migrate")
    duration = time.monotonic() - started

    file = config_file(tmp_path, database.url)
    for step in range(4, 16):
        with subprocess.Popen([BINARY, "db", "migrate", "--config", file], env=environment()) as it:
            # Chooses where the kill lands; the test must pass wherever that is.
            time.sleep(duration * step / 16)
            it.kill()
    manage(file, "db", "migrate")
    assert database.tables() == whole.tables()
    fill(database, BASICS)
    assert verdict(serve(database_config(database.url)), "app") == "ok"


def test_with_no_database_named_it_is_a_file_beside_the_configuration(serve):
    gateway = serve("sign: {config-mode: database}")
    assert (gateway.folder / "saltgate.db").stat().st_mode & 0o007 == 0
    assert "saltgate.db" in gateway.stderr
    assert gateway.get("/orders").verdict == "no_route"


@pytest.mark.parametrize("dialect", ["postgresql", "mysql"])
@pytest.mark.parametrize("fault", [("@127", "wrong@127"), ("/test_", "/absent_")])
def test_a_failed_login_is_an_error_without_the_password(new_database, tmp_path, dialect, fault):
    file = config_file(tmp_path, new_database(dialect).url.replace(*fault))
    for words in (["db", "migrate"], ["app", "list"], ["serve", "--listen", "127.0.0.1:0"]):
        done = run(BINARY, *words, "--config", file)
        assert done.returncode > 0
        assert "127.0.0.1" in done.stderr
        assert PASSWORD_MARK not in done.stdout + done.stderr
