"""Long transactions and long locks.

A wait here ends sooner than the minute after which a gateway compares every row regardless.
"""

import time
from contextlib import ExitStack

import pytest
from support.admin import BLOCK, Admin
from support.databases import SERVED, Postgres, Standby
from support.issuing import SALT, ask, get_salt
from support.middlemen import PgBouncer
from support.site import BASICS, app, becomes, database_config, fill, grant, route, verdict
from support.waiting import wait_for

HIGH = {"appCode": "web", "path": "/high"}
# By table: a harmless write, a revocation that keeps the number of rows, and its verdict.
REVOCATIONS = {
    "api_users": (
        "UPDATE api_users SET app_name = 'renamed' WHERE app_code = 'web'",
        "UPDATE api_users SET status = 0, updated_at = '2001-02-03' WHERE app_code = 'app'",
        "app_disabled",
    ),
    "api_info": (
        "UPDATE api_info SET api_name = 'renamed' WHERE api_path = '/open'",
        "UPDATE api_info SET status = 0, updated_at = updated_at WHERE api_path = '/orders'",
        "no_route",
    ),
    "api_auth": (
        "UPDATE api_auth SET expire_time = '2037-02-03' WHERE app_code = 'web'",
        "DELETE FROM api_auth WHERE id = 1;"
        "INSERT INTO api_auth (id, app_code, api_path) VALUES (1, 'app', '/other')",
        "path_not_permitted",
    ),
}


def let_the_signs_settle(database):
    """Outlasts the time for which a gateway distrusts a table that was just written."""
    if database.dialect == "mysql":
        database.sql("DO SLEEP(3)")


@pytest.mark.parametrize("table", REVOCATIONS)
def test_a_long_transaction_takes_effect_at_its_commit(database, migrated, serve, table):
    harmless, revocation, outcome = REVOCATIONS[table]
    migrated(database)
    url = database.url if database.dialect == "sqlite" else database.restricted_url("SELECT")
    gateway = serve(database_config(url))
    with database.session() as session:
        # Both transactions begin in one second, which is all that MariaDB records of them.
        time.sleep(1 - time.time() % 1)
        session(f"{harmless}; BEGIN; {revocation}")
        let_the_signs_settle(database)
        assert verdict(gateway, "app") == "ok"
        session("COMMIT")
    becomes(gateway, outcome, "app")


def commit_in_reverse_order(database, gateway):
    with ExitStack() as stack:
        sessions = [stack.enter_context(database.session()) for _ in range(3)]
        for number, session in enumerate(sessions):
            row = database.value(f"SELECT id FROM api_users WHERE app_code = 'app{number}'")
            session(f"BEGIN; UPDATE api_users SET status = 0 WHERE id = {row}")
        for number in (2, 1, 0):
            let_the_signs_settle(database)
            assert verdict(gateway, f"app{number}") == "ok"
            sessions[number]("COMMIT")
            becomes(gateway, "app_disabled", f"app{number}")


THREE = [*BASICS, *(row for n in range(3) for row in (app(f"app{n}"), grant(f"app{n}", "/**")))]


@pytest.mark.parametrize("dialect", SERVED)
def test_transactions_may_commit_in_any_order(new_database, migrated, serve, dialect):
    database = migrated(new_database(dialect), THREE)
    commit_in_reverse_order(database, serve(database_config(database.url)))


def test_a_standby_shows_commits_in_any_order(migrated, serve):
    with Postgres() as primary:
        database = migrated(primary.new_database(), THREE)
        with Standby(primary) as standby:
            gateway = serve(database_config(database.url_at(standby.port)))
            commit_in_reverse_order(database, gateway)


def lock_waiters(database):
    query = {
        "postgresql": "SELECT pid FROM pg_locks WHERE NOT granted",
        "mysql": "SELECT id FROM information_schema.processlist WHERE state LIKE 'Waiting for t%'",
    }[database.dialect]
    return database.sql(query)


@pytest.fixture(params=[*SERVED, "pgbouncer"])
def site(request, new_database, migrated):
    """A database, and the URL that leads to it."""
    if request.param in SERVED:
        database = migrated(new_database(request.param))
        yield database, database.url
    else:
        database = migrated(new_database("postgresql"))
        with PgBouncer(database.server) as pooler:
            yield database, database.url_at(pooler.port)


def test_a_long_lock_leaves_no_backend_waiting(site, serve):
    database, url = site
    gateway = serve(database_config(url, admin=BLOCK))
    admin = Admin(gateway)
    get_salt(gateway, "web", "/high")
    with database.session() as session:
        if database.dialect == "mysql":
            session("SET autocommit = 0; LOCK TABLES api_users WRITE, api_dynamic_salt_log WRITE")
        else:
            session("BEGIN; LOCK TABLE api_users, api_dynamic_salt_log")
        session("UPDATE api_users SET status = 0 WHERE app_code = 'app'")
        fill(database, [route("/new")])
        assert ask(gateway, SALT, HIGH).verdict == "unavailable"

        # The server ends each wait itself, and says why.
        for subject in ("is unavailable", "one-time salts"):
            wait_for(lambda said=subject: said in gateway.stderr, subject)
            [line] = [line for line in gateway.stderr.splitlines() if subject in line]
            assert "lock" in line.lower()
        assert len(lock_waiters(database)) <= 2
        readiness = admin.send("GET", "/readyz")
        assert readiness.status == 503
        assert {"name": "database", "healthy": False} in readiness.json()["stores"]
        assert verdict(gateway, "app") == "ok"
        session("COMMIT")
    becomes(gateway, "app_disabled", "app")
    wait_for(lambda: admin.send("GET", "/readyz").status == 200, "readiness")
    assert ask(gateway, SALT, HIGH).verdict == "ok"


def test_a_locked_mysql_table_holds_up_no_revocation_in_another(new_database, migrated, serve):
    database = migrated(new_database("mysql"))
    gateway = serve(database_config(database.url))
    let_the_signs_settle(database)
    with database.session() as session:
        session("LOCK TABLES api_info WRITE")
        database.sql("UPDATE api_users SET status = 0 WHERE app_code = 'app'")
        becomes(gateway, "app_disabled", "app")
        session("UPDATE api_info SET status = 0 WHERE api_path = '/orders'; UNLOCK TABLES")
    becomes(gateway, "no_route", "app")


def test_no_timeout_is_left_to_the_other_clients_of_a_pool(new_database, migrated, serve):
    database = migrated(new_database("postgresql"))
    with PgBouncer(database.server) as pooler:
        pooler.sql("pgbouncer", "SET default_pool_size = 1")
        get_salt(serve(database_config(database.url_at(pooler.port))), "web", "/high")
        assert pooler.sql(database.name, "SHOW lock_timeout; SHOW statement_timeout") == "0\n0\n"


def test_a_migration_that_locks_tables_in_turn_meets_no_deadlock(new_database, migrated, serve):
    database = migrated(new_database("postgresql"))
    gateway = serve(database_config(database.url))
    with database.session() as session:
        session("BEGIN; ALTER TABLE api_auth ADD note TEXT")
        database.sql("UPDATE api_info SET status = 0 WHERE api_path = '/orders'")
        wait_for(lambda: lock_waiters(database), "the gateway to wait")
        # Past the one look for a deadlock that the server takes on a waiter's behalf.
        session("SELECT pg_sleep(1.5); ALTER TABLE api_users ADD note TEXT; COMMIT")
    becomes(gateway, "no_route", "app")
