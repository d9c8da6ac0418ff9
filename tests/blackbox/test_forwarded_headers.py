"""What the upstream is told about the caller, and what the caller cannot tell it."""

import pytest
from support.client import Request, chunk, form_request
from support.signers import App

APP = App("app", "headers-secret-1b86fa3d", channel="ch1")
CONFIG = f"""
sign:
  local-apps:
    - {{app-code: app, secret-key: {APP.secret}, permit-paths: /**, channel-id: ch1}}
routes:
  - {{path: "/shown/{{id}}", scheme: [header, appid, accesskey]}}
  - {{path: /hidden, scheme: [header, appid, accesskey], hide-credentials: true}}
  - {{path: /params, with-params: true}}
  - {{path: /open, scheme: none}}
"""
SPOOFED = {
    "X-Sign-App": "spoofed",
    "x-sign-scheme": "spoofed",
    "X_Sign_App": "spoofed",
    "X-Sign_Channel": "spoofed",
    "X-SIGN-ANYTHING": "spoofed",
    "X-HTTP-Method-Override": "spoofed",
    "X_HTTP_Method_Override": "spoofed",
    "X-HTTP-Method": "spoofed",
    "X-Method-Override": "spoofed",
}


def identity(request):
    return {k.lower(): request.headers.get(k) for k, _ in request.headers if "x-sign-" in k.lower()}


@pytest.mark.parametrize("scheme", ["header", "accesskey", "appid"])
def test_the_upstream_learns_who_called(gateway, upstream, scheme):
    assert gateway.send(getattr(APP, scheme)(Request("GET", "/shown/7", SPOOFED))).verdict == "ok"
    assert identity(upstream.last) == {
        "x-sign-app": "app",
        "x-sign-scheme": scheme,
        "x-sign-route": "/shown/{id}",
        "x-sign-channel": "ch1",
    }
    assert [pair for pair in upstream.last.headers if pair[1] == "spoofed"] == []


def test_an_open_route_vouches_for_nobody(gateway, upstream):
    with gateway.connect() as connection:
        assert connection.send(APP.header(Request("GET", "/shown/7"))).verdict == "ok"
        assert (
            connection.send(Request("GET", "/open", {**SPOOFED, "X-Signal": "kept"})).status == 200
        )
    assert not {"x-sign-app", "x-sign-channel"} & set(identity(upstream.last))
    assert [pair for pair in upstream.last.headers if pair[1] == "spoofed"] == []
    assert upstream.last.headers.get("X-Signal") == "kept"


def test_a_trailer_cannot_carry_an_identity(gateway, upstream):
    body = chunk(b"a=1") + b"0\r\nX-Sign-App: spoofed\r\n\r\n"
    signed = APP.header(form_request("POST", "/params", "a=1"), with_params=True)
    assert gateway.send(signed.but(body=body).plus({"Transfer-Encoding": "chunked"})).status == 200
    assert (upstream.last.headers.get("X-Sign-App"), upstream.last.body) == ("app", b"a=1")


def test_connection_cannot_remove_the_identity(gateway, upstream):
    call = Request("GET", "/shown/7", {"Connection": "X-Sign-App, X-Private", "X-Private": "1"})
    assert gateway.send(APP.header(call)).verdict == "ok"
    assert upstream.last.headers.get("X-Sign-App") == "app"
    assert upstream.last.headers.get("X-Private") is None


@pytest.mark.parametrize(
    "field",
    ["Sign-sign", "sign-appcode", "Sign-time", "Sign-path", "Content-Type", "Content-Length"],
)
def test_connection_may_not_name_a_signed_or_framing_field(gateway, upstream, field):
    signed = APP.header(form_request("POST", "/params", "a=1"), with_params=True)
    assert gateway.send(signed.plus({"Connection": f"keep-alive, {field}"})).status == 400
    assert upstream.requests == []


def test_the_clients_address_is_the_one_that_connected(gateway, upstream):
    gateway.send(Request("GET", "/open", {"X-Forwarded-For": "192.0.2.1"}), source="127.0.0.9")
    headers = upstream.last.headers
    assert headers.get("X-Forwarded-For").split(",")[-1].strip() == "127.0.0.9"
    assert headers.get("X-Forwarded-Proto") == "http"
    assert headers.get("Via").startswith("1.1 ")


def test_the_signature_is_passed_on_by_default(gateway, upstream):
    signed = APP.header(Request("GET", "/shown/7"))
    gateway.send(signed)
    assert upstream.last.headers.get("Sign-sign") == signed.headers.get("Sign-sign")


def test_hide_credentials_removes_the_signatures_header(gateway, upstream):
    assert gateway.send(APP.header(Request("GET", "/hidden?sign=mine"))).verdict == "ok"
    assert upstream.last.headers.get("Sign-sign") is None
    assert upstream.last.target == "/hidden?sign=mine"


@pytest.mark.parametrize(
    ("scheme", "spelling"), [("accesskey", "%73ignature"), ("appid", "%73ign")]
)
@pytest.mark.parametrize("place", [0, 1, 99])
def test_hide_credentials_removes_the_signatures_field_alone(
    gateway, upstream, scheme, spelling, place
):
    signed = getattr(APP, scheme)(Request("GET", "/hidden?design=a+%7e&signs=1"))
    *others, signature = signed.target.partition("?")[2].split("&")
    if place == 1:
        signature = f"{spelling}={signature.partition('=')[2]}"
    sent = [*others[:place], signature, *others[place:]]
    assert gateway.get("/hidden?" + "&".join(sent)).verdict == "ok"
    assert upstream.last.target == "/hidden?" + "&".join(others)
