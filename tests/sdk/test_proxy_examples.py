"""The shipped forward-auth configurations, run by the Envoy and the Traefik that PyPI holds."""

import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import test_forward_auth_proxies as common
from support.client import Connection, Request, form_request, json_request
from support.issuing import SALT
from support.program import ROOT
from support.proxies import APP, EXAMPLES, Envoy, Traefik, identity, message_signed, site
from support.site import within_one_minute

LIMIT = 1024 * 1024
HANDSHAKE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": 13,
    "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
}

# What holds for every proxy.
globals().update(
    (f"test_{name}", getattr(common, f"test_{name}"))
    for name in (
        "a_signed_request_arrives_unchanged_with_its_identity",
        "an_open_route_has_no_identity",
        "connection_cannot_remove_the_identity",
        "no_spoofing_header_reaches_the_api",
        "a_client_cannot_state_another_request",
        "a_limit_says_when_to_retry",
        "a_signed_query_passes_once",
        "an_unsigned_body_may_be_chunked",
        "a_front_end_is_issued_a_signature_through_the_proxy",
    )
)


@pytest.fixture(scope="module")
def packages():
    # Not one of pytest's folders, which are closed to the user that the proxies run as.
    with tempfile.TemporaryDirectory(prefix="saltgate-test-") as name:
        folder = Path(name)
        folder.chmod(0o755)
        pinned = Path(__file__).with_name("proxies") / "requirements.txt"
        for step in (
            [ROOT / "scripts" / "install-packages.sh", "sdk-python"],
            [sys.executable, "-m", "venv", "venv"],
            ["venv/bin/pip", "install", "--only-binary=:all:", "--target=packages", "-r", pinned],
        ):
            subprocess.run(step, cwd=folder, timeout=600, check=True, umask=0o022)
        yield folder / "packages"


@pytest.fixture(scope="module", params=[Envoy, Traefik])
def proxy(request, packages, module_launcher, module_upstream):
    config = site(request.param.style, "passes-body: true")
    gateway = module_launcher.serve(config + "server.trusted-proxies: [127.0.0.1]\n")
    with request.param(packages, gateway, module_upstream) as running:
        yield running


@pytest.mark.parametrize("kind", [Envoy, Traefik])
def test_a_client_cannot_choose_its_address(packages, launcher, upstream, kind):
    config = (EXAMPLES / "saltgate.yaml").read_text().replace(":8082", ":0")
    config = config.replace("# passes-body", "passes-body") + "server.limits.issuing-rate: 3\n"

    def attempt():
        gateway = launcher.serve(config, env={"APP_SECRET": APP.secret, "PROXY_STYLE": kind.style})
        with kind(packages, gateway, upstream) as proxy:
            with Connection(proxy.port, "127.0.0.9") as connection:
                lies = [{"X-Forwarded-For": f"192.0.2.{number}"} for number in range(4)]
                answers = [connection.send(json_request("POST", SALT, {}, lie)) for lie in lies]
                order = APP.header(Request("GET", "/api/orders/1", lies[0]))
                assert connection.send(order).verdict == "ok"
            assert [answer.status == 429 for answer in answers] == [False, False, False, True]
            assert gateway.logged(path=order.target)["address"] == "127.0.0.9"

            gateway.kill()
            upstream.reset()
            assert proxy.send(APP.header(Request("GET", "/api/orders/2"))).status in (500, 503)
            assert not upstream.requests

    within_one_minute(attempt)


def test_the_client_gets_the_true_refusal(proxy, upstream):
    for sent, status, error in [
        (Request("GET", "/orders/7.html"), 401, "missing_field"),
        (Request("POST", "/nowhere", body="x"), 404, "no_route"),
        (Request("GET", "/open/..%2Fadmin"), 400, "ambiguous_request"),
        (Request("GET", "/open/..;/admin"), 400, "ambiguous_request"),
        (form_request("POST", "/mixed", "_method=DELETE"), 400, "ambiguous_request"),
    ]:
        common.test_the_client_gets_the_true_refusal(proxy, upstream, sent, status, error)


