"""One suite for every directory with every ledger.

Without Redis, salts are kept by the embedded ledger in local mode, and by the database otherwise.
"""

import time
from collections import Counter

import pytest
from support.client import Request, json_request
from support.crowd import send_together
from support.databases import DIALECTS
from support.issuing import CHECK_SALT, SALT, SIGN, ask, data, get_salt, with_signature
from support.signers import App, now_ms
from support.site import (
    APP,
    BASICS,
    FUTURE,
    PAST,
    app,
    caller,
    database_config,
    front_end,
    grant,
    keyed,
    local_config,
    route,
    verdict,
    within_one_minute,
)

DAY = 86_400


@pytest.fixture(params=["local", *DIALECTS])
def directory(request):
    return request.param


@pytest.fixture(params=["embedded", "redis"])
def site(request, directory, serve, new_database, migrated, new_redis):
    """`site(*rows)` starts a gateway on its own stores, with these rows beside the basic ones."""

    def start(*rows, **settings):
        rows = [*BASICS, *rows]
        if request.param == "redis":
            settings["redis"] = new_redis().url()
        if directory == "local":
            return serve(local_config(rows, **settings))
        return serve(database_config(migrated(new_database(directory), rows).url, **settings))

    return start


def tally(gateway, requests):
    return Counter(answer.verdict for answer in send_together([gateway], requests))


def test_a_flooded_front_end_leaves_room_for_another(site):
    others = ["kiosk", "mini", "tablet", "watch"]
    gateway = site(
        route("/many/**"),
        *(row for code in others for row in (app(code), grant(code, "/**"), front_end(code))),
        server={"limits": {"issued-entries": 40}},
        sign={"dynamic-salt": {"validate-from-database": True}},
    )

    def salts(code, count):
        asked = [{"appCode": code, "path": f"/many/{number}"} for number in range(count)]
        return Counter(ask(gateway, SALT, each).verdict for each in asked)

    assert salts("web", 60) == {"ok": 40, "unavailable": 20}
    # In the embedded ledger one app in 256 is counted with the flooded one.
    assert 5 <= sum(salts(code, 20)["ok"] for code in others) <= 10


def test_who_may_call_what(site, upstream):
    apps = {
        "off": {"status": 0},
        "lapsed": {"expire_time": PAST},
        "lasting": {"expire_time": FUTURE},
        "o'neil": {},
    }
    gateway = site(
        *(app(code, **columns) for code, columns in apps.items()),
        *(grant(code, "/orders") for code in apps),
        app("idle"),
        route("/admin/{page}"),
        grant("app", "/admin/keys", status=0),
    )
    expected = {
        ("app", "/orders"): "ok",
        ("off", "/orders"): "app_disabled",
        ("lapsed", "/orders"): "app_expired",
        ("lasting", "/orders"): "ok",
        ("o'neil", "/orders"): "ok",
        ("idle", "/orders"): "path_not_permitted",
        ("lasting", "/admin/home"): "path_not_permitted",
        ("app", "/admin/home"): "ok",
        ("app", "/admin/keys"): "path_not_permitted",
        ("app", "/admin/KEYS"): "path_not_permitted",
        ("app", "/nowhere"): "no_route",
        ("stranger", "/orders"): "bad_signature",
        (App("app", "wrong"), "/orders"): "bad_signature",
        (App("APP", APP.secret), "/orders"): "bad_signature",
    }
    assert {call: verdict(gateway, *call) for call in expected} == expected
    assert [gateway.get(path).verdict for path in ("/open", "/orders")] == ["ok", "missing_field"]
    assert len(upstream.requests) == list(expected.values()).count("ok") + 1


def test_a_route_may_require_a_salt_made_from_its_fixed_salt(site):
    gateway = site(route("/salted", api_type=3, fixed_salt="pepper"))
    assert ask(gateway, SIGN, {"appCode": "web", "path": "/orders"}).verdict == "ok"
    assert ask(gateway, SIGN, {"appCode": "web", "path": "/salted"}).verdict == "salt_required"
    refused = ask(gateway, SALT, {"appCode": "app", "path": "/salted"})
    assert refused.verdict == "issuing_not_allowed"
    salt = get_salt(gateway, "web", "/salted")
    made = caller("web").dynamic_salt("/salted", "pepper", salt["dynamicSaltTime"])
    assert salt["dynamicSalt"] == made
    issued = data(ask(gateway, SIGN, salt))
    assert gateway.send(with_signature(Request("GET", "/salted"), issued)).verdict == "ok"


