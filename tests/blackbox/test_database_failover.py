"""A database that becomes read-only, and a name that moves to another server."""

from contextlib import ExitStack

import pytest
from support.admin import BLOCK, Admin
from support.databases import SERVED, SERVERS
from support.issuing import SALT, SIGN, ask, get_salt
from support.middlemen import Alias
from support.site import BASICS, app, becomes, database_config, keyed, verdict
from support.waiting import wait_for

HIGH = {"appCode": "web", "path": "/high"}
SALTS = "SELECT count(*) FROM api_dynamic_salt_log"


@pytest.fixture(scope="module", params=SERVED)
def servers(request):
    with ExitStack() as stack:
        yield [stack.enter_context(SERVERS[request.param]()) for _ in range(2)]


@pytest.fixture
def site(servers, migrated):
    """A name, the database that it leads to, and another in which `app` is disabled.

    The two have the same history, so PostgreSQL gives their rows the same transaction numbers.
    """
    old = migrated(servers[0].new_database())
    new = migrated(servers[1].new_database(old.name), [app("app", status=0), *BASICS[1:]])
    with Alias(old.server) as name:
        yield name, old, new
    old.server.set_read_only(False)


def test_it_follows_the_name_of_a_demoted_server(site, serve):
    name, old, new = site
    gateway = serve(database_config(old.url_at(name.port), admin=BLOCK))
    admin = Admin(gateway)
    get_salt(gateway, "web", "/high")

    old.server.set_read_only(True)
    wait_for(lambda: admin.send("GET", "/readyz").status == 503, "the loss of salts to show")
    stores = {one["name"]: one["healthy"] for one in admin.send("GET", "/readyz").json()["stores"]}
    assert stores == {"database": False, "state-folder": True}
    wait_for(lambda: "has become read-only" in gateway.stderr, "a warning")
    assert ask(gateway, SALT, HIGH).verdict == "unavailable"
    assert verdict(gateway, "app") == "ok"

    name.target = new.server
    becomes(gateway, "app_disabled", "app")
    wait_for(lambda: admin.send("GET", "/readyz").status == 200, "readiness")
    assert ask(gateway, SIGN, get_salt(gateway, "web", "/high")).verdict == "ok"
    assert (old.value(SALTS), new.value(SALTS)) == ("1", "1")


def test_a_salt_goes_to_the_new_primary_at_once(site, serve):
    name, old, new = site
    gateway = serve(database_config(old.url_at(name.port)))
    get_salt(gateway, "web", "/high")
    name.target = new.server
    old.server.set_read_only(True)
    get_salt(gateway, "web", "/high")
    assert new.value(SALTS) == "1"


def test_a_gateway_that_stores_no_salts_stays_ready(site, serve):
    _, old, _ = site
    gateway = serve(database_config(old.url, admin=BLOCK))
    old.server.set_read_only(True)
    wait_for(lambda: "cannot keep one-time salts" in gateway.stderr, "a write to fail")
    assert Admin(gateway)("GET", "/readyz")["ready"] is True


def test_a_lost_right_to_store_salts_shows_until_it_is_back(site, serve):
    _, old, _ = site
    gateway = serve(database_config(old.restricted_url(), admin=BLOCK))
    admin = Admin(gateway)
    get_salt(gateway, "web", "/high")
    if old.dialect == "mysql":
        # A session keeps the rights that it logged in with.
        old.sql(f"REVOKE INSERT ON {old.name}.* FROM visitor@'127.0.0.1'; KILL USER visitor")
    else:
        old.sql("REVOKE INSERT ON api_dynamic_salt_log FROM visitor")
    assert ask(gateway, SALT, HIGH).verdict == "unavailable"
    wait_for(lambda: admin.send("GET", "/readyz").status == 503, "the loss of salts to show")
    old.restricted_url()
    if old.dialect == "mysql":
        old.sql("KILL USER visitor")
    wait_for(lambda: admin.send("GET", "/readyz").status == 200, "readiness")


def test_a_gateway_on_a_replica_is_ready_and_its_connections_age(site, serve):
    name, old, new = site
    old.server.set_read_only(True)
    gateway = serve(database_config(old.url_at(name.port), admin=BLOCK))
    assert gateway.send(keyed()).verdict == "ok"
    readiness = Admin(gateway)("GET", "/readyz")
    assert all(store["healthy"] for store in readiness["stores"])

    name.target = new.server
    becomes(gateway, "app_disabled", "app")
    assert "is unavailable" not in gateway.stderr


def test_a_gateway_started_on_a_replica_is_unready_only_while_it_owes_salts(site, serve):
    _, old, _ = site
    old.server.set_read_only(True)
    gateway = serve(database_config(old.url, admin=BLOCK))
    admin = Admin(gateway)
    assert ask(gateway, SALT, HIGH).verdict == "unavailable"
    readiness = admin.send("GET", "/readyz")
    assert readiness.status == 503
    assert {"name": "database", "healthy": False} in readiness.json()["stores"]

    gateway.reload(database_config(old.url, routes=None, admin=BLOCK))
    assert ask(gateway, SALT, HIGH).verdict == "ok"
    assert admin.send("GET", "/readyz").status == 200


def test_an_aged_connection_stays_until_a_new_one_can_be_made(migrated, serve):
    with SERVERS["postgresql"]() as server:
        database = migrated(server.new_database())
        url = database.restricted_url("SELECT")
        server.admin("ALTER ROLE visitor SET default_transaction_read_only = on")
        gateway = serve(database_config(url))
        server.admin("ALTER ROLE visitor CONNECTION LIMIT 0")
        wait_for(lambda: "keeping the old connection" in gateway.stderr, "a renewal to fail")
        database.sql("UPDATE api_users SET status = 0 WHERE app_code = 'app'")
        becomes(gateway, "app_disabled", "app")
        assert "is unavailable" not in gateway.stderr