def test_the_api_gets_only_the_path_that_was_checked(proxy, upstream):
    for target in ("/open/../admin", "/open/%2e%2e/admin", "/api/sign/../../admin", "//admin"):
        assert proxy.send(Request("GET", target)).status in (400, 401)
    for target in ("/admin/../open/a", "//open/a"):
        proxy.send(Request("GET", target))
    cleaned = {"envoy": [], "traefik": ["/open/a"] * 2}
    assert [request.target for request in upstream.requests] == cleaned[proxy.style]


def test_a_websocket_opens_only_with_a_signature(proxy, upstream):
    def echo(call):
        call.write(b"HTTP/1.1 101 OK\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n")
        call.write(call.stream.read(6))
        call.hang_up()

    upstream.script = echo
    handshake = Request("GET", "/orders/7", HANDSHAKE)
    assert proxy.send(handshake).verdict == "missing_field"
    with Connection(proxy.port) as connection:
        assert connection.send(APP.header(handshake)).status == 101
        empty_ping = b"\x89\x80mask"
        connection.write(empty_ping)
        assert connection.stream.read(6) == empty_ping
    assert [identity(request) for request in upstream.requests] == [common.PARTNER]


@pytest.mark.parametrize(
    "frame", [lambda request: request, common.chunked], ids=["length", "chunks"]
)
def test_a_signed_body_is_checked(proxy, upstream, frame):
    form = form_request("POST", "/params?a=1", "b=2")
    modern = json_request("PUT", "/modern", {"b": 2}, {"Host": "api.test:81"})
    for signed in (APP.header(form, with_params=True), message_signed(modern)):
        changed = signed.but(body=signed.body.replace(b"2", b"9"))
        assert proxy.send(frame(changed)).verdict == "bad_signature"
        assert proxy.send(frame(signed)).verdict == "ok"
    assert [request.body for request in upstream.requests] == [form.body, modern.body]


@pytest.mark.parametrize(
    "frame", [lambda request: request, common.chunked], ids=["length", "chunks"]
)
@pytest.mark.parametrize("method", ["GET", "POST"])
@pytest.mark.parametrize("headers", [{}, HANDSHAKE], ids=["plain", "handshake"])
def test_no_body_passes_unseen(proxy, upstream, frame, method, headers):
    signed = APP.header(form_request(method, "/params?a=1", ""), with_params=True)
    status = proxy.send(frame(signed.but(body="b=2").plus(headers))).status
    if (proxy.style, frame, headers) == ("envoy", common.chunked, HANDSHAKE):
        # Envoy takes the chunks for the socket's first bytes, and passes on a request with no body.
        assert (upstream.last.headers.get("Transfer-Encoding"), upstream.last.body) == (None, b"")
        assert len(upstream.requests) == 1
    else:
        assert status in (400, 401)
        assert not upstream.requests


def test_a_body_over_the_limit_is_refused_by_the_proxy(proxy, upstream):
    def send(size):
        return proxy.send(APP.header(Request("POST", "/orders/7", body="x" * size))).verdict

    assert send(LIMIT + 1) == {"envoy": 413, "traefik": 401}[proxy.style]
    assert not upstream.requests
    assert send(LIMIT) == "ok"


@pytest.mark.parametrize(
    ("target", "rewritten"),
    [("/modern?a=1;b=2", "/modern?a=1&b=2"), ("/modern/a|b", "/modern/a%7Cb")],
)
def test_only_traefik_rewrites_a_target(proxy, upstream, target, rewritten):
    def send(target):
        return proxy.send(message_signed(Request("GET", target, {"Host": "api.test"}))).verdict

    by_traefik = proxy.style == "traefik"
    assert send(target) == ("bad_signature" if by_traefik else "ok")
    assert send(target.replace(";", "%3B").replace("|", "%7C")) == "ok"
    assert proxy.send(Request("GET", f"/open{target}")).verdict == "ok"
    assert upstream.last.target == "/open" + (rewritten if by_traefik else target)
