"""TLS on the listeners and to upstreams."""

import base64
import hashlib
import random
import re
import socket
import ssl
import subprocess
from types import SimpleNamespace

import pytest
from support.client import Request
from support.program import BINARY, run
from support.signers import App
from support.tls import TlsConnection, TlsUpstream, issue, trusting
from support.waiting import DEADLINE, wait_for

APP = App("app", "tls-secret-5d1c07a9e3b2")
SITE = f"""
sign:
  local-apps:
    - {{app-code: app, secret-key: {APP.secret}, permit-paths: /**}}
routes:
  - {{path: /signed, scheme: accesskey}}
  - {{path: /open, scheme: none}}
"""
OPEN = Request("GET", "/open")
BULK = random.Random(6).randbytes(12 * 1024 * 1024)


@pytest.fixture(scope="module")
def pki(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pki")
    root = issue(folder, "root", hosts=())
    middle = issue(folder, "middle", root, hosts=())
    return SimpleNamespace(root=root, middle=middle, leaf=issue(folder, "leaf", middle))


@pytest.fixture(scope="module")
def module_upstream(pki):
    upstream = TlsUpstream(pki.leaf)
    yield upstream
    upstream.close()


def both_ways(pki, more=""):
    server = f"server: {{threads: 1, tls: {pki.leaf.yaml}{more}}}"
    return f"{server}\nupstream-tls: {{ca: {pki.root.cert}}}{SITE}"


@pytest.fixture(scope="module")
def gateway(pki, module_launcher, module_upstream):
    return module_launcher.serve(both_ways(pki), upstream=module_upstream)


@pytest.fixture
def client(gateway, pki):
    with TlsConnection(gateway.port, trusting(pki.root)) as connection:
        yield connection


@pytest.mark.parametrize("version", ["TLSv1_2", "TLSv1_3"])
def test_calls_are_checked_and_sessions_resume(gateway, upstream, pki, version):
    context = trusting(pki.root)
    context.maximum_version = ssl.TLSVersion[version]
    context.set_alpn_protocols(["h2", "http/1.1"])
    with TlsConnection(gateway.port, context) as client:
        assert client.socket.version() == version.replace("_", ".")
        assert client.socket.selected_alpn_protocol() == "http/1.1"
        assert client.send(Request("GET", "/signed")).verdict != "ok"
        assert client.send(APP.accesskey(Request("GET", "/signed"))).verdict == "ok"
        with TlsConnection(gateway.port, context, client.socket.session) as again:
            assert again.socket.session_reused
    assert [seen.headers.get("X-Forwarded-Proto") for seen in upstream.requests] == ["https"]
    assert f"listening on https://127.0.0.1:{gateway.port}" in gateway.stderr


def test_old_protocols_and_ciphers_are_refused(gateway):
    command = ["openssl", "s_client", "-connect", f"127.0.0.1:{gateway.port}"]
    old = run(*command, "-tls1_1", "-cipher", "ALL:@SECLEVEL=0")
    assert "alert protocol version" in old.stderr
    assert "alert handshake failure" in run(*command, "-tls1_2", "-cipher", "ECDHE+SHA1").stderr


def test_renegotiation_is_refused(gateway):
    command = ["openssl", "s_client", "-connect", f"127.0.0.1:{gateway.port}", "-tls1_2"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, bufsize=0, **pipes) as client:
        client.stdin.write(b"R\n")
        client.wait(DEADLINE)
        assert b"no renegotiation" in client.stderr.read()


def test_an_answer_before_the_body_is_read_arrives(client, upstream):
    def script(call):
        call.reply("too much", 413)
        call.hang_up()

    upstream.script = script
    reply = client.send(Request("POST", "/open", body=BULK))
    assert (reply.status, reply.body) == (413, b"too much")


def test_pipelined_requests_in_records_of_any_size(client, upstream):
    wire = OPEN.plus({"X-Pad": "p" * 700}).head(client.host) * 80
    for piece in (wire[:1], wire[1:20], wire[20:]):
        client.write(piece)
    assert [client.read().status for _ in range(80)] == [200] * 80


def test_large_bodies_pass_whole_both_ways(client, upstream):
    upstream.answer(BULK)
    assert client.send(Request("POST", "/open", body=BULK)).body == BULK
    assert upstream.last.body == BULK


def test_session_tickets_cost_no_pooled_connection(serve, upstream, pki):
    gateway, before = serve(both_ways(pki)), upstream.connections
    for _ in range(5):
        with TlsConnection(gateway.port, trusting(pki.root)) as client:
            assert client.send(OPEN).status == 200
    assert upstream.connections == before + 1


@pytest.mark.parametrize("version", ["1.0", "1.1"])
@pytest.mark.parametrize("notified", [True, False])
def test_a_reply_without_length_is_whole_only_after_close_notify(
    client, upstream, version, notified
):
    def script(call):
        call.write(b"HTTP/1.1 200 OK\r\n\r\n" + BULK)
        call.socket.unwrap() if notified else call.hang_up()

    upstream.script = script
    request = f"GET /open HTTP/{version}\r\nHost: a\r\n\r\n".encode()
    if notified:
        assert client.send(request).body == BULK
    else:
        with pytest.raises(OSError, match="(?i)closed|reset|EOF"):
            client.send(request)


def test_a_websocket_is_tunnelled(client, upstream):
    key = base64.b64encode(b"sixteen bytes...").decode()
    digest = hashlib.sha1(f"{key}258EAFA5-E914-47DA-95CA-C5AB0DC85B11".encode()).digest()
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket"}

    def script(call):
        fields = {**upgrade, "Sec-WebSocket-Accept": base64.b64encode(digest).decode()}
        head = "".join(f"{name}: {value}\r\n" for name, value in fields.items())
        call.write(f"HTTP/1.1 101 Switching\r\n{head}\r\nhello".encode())
        call.write(call.stream.read(len(BULK)))
        call.hang_up()

    upstream.script = script
    asked = {**upgrade, "Sec-WebSocket-Key": key, "Sec-WebSocket-Version": 13}
    assert client.send(APP.accesskey(Request("GET", "/signed", asked))).status == 101
    assert client.stream.read(5) == b"hello"
    client.write(BULK)
    assert client.stream.read() == BULK


@pytest.mark.parametrize("request_", [OPEN, Request("PATCH", "/open", body=BULK[:200_000])])
def test_plain_http_is_told_so_and_not_served(gateway, upstream, request_):
    reply = gateway.send(request_)
    assert (reply.status, upstream.requests) == (400, [])
    assert "use https://" in reply.json()["message"]


def test_a_stalled_handshake_ends_with_the_header_timeout(serve, pki):
    gateway = serve(both_ways(pki, ", timeouts: {header: 50ms}"))
    with gateway.connect() as stalled:
        stalled.write(b"\x16\x03\x01\x02\x00\x01")
        assert stalled.stream.read() == b""


@pytest.mark.parametrize(
    ("host", "made", "trust", "cause"),
    [
        ("localhost", {}, "{{ca: {root}}}", None),
        ("127.0.0.1", {}, "{{ca: {root}}}", None),
        ("localhost", {}, "{{ca: {middle}}}", None),
        ("localhost", {"by": None}, "{{ca: {own}}}", None),
        ("localhost", {"by": None, "hosts": ["a.test"]}, "{{verify: false}}", None),
        ("localhost", {}, "{{}}", "unable to get local issuer"),
        ("localhost", {"by": None}, "{{ca: {root}}}", "self-signed"),
        ("localhost", {"hosts": ["a.test", "127.0.0.1"]}, "{{ca: {root}}}", "hostname mismatch"),
        ("127.0.0.1", {"hosts": ["localhost"]}, "{{ca: {root}}}", "IP address mismatch"),
        ("localhost", {"days": (-2, -1)}, "{{ca: {root}}}", "has expired"),
    ],
)
def test_an_upstream_must_prove_itself(serve, pki, tmp_path, host, made, trust, cause):
    identity = issue(tmp_path, "own", **{"by": pki.middle, **made})
    upstream = TlsUpstream(identity, host)
    trust = trust.format(root=pki.root.cert, middle=pki.middle.cert, own=identity.cert)
    gateway = serve(f"upstream-tls: {trust}{SITE}", upstream=upstream)
    status = gateway.send(OPEN).status
    upstream.close()
    assert (status, len(upstream.requests)) == ((502, 0) if cause else (200, 1))
    assert set(upstream.server_names) == {host if host == "localhost" else None}
    if cause:
        wait_for(lambda: cause in gateway.stderr, "the cause in the log")


def test_the_systems_authorities_count_unless_a_ca_is_named(serve, pki, tmp_path):
    env = {"SSL_CERT_FILE": str(pki.root.cert)}
    assert serve(SITE, env=env).send(OPEN).status == 200
    other = issue(tmp_path, "other", hosts=())
    assert serve(f"upstream-tls.ca: {other.cert}{SITE}", env=env).send(OPEN).status == 502


@pytest.mark.parametrize(("answer", "status"), [(b"HTTP/1.1 200 OK\r\n\r\n", 502), (b"", 504)])
def test_an_upstream_that_speaks_no_tls(serve, answer, status):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(DEADLINE)
        url = f"https://127.0.0.1:{listener.getsockname()[1]}"
        patience = "5s" if answer else "200ms"
        config = f"server.timeouts.connect: {patience}{SITE}"
        with serve(config, upstream=SimpleNamespace(url=url)).connect() as client:
            client.write(OPEN)
            with listener.accept()[0] as accepted:
                accepted.sendall(answer)
                assert client.read().status == status


def test_the_other_listeners(serve, pki):
    own = f"listen: '127.0.0.1:0', tls: {pki.leaf.yaml}"
    gateway = serve(
        f"forward-auth: {{{own}, style: envoy}}\nadmin: {{{own}, token: {'t' * 32}}}{SITE}"
    )
    for name, target in [("forward auth", "/open"), ("admin", "/healthz")]:
        port = re.search(rf"{name}.* https://127.0.0.1:(\d+)", gateway.stderr)[1]
        with TlsConnection(int(port), trusting(pki.root)) as client:
            assert client.send(Request("GET", target)).verdict == "ok"


def test_call_trusts_what_cacert_names(gateway, upstream, pki, tmp_path):
    env = {"ACCESS_KEY_ID": "app", "SECRET_KEY": APP.secret}
    call = [BINARY, "call", "--scheme", "accesskey", f"https://127.0.0.1:{gateway.port}/signed"]
    refused = run(*call, cwd=tmp_path, env=env)
    assert (refused.returncode, upstream.requests) == (1, [])
    assert "certificate" in refused.stderr
    assert run(*call, "--cacert", pki.root.cert, cwd=tmp_path, env=env).stdout == '{"served":true}'
