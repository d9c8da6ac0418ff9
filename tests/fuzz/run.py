"""Runs each fuzz target from its seeds: for a fixed number of inputs, or for a CPU time."""

import argparse
import json
import os
import re
import resource
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

SEEDS = json.loads(Path(__file__).with_name("seeds.json").read_text())


def children_cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def fuzz(name, options):
    """Returns whether it passed. A long run keeps its corpus, and a finding is kept beside it."""
    home = options.build / "tests" / "fuzz"
    with tempfile.TemporaryDirectory(prefix="saltgate-fuzz-") as scratch:
        corpus = home / "corpus" / name if options.seconds else Path(scratch)
        corpus.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(SEEDS[name]):
            (corpus / f"seed-{number}").write_bytes(seed.encode())
        command = [home / f"fuzz_{name}", corpus, "-max_len=4096", "-timeout=120"]
        command += [f"-artifact_prefix={home}/{name}-", "-print_final_stats=1"]
        started, inputs = children_cpu_seconds(), 0
        while True:
            left = options.seconds - int(children_cpu_seconds() - started)
            if inputs and left <= 0:
                break
            bound = [f"-max_total_time={left}"] if options.seconds else ["-seed=1", "-runs=20000"]
            done = subprocess.run(command + bound, capture_output=True, errors="replace")
            if done.returncode != 0:
                print(f"{name}: FAILED\n{done.stderr[-6000:]}", flush=True)
                return False
            inputs += int(re.search(r"executed_units: *(\d+)", done.stderr)[1])
    edges = re.findall(r"cov: (\d+)", done.stderr)[-1]
    print(
        f"{name}: {inputs:,} inputs, {options.seconds - left} s of CPU, {edges} edges", flush=True
    )
    return True


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--targets", nargs="+", choices=SEEDS, default=list(SEEDS))
    parser.add_argument("--seconds", type=int, default=0, help="of CPU time for each target")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    options = parser.parse_args()
    # The state file's target would spend its time waiting for a disk.
    if os.access("/dev/shm", os.W_OK):
        os.environ["TMPDIR"] = "/dev/shm"
    with ProcessPoolExecutor(options.jobs) as pool:
        results = list(pool.map(fuzz, options.targets, [options] * len(options.targets)))
    print(f"{sum(results)} passed, {len(results) - sum(results)} failed")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
