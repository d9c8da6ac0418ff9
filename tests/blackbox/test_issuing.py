"""The four issuing endpoints, in each shape of request that clients send."""

import pytest
from support.client import Request, json_request
from support.issuing import (
    CHECK_SALT,
    CHECK_SIGN,
    SALT,
    SIGN,
    ask,
    data,
    get_salt,
    get_signature,
    with_signature,
)
from support.signers import App, digest, now_ms
from support.waiting import wait_for

WEB = App("web", "web-secret-41c07d9e2a")
PARTNER = App("partner", "partner-secret-93be55d0")
CONFIG = f"""
sign:
  local-apps:
    - {{app-code: web, secret-key: {WEB.secret}, permit-paths: /api/**, front-end: true}}
    - {{app-code: partner, secret-key: {PARTNER.secret}, permit-paths: /api/**}}
routes:
  - {{path: /api/orders, level: standard, fixed-salt: pepper}}
  - {{path: "/api/orders/{{orderId}}"}}
  - {{path: /api/pay, with-params: true}}
  - {{path: /api/once, level: high}}
  - {{path: /api/files/**}}
"""
MINUTE = 60_000
DAY = 24 * 60 * MINUTE
ORDERS = {"appCode": "web", "path": "/api/orders"}
PAY = {"appCode": "web", "path": "/api/pay"}


def as_headers(members):
    return {f"Sign-{name}": value for name, value in members.items()}


def as_text(members):
    return {name: str(value) for name, value in members.items()}


