"""Routes, templates and permissions."""

import gzip

import pytest
from support.client import Request, chunk, form_request, json_request
from support.signers import App, now_ms
from support.upstream import Upstream

APP = App("app", "routing-secret-e90f27b4")
CONFIG = f"""
sign:
  local-apps:
    - app-code: app
      secret-key: {APP.secret}
      permit-paths: /api/**,/docs/**
      forbidden-paths: /api/admin/**
routes:
  - {{path: /api/**}}
  - {{path: "/api/orders/{{orderId}}"}}
  - {{path: /api/orders/export}}
  - {{path: /docs, methods: [GET, POST], scheme: none}}
  - {{path: /docs, methods: [DELETE]}}
  - {{path: /public/**, scheme: none}}
  - {{path: /public/private}}
  - {{path: /reports, methods: [GET]}}
"""
TEMPLATE = "/api/orders/{orderId}"


def get(target):
    return Request("GET", target)


@pytest.mark.parametrize(
    ("target", "route"),
    [
        ("/api/orders/7", TEMPLATE),
        ("/api/orders/7/", TEMPLATE),
        ("/api/orders/export", "/api/orders/export"),
        ("/api/orders/%65xport", "/api/orders/export"),
        ("/api/orders/7/lines", "/api/**"),
    ],
)
def test_the_most_specific_route_wins(gateway, upstream, target, route):
    assert gateway.send(APP.header(get(target))).verdict == "ok"
    assert (upstream.last.target, upstream.last.headers.get("X-Sign-Route")) == (target, route)


@pytest.mark.parametrize(
    ("target", "signed_path", "verdict"),
    [
        ("/api/orders/7", TEMPLATE, "ok"),
        ("/api/orders/%E6%9D%AD", "/api/orders/杭", "ok"),
        ("/api/orders/7", "/api/orders/8", "path_mismatch"),
        ("/api/orders/export", TEMPLATE, "path_mismatch"),
        ("/api/users/7", "/api/**", "path_mismatch"),
    ],
)
def test_the_signed_path_is_the_template_or_the_requests(
    gateway, upstream, target, signed_path, verdict
):
    assert gateway.send(APP.header(get(target), path=signed_path)).verdict == verdict


def test_without_sign_path_the_template_is_signed_or_else_the_path(gateway, upstream):
    def verdict(target, path):
        return gateway.send(APP.header(get(target), path=path).without("Sign-path")).verdict

    assert verdict("/api/orders/7", TEMPLATE) == "ok"
    assert verdict("/api/orders/7", "/api/orders/7") == "bad_signature"
    assert verdict("/api/users/7", "/api/users/7") == "ok"
    assert verdict("/api/users/7", "/api/**") == "bad_signature"


def test_an_undeclared_template_is_told_the_cure(gateway):
    refused = gateway.send(APP.header(get("/api/users/7"), path="/api/users/{id}"))
    assert refused.verdict == "path_mismatch"
    assert "declare" in refused.json()["message"].lower()


def test_a_digit_cannot_move_from_the_path_into_the_time(gateway):
    time = now_ms()
    signed = APP.header(get("/api/orders/10"), time=time).but(target="/api/orders/1")
    moved = signed.setting("Sign-path", "/api/orders/1").setting("Sign-time", f"0{time}")
    assert gateway.send(moved).verdict == "bad_timestamp"


@pytest.mark.parametrize(
    "target", ["/reports", "/api/admin", "/api/admin/users", "/api/ADMIN/x", "/api/%61dmin/x"]
)
def test_an_app_needs_a_permitted_path_that_is_not_forbidden(gateway, upstream, target):
    assert gateway.send(APP.header(get(target))).verdict == "path_not_permitted"
    assert upstream.requests == []


