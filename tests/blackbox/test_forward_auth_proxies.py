"""The shipped forward-auth configurations, run by real nginx and Caddy."""

import re

import pytest
from support.client import Request, chunk, form_request, json_request
from support.program import free_port
from support.proxies import APP, EXAMPLES, IDENTITY, Caddy, Nginx, identity, message_signed, site
from support.site import within_one_minute

FORGED = dict.fromkeys(IDENTITY, "forged")
ORDER = Request("GET", "/orders/7?note=a%20b+%E4%B8%AD")
PARTNER = ["partner", "header", "/orders/**", "partner"]


@pytest.fixture(scope="module", params=[Nginx, Caddy])
def proxy(request, module_launcher, module_upstream):
    gateway = module_launcher.serve(site(request.param.style))
    with request.param(gateway, module_upstream) as running:
        yield running


def chunked(request):
    framed = request.plus({"Transfer-Encoding": "chunked"})
    return framed.but(body=chunk(request.body) + chunk(b""))


def test_a_signed_request_arrives_unchanged_with_its_identity(proxy, upstream):
    request = APP.header(json_request("POST", ORDER.target, {"a": 1}, {"Host": "api.test:81"}))
    assert proxy.send(request.plus(FORGED)).json() == {"served": True}
    assert (upstream.last.target, upstream.last.body) == (request.target, request.body)
    assert upstream.last.headers.get("Host") == "api.test:81"
    assert identity(upstream.last) == PARTNER


def test_an_open_route_has_no_identity(proxy, upstream):
    assert proxy.send(Request("GET", "/open/a", [*FORGED.items()] * 2)).verdict == "ok"
    assert not any(identity(upstream.last))


def test_connection_cannot_remove_the_identity(proxy, upstream):
    assert proxy.send(APP.header(ORDER).plus({"Connection": ", ".join(IDENTITY)})).verdict == "ok"
    assert identity(upstream.last) == PARTNER


@pytest.mark.parametrize(
    "name", ["X_Sign_App", "X-Sign_App", "X.Sign.App", "X-Sign-Role", "X-HTTP-Method-Override"]
)
def test_no_spoofing_header_reaches_the_api(proxy, upstream, name):
    verdict = proxy.send(Request("GET", "/open/a", {name: "forged"})).verdict
    assert verdict in ("ok", "ambiguous_request")
    assert not [value for got in upstream.requests for _, value in got.headers if value == "forged"]


@pytest.mark.parametrize("times", [1, 2])
def test_a_client_cannot_state_another_request(proxy, upstream, times):
    lies = [("X-Original-Method", "GET"), ("X-Original-URI", "/open/a")]
    lies += [("X-Forwarded-Method", "GET"), ("X-Forwarded-Uri", "/open/a")]
    for method, target in [("GET", "/orders/7"), ("DELETE", "/mixed")]:
        assert proxy.send(Request(method, target, lies * times)).verdict == "missing_field"
    assert not upstream.requests


@pytest.mark.parametrize(
    ("sent", "status", "error"),
    [
        (Request("GET", "/orders/7.html"), 401, "missing_field"),
        (Request("POST", "/nowhere", body="x"), 404, "no_route"),
        (Request("GET", "/OPEN/a"), 404, "no_route"),
        (Request("GET", "/open/../admin"), 400, "ambiguous_request"),
        (Request("GET", "/admin/../open/a"), 400, "ambiguous_request"),
        (Request("GET", "/open/%2e%2e/admin"), 400, "ambiguous_request"),
        (Request("GET", "/open/..%2Fadmin"), 400, "ambiguous_request"),
        (Request("GET", "/open/..;/admin"), 400, "ambiguous_request"),
        (Request("GET", "//open/a"), 400, "ambiguous_request"),
        (Request("GET", "/api/sign/../../admin"), 400, "ambiguous_request"),
        (Request("GET", "/admin/../api/sign/x"), 400, "ambiguous_request"),
        (Request("POST", "/mixed?_method=DELETE"), 400, "ambiguous_request"),
        (Request("GET", "/params", [("Content-Type", "a/b")] * 2), 400, "ambiguous_request"),
    ],
)
def test_the_client_gets_the_true_refusal(proxy, upstream, sent, status, error):
    response = proxy.send(sent)
    assert (response.status, response.verdict) == (status, error)
    assert (response.json()["code"], response.json()["error"]) == (status, error)
    assert response.headers.get("Content-Type") == "application/json; charset=utf-8"
    assert not upstream.requests


def test_a_limit_says_when_to_retry(proxy):
    def attempt():
        response = [proxy.send(APP.header(Request("GET", "/limited"))) for _ in range(2)][-1]
        assert (response.status, response.verdict) == (429, "rate_limited")
        assert 1 <= int(response.headers.get("Retry-After")) <= 60

    within_one_minute(attempt)


def test_a_signed_query_passes_once(proxy):
    request = APP.accesskey(Request("GET", "/keyed/a?q=%7Bhttp.request.host%7D+{uri}$uri"))
    assert [proxy.send(request).verdict for _ in range(2)] == ["ok", "replayed"]