SHAPES = {
    "body": lambda endpoint, members: json_request("POST", endpoint, members),
    "body, times as text": lambda endpoint, members: json_request(
        "POST", endpoint, as_text(members)
    ),
    "body, apiPath": lambda endpoint, members: json_request(
        "POST", endpoint, {{"path": "apiPath"}.get(k, k): v for k, v in members.items()}
    ),
    "body, no content type": lambda endpoint, members: json_request(
        "POST", endpoint, members
    ).without("Content-Type"),
    "headers": lambda endpoint, members: Request("POST", endpoint, as_headers(members)),
    "headers, empty JSON body": lambda endpoint, members: json_request(
        "POST", endpoint, "", as_headers(members)
    ),
    "headers and body": lambda endpoint, members: json_request(
        "POST", endpoint, {**members, "path": "/api/pay"}, {"Sign-path": members["path"]}
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_all_four_endpoints_read_each_shape(gateway, upstream, shape):
    def call(endpoint, members):
        return data(gateway.send(SHAPES[shape](endpoint, members)))

    started = now_ms()
    salt = call(SALT, ORDERS)
    assert salt.pop("singleUse") is False
    salt_time = salt["dynamicSaltTime"]
    assert started <= salt_time <= now_ms() + 1000
    assert salt == {
        **ORDERS,
        "dynamicSalt": WEB.dynamic_salt("/api/orders", "pepper", salt_time),
        "dynamicSaltTime": salt_time,
    }
    assert call(CHECK_SALT, salt) == {"isValid": True, "dynamicSalt": salt}

    issued = call(SIGN, salt)
    time = issued["time"]
    signature = {**ORDERS, "sign": WEB.header_signature("/api/orders", time), "time": time}
    assert started <= time <= now_ms() + 1000
    assert issued == {**signature, "expireTime": time + 30 * MINUTE, "singleUse": False}
    assert call(CHECK_SIGN, signature) == {"isValid": True, "sign": signature}

    assert upstream.requests == []
    assert gateway.send(with_signature(Request("GET", "/api/orders"), issued)).verdict == "ok"


def test_the_salt_endpoint_has_a_second_address(gateway):
    salt = data(ask(gateway, "/api/sign/dynamic-salt/generate", ORDERS))
    assert salt["dynamicSalt"] == WEB.dynamic_salt("/api/orders", "pepper", salt["dynamicSaltTime"])


def test_clients_that_say_api_path_get_the_answer_at_the_top_level_too(gateway):
    asked = {"appCode": "web", "apiPath": "/api/orders", "saltTimestamp": 1}
    salt = ask(gateway, SALT, asked).json()
    assert salt["apiPath"] == "/api/orders"
    assert salt["dynamicSalt"] == salt["data"]["dynamicSalt"]
    assert salt["saltTimestamp"] == salt["data"]["dynamicSaltTime"] > now_ms() - MINUTE

    asked |= {"dynamicSalt": salt["dynamicSalt"], "dynamicSaltTime": salt["saltTimestamp"]}
    issued = ask(gateway, SIGN, asked).json()
    assert issued["apiPath"] == "/api/orders"
    assert issued["signValue"] == WEB.header_signature("/api/orders", issued["timestamp"])


@pytest.mark.parametrize(
    ("body", "headers", "signed"),
    [
        ({**PAY, "params": {"b": "2", "a": 0, "c": ""}}, {}, [("a", "0"), ("b", "2")]),
        ({**PAY, "a": "not in params"}, {}, []),
        ({"b": "2", "a": False}, as_headers(PAY), [("a", "false"), ("b", "2")]),
        ({"params": {"a": "1"}}, as_headers(PAY), [("a", "1")]),
        ({"params": {"a": "1"}, "withParams": True}, as_headers(PAY), [("a", "1")]),
        ({"params": {"a": "1"}, "b": "2"}, as_headers(PAY), [("b", "2")]),
        ({"params": "text"}, as_headers(PAY), [("params", "text")]),
        ('{"a":100.50,"b":1e2}', as_headers(PAY), [("a", "100.5"), ("b", "100.0")]),
        ('{"a":12345678901234567890}', as_headers(PAY), [("a", "12345678901234567890")]),
    ],
)
def test_which_parameters_are_signed(gateway, body, headers, signed):
    issued = data(ask(gateway, SIGN, body, headers))
    assert issued["sign"] == WEB.header_signature("/api/pay", issued["time"], signed)


@pytest.mark.parametrize(("path", "asked"), [("/api/pay", "false"), ("/api/orders/1", "true")])
def test_a_formula_that_the_route_would_refuse_is_neither_issued_nor_valid(gateway, path, asked):
    time = now_ms()
    sign = WEB.header_signature(path, time, [] if asked == "true" else None)
    members = {"appCode": "web", "path": path, "withParams": asked, "sign": sign, "time": time}
    for endpoint in (SIGN, CHECK_SIGN):
        for response in (
            ask(gateway, endpoint, members),
            ask(gateway, endpoint, {}, as_headers(members)),
        ):
            assert response.verdict == "malformed_request"
            assert f"withParams is {asked}, but the route has" in response.json()["message"]


def test_sign_validate_serves_every_app_and_reads_parameters(gateway):
    time = now_ms()
    sign = PARTNER.header_signature("/api/pay", time, [("a", "1")])
    claim = {"appCode": "partner", "path": "/api/pay", "sign": sign, "time": time}
    assert data(ask(gateway, CHECK_SIGN, {**claim, "params": {"a": 1}}))["isValid"] is True
    assert data(ask(gateway, CHECK_SIGN, {"a": 1}, as_headers(claim)))["isValid"] is True

    failed = ask(gateway, CHECK_SIGN, {**claim, "params": {"a": 2}})
    assert (failed.status, failed.verdict) == (401, "bad_signature")
    assert failed.json()["data"] == {"isValid": False}
    assert PARTNER.header_signature("/api/pay", time, [("a", "2")]).encode() not in failed.body


def test_validating_uses_nothing_up(gateway, upstream):
    salt = get_salt(gateway, "web", "/api/once")
    assert [ask(gateway, CHECK_SALT, salt).verdict for _ in range(2)] == ["ok", "ok"]
    issued = data(ask(gateway, SIGN, salt))
    assert ask(gateway, CHECK_SALT, salt).verdict == "salt_used"
    assert [ask(gateway, CHECK_SIGN, issued).verdict for _ in range(2)] == ["ok", "ok"]
    assert gateway.send(with_signature(Request("GET", "/api/once"), issued)).verdict == "ok"


@pytest.mark.parametrize(
    ("age", "fixed_salt", "verdict"),
    [
        (DAY - MINUTE, "pepper", "ok"),
        (DAY + MINUTE, "pepper", "salt_expired"),
        (0, "another", "bad_salt"),
    ],
)
def test_a_salt_is_recomputed_and_lasts_a_day(gateway, age, fixed_salt, verdict):
    time = now_ms() - age
    salt = WEB.dynamic_salt("/api/orders", fixed_salt, time)
    asked = {**ORDERS, "dynamicSalt": salt, "dynamicSaltTime": time}
    assert ask(gateway, SIGN, asked).verdict == verdict
    checked = ask(gateway, CHECK_SALT, asked)
    assert (checked.verdict, checked.json()["data"]["isValid"]) == (verdict, verdict == "ok")


def test_a_route_with_no_fixed_salt_gets_one_from_the_secret(gateway, serve):
    salt = get_salt(gateway, "web", "/api/pay")
    assert salt["dynamicSalt"] != digest("sha256", f"web/api/pay{salt['dynamicSaltTime']}")
    assert ask(serve(CONFIG), CHECK_SALT, salt).verdict == "ok"
    assert ask(serve(CONFIG.replace(WEB.secret, "other")), CHECK_SALT, salt).verdict == "bad_salt"


def test_a_signature_is_issued_for_a_template_or_for_one_path(gateway, upstream):
    def verdicts(path):
        issued = get_signature(gateway, "web", path)
        calls = (with_signature(Request("GET", f"/api/orders/{id}"), issued) for id in (1, 2))
        return [gateway.send(call).verdict for call in calls]

    assert verdicts("/api/orders/{orderId}") == ["ok", "ok"]
    assert verdicts("/api/orders/1") == ["ok", "path_mismatch"]


def test_a_wildcard_is_never_a_key_to_every_path(gateway, upstream):
    response = ask(gateway, SIGN, {"appCode": "web", "path": "/api/files/**"})
    assert 400 <= response.status < 500
    issued = get_signature(gateway, "web", "/api/files/a/b")
    assert gateway.send(with_signature(Request("GET", "/api/files/a/b"), issued)).verdict == "ok"


@pytest.mark.parametrize("endpoint", [SALT, SIGN])
@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        ({"path": "/api/pay"}, "missing_field"),
        ({"appCode": "web"}, "missing_field"),
        ({"appCode": "", "path": "/api/pay"}, "missing_field"),
        ({"appCode": "web", "path": "/nowhere"}, "no_route"),
        ({"appCode": "web", "path": "/api/PAY"}, "no_route"),
        ({"appCode": "web", "path": "/api/files/../once"}, "ambiguous_request"),
        ({"appCode": "web", "path": "/api/files/a%2Fb"}, "ambiguous_request"),
        ('{"appCode":"web","appCode":"partner","path":"/api/pay"}', "ambiguous_request"),
        ('{"appCode":"web",', "malformed_request"),
    ],
)
def test_bad_input_is_named(gateway, endpoint, body, verdict):
    assert ask(gateway, endpoint, body).verdict == verdict


