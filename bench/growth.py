"""What ten times the body, the parameters or the connections costs the gateway."""

from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from peers import saltgate
from report import MB, Report, table
from rig import Case, Rig, Sample
from workloads import WITH_PARAMS, Workload, header_post, order


class Size(NamedTuple):
    body: int
    members: int
    connections: int


SIZES = {
    "body": [Size(100_000, 16, 16), Size(1_000_000, 16, 16)],
    "parameters": [Size(3_000, 100, 16), Size(30_000, 1000, 16)],
    "connections": [Size(1024, 16, 100), Size(1024, 16, 1000)],
}


def measure(rig: Rig, sizes: list[Size]) -> dict[Size, Sample]:
    """With the peak counted from each gateway's idle memory."""
    cases, idle = {}, {}
    with ExitStack() as stack:
        for size in sizes:
            # This scheme has no nonce, so the ledger adds nothing to the memory.
            workload = Workload("", WITH_PARAMS, [header_post(order(size.body, size.members))])
            server = stack.enter_context(rig.proxy(partial(saltgate, workload=workload)))
            cases[size] = Case(server, rig.script([workload.flow]), size.connections)
            idle[size] = server.settled_bytes()
        samples = rig.take_turns(
            cases, lambda size: rig.measure(cases[size], rig.options.seconds / 2)
        )
    return {size: replace(s, peak_bytes=s.peak_bytes - idle[size]) for size, s in samples.items()}


def growth(rig: Rig, report: Report) -> None:
    rows = []
    for name, sizes in SIZES.items():
        times, added = [], []
        for size, sample in measure(rig, sizes).items():
            times.append(sample.cpu_microseconds * size.connections)
            added.append(sample.peak_bytes)
            counts = [f"{count:,}" for count in size]
            rows.append([*counts, f"{sample.cpu_microseconds:.1f}", f"{added[-1] / MB:.1f}"])
        report.at_most(f"Ten times the {name}: time", 10, times[1] / times[0])
        report.at_most(f"Ten times the {name}: memory above idle", 10, added[1] / added[0])
    head = ["Body bytes", "Parameters", "Connections", "CPU µs", "Peak MB above idle"]
    report.tables.append(table(head, rows))
