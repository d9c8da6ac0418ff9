"""One measurement: wrk sends prepared requests to a server."""

import json
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from server import HOST, BenchError, Server, pinned

CONNECTIONS = 64


@dataclass(frozen=True)
class Sample:
    cpu_microseconds: float
    requests_per_second: float


def prepare(file: Path, requests: Iterable[bytes]) -> None:
    """Writes the requests as load.lua reads them."""
    with file.open("wb") as output:
        output.writelines(b"%d\n%b" % (len(request), request) for request in requests)


def measure(server: Server, requests: Path, seconds: int, core: int) -> Sample:
    script = Path(__file__).with_name("load.lua")
    command = ["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", "--script", str(script)]
    command += [f"http://{HOST}:{server.port}", "--", str(requests)]
    before = server.cpu_seconds()
    done = subprocess.run(
        pinned(core, command), capture_output=True, text=True, timeout=seconds + 60
    )
    cpu = server.cpu_seconds() - before
    if done.returncode != 0 or done.stderr:
        raise BenchError(f"wrk failed:\n{done.stdout}{done.stderr}")

    report = json.loads(done.stdout.splitlines()[-1])
    if report["ran_out"]:
        raise BenchError("the prepared requests ran out; raise --max-rate")
    if report["refused"]:
        raise BenchError(f"{report['refused']} answers were not 200; the last: {report['status']}")
    if report["errors"] or not report["answers"]:
        raise BenchError(f"{report['errors']} socket errors, and {report['answers']} answers")
    return Sample(cpu * 1e6 / report["answers"], report["answers"] * 1e6 / report["microseconds"])
