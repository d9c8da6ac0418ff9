"""SIGTERM: what is in flight is finished, and the service manager is kept informed."""

import secrets
import signal
import socket
import threading

import pytest
from support.client import Request, chunk, read_chunk
from support.traffic import Traffic
from support.waiting import DEADLINE, wait_for

ROUTES = "routes: [{path: /**, scheme: none}]\n"
PATIENT = ROUTES + "server: {threads: 2, timeouts: {drain: 1h}}"
STREAM = b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n" + chunk(b"one")


def hold(upstream, connection, first=b""):
    """Leaves a request in flight. The event that is returned lets the upstream finish."""
    release = threading.Event()

    def script(call):
        call.write(first)
        release.wait(DEADLINE)
        call.write(chunk(b"")) if first else call.reply("late")

    upstream.reset()
    upstream.script = script
    connection.write(Request("GET", "/held"))
    wait_for(lambda: upstream.requests, "the request to arrive")
    return release


def begin_drain(gateway):
    gateway.process.send_signal(signal.SIGTERM)
    wait_for(lambda: "finishing the requests" in gateway.stderr, "the drain to begin")


def test_requests_in_flight_finish_and_nothing_else_waits(serve, upstream):
    gateway = serve(ROUTES + "server: {threads: 1, timeouts: {drain: 1h}}")
    with gateway.connect() as idle, gateway.connect() as busy, gateway.connect() as silent:
        assert idle.send(Request()).status == 200
        release = hold(upstream, busy)
        begin_drain(gateway)
        assert idle.stream.read() == silent.stream.read() == b""
        with pytest.raises(ConnectionRefusedError):
            gateway.connect()
        gateway.process.send_signal(signal.SIGHUP)
        release.set()
        answer = busy.read()
        assert (answer.body, answer.headers.get("Connection")) == (b"late", "close")
    assert gateway.process.wait(DEADLINE) == 0
    assert [(line["path"], line["status"]) for line in gateway.access_log()][-1] == ("/held", 200)
    assert "cutting" not in gateway.stderr


def test_a_stream_that_had_begun_is_finished_and_then_closed(serve, upstream):
    gateway = serve(PATIENT)
    with gateway.connect() as busy:
        release = hold(upstream, busy, STREAM)
        assert (busy.read_head().status, read_chunk(busy.stream)) == (200, b"one")
        begin_drain(gateway)
        release.set()
        assert read_chunk(busy.stream) == busy.stream.read() == b""
        assert gateway.process.wait(DEADLINE) == 0


def test_under_traffic_all_that_reached_the_upstream_is_answered_and_logged(serve, upstream):
    gateway = serve(PATIENT)

    def step():
        try:
            return gateway.get("/").status
        except ConnectionError:
            return "gone"

    with Traffic(step, threads=8) as traffic:
        traffic.wait_for(200, 50)
        assert gateway.stop() == 0
    assert set(traffic.results) <= {200, "gone"}
    assert traffic.results.count(200) == len(upstream.requests) == len(gateway.access_log())


@pytest.mark.parametrize("end", ["timeout", signal.SIGTERM, signal.SIGINT])
def test_what_is_left_is_cut(serve, upstream, end):
    gateway = serve(PATIENT)
    if end == "timeout":
        assert gateway.reload(PATIENT.replace("1h", "50")).startswith("reloaded")
    with gateway.connect() as busy:
        release = hold(upstream, busy)
        begin_drain(gateway)
        if end != "timeout":
            gateway.process.send_signal(end)
        assert gateway.process.wait(DEADLINE) == 0
        release.set()
    assert "cutting" in gateway.stderr
    assert gateway.logged(path="/held")["cause"] == "the server stopped"


@pytest.mark.parametrize("abstract", [False, True])
def test_the_service_manager_is_told(serve, tmp_path_factory, abstract):
    name = f"@saltgate-{secrets.token_hex(8)}" if abstract else f"{tmp_path_factory.mktemp('n')}/s"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind("\0" + name[1:] if abstract else name)
        manager.settimeout(DEADLINE)

        def heard():
            return dict(line.split("=", 1) for line in manager.recv(4096).decode().splitlines())

        gateway = serve(ROUTES, env={"NOTIFY_SOCKET": name})
        assert heard() == {"READY": "1", "STATUS": "Serving"}
        for text, failed in (("routes: [", True), (ROUTES, False)):
            gateway.reload(text)
            assert heard().keys() == {"RELOADING", "MONOTONIC_USEC"}
            after = heard()
            assert (after["READY"], "failed" in after["STATUS"]) == ("1", failed)
        assert gateway.stop() == 0
        assert heard()["STOPPING"] == "1"
