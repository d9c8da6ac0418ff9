import asyncio
import io
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest
import requests

import saltgate.httpx
import saltgate.requests
from saltgate import App, Request, Route, SaltgateError, Signer, Verifier


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.seen.append(Request("POST", self.path, self.headers.items(), body))
        self.send_response({"/moved": 307, "/refused": 429}.get(self.path, 200))
        if self.path == "/moved":
            self.send_header("Location", f"http://localhost:{self.server.server_port}/new")
        if self.path == "/refused":
            self.send_header("X-Sign-Error", "rate_limited")
        self.end_headers()
        self.wfile.write(b'{"message":"Slow down."}')


@pytest.fixture
def server():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.seen, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def by_requests(url, signer):
    return requests.post(url, io.BytesIO(b'{"a":1}'), auth=saltgate.requests.SaltgateAuth(signer))


def by_httpx(url, signer):
    auth = saltgate.httpx.SaltgateAuth(signer)
    return httpx.post(url, content=iter([b'{"a"', b":1}"]), auth=auth, follow_redirects=True)


def by_async_httpx(url, signer):
    async def call():
        async with httpx.AsyncClient(auth=saltgate.httpx.SaltgateAuth(signer)) as client:
            return await client.post(url, content=b'{"a":1}', follow_redirects=True)

    return asyncio.run(call())


pytestmark = pytest.mark.parametrize("post", [by_requests, by_httpx, by_async_httpx])


@pytest.mark.parametrize("scheme", ["header", "rfc9421"])
def test_a_redirect_carries_no_signature(post, server, scheme):
    post(server.url + "/moved", Signer("app", "key", scheme=scheme, with_params=True))
    first, second = server.seen
    verifier = Verifier(
        lambda code: App(code, ["key"]), scheme=scheme, route=Route(with_params=True)
    )
    assert verifier.verify(first).code == "app"
    assert first.body == second.body == b'{"a":1}'
    assert not [name for name, _ in second.headers if name.lower().startswith("sign")]


def test_a_refusal_is_named(post, server):
    with pytest.raises(SaltgateError, match="rate_limited: Slow down") as caught:
        post(server.url + "/refused", Signer("app", "key", scheme="header"))
    assert caught.value.status == 429


def test_an_unsigned_answer_is_refused(post, server):
    with pytest.raises(SaltgateError, match="bad_response"):
        post(server.url, Signer("app", "key", scheme="appid"))
