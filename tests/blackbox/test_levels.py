"""Who is issued what: the four levels, one-time use, and front-end apps."""

from collections import Counter

import pytest
from support.client import Request, json_request
from support.crowd import send_together
from support.issuing import (
    CHECK_SALT,
    SALT,
    SIGN,
    ask,
    data,
    get_salt,
    get_signature,
    with_signature,
)
from support.signers import App, now_ms

SECRET = "levels-secret-58d2e6f1"
WEB, GRANTED, PARTNER = (App(code, SECRET) for code in ("web", "granted", "partner"))
CONFIG = f"""
server: {{threads: 4}}
sign:
  local-apps:
    - app-code: web
      secret-key: {SECRET}
      permit-paths: /api/**
      forbidden-paths: /api/forbidden
      front-end: true
    - {{app-code: granted, secret-key: {SECRET}, permit-paths: [/api/**, {SIGN}]}}
    - {{app-code: partner, secret-key: {SECRET}, permit-paths: /**}}
    - {{app-code: off, secret-key: {SECRET}, permit-paths: /**, front-end: true, enabled: false}}
routes:
  - {{path: /api/backend, level: backend}}
  - {{path: /api/basic}}
  - {{path: /api/standard, level: standard}}
  - {{path: /api/high, level: 3, fixed-salt: pepper}}
  - {{path: /api/high-reusable, level: high, single-use: false}}
  - {{path: /api/single, single-use: true}}
  - {{path: /api/mixed, methods: [GET], level: basic}}
  - {{path: /api/mixed, methods: [PUT], level: standard}}
  - {{path: /api/mixed, methods: [DELETE], level: backend}}
  - {{path: /api/forbidden}}
  - {{path: /api/keyed, scheme: accesskey}}
  - {{path: /elsewhere}}
"""


def wanted(path, app="web"):
    return {"appCode": app, "path": path}


def twice(gateway, request):
    return [gateway.send(request).verdict for _ in range(2)]


def test_backend_is_for_holders_of_a_secret_alone(gateway, upstream):
    for endpoint in (SALT, SIGN):
        assert ask(gateway, endpoint, wanted("/api/backend")).verdict == "issuing_not_allowed"
    call = Request("GET", "/api/backend")
    assert gateway.send(PARTNER.header(call)).verdict == "ok"
    assert gateway.send(WEB.header(call)).verdict == "path_not_permitted"
    assert gateway.send(GRANTED.header(call)).verdict == "path_not_permitted"


def test_basic_needs_no_salt_but_checks_one(gateway, upstream):
    issued = data(ask(gateway, SIGN, wanted("/api/basic")))
    assert twice(gateway, with_signature(Request("GET", "/api/basic"), issued)) == ["ok", "ok"]
    salt = get_salt(gateway, "web", "/api/basic")
    assert ask(gateway, SIGN, salt).verdict == "ok"
    assert ask(gateway, SIGN, {**salt, "dynamicSalt": "0" * 64}).verdict == "bad_salt"


def test_standard_needs_a_salt_for_that_app_path_and_time(gateway):
    assert ask(gateway, SIGN, wanted("/api/standard")).verdict == "salt_required"
    salt = get_salt(gateway, "web", "/api/standard")
    assert twice(gateway, json_request("POST", SIGN, salt)) == ["ok", "ok"]
    for change in (
        {"path": "/api/basic"},
        {"appCode": "granted"},
        {"dynamicSaltTime": salt["dynamicSaltTime"] - 1},
    ):
        assert ask(gateway, SIGN, salt | change).verdict == "bad_salt"


def test_high_gives_one_signature_for_a_salt_and_one_call_for_a_signature(gateway, upstream):
    assert ask(gateway, SIGN, wanted("/api/high")).verdict == "salt_required"
    asked = {**get_salt(gateway, "web", "/api/high"), "params": {"amount": 5}}
    issued = data(ask(gateway, SIGN, asked))
    assert issued["expireTime"] - issued["time"] == 5 * 60_000
    assert ask(gateway, SIGN, asked).verdict == "salt_used"
    assert ask(gateway, SIGN, {**asked, "dynamicSalt": asked["dynamicSalt"].upper()}).status == 401

    call = with_signature(json_request("POST", "/api/high", {"amount": 5}), issued)
    assert gateway.send(call.but(body='{"amount": 500}')).verdict == "bad_signature"
    assert twice(gateway, call) == ["ok", "replayed"]
    assert gateway.send(call.setting("Sign-sign", issued["sign"].upper())).verdict == "replayed"
    assert len(upstream.requests) == 1


def test_high_takes_only_salts_that_it_issued(gateway):
    time = now_ms() - 3_600_000
    computed = {
        "dynamicSalt": WEB.dynamic_salt("/api/high", "pepper", time),
        "dynamicSaltTime": time,
    }
    assert ask(gateway, SIGN, wanted("/api/high") | computed).verdict in ("bad_salt", "salt_used")


def test_a_strict_route_refuses_what_it_can_neither_sign_nor_remember(gateway):
    salt = get_salt(gateway, "web", "/api/high-reusable")
    refused = ask(gateway, SIGN, {**salt, "params": {"lines": [1]}})
    assert refused.verdict == "unsigned_content"
    assert "lines" in refused.json()["message"]
    assert ask(gateway, SIGN, salt).verdict == "ok"


