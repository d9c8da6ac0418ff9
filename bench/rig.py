"""The test bed: a proxy on one core, and the load and the upstream on another."""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import astuple, dataclass
from pathlib import Path
from statistics import median
from typing import TypeVar

import peers
from script import Flow, write_script
from server import BenchError, Server, free_port, serving

CONNECTIONS = 64
Name = TypeVar("Name")


@dataclass(frozen=True)
class Case:
    server: Server
    script: Path
    connections: int = CONNECTIONS


@dataclass(frozen=True)
class Sample:
    cpu_microseconds: float
    requests_per_second: float
    p99_milliseconds: float
    peak_bytes: float


def medians(samples: list[Sample]) -> Sample:
    return Sample(*map(median, zip(*map(astuple, samples), strict=True)))


def new_folder(stack: ExitStack) -> Path:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="saltgate-bench-")))
    # Started by root, nginx works as another user.
    folder.chmod(0o711)
    return folder


class Rig:
    def __init__(self, options: argparse.Namespace, stack: ExitStack) -> None:
        self.options = options
        self._stack = stack
        self._generator = options.generator or options.saltgate.with_name("saltgate-load")
        if not self._generator.exists():
            raise BenchError(f"{self._generator} is missing; build that target, or use --generator")
        cores = sorted(os.sched_getaffinity(0))
        if len(cores) < 2:
            raise BenchError("it needs two cores")
        self._proxy_core = cores[-1]
        # All that is started from here inherits these two.
        os.sched_setaffinity(0, {cores[0]})
        most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
        folder, port = new_folder(stack), free_port()
        stack.enter_context(serving(peers.upstream(folder, port), port, cores[0], folder))
        self._upstream_port = port

    @contextmanager
    def proxy(
        self, command: Callable[[peers.Setup], list[str]], upstream_port: int | None = None
    ) -> Iterator[Server]:
        with ExitStack() as stack:
            folder, port = new_folder(stack), free_port()
            behind = upstream_port or self._upstream_port
            setup = peers.Setup(folder, port, behind, self.options.saltgate, self.options.nginx_lua)
            yield stack.enter_context(serving(command(setup), port, self._proxy_core, folder))

    def script(self, flows: Iterable[Flow]) -> Path:
        return write_script(new_folder(self._stack) / "script", flows)

    def measure(self, case: Case, seconds: float, flows_per_second: float = 0) -> Sample:
        """Without a rate, it sends as fast as the answers come."""
        interval = round(1e9 / flows_per_second) if flows_per_second else 0
        numbers = (case.server.port, case.connections, round(seconds * 1000), interval)
        command = [str(self._generator), str(case.script), *map(str, numbers)]
        case.server.reset_peak()
        before = case.server.cpu_seconds()
        done = subprocess.run(command, capture_output=True, text=True)
        cpu = case.server.cpu_seconds() - before
        if done.returncode != 0:
            raise BenchError(done.stderr.strip() or f"the generator ended with {done.returncode}")
        report = json.loads(done.stdout)
        return Sample(
            cpu * 1e6 / report["answers"],
            report["answers"] * 1e6 / report["microseconds"],
            report["p99_microseconds"] / 1000,
            case.server.peak_bytes(),
        )

    def take_turns(
        self, cases: dict[Name, Case], measure: Callable[[Name], Sample] | None = None
    ) -> dict[Name, Sample]:
        """Medians of the rounds, which go through the cases forwards and backwards."""
        samples: dict[Name, list[Sample]] = {name: [] for name in cases}
        for number in range(self.options.rounds + 1):
            for name in list(cases)[:: 1 if number % 2 else -1]:
                try:
                    if number == 0:
                        self.measure(cases[name], self.options.seconds / 4)  # To warm up.
                    elif measure:
                        samples[name].append(measure(name))
                    else:
                        samples[name].append(self.measure(cases[name], self.options.seconds))
                except BenchError as error:
                    raise BenchError(f"{name}: {error}") from None
            if number:
                figures = " ".join(f"{each[-1].cpu_microseconds:.1f}" for each in samples.values())
                print(f"round {number}, µs: {figures}", file=sys.stderr)
        return {name: medians(each) for name, each in samples.items()}


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("it must be 1 or more")
    return int(text)


def duration(text: str) -> float:
    if not 0.1 <= float(text) <= 60:
        raise argparse.ArgumentTypeError("it must be from 0.1 to 60")
    return float(text)


def common_options(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--saltgate", type=Path, default=Path("build/saltgate"), help="the program")
    parser.add_argument("--generator", type=Path, help="saltgate-load, if not beside the program")
    parser.add_argument(
        "--nginx-lua", type=Path, default=Path("build/nginx-lua"), help="see unpack-nginx-lua.sh"
    )
    parser.add_argument("--rounds", type=positive, default=11)
    parser.add_argument("--seconds", type=duration, default=1, help="for each peer in each round")
    return parser


def run(options: argparse.Namespace, work: Callable[[Rig], None]) -> int:
    """The exit status."""
    try:
        with ExitStack() as stack:
            work(Rig(options, stack))
    except (BenchError, OSError) as error:
        print(f"The benchmark failed: {error}", file=sys.stderr)
        return 1
    return 0