def test_nonces_and_single_use_signatures_are_good_once_and_outlive_a_crash(site):
    gateway = site()
    used = [keyed(), APP.header(Request("GET", "/high"), with_params=True)]
    unsent = keyed()
    for call in used:
        assert tally(gateway, [call] * 50) == {"ok": 1, "replayed": 49}
    gateway.kill()
    gateway.start()
    assert [gateway.send(call).verdict for call in (*used, unsent)] == ["replayed"] * 2 + ["ok"]


def test_a_stored_salt_is_good_once_and_outlives_a_crash(site):
    gateway = site()
    spent = get_salt(gateway, "web", "/high")
    assert [ask(gateway, CHECK_SALT, spent).verdict for _ in range(2)] == ["ok", "ok"]
    assert tally(gateway, [json_request("POST", SIGN, spent)] * 30) == {"ok": 1, "salt_used": 29}
    unspent = get_salt(gateway, "web", "/high")
    gateway.kill()
    gateway.start()
    assert ask(gateway, CHECK_SALT, spent).verdict == "salt_used"
    trades = [ask(gateway, SIGN, salt).verdict for salt in (spent, unspent, unspent)]
    assert trades == ["salt_used", "ok", "salt_used"]


def test_each_salt_issued_has_its_use_and_no_other_has(site):
    stored = {"dynamic-salt": {"validate-from-database": True}}
    gateway = site(route("/salted", api_type=3, fixed_salt="pepper"), sign=stored)
    asked = {"appCode": "web", "path": "/salted"}
    earlier = now_ms() - 5000
    salt = caller("web").dynamic_salt("/salted", "pepper", earlier)
    unissued = ask(gateway, SIGN, {**asked, "dynamicSalt": salt, "dynamicSaltTime": earlier})
    assert unissued.verdict in ("bad_salt", "salt_used")

    salts = send_together([gateway], [json_request("POST", SALT, asked)] * 20)
    trades = [json_request("POST", SIGN, data(salt)) for salt in salts]
    assert tally(gateway, trades * 2) == {"ok": 20, "salt_used": 20}


def test_a_rate_limit_is_exact_and_outlives_a_crash(site):
    def attempt():
        gateway = site(route("/scarce", rate_limit=25), route("/free", api_type=1, rate_limit=3))
        assert verdict(gateway, App("app", "wrong"), "/scarce") == "bad_signature"
        calls = [caller(code).header(Request("GET", "/scarce")) for code in ("app", "web")]
        assert tally(gateway, calls * 30) == {"ok": 25, "rate_limited": 35}
        assert tally(gateway, [Request("GET", "/free")] * 9) == {"ok": 3, "rate_limited": 6}
        gateway.kill()
        refusal = gateway.start().send(calls[0])
        assert (refusal.status, refusal.verdict) == (429, "rate_limited")
        assert 1 <= int(refusal.headers.get("Retry-After")) <= 60
        assert verdict(gateway, "app") == "ok"

    within_one_minute(attempt)


def test_a_daily_limit_is_exact_counts_no_refusal_and_outlives_a_crash(site):
    def attempt():
        gateway = site(
            app("metered", daily_limit=20),
            grant("metered", "/**"),
            route("/scarce", rate_limit=1),
            route("/spare", rate_limit=1),
            **{"time-zone": "Asia/Shanghai"},
        )
        metered = caller("metered")
        assert tally(gateway, [keyed(metered)] * 5) == {"ok": 1, "replayed": 4}
        assert [verdict(gateway, metered, "/scarce") for _ in range(2)] == ["ok", "rate_limited"]
        burst = [keyed(metered) for _ in range(50)]
        assert tally(gateway, burst) == {"ok": 18, "quota_exceeded": 32}
        assert tally(gateway, burst) == {"replayed": 50}
        assert [verdict(gateway, who, "/spare") for who in (metered, APP)] == [
            "quota_exceeded",
            "ok",
        ]

        gateway.kill()
        gateway.start()
        before = time.time()
        refusal = gateway.send(keyed(metered))
        assert (refusal.status, refusal.verdict) == (429, "quota_exceeded")
        midnight = before + DAY - (before + 8 * 3600) % DAY
        wait = int(refusal.headers.get("Retry-After"))
        assert midnight - time.time() - 1 <= wait <= midnight - before + 1

    within_one_minute(attempt)
