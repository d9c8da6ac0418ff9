"""Clients that take memory or connections and give nothing back, beside honest ones."""

import base64
import contextlib
import hashlib
import hmac
import json
import re
import secrets
import socket
import threading
import time
from contextlib import ExitStack
from pathlib import Path
from resource import RLIMIT_DATA, RLIMIT_NOFILE

import pytest
from support.admin import BLOCK, Admin
from support.client import Connection, Request, form_request, json_request
from support.signers import App
from support.tls import TlsConnection, issue, trusting
from support.waiting import wait_for

KIB, MIB = 1024, 1024 * 1024
APP = App("app", "overload-secret-72c1e5d0")
CALL = Request("GET", "/accesskey")
LARGE = form_request("POST", "/accesskey", "a=" + "x" * (MIB - 2))


def config(timeouts=None, tls=None, **limits):
    """No timeout can help, unless a test sets one."""
    server = {
        "threads": 2,
        "timeouts": {"header": "1h", "client": "1h", "body": "1h", **(timeouts or {})},
        "limits": {name.replace("_", "-"): value for name, value in limits.items()},
        **({"tls": {"cert": str(tls.cert), "key": str(tls.key)}} if tls else {}),
    }
    apps = [{"app-code": APP.code, "secret-key": APP.secret, "permit-paths": "/**"}]
    routes = [{"path": f"/{name}", "scheme": name} for name in ("accesskey", "appid", "rfc9421")]
    routes += [{"path": "/header", "with-params": True}, {"path": "/open", "scheme": "none"}]
    return json.dumps(
        {"server": server, "admin": BLOCK, "sign": {"local-apps": apps}, "routes": routes}
    )


def memory(gateway, name):
    status = Path(f"/proc/{gateway.process.pid}/status").read_text()
    return int(re.search(rf"{name}:\s*(\d+)", status)[1]) * KIB


def is_sanitized(gateway):
    """A sanitizer keeps freed memory, and ends the program when an allocation fails."""
    return re.search(r"lib[at]san", Path(f"/proc/{gateway.process.pid}/maps").read_text())


def assert_grew_less(gateway, before, most):
    assert is_sanitized(gateway) or memory(gateway, "VmHWM") - before < most


def metric(gateway, name):
    text = Admin(gateway).send("GET", "/metrics").body.decode()
    return int(re.search(rf"^saltgate_{re.escape(name)} (\d+)$", text, re.M)[1])


def stall(stack, port, beginning, count, source="127.0.0.1"):
    """Opens connections that send all of `beginning` that the gateway takes, and no more."""

    def send(connection):
        with contextlib.suppress(OSError):
            connection.write(beginning)

    connections = [stack.enter_context(Connection(port, source)) for _ in range(count)]
    senders = [threading.Thread(target=send, args=(one,)) for one in connections]
    for sender in senders:
        sender.start()
    for sender in senders:
        sender.join()
    return connections


def rfc9421(app, request):
    digest = f"sha-256=:{base64.b64encode(hashlib.sha256(request.body).digest()).decode()}:"
    covered = {"@method": request.method, "@path": request.target, "content-digest": digest}
    names = " ".join(f'"{name}"' for name in covered)
    params = (
        f'({names});created={int(time.time())};keyid="{app.code}";nonce="{secrets.token_hex()}"'
    )
    base = "\n".join(f'"{k}": {v}' for k, v in {**covered, "@signature-params": params}.items())
    mac = base64.b64encode(hmac.digest(app.secret.encode(), base.encode(), "sha256")).decode()
    return request.plus(
        {"Content-Digest": digest, "Signature-Input": f"s={params}", "Signature": f"s=:{mac}:"}
    )


def unfinished(request):
    return request.head("shop.example") + request.body[:-1]


