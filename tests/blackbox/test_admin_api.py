"""Apps, routes, grants, usage and the audit log, through the admin API."""

import json
import re
import time

import pytest
from support.admin import BLOCK, Admin
from support.client import Request
from support.program import BINARY, run
from support.signers import App
from support.site import (
    APP,
    BASICS,
    SECRET_MARK,
    app,
    becomes,
    caller,
    config_file,
    database_config,
    grant,
    local_config,
    manage,
    verdict,
)
from support.waiting import wait_for


@pytest.fixture
def admin(serve, database):
    return Admin(serve(database_config(database.url, admin=BLOCK)))


@pytest.fixture
def on_sqlite(serve, new_database):
    return Admin(serve(database_config(new_database("sqlite").url, admin=BLOCK)))


def test_a_partner_from_onboarding_to_removal(admin, database):
    gateway = admin.gateway
    admin("POST", "routes", {"path": "/orders", "fixed-salt": "pepper-71c0"})
    made = admin("POST", "apps", {"app-code": "tea", "permit-paths": ["/orders"]})
    first = App("tea", made["secret-key"])
    becomes(gateway, "ok", first)

    second = App("tea", admin("POST", "app/rotate", {"grace": "1h"}, app_code="tea")["secret-key"])
    becomes(gateway, "ok", second)
    assert verdict(gateway, first) == "ok"
    admin("PATCH", "route", {"fixed-salt": "pepper-88d2"}, path="/orders")
    admin("PATCH", "grant", {"forbids": True}, app_code="tea", path="/orders")
    becomes(gateway, "path_not_permitted", second)
    manage(gateway.folder / "saltgate.yaml", "app", "set", "tea", "--name", "茶")
    shown = [admin("GET", "apps"), admin("GET", "app", app_code="tea"), admin("GET", "routes")]
    shown.append(admin("DELETE", "app", app_code="tea"))
    assert admin.fails("GET", "app", app_code="tea").startswith("404 not_found")
    assert admin("GET", "grants")["total"] == 0

    log = admin("GET", "audit")["items"]
    assert [(e["actor"].split()[0], e["action"], e["kind"], e["key"]) for e in reversed(log)] == [
        ("api", "create", "route", "/orders"),
        ("api", "create", "app", "tea"),
        ("api", "rotate", "app", "tea"),
        ("api", "change", "route", "/orders"),
        ("api", "change", "grant", "tea /orders"),
        ("cli", "change", "app", "tea"),
        ("api", "delete", "app", "tea"),
    ]
    assert [entry["changes"] for entry in log[1:5]] == [
        {"app-name": "茶"},
        {"forbids": True},
        {"has-fixed-salt": True},
        {"grace": 3_600_000},
    ]
    assert log[5]["changes"]["permit-paths"] == ["/orders"]
    assert admin.listed("action", "audit", search="/ORDERS", offset=1, limit=1) == ["change"]
    rows = database.sql("SELECT changes FROM saltgate_audit_log")
    everything = json.dumps([shown, log, rows]) + gateway.stderr + gateway.stdout
    for secret in (first.secret, second.secret, "pepper-"):
        assert secret not in everything


def test_a_change_is_whole_with_its_grants_and_its_audit_entry_or_not_made(admin, database):
    bad_grant = {"app-code": "tea", "permit-paths": ["/a", "no-slash"]}
    assert admin.fails("POST", "apps", bad_grant).startswith("400 invalid")
    assert admin("GET", "audit")["total"] == 0
    database.sql("ALTER TABLE saltgate_audit_log DROP COLUMN actor")
    refusal = admin.fails("POST", "apps", {"app-code": "tea", "permit-paths": ["/a"]})
    assert refusal.startswith("503 unavailable: nothing was changed")
    assert database.sql("SELECT id FROM api_users UNION SELECT id FROM api_auth") == []


@pytest.mark.parametrize("dialect", ["postgresql", "mysql"])
def test_without_the_table_changes_go_to_the_log(serve, new_database, migrated, tmp_path, dialect):
    database = migrated(new_database(dialect))
    database.sql("DROP TABLE saltgate_audit_log")
    url = database.restricted_url()
    admin = Admin(serve(database_config(url, admin=BLOCK)))
    secret = admin("POST", "apps", {"app-code": "tea"})["secret-key"]
    line = wait_for(lambda: re.search(r"audit: (.*)\n", admin.gateway.stderr), "the entry")
    assert json.loads(line[1]).items() >= {"actor": "api 127.0.0.1", "key": "tea"}.items()
    assert secret not in admin.gateway.stderr
    assert re.match("503 unavailable: .*db migrate", admin.fails("GET", "audit"))
    done = run(BINARY, "app", "remove", "tea", "--config", config_file(tmp_path, url))
    assert (done.returncode, '"action":"delete"' in done.stderr) == (0, True)


