"""The gateway against its peers, on each workload."""

from contextlib import ExitStack
from dataclasses import replace
from functools import partial

from chart import bar_chart
from peers import PEERS, PLAIN
from report import MB, Report, table
from rig import Case, Rig, Sample
from server import BenchError, Server
from workloads import WORKLOADS, Workload

# A workload and a peer.
Pair = tuple[str, str]

# The gateway's workload, the peer that it is held against, and the highest ratio of CPU time.
TARGETS = [
    ("accesskey", "nginx", 1.00),
    ("accesskey", "nginx", 0.85),
    ("accesskey", "nginx-lua", 0.75),
    ("header", "nginx", 1.15),
    ("rfc9421", "nginx", 1.15),
]


def prove_checks(rig: Rig, peer: str, server: Server, workload: Workload) -> None:
    """A verifier that checked nothing would look fast, so it must first refuse something."""
    step = workload.flow[0]
    if peer in PLAIN or not step.to_sign or step.status != 200:
        return
    flows = {"a forgery": [step.forged()]}
    if "<nonce>" in step.to_sign:
        flows["a replay"] = [step, replace(step, status=401)]
    for name, flow in flows.items():
        try:
            rig.measure(Case(server, rig.script([flow]), connections=1), 0.05)
        except BenchError as error:
            raise BenchError(f"{peer}, tried with {name}: {error}") from None


def measure_all(rig: Rig, pairs: list[Pair]) -> dict[Pair, Sample]:
    cases: dict[Pair, Case] = {}

    def measure(pair: Pair) -> Sample:
        seconds, rate = rig.options.seconds, rig.options.rate / len(WORKLOADS[pair[0]].flow)
        flat_out = rig.measure(cases[pair], seconds)
        paced = rig.measure(cases[pair], seconds / 2, rate)
        return replace(flat_out, p99_milliseconds=paced.p99_milliseconds)

    with ExitStack() as stack:
        for name, peer in pairs:
            workload = WORKLOADS[name]
            server = stack.enter_context(rig.proxy(partial(PEERS[peer], workload=workload)))
            prove_checks(rig, peer, server, workload)
            cases[name, peer] = Case(server, rig.script([workload.flow]))
        return rig.take_turns(cases, measure)


def judge(cpu: dict[Pair, float], report: Report) -> None:
    for name, peer, limit in TARGETS:
        if (name, "saltgate") in cpu and (name, peer) in cpu:
            figure = f"CPU: {WORKLOADS[name].title}, against {peer}"
            report.at_most(figure, limit, cpu[name, "saltgate"] / cpu[name, peer])
    if ("forgery", "saltgate") in cpu and ("genuine", "saltgate") in cpu:
        ratio = cpu["forgery", "saltgate"] / cpu["genuine", "saltgate"]
        figure = "CPU: a forgery, against an accepted request"
        report.target(figure, "under 1 ×", f"{ratio:.3f} ×", ratio < 1)


def speed(rig: Rig, report: Report) -> None:
    pairs = [
        (name, peer)
        for name in rig.options.workloads or WORKLOADS
        for peer in WORKLOADS[name].peers
        if peer in (rig.options.peers or PEERS)
    ]
    if not pairs:
        raise BenchError("none of those peers runs any of those workloads")
    samples = measure_all(rig, pairs)
    cpu = {pair: sample.cpu_microseconds for pair, sample in samples.items()}
    rows = []
    bars: dict[str, dict[str, float]] = {}
    for (name, peer), sample in samples.items():
        title, nginx = WORKLOADS[name].title, cpu.get((name, "nginx"))
        rows.append(
            [
                "" if title in bars else title,
                peer,
                f"{sample.cpu_microseconds:.1f}",
                f"{sample.cpu_microseconds / nginx:.2f}" if nginx else "",
                f"{sample.requests_per_second:,.0f}",
                f"{sample.p99_milliseconds:.2f}",
                f"{sample.peak_bytes / MB:.1f}",
            ]
        )
        bars.setdefault(title, {})[peer] = sample.cpu_microseconds
    p99 = f"p99 ms at {rig.options.rate:,}/s"
    head = ["Workload", "Proxy", "CPU µs", "× nginx", "Requests/s", p99, "Peak MB"]
    report.tables.append(table(head, rows))
    report.chart = bar_chart("CPU time per request (shorter is better)", bars)
    judge(cpu, report)