def test_high_refuses_added_content_unless_it_is_empty(gateway, upstream):
    salt = get_salt(gateway, "web", "/api/high")
    issued = data(ask(gateway, SIGN, {**salt, "params": {"a": 1}}))
    call = with_signature(json_request("POST", "/api/high", {"a": 1, "lines": [1]}), issued)
    assert gateway.send(call).verdict == "unsigned_content"
    assert gateway.send(call.but(body='{"a":1,"note":null,"tag":""}')).verdict == "ok"


def test_a_signature_without_parameters_does_not_open_a_high_route(gateway, upstream):
    call = json_request("POST", "/api/high", {"amount": 500})
    assert gateway.send(WEB.header(call)).verdict == "bad_signature"


def test_a_routes_setting_beats_its_levels(gateway, upstream):
    issued = get_signature(gateway, "web", "/api/high-reusable")
    assert twice(gateway, with_signature(Request("GET", issued["path"]), issued)) == ["ok", "ok"]


def test_the_strictest_route_above_backend_decides_for_a_shared_path(gateway, upstream):
    assert ask(gateway, SIGN, wanted("/api/mixed")).verdict == "salt_required"
    call = with_signature(Request("GET", "/api/mixed"), get_signature(gateway, "web", "/api/mixed"))
    assert gateway.send(call).verdict == "ok"
    assert gateway.send(call.but(method="DELETE")).verdict == "path_not_permitted"


@pytest.mark.parametrize("path", ["/api/%68igh", "/api/high/"])
def test_another_spelling_of_a_path_has_the_same_level(gateway, path):
    assert ask(gateway, SIGN, wanted(path)).verdict == "salt_required"


@pytest.mark.parametrize("path", ["/api/high", "/api/single"])
def test_callers_who_ask_together_each_get_their_use(gateway, upstream, path):
    salts = send_together([gateway], [json_request("POST", SALT, wanted(path))] * 60)
    issued = send_together([gateway], [json_request("POST", SIGN, data(salt)) for salt in salts])
    calls = [with_signature(Request("GET", path), data(signature)) for signature in issued]
    assert {answer.verdict for answer in send_together([gateway], calls)} == {"ok"}
    assert {answer.verdict for answer in send_together([gateway], calls)} == {"replayed"}
    assert len(upstream.requests) == 60


def test_copies_of_a_one_time_salt_buy_one_signature(gateway):
    trade = json_request("POST", SIGN, get_salt(gateway, "web", "/api/high"))
    verdicts = Counter(answer.verdict for answer in send_together([gateway], [trade] * 50))
    assert verdicts == {"ok": 1, "salt_used": 49}


@pytest.mark.parametrize("endpoint", [SALT, SIGN])
def test_only_front_end_apps_are_served(gateway, endpoint):
    assert ask(gateway, endpoint, wanted("/api/basic", "granted")).verdict == "ok"
    refused = ask(gateway, endpoint, wanted("/api/basic", "partner"))
    assert (refused.status, refused.verdict) == (401, "issuing_not_allowed")
    assert "front-end" in refused.json()["message"]


def test_strangers_cannot_tell_an_unknown_app_from_a_private_one(gateway):
    known, unknown = (
        ask(gateway, SIGN, wanted("/api/basic", app)) for app in ("partner", "nobody")
    )
    assert known.body.replace(b"partner", b"nobody") == unknown.body


def test_salts_are_validated_for_front_end_apps_only(gateway):
    salt = {**get_salt(gateway, "web", "/api/basic"), "appCode": "partner"}
    assert ask(gateway, CHECK_SALT, salt).verdict == "issuing_not_allowed"


@pytest.mark.parametrize(
    ("app", "path", "reason"),
    [
        ("web", "/api/forbidden", "path_not_permitted"),
        ("web", "/elsewhere", "path_not_permitted"),
        ("web", "/api/keyed", "issuing_not_allowed"),
        ("off", "/api/basic", "app_disabled"),
    ],
)
def test_nothing_is_issued_for_a_call_that_the_app_may_not_make(gateway, app, path, reason):
    for endpoint in (SALT, SIGN):
        assert ask(gateway, endpoint, wanted(path, app)).verdict in (reason, "issuing_not_allowed")


def test_dev_issues_to_every_app_but_never_for_backend(serve):
    gateway = serve(CONFIG, "--dev")
    issued = get_signature(gateway, "partner", "/api/standard")
    assert gateway.send(with_signature(Request("GET", "/api/standard"), issued)).verdict == "ok"
    assert ask(gateway, SIGN, wanted("/api/backend", "partner")).verdict == "issuing_not_allowed"
    assert ask(gateway, SIGN, wanted("/api/basic", "nobody")).status == 401
    assert gateway.send(PARTNER.header(Request("GET", "/api/backend"))).verdict == "ok"


def test_validate_from_database_makes_every_salt_required_and_good_once(serve):
    stored = "sign:\n  dynamic-salt: {validate-from-database: true}\n"
    gateway = serve(CONFIG.replace("sign:\n", stored))
    assert ask(gateway, SIGN, wanted("/api/basic")).verdict == "salt_required"
    trade = json_request("POST", SIGN, get_salt(gateway, "web", "/api/basic"))
    assert twice(gateway, trade) == ["ok", "salt_used"]
