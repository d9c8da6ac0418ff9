"""Which pages may use the gateway, and CORS."""

import pytest
from support.client import Request
from support.issuing import CHECK_SALT, CHECK_SIGN, SALT, SIGN, ask
from support.signers import App

SHOP = "https://shop.example.com"
BLOG = "https://blog.example.com"
WEB = App("web", "origins-secret-0b7c44e9")
CONFIG = f"""
sign:
  local-apps:
    - app-code: web
      secret-key: {WEB.secret}
      permit-paths: /**
      front-end: true
      origins: [{SHOP}]
    - app-code: blog
      secret-key: blog-2f9a61c3
      permit-paths: /**
      front-end: true
      origins: [{BLOG}]
    - {{app-code: home, secret-key: home-77d0b5e8, permit-paths: /**, front-end: true}}
routes:
  - {{path: /api/orders, methods: [GET, PUT]}}
  - {{path: /me, scheme: none}}
"""
ALLOW_ORIGIN = "Access-Control-Allow-Origin"
STRANGERS = ["https://evil.example", f"{SHOP}.evil.example", "http://shop.example.com", "null"]


def preflight(path, origin, method):
    asked = {
        "Origin": origin,
        "Access-Control-Request-Method": method,
        "Access-Control-Request-Headers": "content-type,sign-appcode,sign-sign,sign-time",
    }
    return Request("OPTIONS", path, asked)


def issue(gateway, app, origin, endpoint=SIGN):
    headers = {"Origin": origin} if origin else {}
    return ask(gateway, endpoint, {"appCode": app, "path": "/api/orders"}, headers)


@pytest.mark.parametrize(
    ("path", "method"),
    [*((path, "POST") for path in (SALT, CHECK_SALT, SIGN, CHECK_SIGN)), ("/api/orders", "PUT")],
)
def test_a_preflight_from_a_configured_origin_is_answered_unsigned(gateway, upstream, path, method):
    request = preflight(path, SHOP, method)
    answer = gateway.send(request)
    assert (answer.verdict, answer.headers.get(ALLOW_ORIGIN)) == ("ok", SHOP)
    assert method.lower() in answer.headers.tokens("Access-Control-Allow-Methods")
    asked = request.headers.tokens("Access-Control-Request-Headers")
    assert asked <= answer.headers.tokens("Access-Control-Allow-Headers")
    assert "origin" in answer.headers.tokens("Vary")
    assert upstream.requests == []


@pytest.mark.parametrize("origin", STRANGERS)
def test_another_origin_is_allowed_and_issued_nothing(gateway, upstream, origin):
    for path, method in ((SIGN, "POST"), ("/api/orders", "PUT")):
        assert gateway.send(preflight(path, origin, method)).headers.get(ALLOW_ORIGIN) is None
    for endpoint in (SALT, SIGN):
        refused = issue(gateway, "web", origin, endpoint)
        assert (refused.verdict, refused.headers.get(ALLOW_ORIGIN)) == ("issuing_not_allowed", None)
    assert upstream.requests == []


def test_an_origin_belongs_to_its_app(gateway):
    issued = issue(gateway, "web", SHOP)
    assert (issued.verdict, issued.headers.get(ALLOW_ORIGIN)) == ("ok", SHOP)
    assert issue(gateway, "web", BLOG).verdict == "issuing_not_allowed"


def test_an_app_with_no_origins_serves_its_own_pages_and_programs(gateway):
    assert issue(gateway, "home", None).verdict == "ok"
    assert issue(gateway, "home", gateway.url).verdict == "ok"
    assert issue(gateway, "home", SHOP).verdict == "issuing_not_allowed"
    assert issue(gateway, "home", "http://127.0.0.1:1").verdict == "issuing_not_allowed"


@pytest.mark.parametrize("from_upstream", [{}, {ALLOW_ORIGIN: "*"}])
def test_a_page_can_read_the_upstreams_answer(gateway, upstream, from_upstream):
    upstream.answer("{}", headers=from_upstream)
    answer = gateway.send(WEB.header(Request("GET", "/api/orders", {"Origin": SHOP})))
    assert (answer.verdict, answer.headers.all(ALLOW_ORIGIN)) == ("ok", [SHOP])
    assert "origin" in answer.headers.tokens("Vary")


@pytest.mark.parametrize(
    ("request_", "verdict"),
    [
        (Request("GET", "/api/orders"), "missing_field"),
        (App("web", "wrong").header(Request("GET", "/api/orders"), time=1), "expired"),
        (Request("GET", "/nowhere"), "no_route"),
        (Request("POST", SIGN, body="{"), "malformed_request"),
    ],
)
def test_a_page_can_read_why_it_was_refused(gateway, request_, verdict):
    answer = gateway.send(request_.plus({"Origin": SHOP}))
    assert (answer.verdict, answer.headers.get(ALLOW_ORIGIN)) == (verdict, SHOP)
    assert "x-sign-error" in answer.headers.tokens("Access-Control-Expose-Headers")


def test_cookies_are_not_allowed_on_an_open_route_in_the_upstreams_name(gateway):
    credentials = "Access-Control-Allow-Credentials"
    opened = gateway.send(Request("GET", "/me", {"Origin": SHOP}))
    assert (opened.headers.get(ALLOW_ORIGIN), opened.headers.get(credentials)) == (SHOP, None)
    signed = gateway.send(WEB.header(Request("GET", "/api/orders", {"Origin": SHOP})))
    assert signed.headers.get(credentials) == "true"
