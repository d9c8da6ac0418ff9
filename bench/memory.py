"""The gateway's memory at rest, with idle connections, and through a large transfer."""

import hashlib
import resource
import time
from contextlib import ExitStack, closing
from functools import partial
from http.client import HTTPConnection, HTTPException, HTTPResponse
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import repeat
from threading import Thread

from peers import saltgate
from report import MB, Report
from rig import Rig
from server import HOST, BenchError, Server
from workloads import APP, PATH, SECRET, Workload

# The gateway keeps more than half of its descriptors for upstreams.
IDLE_CONNECTIONS = min(10_000, resource.getrlimit(resource.RLIMIT_NOFILE)[1] * 2 // 5)
MIB = 1 << 20
BLOCK = bytes(MIB)
# Its signature covers no body, so bodies are streamed.
GATEWAY = partial(saltgate, workload=Workload("`header`", {}, []))


class Mirror(BaseHTTPRequestHandler):
    """Reads a whole body, then answers with as many bytes as it read."""

    def do_POST(self) -> None:
        blocks = int(self.headers["Content-Length"]) // MIB
        size = sum(len(self.rfile.read(MIB)) for _ in range(blocks))
        self.send_response_only(200)
        self.send_header("Content-Length", str(size))
        self.end_headers()
        self.wfile.writelines(repeat(BLOCK, size // MIB))


def call(connection: HTTPConnection, mebibytes: int = 0) -> HTTPResponse:
    now = str(time.time_ns() // 1_000_000)
    sign = hashlib.sha256(f"{APP}{SECRET}{PATH}{now}".encode()).hexdigest()
    headers = {"Sign-appCode": APP, "Sign-time": now, "Sign-sign": sign}
    if mebibytes:
        headers["Content-Length"] = str(mebibytes * MIB)
        connection.request("POST", PATH, repeat(BLOCK, mebibytes), headers)
    else:
        connection.request("GET", PATH, headers=headers)
    try:
        answer = connection.getresponse()
    except HTTPException as error:
        raise BenchError(f"an answer was not HTTP: {error!r}") from None
    if answer.status != 200:
        raise BenchError(f"an answer was {answer.status}, not 200: {answer.read(300)!r}")
    return answer


def connect(server: Server) -> closing[HTTPConnection]:
    return closing(HTTPConnection(HOST, server.port, timeout=60))


def idle(rig: Rig, report: Report) -> None:
    with rig.proxy(GATEWAY) as server, ExitStack() as stack:
        alone = server.settled_bytes()
        for _ in range(IDLE_CONNECTIONS):
            call(stack.enter_context(connect(server))).read()
        each = (server.settled_bytes() - alone) / IDLE_CONNECTIONS / 1024
        if server.open_files() < IDLE_CONNECTIONS:
            raise BenchError("the gateway did not keep the idle connections open")
    report.target("Memory: idle", "under 30 MB", f"{alone / MB:.1f} MB", alone < 30 * MB)
    figure = f"Memory: each of {IDLE_CONNECTIONS:,} idle connections"
    report.target(figure, "under 8 KiB", f"{each:.2f} KiB", each < 8)


def peak_after_transfer(server: Server, mebibytes: int) -> int:
    with connect(server) as connection:
        answer = call(connection, mebibytes)
        size = sum(map(len, iter(partial(answer.read, MIB), b"")))
    if size != mebibytes * MIB:
        raise BenchError(f"{size} bytes came back of {mebibytes} MiB")
    return server.peak_bytes()


def transfer(rig: Rig, report: Report) -> None:
    with ThreadingHTTPServer((HOST, 0), Mirror) as mirror, ExitStack() as stack:
        Thread(target=mirror.serve_forever).start()
        stack.callback(mirror.shutdown)
        server = stack.enter_context(rig.proxy(GATEWAY, mirror.server_port))
        server.settled_bytes()
        server.reset_peak()
        small, large = peak_after_transfer(server, 1), peak_after_transfer(server, 1024)
    report.target(
        "Memory: peak through 1 GiB up and down, against 1 MiB",
        "flat: under 1 MB more",
        f"{large / MB:.1f} MB against {small / MB:.1f}",
        large - small < MB,
    )


def memory(rig: Rig, report: Report) -> None:
    idle(rig, report)
    transfer(rig, report)