def test_given_secrets_are_neither_shown_nor_audited(on_sqlite):
    given = {"secret-key": f"given-{SECRET_MARK}", "login-check": "http://a.test/me?key=QZQZ"}
    assert "secret-key" not in on_sqlite("POST", "apps", {"app-code": "tea", **given})
    log = on_sqlite("GET", "audit")
    assert log["items"][0]["changes"]["login-check"] == "http://a.test/me"
    assert not re.search(f"{SECRET_MARK}|QZQZ", json.dumps(log))


def test_routes_are_listed_as_in_force(on_sqlite):
    on_sqlite("POST", "routes", {"path": "/keyed"})
    on_sqlite("POST", "routes", {"path": "/pay", "level": "high"})
    on_sqlite("POST", "routes", {"path": "/a b/<i>&+", "scheme": ["none"]})
    routes = on_sqlite("GET", "routes")["items"]
    assert [(r["path"], r["source"], r["scheme"], r["with-params"]) for r in routes] == [
        ("/keyed", "database", ["accesskey"], False),
        ("/pay", "database", ["header"], True),
        ("/a b/<i>&+", "database", ["none"], False),
        ("/high", "file", ["header"], True),
    ]
    assert on_sqlite("DELETE", "route", path="/a b/<i>&+")["path"] == "/a b/<i>&+"


def test_a_route_of_the_file_is_shown_but_not_changed(on_sqlite):
    shown = on_sqlite("GET", "route", path="/high")
    assert (shown["source"], shown["level"]) == ("file", "high")
    for method, body in (("PATCH", {"enabled": False}), ("DELETE", None)):
        assert re.match(
            "409 read_only: .*file", on_sqlite.fails(method, "route", body, path="/high")
        )
        assert on_sqlite.fails(method, "route", body, path="/none").startswith("404")
    assert on_sqlite.fails("GET", "route", path="/none").startswith("404")
    assert on_sqlite.fails("GET", "app", app_code="/high").startswith("404")
    on_sqlite("POST", "routes", {"path": "/high", "name": "stored"})
    assert on_sqlite("GET", "route", path="/high")["name"] == "stored"


@pytest.mark.parametrize("mode", ["local", "database"])
def test_lists_are_searched_and_paged(serve, migrated, new_database, mode):
    rows = [*BASICS, *(app(f"tea{n}") for n in range(5)), grant("tea1", "/x", status=0)]
    if mode == "local":
        admin = Admin(serve(local_config(rows, admin=BLOCK)))
    else:
        url = migrated(new_database("sqlite"), rows).url
        admin = Admin(serve(database_config(url, admin=BLOCK)))
    page = admin("GET", "apps", search="TEA", offset=1, limit=2)
    assert ([item["app-code"] for item in page["items"]], page["total"]) == (["tea1", "tea2"], 5)
    assert admin("GET", "apps", offset=2**62, limit=2**62) == {"items": [], "total": 7}
    routes = [admin.listed("path", "routes", search="/o", offset=n, limit=1) for n in range(3)]
    assert sorted(routes) == [[], ["/open"], ["/orders"]]
    assert admin.listed("path", "grants", app_code="tea1") == ["/x"]
    assert admin("GET", "app", app_code="tea1")["forbidden-paths"] == ["/x"]
    assert admin("GET", "grant", app_code="tea1", path="/x")["forbids"] is True
    assert admin("GET", "route", path="/open")["scheme"] == ["none"]
    assert admin.fails("GET", "grant", app_code="tea2", path="/x").startswith("404 not_found")
    assert SECRET_MARK not in json.dumps(admin("GET", "apps"))


def test_local_mode_is_read_only_and_says_so(serve):
    admin = Admin(serve(local_config(BASICS, admin=BLOCK)))
    status = admin("GET", "status")
    assert (status["mode"], status["read-only"]) == ("local", True)
    assert status["gateway-url"] == admin.gateway.url
    refusal = "409 read_only: " + status["read-only-reason"]
    keys = {"app": {"app_code": "app"}, "route": {"path": "/orders"}}
    for kind, key in {**keys, "grant": {"app_code": "app", "path": "/**"}}.items():
        assert admin.fails("POST", f"{kind}s", {}) == refusal
        assert admin.fails("PATCH", kind, {}, **key) == refusal
        assert admin.fails("DELETE", kind, **key) == refusal
    assert admin.fails("POST", "app/rotate", app_code="app") == refusal
    assert admin("GET", "audit") == {"items": [], "total": 0}


