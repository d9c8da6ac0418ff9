"""TLS to a database, and the reasons that a failed login gives."""

import shutil

import pytest
from support.daemon import PASSWORD_MARK
from support.databases import SERVED, SERVERS
from support.issuing import SIGN, ask, get_salt
from support.middlemen import Alias
from support.program import BINARY, free_port, run
from support.site import config_file, database_config
from support.tls import issue

AUTHORITY_OPTION = {"postgresql": "sslrootcert", "mysql": "sslca"}


@pytest.fixture(scope="module")
def authority(tmp_path_factory):
    return issue(tmp_path_factory.mktemp("authority"), "authority", hosts=())


@pytest.fixture(scope="module", params=SERVED)
def server(request):
    with SERVERS[request.param]() as server:
        yield server


def present(server, identity, authority):
    """Restarts the server with this certificate. It trusts the authority's clients."""
    files = {"cert": identity.cert, "key": identity.key, "ca": authority.cert}
    for name, source in files.items():
        files[name] = shutil.copy(source, server.folder / name)
        shutil.chown(files[name], server.folder.stat().st_uid)
        files[name].chmod(0o600)
    if server.dialect == "mysql":
        server.more = [f"--ssl-{name}={file}" for name, file in files.items()]
        server.more += ["--general-log", f"--general-log-file={server.folder}/general.log"]
    else:
        server.more = [f"--ssl-{name}-file={file}" for name, file in files.items()]
        server.more += ["--ssl=on", "--log-connections=on"]
    server.restart()


def logins(server):
    file, mark = {
        "mysql": ("general.log", "Connect\tkeeper@"),
        "postgresql": ("output.log", 'identity="keeper"'),
    }[server.dialect]
    return (server.folder / file).read_text(errors="replace").count(mark)


def migrate(folder, url):
    return run(BINARY, "db", "migrate", "--config", config_file(folder, url))


def refusal(folder, url):
    done = migrate(folder, url)
    assert done.returncode > 0
    assert PASSWORD_MARK not in done.stdout + done.stderr
    return done.stderr


def verified(url, authority):
    return f"{url}?{AUTHORITY_OPTION[url.partition(':')[0]]}={authority.cert}"


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_the_right_certificate_is_accepted(server, authority, migrated, serve, tmp_path, host):
    present(server, issue(tmp_path, "server", authority, hosts=[host]), authority)
    database = migrated(server.new_database())
    before = logins(server)
    with Alias(server) as name:
        url = verified(database.url_at(name.port), authority).replace("127.0.0.1", host)
        gateway = serve(database_config(url))
        assert ask(gateway, SIGN, get_salt(gateway, "web", "/high")).verdict == "ok"
    assert logins(server) > before
    assert b"keeper" not in name.sent
    assert b"api_users" not in name.sent


@pytest.mark.parametrize("fault", ["other host", "other authority", "self-signed", "expired"])
def test_a_wrong_certificate_is_refused_before_login(server, authority, tmp_path, fault):
    options = {
        "other host": {"by": authority, "hosts": ["other.example"]},
        "other authority": {"by": issue(tmp_path, "stranger", hosts=())},
        "self-signed": {},
        "expired": {"by": authority, "days": (-2, -1)},
    }[fault]
    present(server, issue(tmp_path, "server", **options), authority)
    database = server.new_database()
    before = logins(server)
    for host in ("127.0.0.1", "localhost"):
        url = verified(database.url, authority).replace("127.0.0.1", host)
        assert "certificate" in refusal(tmp_path, url)
    assert logins(server) == before
    assert migrate(tmp_path, database.url).returncode == 0


def test_a_missing_authority_file_is_refused(server, authority, tmp_path):
    present(server, issue(tmp_path, "server", authority), authority)
    url = verified(server.new_database().url, authority) + ".absent"
    if server.dialect == "mysql":
        assert "must be readable" in refusal(tmp_path, url)
    else:
        assert "does not exist" in refusal(tmp_path, url + "&sslmode=require")


@pytest.mark.parametrize("server", ["mysql"], indirect=True)
def test_a_client_certificate_is_presented(server, authority, tmp_path):
    present(server, issue(tmp_path, "server", authority), authority)
    client = issue(tmp_path, "client", authority)
    server.admin("ALTER USER visitor@'127.0.0.1' REQUIRE X509")
    url = server.new_database().restricted_url("ALL")
    files = f"sslcert={client.cert}&sslkey={client.key}"
    assert "Access denied" in refusal(tmp_path, verified(url, authority))
    assert "add sslca" in refusal(tmp_path, f"{url}?{files}")
    assert migrate(tmp_path, f"{verified(url, authority)}&{files}").returncode == 0


@pytest.mark.parametrize("dialect", SERVED)
def test_a_server_without_tls_is_told_nothing(new_database, authority, tmp_path, dialect):
    database = new_database(dialect)
    with Alias(database.server) as name:
        url = database.url_at(name.port)
        assert "does not support" in refusal(tmp_path, verified(url, authority))
        if dialect == "postgresql":
            assert "does not support" in refusal(tmp_path, f"{url}?sslcert={authority.cert}")
        assert b"keeper" not in name.sent
        assert migrate(tmp_path, url).returncode == 0
        assert b"keeper" in name.sent


def test_without_an_authority_tls_is_as_the_library_has_it(server, authority, tmp_path):
    present(server, issue(tmp_path, "server", authority, hosts=["db.example"]), authority)
    connector = tuple(map(int, run("mariadb_config", "--cc_version").stdout.split(".")[:2]))
    encrypts = server.dialect == "postgresql" or connector >= (3, 4)
    with Alias(server) as name:
        assert migrate(tmp_path, server.new_database().url_at(name.port)).returncode == 0
    assert (b"api_users" not in name.sent) == encrypts


def test_postgresql_gives_its_own_reasons(new_database, tmp_path):
    database = new_database("postgresql")
    reasons = {
        f"{database.url}x": f'database "{database.name}x" does not exist',
        database.url_at(free_port()): "Connection refused",
        database.url.replace("@127", "wrong@127"): "password authentication failed",
        f"{database.url}?sslmode=require": "server does not support SSL",
        f"{database.url}?sslmode=verify_full": "invalid sslmode",
    }
    for url, reason in reasons.items():
        assert reason in refusal(tmp_path, url)
