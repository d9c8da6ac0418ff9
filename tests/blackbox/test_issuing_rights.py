"""What grants and routes say of the issuing endpoints, and who is shown as a front end."""

import json

import pytest
from support.admin import BLOCK, Admin
from support.issuing import CHECK_SALT, CHECK_SIGN, SALT, SIGN, ask, get_salt
from support.signers import now_ms
from support.site import (
    BASICS,
    PAST,
    app,
    caller,
    config_file,
    database_config,
    grant,
    local_config,
    manage,
    route,
    within_one_minute,
)

ALIAS = "/api/sign/dynamic-salt/generate"
FORBIDS, LAPSED = {"status": 0}, {"expire_time": PAST}
# Each app's grants, and the generating endpoints that serve it.
APPS = {
    "plain": ({}, set()),
    "wide": ({"/api/sign/**": {}}, set()),
    "alias": ({ALIAS: {}}, {SALT, ALIAS, SIGN}),
    "salts": ({SALT: {}, SIGN: FORBIDS}, {SALT, ALIAS}),
    "cased": ({SALT: {}, "/API/sign/Gen*": FORBIDS}, {SALT, ALIAS}),
    "signs": ({SIGN: {}, ALIAS: FORBIDS}, {SIGN}),
    "signs-too": ({SIGN: {}, SALT: FORBIDS}, {SIGN}),
    "shut": ({SALT: {}, "/api/sign/**": FORBIDS}, set()),
    "undone": ({SALT: {}, ALIAS: FORBIDS}, set()),
}
TIMED = {
    "lapsed": ({SIGN: LAPSED}, set()),
    "lapsed-sign": ({SALT: {}, SIGN: LAPSED}, {SALT, ALIAS}),
    "lapsed-alias": ({SIGN: {}, ALIAS: LAPSED}, {SIGN}),
    "pardoned": ({SALT: {}, SIGN: {**FORBIDS, **LAPSED}}, {SALT, ALIAS, SIGN}),
}
ORDERS = {"appCode": "web", "path": "/orders"}


def rows_of(apps):
    rows = [route("/orders"), route("/keyed"), route("/high")]
    for code, (grants, _) in apps.items():
        rows += [app(code), grant(code, "/orders")]
        rows += [grant(code, path, **columns) for path, columns in grants.items()]
    return rows


def front_ends(records):
    return {record["app-code"] for record in records if record["front-end"]}


def check_all_agree(gateway, apps):
    """Returns the front ends, on which the gateway, the admin API and `check` agree."""
    for code, (_, served) in apps.items():
        for endpoint in (SALT, ALIAS, SIGN):
            verdict = ask(gateway, endpoint, {**ORDERS, "appCode": code}).verdict
            assert verdict == ("ok" if endpoint in served else "issuing_not_allowed"), code
    expected = {code for code, (_, served) in apps.items() if served}
    admin = Admin(gateway)
    assert front_ends(admin("GET", "apps")["items"]) == expected
    assert front_ends(admin("GET", "app", app_code=code) for code in apps) == expected
    report = json.loads(manage(gateway.folder / "saltgate.yaml", "check", "--json"))
    assert front_ends(report["apps"]) == expected
    (warning,) = (each for each in report["warnings"] if each["name"] == "front_end")
    assert set(warning["subjects"]) == {f"app {code}" for code in expected}
    return expected


def test_grants_in_the_file_decide_and_all_show_it(serve):
    check_all_agree(serve(local_config(rows_of(APPS), admin=BLOCK)), APPS)


def test_grants_in_a_database_decide_and_all_show_it(serve, migrated, database, tmp_path):
    apps = APPS | TIMED
    migrated(database, rows_of(apps))
    expected = check_all_agree(serve(database_config(database.url, admin=BLOCK)), apps)
    file = config_file(tmp_path, database.url)
    assert front_ends(json.loads(manage(file, "app", "list", "--json"))["items"]) == expected
    assert not json.loads(manage(file, "app", "set", "shut", "--front-end", "--json"))["front-end"]


