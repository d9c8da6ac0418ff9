"""Measures the gateway and its peers, and prints the results as Markdown.

The proxies take turns on one core, with the load and the upstream on another.
"""

import sys
from pathlib import Path

from growth import growth
from memory import memory
from peers import PEERS
from report import Report
from rig import Rig, common_options, positive, run
from speed import speed
from workloads import WORKLOADS

PARTS = {"speed": speed, "growth": growth, "memory": memory}


def measure(rig: Rig) -> None:
    options, report = rig.options, Report()
    narrowed = options.workloads or options.peers
    try:
        for part in options.parts or (["speed"] if narrowed else PARTS):
            print(f"Measuring {part}", file=sys.stderr)
            PARTS[part](rig, report)
    finally:
        print(report.markdown())  # A late failure does not lose the earlier parts.
    if report.chart:
        chart = options.saltgate.with_name("performance.svg")
        chart.write_text(report.chart)
        print(f"The chart is in {chart}", file=sys.stderr)
    if options.publish:
        report.publish(options.publish)


def main() -> int:
    parser = common_options(__doc__)
    parser.add_argument(
        "--parts", nargs="+", choices=PARTS, help="all, or speed with --workloads or --peers"
    )
    parser.add_argument("--workloads", nargs="+", choices=WORKLOADS)
    parser.add_argument("--peers", nargs="+", choices=PEERS)
    parser.add_argument("--rate", type=positive, default=10_000, help="requests a second, for p99")
    parser.add_argument(
        "--publish",
        type=Path,
        metavar="PAGE",
        help="put the results in docs/internals/performance.md",
    )
    return run(parser.parse_args(), measure)


if __name__ == "__main__":
    sys.exit(main())
