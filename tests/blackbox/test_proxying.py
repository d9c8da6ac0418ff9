"""Bodies, streams and connections through the whole gateway."""

import random
import socket
import threading
from types import SimpleNamespace

import pytest
from support.client import Request, chunk, form_request, json_request, read_chunk
from support.signers import App
from support.waiting import DEADLINE

APP = App("app", "proxying-secret-a47e90c6")
CONFIG = f"""
server: {{threads: 1}}
sign:
  local-apps:
    - {{app-code: app, secret-key: {APP.secret}, permit-paths: /**}}
routes:
  - {{path: /covered, with-params: true}}
  - {{path: /header}}
  - {{path: /accesskey, scheme: accesskey}}
  - {{path: /open, scheme: none}}
"""
MIB = 1024 * 1024
CHUNKED = {"Transfer-Encoding": "chunked"}
SIGNERS = {"/header": APP.header, "/accesskey": APP.accesskey, "/open": lambda request: request}


def covered(request):
    return APP.header(request, with_params=True)


def form_of(size):
    return covered(form_request("POST", "/covered", "a=" + "x" * (size - 2)))


def in_chunks(request):
    return request.but(body=chunk(request.body) + chunk(b"")).plus(CHUNKED)


@pytest.mark.parametrize("framed", [lambda request: request, in_chunks], ids=["length", "chunked"])
def test_a_signed_body_may_be_one_mebibyte(gateway, upstream, framed):
    assert gateway.send(framed(form_of(MIB))).verdict == "ok"
    assert len(upstream.last.body) == MIB
    refused = gateway.send(framed(form_of(MIB + 1)))
    assert (refused.status, refused.verdict, len(upstream.requests)) == (413, "too_large", 1)


def test_parameters_and_depth_are_limited(gateway, upstream):
    def with_parameters(count):
        body = "&".join(f"p{n}=1" for n in range(count))
        return gateway.send(covered(form_request("POST", "/covered", body))).verdict

    def with_depth(depth):
        body = '{"a":' * depth + "1" + "}" * depth
        return gateway.send(covered(json_request("POST", "/covered", body))).verdict

    assert (with_parameters(1000), with_parameters(1001)) == ("ok", "too_large")
    assert (with_depth(64), with_depth(65)) == ("ok", "too_large")


@pytest.mark.parametrize("path", SIGNERS)
def test_an_uncovered_body_has_no_limit_either_way(gateway, upstream, path):
    content = random.Random(1).randbytes(9 * MIB)
    upstream.answer(content[::-1])
    upload = Request("PUT", path, {"Content-Type": "application/octet-stream"}, content)
    reply = gateway.send(SIGNERS[path](upload))
    assert (reply.verdict, upstream.last.body == content) == ("ok", True)
    assert (len(reply.body), reply.body == content[::-1]) == (9 * MIB, True)


@pytest.mark.parametrize("path", SIGNERS)
def test_an_upload_reaches_the_upstream_before_it_ends(gateway, upstream, path):
    begun = threading.Event()

    def script(call):
        first = read_chunk(call.stream)
        begun.set()
        call.read_body()
        call.reply(first + call.request.body)

    upstream.script = script
    with gateway.connect() as connection:
        upload = SIGNERS[path](json_request("POST", path, "", CHUNKED))
        connection.write(upload.but(body=chunk(b"[1,")))
        assert begun.wait(DEADLINE)
        connection.write(chunk(b"2]") + chunk(b""))
        assert connection.read().body == b"[1,2]"


def test_server_sent_events_arrive_one_by_one(gateway, upstream):
    heard = threading.Event()

    def script(call):
        call.write(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n" + chunk(b"data: 1\n\n"))
        heard.wait(2 * DEADLINE)
        call.write(chunk(b"data: 2\n\n") + chunk(b""))

    upstream.script = script
    with gateway.connect() as connection:
        connection.write(APP.accesskey(Request("GET", "/accesskey")))
        assert connection.read_head().status == 200
        assert read_chunk(connection.stream) == b"data: 1\n\n"
        heard.set()
        assert read_chunk(connection.stream) == b"data: 2\n\n"


@pytest.mark.parametrize("path", ["/covered", "/header"])
def test_expect_is_answered_with_continue(gateway, upstream, path):
    call = form_request("POST", path, "a=1").plus({"Expect": "100-continue"})
    call = APP.header(call, with_params=path == "/covered")
    with gateway.connect() as connection:
        connection.write(call.head(connection.host))
        assert connection.read().status == 100
        connection.write(call.body)
        assert connection.read().verdict == "ok"
    assert upstream.last.body == b"a=1"


def test_a_refusal_known_from_the_head_invites_no_body(gateway):
    for path, verdict in (("/header", "missing_field"), ("/covered", "too_large")):
        call = form_request("POST", path, "").plus({"Expect": "100-continue"})
        assert gateway.send(call.plus({"Content-Length": 2 * MIB})).verdict == verdict


def test_a_client_that_sends_all_its_upload_first_still_reads_the_refusal(gateway):
    assert gateway.send(Request("PUT", "/header", body=b"x" * 4 * MIB)).verdict == "missing_field"


def test_pipelined_requests_are_each_checked_and_answered_in_order(gateway, upstream):
    def echo(call):
        call.read_body()
        call.reply(call.request.target.encode() + call.request.body)

    upstream.script = echo
    once = APP.accesskey(Request("GET", "/accesskey"))
    smuggler = Request("POST", "/header", body="GET /open?smuggled HTTP/1.1\r\nHost: a\r\n\r\n")
    calls = [once, once, form_of(5), smuggler, Request("GET", "/open?last")]
    with gateway.connect() as connection:
        connection.write(b"".join(call.head(connection.host) + call.body for call in calls))
        answers = [connection.read() for _ in calls]
    assert [answer.verdict for answer in answers] == ["ok", "replayed", "ok", "missing_field", "ok"]
    assert [answers[n].body for n in (0, 2, 4)] == [
        once.target.encode(),
        b"/covereda=xxx",
        b"/open?last",
    ]
    assert len(upstream.requests) == 3


def test_the_upstreams_status_and_headers_are_passed_back(gateway, upstream):
    upstream.answer("short and stout", 418, {"Set-Cookie": "a=1", "set-cookie": "b=2"})
    reply = gateway.send(APP.header(Request("GET", "/header")))
    assert (reply.verdict, reply.body) == (418, b"short and stout")
    assert reply.headers.all("Set-Cookie") == ["a=1", "b=2"]


def test_upstream_connections_are_reused(gateway, upstream):
    gateway.get("/open")
    before = upstream.connections
    assert {gateway.get("/open").verdict for _ in range(20)} == {"ok"}
    assert upstream.connections == before


def test_a_post_is_never_sent_twice(gateway, upstream):
    assert gateway.get("/open").verdict == "ok"
    upstream.script = lambda call: call.hang_up()
    failed = gateway.send(form_of(5))
    assert (failed.status, failed.verdict) == (502, "upstream_failed")
    assert [request.method for request in upstream.requests] == ["GET", "POST"]


def test_an_upstream_that_is_down_is_named_but_not_located(serve):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        port = not_listening.getsockname()[1]
        gateway = serve(CONFIG, upstream=SimpleNamespace(url=f"http://127.0.0.1:{port}"))
        failed = gateway.send(APP.accesskey(Request("GET", "/accesskey")))
        assert (failed.status, failed.verdict) == (502, "upstream_failed")
        assert failed.json()["success"] is False
        assert str(port).encode() not in failed.body
        assert gateway.get("/header").verdict == "missing_field"
    assert gateway.logged(verdict="upstream_failed")["cause"]