def test_bad_input_is_named_and_changes_nothing(on_sqlite):
    fails = on_sqlite.fails
    on_sqlite("POST", "apps", {"app-code": "tea"})
    assert fails("POST", "apps", {"app-code": "tea"}).startswith("409 conflict")
    for refusal, cause in [
        (fails("POST", "apps", "{"), "one JSON object"),
        (fails("POST", "apps", {"app-code": 7}), "'app-code'"),
        (fails("POST", "grants", {"app-code": "tea"}), "'path'"),
        (fails("PATCH", "app", {"colour": "red"}, app_code="tea"), "'colour'"),
        (fails("PATCH", "app", {"secret-key": "x"}, app_code="tea"), "rotation"),
        (fails("DELETE", "app"), "'app-code'"),
        (fails("DELETE", "app", app_code="tea", path="/a"), "'path'"),
        (fails("DELETE", "app?app-code=tea&app-code=web"), "twice"),
        (fails("GET", "apps?search=%ff"), "UTF-8"),
        (fails("GET", "apps", limit="-1"), "'limit'"),
        (fails("GET", "apps", offset="9" * 30), "'offset'"),
        (fails("POST", "app/rotate", {"grace": "soon"}, app_code="tea"), "grace"),
        (fails("POST", "app/rotate", {"gracee": "0"}, app_code="tea"), "'grace'"),
        (fails("POST", "explain", {}), "'request'"),
        (fails("POST", "explain", {"request": ""}), ""),
    ]:
        assert refusal.startswith("400 invalid: ")
        assert cause in refusal
    assert on_sqlite("GET", "audit")["total"] == 1


@pytest.mark.parametrize("stores", ["folder", "database", "redis"])
def test_usage_is_what_the_ledger_counted(request, serve, migrated, new_database, stores):
    rows = [*BASICS, app("a", daily_limit=2), app("b", daily_limit=9), grant("a", "/**")]
    # A zone in which midnight is hours away.
    zone = "Etc/GMT-12" if abs(time.gmtime().tm_hour - 12) > 6 else "UTC"
    settings = {"admin": BLOCK, "time-zone": zone}
    if stores == "redis":
        settings["redis"] = request.getfixturevalue("redis").url()
    if stores == "database":
        config = database_config(migrated(new_database("sqlite"), rows).url, **settings)
    else:
        config = local_config(rows, **settings)
    admin = Admin(serve(config))
    for used, wanted in [(1, "ok"), (2, "ok"), (2, "quota_exceeded")]:
        assert verdict(admin.gateway, caller("a")) == wanted
        items = admin("GET", "usage")["items"]
        counts = [(item["app-code"], item["used"], item["daily-limit"]) for item in items]
        assert counts == [("a", used, 2), ("b", 0, 9)]
    assert "T00:00:00" in items[0]["resets"]
    assert admin.listed("app-code", "usage", offset=1) == ["b"]


def test_calls_are_counted_and_refusals_explained(serve):
    admin = Admin(serve(local_config(BASICS, admin=BLOCK)))
    assert verdict(admin.gateway, APP) == "ok"
    mistaken = APP.header(Request("GET", "/orders"), path="/open")
    assert admin.gateway.send(mistaken.without("Sign-path")).verdict == "bad_signature"

    [refusal] = wait_for(lambda: admin("GET", "refusals")["items"], "the refusal")
    assert refusal.items() >= {"app": "app", "path": "/orders", "error": "bad_signature"}.items()
    assert admin("GET", "refusal", id=refusal["id"])["diagnosis"]["verdict"] == "bad_signature"
    assert admin.fails("GET", "refusal", id=refusal["id"] + 99).startswith("404 not_found")
    wait_for(lambda: len(admin("GET", "calls")["counts"]) == 2, "both calls")
    calls = admin("GET", "calls")
    assert calls["counts"] == [
        {"app": "app", "verdict": "bad_signature", "refused": True, "count": 1},
        {"app": "app", "verdict": "ok", "refused": False, "count": 1},
    ]
    assert [sum(p[name] for p in calls["points"]) for name in ("accepted", "refused")] == [1, 1]

    pasted = APP.header(Request("GET", "/orders")).head("shop").decode()
    assert admin("POST", "explain", {"request": pasted})["signature"] == "right"


def test_a_listed_path_with_a_comma_is_not_taken_for_two(on_sqlite):
    new = {"app-code": "tea", "permit-paths": ["/a,/**"]}
    assert "comma" in on_sqlite.fails("POST", "apps", new)
    assert on_sqlite("GET", "grants")["total"] == 0
