"""Answers that take their time, and connections that outlast their request."""

import http.server
import json
import select
import socket
import threading
import time
from types import SimpleNamespace

import pytest
from support.client import Request, chunk, form_request, read_chunk
from support.signers import App
from support.waiting import DEADLINE, wait_for

APP, OTHER = App("app", "streams-secret-3e9a41c7"), App("other", "streams-secret-b20d6f15")
EVENTS = b"HTTP/1.1 200 OK\r\nContent-Type: text/event-stream;charset=UTF-8\r\n"
# The key and its answer are those of RFC 6455, section 1.3.
UPGRADE = {"Connection": "Upgrade", "Upgrade": "websocket"}
HANDSHAKE = {**UPGRADE, "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ=="}
SWITCHED = (
    b"HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
    b"Sec-WebSocket-Accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo=\r\n\r\n"
)


def config(app=None, route=None, open_scheme="none"):
    def entry(who):
        return {"app-code": who.code, "secret-key": who.secret, "permit-paths": "/**"}

    routes = [
        {"path": "/feed", "scheme": "appid", **(route or {})},
        {"path": "/other", "scheme": "appid"},
        {"path": "/open", "scheme": open_scheme},
    ]
    apps = [{**entry(APP), **(app or {})}, entry(OTHER)]
    return json.dumps({"time-zone": "UTC", "sign": {"local-apps": apps}, "routes": routes})


CONFIG = config()


def echo_for_ever(call):
    if call.request.headers.get("Upgrade"):
        call.write(SWITCHED)
    else:
        call.write(EVENTS + b"Transfer-Encoding: chunked\r\n\r\n" + chunk(b"data: 1\n\n"))
    while data := call.socket.recv(100):
        call.write(data)
    call.hang_up()


def open_stream(gateway, request):
    connection = gateway.connect()
    connection.write(request)
    assert connection.read_head().status in (101, 200)
    return connection


def test_events_are_streamed_unsigned_on_a_route_that_signs_replies(gateway, upstream):
    upstream.script = echo_for_ever
    with open_stream(gateway, APP.appid(Request("GET", "/feed"))) as events:
        assert read_chunk(events.stream) == b"data: 1\n\n"


WITHDRAWALS = {
    "disabled": {"app": {"enabled": False}},
    "expired": {"app": {"expire-time": "2001-02-03 04:05:06"}},
    "removed": {"app": {"app-code": "renamed"}},
    "new key": {"app": {"secret-key": "streams-secret-0000ffff"}},
    "front end": {"app": {"front-end": True}, "route": {"level": "backend"}},
    "forbidden": {"app": {"forbidden-paths": "/feed"}},
    "no route": {"route": {"path": "/moved"}},
    "other scheme": {"route": {"scheme": "rfc9421"}},
}


@pytest.mark.parametrize("headers", [HANDSHAKE, {}], ids=["websocket", "events"])
@pytest.mark.parametrize("change", WITHDRAWALS)
def test_a_stream_is_cut_when_its_permission_goes(serve, upstream, change, headers):
    gateway = serve(CONFIG)
    upstream.script = echo_for_ever
    with (
        open_stream(gateway, APP.appid(Request("GET", "/feed", headers))) as withdrawn,
        open_stream(gateway, OTHER.appid(Request("GET", "/other", HANDSHAKE))) as untouched,
    ):
        assert gateway.reload(config(**WITHDRAWALS[change])).startswith("reloaded")
        assert not withdrawn.stream.read().endswith(chunk(b""))
        untouched.write(b"ping")
        assert untouched.stream.read(4) == b"ping"
    assert "withdrawn" in gateway.logged(app="app")["cause"]


def test_a_socket_is_cut_when_its_app_expires_with_no_reload(serve, upstream):
    upstream.script = echo_for_ever
    gateway = serve(CONFIG)
    with open_stream(gateway, APP.appid(Request("GET", "/feed", HANDSHAKE))) as connection:
        expiry = int(time.time()) + 2
        text = time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(expiry))
        assert gateway.reload(config({"expire-time": text})).startswith("reloaded")
        assert connection.stream.read() == b""
        assert time.time() >= expiry


def test_a_socket_on_an_open_route_is_cut_when_the_route_is_closed(serve, upstream):
    upstream.script = echo_for_ever
    gateway = serve(CONFIG)
    with open_stream(gateway, Request("GET", "/open", HANDSHAKE)) as connection:
        gateway.reload(config(open_scheme="accesskey"))
        assert connection.stream.read() == b""


def test_a_half_closed_client_gets_its_late_answer(gateway, upstream):
    probed = threading.Event()

    def script(call):
        call.read_body()
        probed.wait(DEADLINE)
        call.reply("done")

    upstream.script = script
    with gateway.connect() as connection:
        connection.write(form_request("POST", "/open", "a=1"))
        connection.socket.shutdown(socket.SHUT_WR)
        # The gateway sends the answer's first byte once the upstream has been silent for a while.
        assert select.select([connection.socket], [], [], DEADLINE)[0]
        probed.set()
        whole = connection.stream.read()
    assert whole.startswith(b"HTTP/1.1 200 ") and whole.endswith(b"\r\n\r\ndone")


def test_a_client_that_has_left_frees_a_silent_upstream(gateway, upstream):
    freed = threading.Event()
    upstream.script = lambda call: call.socket.recv(1) or freed.set()
    with gateway.connect() as connection:
        connection.write(Request("GET", "/open"))
        wait_for(lambda: upstream.requests, "the request")
    assert freed.wait(DEADLINE)


class IgnoresBodies(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def answer(self):
        self.server.served.append(self.path)
        self.send_response(200)
        self.send_header("Content-Length", len(self.path))
        self.end_headers()
        self.wfile.write(self.path.encode())

    def __getattr__(self, name):
        if name.startswith("do_"):
            return self.answer
        raise AttributeError(name)


@pytest.mark.parametrize("method", ["GET", "get", "DELETE", "POST", "put", "REPORT"])
def test_no_body_is_served_as_a_request(serve, method):
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), IgnoresBodies) as server:
        server.served = []
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            api = SimpleNamespace(url=f"http://127.0.0.1:{server.server_port}")
            with serve(CONFIG, upstream=api).connect() as connection:
                inner = Request("GET", "/feed").head("shop.example")
                assert connection.send(Request(method, "/open?1", body=inner)).body == b"/open?1"
                assert connection.send(Request("GET", "/open?2")).body == b"/open?2"
        finally:
            server.shutdown()
    assert server.served == ["/open?1", "/open?2"]


def test_a_401_has_a_challenge_that_no_browser_knows(gateway):
    assert gateway.get("/feed").headers.all("WWW-Authenticate") == ['Saltgate realm="api"']
    assert gateway.get("/nowhere").headers.all("WWW-Authenticate") == []


def test_a_reply_that_names_its_charset_as_its_encoding_is_signed(gateway, upstream):
    upstream.answer("{}", headers={"Content-Encoding": "UTF-8"})
    assert gateway.send(APP.appid(Request("GET", "/feed"))).json()["data"] == "{}"
