"""Results as Markdown tables, aligned so that they also read well in a terminal."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from server import BenchError

MB = 1_000_000
START, END = "<!-- measured -->\n", "<!-- end of measured -->\n"


def table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(head, *rows, strict=True)]
    lines = [head, ["-" * width for width in widths], *rows]
    return "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)


@dataclass
class Report:
    tables: list[str] = field(default_factory=list)
    targets: list[list[str]] = field(default_factory=list)
    chart: str = ""

    def target(self, figure: str, target: str, measured: str, met: bool) -> None:
        self.targets.append([figure, target, measured, "met" if met else "**not met**"])

    def at_most(self, figure: str, limit: float, ratio: float) -> None:
        self.target(figure, f"at most {limit:.2f} ×", f"{ratio:.3f} ×", ratio <= limit)

    def markdown(self) -> str:
        targets = table(["Figure", "Target", "Measured", "Result"], self.targets)
        return "\n".join(self.tables + ([targets] if self.targets else []))

    def publish(self, page: Path) -> None:
        """Replaces the marked part of the page, and the chart beside it."""
        before, _, rest = page.read_text().partition(START)
        if END not in rest:
            raise BenchError(f"{page} lacks the lines {START.strip()} and {END.strip()}")
        text = self.markdown()
        if self.chart:
            page.with_suffix(".svg").write_text(self.chart)
            text = f"![CPU time per request, by workload and proxy]({page.stem}.svg)\n\n{text}"
        page.write_text(f"{before}{START}\n{text}\n{rest[rest.index(END) :]}")
