"""Input past each stated limit is refused by name, by a gateway that has little memory to spare.

No timeout can end a request here. Endless input is larger than the memory and never complete, so
its refusal cannot have waited for the end.
"""

import contextlib
import re
import threading
from pathlib import Path
from resource import RLIMIT_DATA

import pytest
from support.admin import BLOCK, TOKEN, Admin
from support.client import Connection, Request, chunk, form_request, json_request
from support.issuing import SIGN
from support.signers import App

KIB, MIB = 1024, 1024 * 1024
SPARE_MEMORY = 48 * MIB
APP = App("app", "input-limits-secret-91d2f6a0")
CONFIG = f"""
server: {{threads: 1, timeouts: {{header: 1h, client: 1h, upstream: 1h}}}}
admin: {{listen: "{BLOCK["listen"]}", token: {TOKEN}}}
sign:
  local-apps:
    - {{app-code: app, secret-key: {APP.secret}, permit-paths: /**, front-end: true}}
routes:
  - {{path: /header, with-params: true}}
  - {{path: /appid, scheme: appid}}
  - {{path: /accesskey, scheme: accesskey}}
"""
GET = Request("GET", "/accesskey")
FORM = form_request("POST", "/accesskey", "")
CHUNKED = {"Transfer-Encoding": "chunked"}
PART = '--b\r\nContent-Disposition: form-data; name="p"\r\n\r\n1\r\n'
OK = b"HTTP/1.1 200 OK\r\n"


def endless(beginning, filler=b"a"):
    yield beginning
    block = filler * (64 * KIB // len(filler) + 1)
    for _ in range(2 * SPARE_MEMORY // len(block)):
        yield block


def head(request):
    return request.head("shop.example")


def whole(request):
    return [head(request) + request.body]


def signed_json(text):
    """The signature is never reached, so any will do."""
    signing = APP.header(Request("POST", "/header")).headers
    return whole(json_request("POST", "/header", text, dict(signing)))


def multipart(body):
    return Request("POST", "/accesskey", {"Content-Type": "multipart/form-data; boundary=b"}, body)


def to_admin(headers):
    return head(
        Request("POST", "/admin/v1/explain", {"Authorization": f"Bearer {TOKEN}", **headers})
    )


TOO_LARGE, HEAD_TOO_LARGE = (413, "too_large"), (431, "too_large")
REQUESTS = {
    "header-size, target": (lambda: endless(b"GET /"), (414, "too_large")),
    "header-size, field": (lambda: endless(b"GET / HTTP/1.1\r\nA: "), HEAD_TOO_LARGE),
    "header-size, fields": (lambda: endless(b"GET / HTTP/1.1\r\n", b"A: b\r\n"), HEAD_TOO_LARGE),
    "header-fields": (lambda: whole(GET.but(headers=[("A", "b")] * 100)), HEAD_TOO_LARGE),
    "signed-body-size, stated": (lambda: [head(FORM.plus({"Content-Length": MIB + 1}))], TOO_LARGE),
    "signed-body-size, chunks": (
        lambda: endless(head(FORM.plus(CHUNKED)), chunk(b"a" * KIB)),
        TOO_LARGE,
    ),
    "signed-body-size, issuing": (
        lambda: endless(head(json_request("POST", SIGN, "", CHUNKED)), chunk(b" " * KIB)),
        TOO_LARGE,
    ),
    "chunk line": (lambda: endless(head(FORM.plus(CHUNKED)) + b"1;"), HEAD_TOO_LARGE),
    "trailers": (lambda: endless(head(FORM.plus(CHUNKED)) + b"0\r\nA: "), HEAD_TOO_LARGE),
    "parameters, query": (lambda: whole(GET.but(target="/accesskey?" + "a&" * 1001)), TOO_LARGE),
    "parameters, form": (lambda: whole(FORM.but(body="a&" * (MIB // 2))), TOO_LARGE),
    "parameters, multipart": (lambda: whole(multipart(PART * 15_000 + "--b--\r\n")), TOO_LARGE),
    "parameters, json": (lambda: signed_json({f"p{n}": 1 for n in range(70_000)}), TOO_LARGE),
    "json-depth": (lambda: signed_json('{"a":' + "[" * (MIB - 5)), TOO_LARGE),
    "nonce": (lambda: whole(APP.accesskey(GET, nonce="n" * 129)), (400, "malformed_request")),
    "timestamp": (lambda: whole(APP.accesskey(GET, time=10**18)), (401, "bad_timestamp")),
    "admin body, stated": (lambda: [to_admin({"Content-Length": 2 * MIB + 1})], TOO_LARGE),
    "admin body, chunks": (lambda: endless(to_admin(CHUNKED), chunk(b" " * KIB)), TOO_LARGE),
}
REPLIES = {
    "reply head": lambda: endless(OK + b"A: "),
    "signed-reply-size, stated": lambda: [OK + b"Content-Length: %d\r\n\r\n" % (8 * MIB + 1)],
    "signed-reply-size, chunks": lambda: endless(
        OK + b"Transfer-Encoding: chunked\r\n\r\n", chunk(b"a" * KIB)
    ),
    "signed-reply-size, to the close": lambda: endless(OK + b"\r\n"),
}


@pytest.fixture
def capped(serve, upstream):
    """A gateway under the cap. Afterwards it must still serve."""
    gateway = serve(CONFIG)
    status = Path(f"/proc/{gateway.process.pid}/status").read_text()
    in_use = int(re.search(r"VmData:\s*(\d+)", status)[1]) * KIB
    with gateway.limited(RLIMIT_DATA, in_use + SPARE_MEMORY):
        yield gateway
        upstream.reset()
        assert gateway.send(APP.accesskey(GET)).verdict == "ok"


def pour(connection, pieces, enough):
    with contextlib.suppress(OSError):
        for piece in pieces:
            if not enough.is_set():
                connection.write(piece)


@pytest.mark.parametrize("limit", REQUESTS)
def test_a_request_past_a_limit_is_refused(capped, upstream, limit):
    pieces, expected = REQUESTS[limit]
    answered = threading.Event()
    with Connection(Admin(capped).port if "admin" in limit else capped.port) as connection:
        sender = threading.Thread(target=pour, args=(connection, pieces(), answered))
        sender.start()
        refusal = connection.read().json()
        answered.set()
        sender.join()
    assert (refusal["code"], refusal["error"]) == expected
    assert refusal["message"]
    assert not upstream.requests


@pytest.mark.parametrize("limit", REPLIES)
def test_a_reply_past_a_limit_is_not_passed_on(capped, upstream, limit):
    upstream.script = lambda call: pour(call, REPLIES[limit](), threading.Event())
    failed = capped.send(APP.appid(Request("GET", "/appid")))
    assert (failed.status, failed.verdict) == (502, "upstream_failed")
