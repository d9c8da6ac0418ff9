"""Compares the CPU time that the gateway and its peers spend on a proxied request.

The proxies take turns on one core, with the load and the upstream on another.
"""

import argparse
import os
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import load
import peers
from server import BenchError, Server, free_port, serving
from workloads import WORKLOADS, Workload


def new_folder(stack: ExitStack) -> Path:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="saltgate-bench-")))
    # Started by root, nginx works as another user.
    folder.chmod(0o711)
    return folder


def compare(workload: Workload, options: argparse.Namespace) -> dict[str, list[load.Sample]]:
    cores = sorted(os.sched_getaffinity(0))
    if len(cores) < 2:
        raise BenchError("it needs two cores")
    load_core, proxy_core = cores[0], cores[-1]

    with ExitStack() as stack:
        folder, upstream_port = new_folder(stack), free_port()
        command = peers.upstream(folder, upstream_port)
        stack.enter_context(serving(command, upstream_port, load_core, folder))
        requests = folder / "requests"

        servers: dict[str, Server] = {}
        for name in options.peers:
            folder, port = new_folder(stack), free_port()
            setup = peers.Setup(folder, port, upstream_port, workload, options.saltgate)
            command = peers.PEERS[name](setup)
            servers[name] = stack.enter_context(serving(command, port, proxy_core, folder))

        def run_round(names: list[str], seconds: int) -> dict[str, load.Sample]:
            load.prepare(requests, workload.requests(options.max_rate * seconds))
            results = {}
            for name in names:
                try:
                    results[name] = load.measure(servers[name], requests, seconds, load_core)
                except BenchError as error:
                    raise BenchError(f"{name}: {error}") from None
            return results

        names = list(servers)
        run_round(names, seconds=1)  # To warm up.
        samples: dict[str, list[load.Sample]] = {name: [] for name in names}
        for number in range(1, options.rounds + 1):
            results = run_round(names if number % 2 else names[::-1], options.seconds)
            for name in names:
                samples[name].append(results[name])
            figures = ", ".join(f"{name} {results[name].cpu_microseconds:.1f} µs" for name in names)
            print(f"  round {number}: {figures}", flush=True)
        return samples


def report(samples: dict[str, list[load.Sample]]) -> None:
    cpu = {name: median(s.cpu_microseconds for s in rounds) for name, rounds in samples.items()}
    baseline = next(iter(cpu))
    print(f"\n{'median':<12}{'CPU µs/request':>16}{'requests/s':>12}{'CPU × ' + baseline:>16}")
    for name, rounds in samples.items():
        rate = median(sample.requests_per_second for sample in rounds)
        print(f"{name:<12}{cpu[name]:>16.2f}{rate:>12.0f}{cpu[name] / cpu[baseline]:>16.2f}")


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("it must be 1 or more")
    return int(text)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--saltgate", type=Path, default=Path("build/saltgate"), help="the program")
    parser.add_argument("--peers", nargs="+", choices=peers.PEERS, default=list(peers.PEERS))
    parser.add_argument("--rounds", type=positive, default=5)
    parser.add_argument("--seconds", type=positive, default=4, help="for each peer in each round")
    parser.add_argument(
        "--max-rate", type=positive, default=200_000, help="requests to prepare for each second"
    )
    options = parser.parse_args()
    try:
        for workload in WORKLOADS:
            print(f"{workload.name}, {load.CONNECTIONS} connections", flush=True)
            report(compare(workload, options))
    except BenchError as error:
        print(f"The benchmark failed: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