@pytest.mark.parametrize("method", ["POST", "GET"])
def test_a_body_added_to_a_signed_query_is_refused(proxy, upstream, method):
    signed = APP.header(Request(method, "/params?a=1"), with_params=True)
    assert proxy.send(signed).verdict == "ok"
    upstream.reset()
    added = signed.but(body='{"b":2}').plus({"X-Original-Content-Length": 0})
    refused = (411, "") if (proxy.style, method) == ("caddy", "GET") else (401, "unsigned_content")
    assert proxy.send(added).verdict == "unsigned_content"
    assert proxy.send(chunked(added)).status == refused[0]
    assert proxy.send_http2(added) == (401, "unsigned_content")
    assert proxy.send_http2(added, with_length=False) == refused
    assert not upstream.requests


def test_http2_with_no_length_passes_only_where_the_proxy_can_tell(proxy):
    assert proxy.send_http2(APP.header(ORDER)) == (200, "")
    signed = APP.header(Request("GET", "/params?a=1"), with_params=True)
    expected = {"caddy": (200, ""), "nginx": (401, "unsigned_content")}
    assert proxy.send_http2(signed) == expected[proxy.style]


def test_a_message_signature_binds_the_clients_host_and_method(proxy, upstream):
    signed = message_signed(Request("PUT", "/modern?a=%20", {"Host": "api.test:81"}))
    elsewhere = signed.setting("Host", "other.test").plus({"X-Forwarded-Host": "api.test:81"})
    assert proxy.send(elsewhere).verdict == "bad_signature"
    assert proxy.send(signed.but(method="POST")).verdict == "bad_signature"
    assert proxy.send(signed.but(body="added")).verdict == "unsigned_content"
    assert not upstream.requests
    assert proxy.send(signed).verdict == "ok"


def test_an_unsigned_body_may_be_chunked(proxy, upstream):
    request = APP.header(Request("POST", "/orders/7", body="x" * 50_000))
    assert proxy.send(chunked(request)).verdict == "ok"
    assert upstream.last.body == request.body


def test_a_method_override_cannot_hide_in_the_body(proxy, upstream):
    hidden = form_request("POST", "/mixed", "_method=DELETE")
    assert proxy.send(hidden).verdict == "ambiguous_request"
    assert proxy.send(chunked(hidden)).verdict == "ambiguous_request"
    assert proxy.send_http2(hidden, with_length=False) == (400, "ambiguous_request")
    assert not upstream.requests
    assert proxy.send(Request("GET", "/mixed")).verdict == "ok"


def test_a_front_end_is_issued_a_signature_through_the_proxy(proxy, upstream):
    asked = json_request("POST", "/api/sign/generate", {"appCode": "web", "path": "/orders/7"})
    data = proxy.send(asked).json()["data"]
    headers = {"Sign-appCode": "web", "Sign-sign": data["sign"], "Sign-time": data["time"]}
    assert proxy.send(Request("GET", "/orders/7", headers)).verdict == "ok"
    assert [identity(request)[0] for request in upstream.requests] == ["web"]


@pytest.mark.parametrize("kind", [Nginx, Caddy])
def test_the_example_works_and_nothing_passes_once_saltgate_is_gone(launcher, upstream, kind):
    config = (EXAMPLES / "saltgate.yaml").read_text().replace(":8082", ":0")
    gateway = launcher.serve(config, env={"APP_SECRET": APP.secret, "PROXY_STYLE": kind.style})
    with kind(gateway, upstream) as proxy:
        assert proxy.send(APP.header(Request("GET", "/api/orders/1"))).verdict == "ok"
        gateway.kill()
        assert proxy.send(APP.header(Request("GET", "/api/orders/2"))).status in (500, 502)
    assert len(upstream.requests) == 1


def test_nginx_asks_once_across_an_internal_redirect(launcher, upstream):
    def redirecting(text):
        location = "location /keyed/ { try_files /absent /index$is_args$args; }"
        return text.replace("location / {", f"{location} location / {{")

    with Nginx(launcher.serve(site("nginx")), upstream, redirecting) as proxy:
        request = APP.accesskey(Request("GET", "/keyed/a")).plus(FORGED)
        assert [proxy.send(request).verdict for _ in range(2)] == ["ok", "replayed"]
        assert proxy.send(Request("GET", "/_saltgate")).status == 404
    [arrived] = upstream.requests
    assert arrived.target.startswith("/index?")
    assert identity(arrived) == ["partner", "accesskey", "/keyed/**", "partner"]


def test_the_documented_front_server_gives_nginx_every_length(launcher, upstream):
    manual = (EXAMPLES.parents[1] / "docs/guides/keep-your-own-proxy.md").read_text()
    front = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1]
    front = re.sub(r"listen .*", f"listen 127.0.0.1:{free_port()};", front)
    with Nginx(launcher.serve(site("nginx")), upstream, lambda text: front + text) as proxy:
        signed = APP.header(Request("GET", "/params?a=1"), with_params=True)
        assert proxy.send_http2(signed) == (200, "")
        added = signed.but(body="b=2")
        assert proxy.send_http2(added, with_length=False) == (401, "unsigned_content")
