"""A running gateway follows its database: changes, bad rows, salts, rotation and outages."""

import json

import pytest
from support.client import json_request
from support.crowd import send_together
from support.daemon import PASSWORD_MARK
from support.databases import SERVED
from support.issuing import SALT, SIGN, ask, data, get_salt
from support.signers import App
from support.site import (
    APP,
    BASICS,
    PAST,
    SECRET_MARK,
    app,
    becomes,
    database_config,
    fill,
    grant,
    keyed,
    manage,
    route,
    verdict,
)
from support.traffic import Traffic
from support.waiting import wait_for

HIGH = {"appCode": "web", "path": "/high"}


def test_plain_sql_takes_effect(database, migrated, serve):
    gateway = serve(database_config(migrated(database).url))
    fill(database, [app("new"), route("/new"), grant("new", "/new")])
    becomes(gateway, "ok", "new", "/new")

    # Each changes one table alone, and the first keeps the length of what it replaces.
    renewed = App("new", "X" * len(APP.secret))
    for change, outcome in [
        (f"UPDATE api_users SET secret_key = '{renewed.secret}' WHERE app_code = 'new'", "ok"),
        ("DELETE FROM api_auth WHERE app_code = 'new'", "path_not_permitted"),
        ("UPDATE api_info SET status = 0 WHERE api_path = '/new'", "no_route"),
    ]:
        database.sql(change)
        becomes(gateway, outcome, renewed, "/new")
    assert verdict(gateway, "new") == "bad_signature"

    database.sql(
        "DELETE FROM api_users WHERE app_code = 'web';"
        "UPDATE api_info SET api_type = 2 WHERE api_path = '/open';"
        f"UPDATE api_auth SET expire_time = '{PAST}' WHERE app_code = 'app'"
    )
    becomes(gateway, "path_not_permitted", "app")
    becomes(gateway, "bad_signature", "web")
    wait_for(lambda: gateway.get("/open").verdict == "missing_field", "the route to close")


def test_a_bad_row_is_reported_and_closes_only_itself(database, migrated, serve):
    rows = [
        *(app("keyless", secret_key=""), grant("keyless", "/**")),
        *(app("negative", daily_limit=-5), grant("negative", "/**")),
        *(app("fenced"), grant("fenced", "/**"), grant("fenced", "/orders/{", status=0)),
        *(route("/broken/{", api_type=1), grant("nobody", "/**")),
        *(route("/wide/**", api_type=1), route("/wide/narrow", rate_limit=-1)),
    ]
    gateway = serve(database_config(migrated(database, [*BASICS, *rows]).url))
    assert verdict(gateway, "app") == "ok"
    assert verdict(gateway, App("keyless", "")) == "bad_signature"
    assert verdict(gateway, "negative") != "ok"
    # What the broken ban was meant to cover is unknown.
    assert verdict(gateway, "fenced") != "ok"
    assert gateway.get("/broken/1").verdict == "no_route"
    assert gateway.get("/wide/other").verdict == "ok"
    assert gateway.get("/wide/narrow").verdict != "ok"
    said_at_start = gateway.stderr.partition("saltgate listening on")[0]
    for name in ("keyless", "fenced", "/broken/{"):
        assert name in said_at_start
    assert SECRET_MARK not in gateway.stderr

    database.sql(f"UPDATE api_users SET secret_key = '{APP.secret}' WHERE app_code = 'keyless'")
    becomes(gateway, "ok", App("keyless", APP.secret))


def test_values_of_the_wrong_type_in_sqlite_fail_closed(new_database, migrated, serve):
    faults = {"status": "yes", "daily_limit": "many", "expire_time": "soon"}
    rows = [row for c, v in faults.items() for row in (app(c, **{c: v}), grant(c, "/**"))]
    database = migrated(new_database("sqlite"), [*BASICS, *rows, route("/odd", api_type="1x")])
    gateway = serve(database_config(database.url))
    assert [code for code in ("app", *faults) if verdict(gateway, code) == "ok"] == ["app"]
    assert gateway.get("/odd").verdict != "ok"


def test_salts_are_rows_that_nodes_share(database, migrated, serve):
    config = database_config(migrated(database).url)
    nodes = [serve(config), serve(config)]
    salt = get_salt(nodes[0], "web", "/high")
    route_id = database.value("SELECT id FROM api_info WHERE api_path = '/high'")
    row = ("web", route_id, "/high", salt["dynamicSalt"], str(salt["dynamicSaltTime"]))
    columns = "app_code, api_id, api_path, dynamic_salt, salt_timestamp, used"
    assert database.sql(f"SELECT {columns} FROM api_dynamic_salt_log") == [(*row, "0")]

    answers = send_together(nodes, [json_request("POST", SIGN, salt)] * 60)
    assert sorted(answer.verdict for answer in answers) == ["ok"] + ["salt_used"] * 59
    assert database.sql(f"SELECT {columns} FROM api_dynamic_salt_log") == [(*row, "1")]


