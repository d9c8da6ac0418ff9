"""Each refusal has its status, its name and one form of body, and reaches no upstream."""

import gzip

import pytest
from support.client import Request, form_request, json_request
from support.signers import App, now_ms

SECRET = "refusals-secret-3c5fd8a2"
APP, IMPOSTOR = App("app", SECRET), App("app", "wrong")
CONFIG = f"""
sign:
  local-apps:
    - {{app-code: app, secret-key: {SECRET}, permit-paths: /**}}
    - {{app-code: disabled, secret-key: {SECRET}, permit-paths: /**, enabled: false}}
    - app-code: lapsed
      secret-key: {SECRET}
      permit-paths: /**
      expire-time: "2020-01-01T00:00:00Z"
    - {{app-code: narrow, secret-key: {SECRET}, permit-paths: /elsewhere}}
routes:
  - {{path: /header, with-params: true}}
  - {{path: /appid, scheme: appid}}
  - {{path: /accesskey, scheme: accesskey}}
"""
HEADER, APPID, ACCESSKEY = (Request("GET", f"/{name}") for name in ("header", "appid", "accesskey"))
FORM = form_request("POST", "/header", "a=1")


def signed(request=HEADER, app=APP, **options):
    return app.header(request, with_params=True, **options)


def with_json(body):
    return signed(json_request("POST", "/header", {})).but(body=body)


# Requests are made when their test runs, as they hold the time.
CASES = {
    "broken escape": (400, "malformed_request", lambda: signed().but(target="/header?a=%z")),
    "broken JSON": (400, "malformed_request", lambda: with_json('{"a":')),
    "member twice": (400, "ambiguous_request", lambda: with_json('{"a":1,"a":2}')),
    "query against body": (
        400,
        "ambiguous_request",
        lambda: signed(FORM.but(target="/header?a=2")),
    ),
    "header twice": (400, "ambiguous_request", lambda: signed().plus({"Sign-appCode": "narrow"})),
    "type twice": (400, "ambiguous_request", lambda: signed(FORM).plus({"Content-Type": "a/b"})),
    "JSON as a form": (400, "ambiguous_request", lambda: signed(FORM).but(body=' {"a":1}')),
    "nonce with &": (400, "ambiguous_request", lambda: APP.appid(APPID, nonce="a&b")),
    "no route": (404, "no_route", lambda: Request("GET", "/nowhere")),
    "long body": (413, "too_large", lambda: signed(FORM).plus({"Content-Length": 2**20 + 1})),
    "long target": (414, "too_large", lambda: Request("GET", "/" + "a" * 40_000)),
    "long header": (431, "too_large", lambda: HEADER.plus({"Cookie": "a" * 40_000})),
    "many headers": (431, "too_large", lambda: HEADER.plus({f"H{n}": n for n in range(101)})),
    "XML": (415, "unsupported_body", lambda: signed(FORM).setting("Content-Type", "text/xml")),
    "gzip": (
        415,
        "unsupported_body",
        lambda: with_json(gzip.compress(b"{}")).plus({"Content-Encoding": "gzip"}),
    ),
    "unsigned": (401, "missing_field", lambda: HEADER),
    "unsigned appid": (401, "missing_field", lambda: APPID),
    "empty nonce": (401, "missing_field", lambda: APP.accesskey(ACCESSKEY, nonce="")),
    "signed time": (401, "bad_timestamp", lambda: signed(time=f"+{now_ms()}")),
    "19 digits": (401, "bad_timestamp", lambda: signed(time=10**18)),
    "seconds for ms": (401, "expired", lambda: APP.accesskey(ACCESSKEY, time=now_ms() // 1000)),
    "ms for seconds": (401, "not_yet_valid", lambda: APP.appid(APPID, time=now_ms())),
    "other path": (401, "path_mismatch", lambda: signed(path="/other")),
    "wrong secret": (401, "bad_signature", lambda: IMPOSTOR.accesskey(ACCESSKEY)),
    "not hex": (401, "bad_signature", lambda: signed().setting("Sign-sign", "z" * 64)),
    "disabled": (401, "app_disabled", lambda: signed(app=App("disabled", SECRET))),
    "disabled, unproven": (401, "bad_signature", lambda: signed(app=App("disabled", "wrong"))),
    "lapsed": (401, "app_expired", lambda: App("lapsed", SECRET).appid(APPID)),
    "channel": (
        401,
        "channel_mismatch",
        lambda: App("app", SECRET, channel="x").accesskey(ACCESSKEY),
    ),
    "not permitted": (401, "path_not_permitted", lambda: signed(app=App("narrow", SECRET))),
}


@pytest.mark.parametrize("case", CASES)
def test_a_refusal_is_named_and_explained(gateway, upstream, case):
    status, error, make_request = CASES[case]
    request = make_request()
    refused = gateway.send(request)
    assert (refused.status, refused.verdict) == (status, error)
    assert refused.headers.get("Content-Type").startswith("application/json")

    message = refused.json()["message"]
    expected = {"code": status, "error": error, "message": message, "data": None}
    if request.target.startswith(("/appid", "/accesskey")):
        expected |= {"msg": message, "success": False}
    assert refused.json() == expected
    assert len(message.split()) >= 3
    assert SECRET not in message
    assert upstream.requests == []


def test_what_cannot_be_signed_safely_has_a_cure_that_works(gateway):
    part = '--b\r\nContent-Disposition: form-data; name="f"; filename="{}"\r\n\r\n1\r\n--b--\r\n'
    upload = signed(HEADER.but(method="POST")).plus(
        {"Content-Type": "multipart/form-data; boundary=b"}
    )
    ids = signed(HEADER.but(target="/header?ids=1"))
    for sent, cure, cured in [
        (ids.but(target="/header?ids=&ids=1"), "leave the empty one out", ids),
        (
            upload.but(body=part.format("")),
            "filename that is not empty",
            upload.but(body=part.format("f")),
        ),
    ]:
        assert cure in gateway.send(sent).json()["message"]
        assert gateway.send(cured).verdict == "ok"


def test_an_unknown_app_looks_like_a_wrong_secret(gateway):
    unknown, known = (gateway.send(signed(app=App(code, "wrong"))) for code in ("xyzzy", "narrow"))
    assert unknown.verdict == "bad_signature"
    assert unknown.body.replace(b"xyzzy", b"narrow") == known.body


@pytest.mark.parametrize("name", [b'"\\<b>', b"\xff\xfe", b"\r\nX-Injected: 1", b"\x00"])
def test_a_name_quoted_in_a_refusal_stays_text(gateway, name):
    escaped = "".join(f"%{byte:02X}" for byte in name)
    refused = gateway.send(signed(FORM).but(target=f"/header?{escaped}=1", body=f"{escaped}=2"))
    assert refused.json()["error"] == "ambiguous_request"
    assert refused.headers.get("X-Injected") is None
