"""Each scheme on the wire: what is signed passes, and what is changed does not."""

import pytest
from support.client import Request, form_request, json_request
from support.signers import ENCODERS, App, digest, now_ms, with_query

SECRET = "schemes-secret-c8e41b07"
APP = App("app", SECRET)
CONFIG = f"""
sign:
  local-apps:
    - {{app-code: app, secret-key: [{SECRET}, older-secret-5d19], permit-paths: /**}}
    - {{app-code: sha1, secret-key: {SECRET}, permit-paths: /**, algorithm: sha1}}
    - {{app-code: sha256, secret-key: {SECRET}, permit-paths: /**, algorithm: sha256}}
    - {{app-code: hmac-sha256, secret-key: {SECRET}, permit-paths: /**, algorithm: hmac-sha256}}
routes:
  - {{path: /header, with-params: true}}
  - {{path: /appid, scheme: appid}}
  - {{path: /accesskey, scheme: accesskey}}
  - {{path: /strict, scheme: [header, appid, accesskey], with-params: true, strict: true}}
  - {{path: /several, scheme: [header, accesskey]}}
  - {{path: /appid-first, scheme: [appid, accesskey]}}
  - {{path: /accesskey-first, scheme: [accesskey, appid]}}
"""
SCHEMES = ["header", "appid", "accesskey"]
MINUTE = 60_000


def sign(scheme, request, app=APP, ahead=0):
    time = now_ms() + ahead
    if scheme == "header":
        return app.header(request, with_params=True, time=time)
    if scheme == "appid":
        return app.appid(request, time=time // 1000)
    return app.accesskey(request, time=time)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_query_and_form_are_covered_and_passed_on_byte_for_byte(gateway, upstream, scheme):
    gbk = "%BA%BC%D6%DD"
    call = form_request("POST", f"/{scheme}?id=2&id=1&q=a+b%2b%7e&flag", f"city={gbk}&amount=5")
    signed = sign(scheme, call)
    for changed in (
        signed.but(target=signed.target.replace("id=2&id=1", "id=1&id=2")),
        signed.but(target=signed.target + "&admin=1"),
        signed.but(body=f"city={gbk}&amount=6"),
        signed.but(body=f"city={gbk}"),
    ):
        assert gateway.send(changed).verdict == "bad_signature"
    assert gateway.send(signed).verdict == "ok"
    assert [(seen.target, seen.body) for seen in upstream.requests] == [(signed.target, call.body)]


@pytest.mark.parametrize("scheme", ["header", "appid"])
def test_json_is_covered_with_numbers_as_sent(gateway, upstream, scheme):
    body = '{ "id": 9007199254740993, "price": 1.10, "city": "\\u676d", "ok": true, "no": null }'
    signed = sign(scheme, json_request("POST", f"/{scheme}", body))
    assert gateway.send(signed.but(body=body.replace("993", "992"))).verdict == "bad_signature"
    assert gateway.send(signed).verdict == "ok"
    assert upstream.last.body == body.encode()


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_time_window(gateway, upstream, scheme):
    behind, ahead = (30 * MINUTE, MINUTE) if scheme == "header" else (5 * MINUTE, 5 * MINUTE)
    offsets = [-behind - 40_000, -behind + 40_000, ahead - 1000, ahead + 40_000]
    calls = (sign(scheme, Request("GET", f"/{scheme}"), ahead=offset) for offset in offsets)
    assert [gateway.send(c).verdict for c in calls] == ["expired", "ok", "ok", "not_yet_valid"]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_listed_secret_verifies_and_no_other(gateway, upstream, scheme):
    call = Request("GET", f"/{scheme}")
    assert gateway.send(sign(scheme, call, App("app", "older-secret-5d19"))).verdict == "ok"
    assert gateway.send(sign(scheme, call, App("app", ""))).verdict == "bad_signature"
    assert gateway.send(sign(scheme, call, App("nobody", ""))).verdict == "bad_signature"


@pytest.mark.parametrize("scheme", SCHEMES)
def test_uncovered_content_passes_unless_the_route_is_strict(gateway, upstream, scheme):
    call = json_request("POST", f"/{scheme}", {"lines": [{"id": 1}]})
    assert gateway.send(sign(scheme, call)).verdict == "ok"
    assert upstream.last.body == call.body
    assert gateway.send(sign(scheme, call.but(target="/strict"))).verdict == "unsigned_content"


@pytest.mark.parametrize("algorithm", ["sha1", "sha256", "hmac-sha256"])
def test_the_algorithm_is_the_apps(gateway, upstream, algorithm):
    call = Request("GET", "/accesskey")
    assert gateway.send(App(algorithm, SECRET, algorithm).accesskey(call)).verdict == "ok"
    assert gateway.send(App(algorithm, SECRET, "md5").accesskey(call)).verdict == "bad_signature"


@pytest.mark.parametrize("encoder", ENCODERS)
def test_accesskey_accepts_each_languages_encoder(gateway, upstream, encoder):
    call = with_query(Request("GET", "/accesskey"), {"a b": "-_.~*!'()/ +&=%杭", "empty": ""})
    assert gateway.send(APP.accesskey(call, encoder=encoder)).verdict == "ok"


def test_accesskey_takes_sign_in_place_of_signature(gateway, upstream):
    assert gateway.send(APP.accesskey(Request("GET", "/accesskey"), field="sign")).verdict == "ok"


def test_header_accepts_javas_spelling_of_numbers(gateway, upstream):
    signed = sign("header", json_request("POST", "/header", '{"a":100.5,"b":1.0E-4}'))
    assert gateway.send(signed.but(body='{"a":100.50,"b":0.0001}')).verdict == "ok"


@pytest.mark.parametrize(("path", "verdict"), [("/header", "ok"), ("/strict", "unsigned_content")])
def test_header_signers_that_leave_the_path_out(gateway, upstream, path, verdict):
    time = now_ms()
    headers = {"Sign-appCode": "app", "Sign-time": time}
    headers["Sign-sign"] = digest("sm3", f"a=1app{SECRET}{time}")
    assert gateway.get(f"{path}?a=1", headers).verdict == verdict


def test_of_several_schemes_the_first_one_present_decides_alone(gateway, upstream):
    call, impostor = Request("GET", "/several"), App("app", "wrong")
    assert gateway.send(APP.accesskey(call)).verdict == "ok"
    assert gateway.send(APP.header(impostor.accesskey(call))).verdict == "ok"
    assert gateway.send(impostor.header(APP.accesskey(call))).verdict == "bad_signature"
    assert gateway.send(APP.appid(call)).verdict == "missing_field"
    assert gateway.send(call).verdict == "missing_field"
    seen = [request.headers.get("X-Sign-Scheme") for request in upstream.requests]
    assert seen == ["accesskey", "header"]


@pytest.mark.parametrize("path", ["/appid-first", "/accesskey-first"])
def test_schemes_that_both_say_sign_are_told_apart_by_the_app_field(gateway, upstream, path):
    call = Request("GET", path)
    assert gateway.send(APP.appid(call)).verdict == "ok"
    assert gateway.send(APP.accesskey(call, field="sign")).verdict == "ok"
    seen = [request.headers.get("X-Sign-Scheme") for request in upstream.requests]
    assert seen == ["appid", "accesskey"]


def test_of_several_schemes_one_may_be_signed_in_the_body(gateway, upstream):
    fields = APP.accesskey(Request("GET", "/several?a=1")).target.partition("?")[2]
    assert gateway.send(form_request("POST", "/several", fields)).verdict == "ok"
    assert upstream.last.body == fields.encode()