def test_expired_salts_are_cleaned_away(database, migrated, serve):
    gateway = serve(database_config(migrated(database).url))
    live = get_salt(gateway, "web", "/high")
    gateway.stop()
    row = {"app_code": "web", "api_id": 0, "api_path": "/high", "salt_timestamp": 1}
    database.insert("api_dynamic_salt_log", **row, dynamic_salt="old", expire_time=PAST)
    gateway.start()
    left = "SELECT dynamic_salt FROM api_dynamic_salt_log"
    wait_for(lambda: database.sql(left) == [(live["dynamicSalt"],)], "the cleaning")
    assert ask(gateway, SIGN, live).verdict == "ok"


def test_rotation_fails_no_call(database, migrated, serve):
    gateway = serve(database_config(migrated(database).url))

    def rotate(grace):
        file = gateway.folder / "saltgate.yaml"
        shown = json.loads(manage(file, "app", "rotate", "app", "--grace", grace, "--json"))
        secret = database.value("SELECT secret_key FROM api_users WHERE app_code = 'app'")
        assert secret in shown.values()
        return App("app", secret)

    with Traffic(lambda: gateway.send(keyed()).verdict) as traffic:
        traffic.wait_for("ok")
        second = rotate("24h")
        assert second.secret != APP.secret
        becomes(gateway, "ok", second)
        traffic.wait_for("ok")
    assert set(traffic.results) == {"ok"}

    third = rotate("1s")
    becomes(gateway, "ok", third)
    becomes(gateway, "bad_signature", second)


@pytest.mark.parametrize("dialect", SERVED)
def test_a_shared_database_without_redis_is_warned_of(
    new_database, migrated, serve, redis, dialect
):
    url = migrated(new_database(dialect)).url

    def warns(gateway):
        return any(
            "redis" in line.lower() and "node" in line for line in gateway.stderr.split("\n")
        )

    assert warns(serve(database_config(url)))
    assert not warns(serve(database_config(url, redis=redis.url())))


@pytest.mark.parametrize("dialect", SERVED)
@pytest.mark.parametrize("fault", ["kill", "freeze"])
def test_the_last_snapshot_serves_through_an_outage(new_database, migrated, serve, dialect, fault):
    database = migrated(new_database(dialect))
    gateway = serve(database_config(database.url))
    spent, unspent = (get_salt(gateway, "web", "/high") for _ in range(2))
    assert ask(gateway, SIGN, spent).verdict == "ok"
    said = len(gateway.stderr)

    def step():
        call = keyed()
        return gateway.send(call).verdict, gateway.send(call).verdict, verdict(gateway, "stranger")

    right = ("ok", "replayed", "bad_signature")
    with Traffic(step, threads=2) as traffic:
        traffic.wait_for(right)
        getattr(database.server, fault)()
        assert ask(gateway, SALT, HIGH).verdict == "unavailable"
        if fault == "kill":
            assert ask(gateway, SIGN, spent).verdict in ("unavailable", "salt_used")
            wait_for(lambda: "database" in gateway.stderr[said:], "a warning")
        traffic.wait_for(right)
        database.server.revive()
        fill(database, [grant("app", "/orders", status=0)])
        becomes(gateway, "path_not_permitted", "app")
    assert set(traffic.results) == {right}
    wait_for(lambda: ask(gateway, SALT, HIGH).verdict == "ok", "salts to be stored again")
    assert [ask(gateway, SIGN, salt).verdict for salt in (unspent, spent)] == ["ok", "salt_used"]
    assert PASSWORD_MARK not in gateway.stdout + gateway.stderr


@pytest.mark.parametrize("dialect", SERVED)
def test_no_salt_is_traded_twice_across_a_crash(new_database, migrated, serve, dialect):
    database = migrated(new_database(dialect))
    gateway = serve(database_config(database.url))
    issued, traded = [], []

    def trade(salt):
        answer = ask(gateway, SIGN, salt)
        if answer.verdict == "ok":
            traded.append(salt)
        return answer.verdict

    def step():
        answer = ask(gateway, SALT, HIGH)
        if answer.verdict != "ok":
            return answer.verdict
        issued.append(data(answer))
        return trade(data(answer))

    with Traffic(step) as traffic:
        traffic.wait_for("ok")
        database.server.restart()
        traffic.wait_for("ok")
    assert set(traffic.results) <= {"ok", "unavailable"}
    for salt in issued:
        trade(salt)
    assert all(traded.count(salt) <= issued.count(salt) for salt in traded)