@pytest.mark.parametrize(
    ("target", "verdict"),
    [
        ("/public/../api/x", "ambiguous_request"),
        ("/public/%2e%2E/api/x", "ambiguous_request"),
        ("/public/./private", "ambiguous_request"),
        ("/public//private", "ambiguous_request"),
        ("/public/private;a=1", "ambiguous_request"),
        ("/public/..%2fapi", "ambiguous_request"),
        ("/public/..%5Capi", "ambiguous_request"),
        ("/public/..\\api", "ambiguous_request"),
        ("/public/private%00", "ambiguous_request"),
        ("/public/%zz", "malformed_request"),
        ("/public/PRIVATE", "no_route"),
        ("/public/private/", "missing_field"),
        ("/public/%70rivate", "missing_field"),
    ],
)
def test_an_open_route_is_no_way_into_a_protected_one(gateway, upstream, target, verdict):
    assert gateway.get(target).verdict == verdict
    assert upstream.requests == []


def test_a_fragment_does_not_hide_a_protected_path(gateway, upstream):
    assert gateway.get("/public/private#x").status in (400, 401)
    assert upstream.requests == []


def test_an_open_route_reads_no_parameters(gateway, upstream):
    call = json_request("POST", "/public/x?broken=%zz", "{not json")
    assert gateway.send(call).verdict == "ok"
    assert (upstream.last.target, upstream.last.body) == (call.target, call.body)


def test_routes_differ_by_method(gateway, upstream):
    verdicts = {m: gateway.send(Request(m, "/docs")).verdict for m in ("HEAD", "DELETE", "PUT")}
    assert verdicts == {"HEAD": "ok", "DELETE": "missing_field", "PUT": "no_route"}


MULTIPART = '--b\r\nContent-Disposition: form-data; name="_method"\r\n\r\nDELETE\r\n--b--\r\n'


@pytest.mark.parametrize(
    "call",
    [
        Request("POST", "/docs?_method=DELETE"),
        Request("POST", "/docs?a=1&%5Fmethod=DELETE"),
        form_request("POST", "/docs", "a=1&_method=DELETE"),
        form_request("POST", "/docs", "%5fmeth%6fd=DELETE"),
        form_request("POST", "/docs", b"".join(map(chunk, [b"_met", b"hod=DELETE", b""]))).plus(
            {"Transfer-Encoding": "chunked"}
        ),
        json_request("POST", "/docs", {"_method": "DELETE"}),
        Request("POST", "/docs", {"Content-Type": "multipart/form-data; boundary=b"}, MULTIPART),
    ],
    ids=["query", "escaped query", "form", "escaped form", "chunked form", "json", "multipart"],
)
def test_a_method_parameter_is_refused_where_routes_differ_by_method(gateway, upstream, call):
    assert gateway.send(call).verdict == "ambiguous_request"
    assert all(request.body == b"" for request in upstream.requests)


@pytest.mark.parametrize(
    "call",
    [
        Request(
            "POST",
            "/docs",
            {"Content-Type": "text/xml", "Connection": "Content-Type"},
            "_method=DELETE",
        ),
        form_request("POST", "/docs", gzip.compress(b"_method=DELETE" + b"&" * 99)).plus(
            {"Content-Encoding": "gzip"}
        ),
    ],
    ids=["type dropped on the way", "compressed"],
)
def test_a_method_parameter_cannot_be_hidden_from_the_gateway(gateway, upstream, call):
    assert gateway.send(call).verdict in ("ambiguous_request", "unsupported_body")


def test_a_method_parameter_passes_where_it_can_change_nothing(gateway, upstream):
    assert (
        gateway.send(form_request("POST", "/public/x?_method=PUT", "_method=PUT")).verdict == "ok"
    )
    assert gateway.send(form_request("POST", "/docs", "payment_method=x&a=_method")).verdict == "ok"


def test_with_no_routes_every_path_is_protected(serve):
    gateway = serve(CONFIG.partition("routes:")[0])
    assert gateway.get("/public/x").verdict == "missing_field"
    assert gateway.send(APP.header(get("/api/anything"))).verdict == "ok"


def test_a_route_may_name_its_own_upstream(serve, upstream):
    other = Upstream()
    try:
        gateway = serve(CONFIG + f"  - {{path: /other, scheme: none, upstream: '{other.url}'}}\n")
        with gateway.connect() as connection:
            for target in ("/other", "/docs", "/other"):
                assert connection.send(get(target)).verdict == "ok"
    finally:
        other.close()
    assert [request.target for request in other.requests] == ["/other", "/other"]
    assert [request.target for request in upstream.requests] == ["/docs"]