def assert_serves(gateway):
    assert gateway.send(APP.accesskey(CALL)).verdict == "ok"
    assert gateway.send(APP.accesskey(LARGE)).verdict == "ok"
    assert Admin(gateway).send("GET", "/healthz").status == 200
    assert gateway.reload().startswith("reloaded")


@pytest.mark.parametrize(
    ("beginning", "count"),
    [(unfinished(LARGE), 50), (b"GET /open HTTP/1.1\r\nA: " + b"a" * 30 * KIB, 800)],
    ids=["bodies", "heads"],
)
def test_unfinished_requests_stay_within_the_budget(serve, beginning, count):
    gateway = serve(config(buffered_bytes="16MB"))
    before = memory(gateway, "VmRSS")
    with ExitStack() as stack:
        stall(stack, gateway.port, beginning, count)
        wait_for(lambda: metric(gateway, 'shed_total{limit="buffered-bytes"}'), "the first to go")
        assert_serves(gateway)
        assert metric(gateway, "buffered_bytes") <= metric(gateway, "buffered_bytes_limit")
    assert_grew_less(gateway, before, 32 * MIB)
    assert "server.limits.buffered-bytes" in gateway.stderr
    assert gateway.logged(status=503)["verdict"] == "unavailable"


def test_a_slow_upload_outlasts_a_busier_address(serve):
    gateway = serve(config(buffered_bytes="16MB"))
    with ExitStack() as stack:
        (honest,) = stall(stack, gateway.port, unfinished(APP.accesskey(LARGE)), 1, "127.0.0.2")
        wait_for(lambda: metric(gateway, "buffered_bytes") > MIB, "the upload")
        stall(stack, gateway.port, unfinished(LARGE), 14)
        wait_for(lambda: metric(gateway, 'shed_total{limit="buffered-bytes"}'), "the first to go")
        assert honest.send(LARGE.body[-1:]).verdict == "ok"


def test_honest_uploads_wait_for_room_and_all_pass(serve, upstream):
    gateway = serve(config(buffered_bytes="8MB"))
    upstream.answer(status=204)
    calls = [rfc9421(APP, LARGE.but(target="/rfc9421")) for _ in range(20)]
    verdicts = []
    senders = [
        threading.Thread(target=lambda call=call: verdicts.append(gateway.send(call).verdict))
        for call in calls
    ]
    for sender in senders:
        sender.start()
    for sender in senders:
        sender.join()
    assert verdicts == ["ok"] * len(calls)


def test_copies_of_one_signed_head_get_no_more_patience_than_strangers(serve):
    gateway = serve(config(buffered_bytes="16MB"))
    captured = rfc9421(APP, LARGE.but(target="/rfc9421"))
    assert gateway.send(captured).verdict == "ok"
    with ExitStack() as stack:
        # At an authenticated client's patience, these would outlast the honest call's.
        stall(stack, gateway.port, captured.head("a") + captured.body[: 9 * KIB], 60, "127.0.0.2")
        wait_for(lambda: metric(gateway, "buffered_bytes") > 10 * MIB, "the copies")
        assert gateway.send(APP.accesskey(LARGE)).verdict == "ok"


def test_less_memory_than_the_budget_ends_no_gateway(serve):
    gateway = serve(config())
    cap = 1 << 50 if is_sanitized(gateway) else memory(gateway, "VmData") + 40 * MIB
    with gateway.limited(RLIMIT_DATA, cap), ExitStack() as stack:
        stall(stack, gateway.port, unfinished(LARGE), 100)
        wait_for(lambda: is_sanitized(gateway) or "refused memory" in gateway.stderr, "the error")
        wait_for(lambda: gateway.send(APP.accesskey(CALL)).verdict == "ok", "an answer")
        assert_serves(gateway)


def test_slow_readers_of_signed_replies_hold_one_copy_each(serve, upstream):
    gateway = serve(config())
    upstream.answer(b"a" * 8 * MIB)
    with ExitStack() as stack:
        for _ in range(4):
            reader = stack.enter_context(gateway.connect())
            reader.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 64 * KIB)
            reader.write(APP.appid(Request("GET", "/appid")))
            assert reader.read_head().status == 200
        assert 4 * 8 * MIB < metric(gateway, "buffered_bytes") < 4 * 9 * MIB


