"""A real WebSocket client and server, with the gateway between them."""

import asyncio
import os
import re
import signal
import ssl

import pytest
import websockets
from support import sockets
from support.admin import BLOCK, Admin
from support.client import Request
from support.signers import App
from support.tls import issue, trusting
from support.waiting import DEADLINE, wait_for

APP = App("app", "websocket-secret-5d1c07e9")
CONFIG = f"""
sign:
  local-apps: [{{app-code: app, secret-key: {APP.secret}, permit-paths: /**}}]
admin: {BLOCK}
routes: [{{path: /chat, scheme: [header, appid, accesskey]}}]
"""
CHAT = Request("GET", "/chat")


def converse(launcher, talk):
    """Runs `talk(dial)`. Returns the gateway, and the app of each socket that reached the API."""
    callers = []

    async def echo(socket):
        callers.append(sockets.request_headers(socket)["X-Sign-App"])
        async for message in socket:
            await socket.send(message)

    async def main():
        async with websockets.serve(echo, "127.0.0.1", 0, subprotocols=["chat"]) as server:
            port = server.sockets[0].getsockname()[1]
            gateway = launcher.serve(f"{CONFIG}upstream: http://127.0.0.1:{port}")

            def dial(request):
                url = f"ws://127.0.0.1:{gateway.port}{request.target}"
                return sockets.connect(url, request.headers, subprotocols=["chat"])

            await asyncio.wait_for(talk(dial), DEADLINE)
            return gateway

    return asyncio.run(main()), callers


@pytest.mark.parametrize("scheme", ["header", "appid", "accesskey"])
def test_a_signed_handshake_opens_a_socket(launcher, scheme):
    async def talk(dial):
        async with dial(getattr(APP, scheme)(CHAT)) as socket:
            assert socket.subprotocol == "chat"
            for message in ("你好", os.urandom(900_000)):
                await socket.send(message)
                assert await socket.recv() == message
        assert socket.close_code == 1000

    gateway, callers = converse(launcher, talk)
    assert callers == ["app"]
    line = gateway.logged(status=101)
    assert (line["app"], line["verdict"], line.get("cause")) == ("app", "ok", None)


def test_a_socket_is_counted_and_timed_once_at_its_handshake(launcher):
    def counts():
        lines = Admin(gateway).send("GET", "/metrics").body.decode().splitlines()
        return [line for line in lines if re.match(r"\w+(calls_total|_count|_sum){", line)]

    async def main():
        nonlocal gateway
        async with websockets.serve(lambda socket: socket.wait_closed(), "127.0.0.1", 0) as server:
            port = server.sockets[0].getsockname()[1]
            gateway = launcher.serve(f"{CONFIG}upstream: http://127.0.0.1:{port}")
            url = f"ws://127.0.0.1:{gateway.port}/chat"
            async with sockets.connect(url, APP.header(CHAT).headers):
                return counts()

    gateway = None
    while_open = asyncio.run(main())
    assert 'saltgate_calls_total{app="app",route="/chat",verdict="ok"} 1' in while_open
    assert 'saltgate_call_duration_seconds_count{route="/chat",result="accepted"} 1' in while_open
    assert gateway.logged(status=101)["route"] == "/chat"
    assert counts() == while_open


def test_an_unsigned_or_replayed_handshake_opens_none(launcher):
    async def talk(dial):
        signed = APP.accesskey(CHAT)
        await (await dial(signed)).close()
        for request, error in ((CHAT, "missing_field"), (signed, "replayed")):
            with pytest.raises(sockets.Refused) as refused:
                await dial(request)
            assert sockets.refusal_headers(refused.value)["X-Sign-Error"] == error

    assert converse(launcher, talk)[1] == ["app"]


def test_a_socket_over_tls_outlasts_a_reload_and_may_finish_at_shutdown(launcher, tmp_path):
    root = issue(tmp_path, "root", hosts=())
    leaf = issue(tmp_path, "leaf", root)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(leaf.cert, leaf.key)

    async def echo(socket):
        async for message in socket:
            await socket.send(message)

    async def main():
        async with websockets.serve(echo, "127.0.0.1", 0, ssl=context) as server:
            gateway = launcher.serve(
                f"{CONFIG}upstream: https://127.0.0.1:{server.sockets[0].getsockname()[1]}\n"
                f"upstream-tls: {{ca: {root.cert}}}\nserver: {{tls: {leaf.yaml}}}"
            )
            url = f"wss://127.0.0.1:{gateway.port}{APP.accesskey(CHAT).target}"
            async with sockets.connect(url, ssl=trusting(root)) as socket:
                for how, report in ((signal.SIGHUP, "reloaded"), (signal.SIGTERM, "finishing")):
                    gateway.process.send_signal(how)
                    wait_for(lambda report=report: report in gateway.stderr, report)
                    message = os.urandom(900_000)
                    await socket.send(message)
                    assert await socket.recv() == message
            assert socket.close_code == 1000
            return gateway

    gateway = asyncio.run(asyncio.wait_for(main(), DEADLINE))
    assert gateway.process.wait(DEADLINE) == 0
    assert gateway.logged(status=101).get("cause") is None
