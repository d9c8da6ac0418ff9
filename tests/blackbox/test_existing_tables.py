"""Databases that other programs made, and keep writing to."""

from datetime import UTC, datetime, timedelta

import pytest
from support.daemon import PASSWORD_MARK
from support.issuing import SALT, SIGN, ask, get_salt
from support.signers import App
from support.site import (
    BASICS,
    FUTURE,
    PAST,
    SECRET_MARK,
    app,
    becomes,
    caller,
    database_config,
    fill,
    grant,
    keyed,
    route,
    verdict,
)
from support.tables import FOUR_TABLES, STYLES, existing_database

SERVED_STYLES = [style for style in STYLES if not style.startswith("sqlite")]
ZONED_STYLES = ["postgresql-timestamptz", "mysql-timestamp"]


def trade_twice(gateway):
    salt = get_salt(gateway, "web", "/high")
    return [ask(gateway, SIGN, salt).verdict for _ in range(2)]


@pytest.mark.parametrize("style", STYLES)
def test_every_column_is_read_and_no_row_is_changed(new_database, serve, style):
    database = existing_database(new_database, style)
    grants = {"lapsed": {"expire_time": PAST}, "lasting": {"expire_time": FUTURE}}
    rows = [
        *(app(code) for code in grants),
        *(grant(code, "/orders", **columns) for code, columns in grants.items()),
        *(app("off", status=0), grant("off", "/**")),
        *(app("han", app_name="商城", secret_key="密钥\\'😀"), grant("han", "/**")),
        *(route("/off", status=0), route("/null", api_type=None), route("/odd", api_type=7)),
        route("/zero", api_type=0),
        ("api_info", {"api_path": "/default", "api_name": "default", "fixed_salt": ""}),
    ]
    fill(database, [*BASICS, *rows])
    everything = "SELECT * FROM api_users; SELECT * FROM api_info; SELECT * FROM api_auth;"
    before = database.sql(everything)
    gateway = serve(database_config(database.url))

    expected = {
        ("lapsed", "/orders"): "path_not_permitted",
        ("lasting", "/orders"): "ok",
        ("off", "/orders"): "app_disabled",
        (App("han", "密钥\\'😀"), "/orders"): "ok",
        (App("APP", caller("app").secret), "/orders"): "bad_signature",
        ("app", "/off"): "no_route",
        ("app", "/null"): "ok",
        ("app", "/odd"): "ok",
    }
    assert {call: verdict(gateway, *call) for call in expected} == expected
    unsigned = [gateway.get(path).verdict for path in ("/default", "/null", "/odd", "/zero")]
    assert unsigned == ["ok", "missing_field", "missing_field", "missing_field"]
    assert trade_twice(gateway) == ["ok", "salt_used"]
    assert database.sql(everything) == before
    assert all(name.startswith("saltgate_") for name in database.tables() - FOUR_TABLES)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(("zone", "offset"), [("Asia/Shanghai", 8), ("Pacific/Honolulu", -10)])
def test_only_zoneless_times_are_in_the_configured_zone(new_database, serve, style, zone, offset):
    database = existing_database(new_database, style)
    # The test's own SQL sessions are in UTC.
    clock = datetime.now(UTC) + timedelta(hours=0 if style in ZONED_STYLES else offset)
    rows = []
    for name, hours in (("past", -1), ("future", 1)):
        expiry = f"{clock + timedelta(hours=hours):%Y-%m-%d %H:%M:%S.%f}"
        rows += [app(name, expire_time=expiry), grant(name, "/**")]
        rows += [app(f"{name}-grant"), grant(f"{name}-grant", "/**", expire_time=expiry)]
    fill(database, [*BASICS, *rows])
    short_lived = {"dynamic-salt": {"ttl": "1h"}}
    gateway = serve(database_config(database.url, sign=short_lived, **{"time-zone": zone}))
    verdicts = [verdict(gateway, code) for code in ("past", "future", "past-grant", "future-grant")]
    assert verdicts == ["app_expired", "ok", "path_not_permitted", "ok"]
    assert trade_twice(gateway) == ["ok", "salt_used"]
    stored = datetime.fromisoformat(database.value("SELECT expire_time FROM api_dynamic_salt_log"))
    assert timedelta(minutes=50) < stored.replace(tzinfo=UTC) - clock < timedelta(minutes=70)


@pytest.mark.parametrize("style", ["mysql-datetime", "postgresql-timestamp"])
def test_a_grant_is_for_the_app_of_exactly_that_code(new_database, serve, style):
    database = existing_database(new_database, style)
    fill(database, [*BASICS, app("shop"), grant("SHOP", "/orders"), grant("shop ", "/**")])
    assert verdict(serve(database_config(database.url)), "shop") == "path_not_permitted"


@pytest.mark.parametrize("style", SERVED_STYLES)
def test_an_account_that_may_not_create_tables_is_served(new_database, serve, style):
    database = existing_database(new_database, style)
    fill(database, BASICS)
    gateway = serve(database_config(database.restricted_url()))
    assert gateway.send(keyed()).verdict == "ok"
    assert trade_twice(gateway) == ["ok", "salt_used"]
    # Neither the number of rows nor updated_at tells of this change.
    database.sql("UPDATE api_users SET status = 0, updated_at = updated_at WHERE app_code = 'app'")
    becomes(gateway, "app_disabled", "app")
    assert database.tables() == FOUR_TABLES
    assert len([line for line in gateway.stderr.splitlines() if "saltgate_" in line]) == 1
    assert PASSWORD_MARK not in gateway.stderr
    assert SECRET_MARK not in gateway.stderr


@pytest.mark.parametrize("style", ["mysql-datetime", "postgresql-timestamp"])
def test_a_reader_with_no_salt_log_lacks_only_stored_salts(new_database, serve, redis, style):
    database = existing_database(new_database, style, salt_log=False)
    fill(database, [*BASICS, route("/salted", api_type=3)])
    url = database.restricted_url("SELECT")
    gateway = serve(database_config(url))
    assert "api_dynamic_salt_log" in gateway.stderr
    assert gateway.send(keyed()).verdict == "ok"
    assert ask(gateway, SIGN, get_salt(gateway, "web", "/salted")).verdict == "ok"
    assert ask(gateway, SALT, {"appCode": "web", "path": "/high"}).verdict == "unavailable"
    database.sql("DELETE FROM api_auth WHERE app_code = 'app'")
    becomes(gateway, "path_not_permitted", "app")

    assert trade_twice(serve(database_config(url, redis=redis.url()))) == ["ok", "salt_used"]