@pytest.mark.parametrize("listener", ["server", "admin"])
def test_stalled_requests_leave_descriptors_for_everything_else(serve, listener):
    gateway = serve(config())
    port = gateway.port if listener == "server" else Admin(gateway).port
    with gateway.limited(RLIMIT_NOFILE, 200), ExitStack() as stack:
        quiet = stack.enter_context(Connection(port, "127.0.0.2"))
        stall(stack, port, b"GET /open HTTP/1.1\r\n", 220)
        assert_serves(gateway)
        assert quiet.send(Request("GET", "/healthz")).status in (200, 404)
        assert metric(gateway, "connections_limit") < 100


def test_quick_refused_requests_keep_no_connection_for_ever(serve):
    gateway = serve(config(connections=1))
    admitted = threading.Event()

    def pester(connection):
        with contextlib.suppress(OSError):
            while not admitted.is_set():
                connection.send(CALL)

    with gateway.connect() as first:
        assert first.send(CALL).verdict == "missing_field"
        pest = threading.Thread(target=pester, args=(first,))
        pest.start()
        try:
            assert gateway.send(APP.accesskey(CALL)).verdict == "ok"
        finally:
            admitted.set()
            pest.join()
    assert metric(gateway, 'shed_total{limit="connections"}') >= 1


def test_unfinished_tls_handshakes_count_too(serve, tmp_path):
    identity = issue(tmp_path, "server")
    gateway = serve(config(tls=identity, buffered_bytes="4MB"))
    # A record that starts a ClientHello of 120,000 bytes.
    hello = b"\x16\x03\x01\x00\x06\x01" + (120_000).to_bytes(3, "big") + b"\x03\x03"
    with ExitStack() as stack:
        stall(stack, gateway.port, hello, 40)
        wait_for(lambda: metric(gateway, 'shed_total{limit="buffered-bytes"}'), "the first to go")
        with TlsConnection(gateway.port, trusting(identity)) as honest:
            assert honest.send(APP.accesskey(CALL)).verdict == "ok"


def test_a_held_body_has_a_deadline_that_is_named(serve):
    gateway = serve(config(timeouts={"body": 100}))
    late = gateway.send(unfinished(form_request("POST", "/accesskey", "a=1")))
    assert (late.status, "server.timeouts.body (100 ms)" in late.json()["message"]) == (408, True)


def test_credentials_in_headers_are_checked_before_the_body_is_awaited(serve):
    gateway = serve(config())
    forger = App(APP.code, "not-the-secret")
    for call, verdict in (
        (json_request("POST", "/header", "{}"), "missing_field"),
        (json_request("POST", "/rfc9421", "{}"), "missing_field"),
        (rfc9421(forger, json_request("POST", "/rfc9421", "{}")), "bad_signature"),
    ):
        assert gateway.send(unfinished(call)).verdict == verdict


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (LARGE.but(body="a=" + "x" * 2 * KIB), "server.limits.signed-body-size (2048 bytes)"),
        (CALL.plus({"Cookie": "x" * 4 * KIB}), "server.limits.header-size (4096 bytes)"),
        (CALL.but(target="/" + "x" * 4 * KIB), "server.limits.header-size (4096 bytes)"),
        (CALL.but(headers=[("A", "b")] * 21), "server.limits.header-fields (20)"),
    ],
    ids=["body", "head", "target", "fields"],
)
def test_too_large_names_the_key_and_its_value(serve, call, named):
    gateway = serve(config(signed_body_size="2KB", header_size="4KB", header_fields=20))
    refusal = gateway.send(call).json()
    assert (refusal["error"], named in refusal["message"]) == ("too_large", True)