def test_a_forbidden_endpoint_validates_nothing(serve):
    barred = [grant("web", CHECK_SALT, status=0), grant("app", "/api/sign/**", status=0)]
    gateway = serve(local_config([*BASICS, *barred]), "--dev")
    salt = get_salt(gateway, "web", "/orders")
    assert ask(gateway, CHECK_SALT, salt).verdict == "issuing_not_allowed"
    time = now_ms()
    signature = caller("app").header_signature("/orders", time)
    asked = {**ORDERS, "appCode": "app", "time": time, "sign": signature}
    assert ask(gateway, SIGN, asked).verdict == "issuing_not_allowed"
    assert ask(gateway, CHECK_SIGN, asked).verdict == "issuing_not_allowed"
    assert ask(gateway, CHECK_SIGN, {**asked, "sign": "00"}).verdict == "bad_signature"


@pytest.mark.parametrize(
    ("path", "closed"),
    [
        (SALT, {SALT, ALIAS}),
        (ALIAS, {SALT, ALIAS}),
        (SIGN, {SIGN}),
        ("/api/sign/**", {SALT, ALIAS, SIGN}),
        ("/api/**", set()),
    ],
)
def test_a_disabled_row_turns_its_endpoint_off(serve, migrated, new_database, path, closed):
    database = migrated(new_database("sqlite"), [*BASICS, route(path, status=0)])
    gateway = serve(database_config(database.url))
    for endpoint in (SALT, ALIAS, SIGN):
        assert ask(gateway, endpoint, ORDERS).verdict == (
            "no_route" if endpoint in closed else "ok"
        )


def test_a_rows_limit_counts_both_spellings_and_no_refusal(serve, migrated, new_database):
    rows = [*BASICS, route(ALIAS, api_type=1, rate_limit=3), route("/**", rate_limit=1)]
    database = migrated(new_database("sqlite"), rows)

    def attempt():
        gateway = serve(database_config(database.url))
        assert ask(gateway, SALT, {**ORDERS, "appCode": "app"}).verdict == "issuing_not_allowed"
        answers = [ask(gateway, endpoint, ORDERS) for endpoint in (SALT, ALIAS) * 2]
        assert [answer.verdict for answer in answers] == ["ok", "ok", "ok", "rate_limited"]
        assert 1 <= int(answers[-1].headers.get("Retry-After")) <= 60
        assert [ask(gateway, SIGN, ORDERS).verdict for _ in range(2)] == ["ok", "ok"]

    within_one_minute(attempt)


def test_records_follow_a_moved_endpoint(migrated, new_database, tmp_path):
    database = migrated(new_database("sqlite"), [*BASICS, grant("app", "/signature")])
    file = tmp_path / "moved.yaml"
    file.write_text(database_config(database.url, sign={"sign-generate-path": "/signature"}))
    assert front_ends(json.loads(manage(file, "app", "list", "--json"))["items"]) == {"app"}


@pytest.mark.parametrize("ledger", ["database", "redis"])
def test_a_limit_counts_validations_and_a_429_uses_no_salt(
    serve, migrated, new_database, new_redis, ledger
):
    limited = [
        route(SALT, rate_limit=2),
        route(CHECK_SALT, rate_limit=2),
        route(SIGN, rate_limit=1),
    ]

    def attempt():
        database = migrated(new_database("sqlite"), [*BASICS, *limited])
        settings = {"redis": new_redis().url()} if ledger == "redis" else {}
        gateway = serve(database_config(database.url, **settings))
        first, second = get_salt(gateway, "web", "/high"), get_salt(gateway, "web", "/high/")
        assert ask(gateway, SALT, {**ORDERS, "path": "/high"}).verdict == "rate_limited"
        stored = database.sql("SELECT id FROM api_dynamic_salt_log")
        assert len(stored) == (2 if ledger == "database" else 0)
        traded = [ask(gateway, SIGN, salt).verdict for salt in (first, first, second)]
        assert traded == ["ok", "salt_used", "rate_limited"]
        checked = [ask(gateway, CHECK_SALT, second).verdict for _ in range(3)]
        assert checked == ["ok", "ok", "rate_limited"]

    within_one_minute(attempt)


def test_the_caller_is_checked_before_its_parameters_are_read(serve):
    gateway = serve(local_config(BASICS))
    for code, verdict in (("web", "malformed_request"), ("nobody", "issuing_not_allowed")):
        asked = {"appCode": code, "path": "/high", "params": [1]}
        assert ask(gateway, SIGN, asked).verdict == verdict