def test_the_log_quotes_no_query_and_no_misplaced_secret(serve):
    gateway = serve(CONFIG)
    for members, headers in [
        ({**PAY, "path": "/api/pay?token=hunter2"}, {}),
        ({**PAY, "appCode": "hunter2-and-the-rest-of-a-secret"}, {}),
        (PAY, {"Origin": "hunter2"}),
        (PAY, {"Origin": "https://a.example/?token=hunter2"}),
    ]:
        assert ask(gateway, SIGN, members, headers).status == 401
    wait_for(lambda: gateway.stdout.count(SIGN) == 4, "the log")
    assert "hunter2" not in gateway.stdout + gateway.stderr


def test_only_post_is_served(gateway, upstream):
    assert 400 <= gateway.get(SIGN, as_headers(PAY)).status < 500
    assert upstream.requests == []


def test_the_endpoints_can_be_moved(serve):
    moved = "sign:\n  dynamic-salt-generate-path: /salt\n  sign-generate-path: /signature\n"
    gateway = serve(CONFIG.replace("sign:\n", moved))
    issued = data(ask(gateway, "/signature", data(ask(gateway, "/salt", ORDERS))))
    assert issued["sign"] == WEB.header_signature("/api/orders", issued["time"])
    assert ask(gateway, SIGN, PAY).verdict == "no_route"
