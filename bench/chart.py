"""A bar chart in SVG."""

from html import escape

WIDTH, LABELS, BARS, ROW = 720, 150, 490, 20


def _text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y}" {style}>{escape(words)}</text>'


def bar_chart(title: str, groups: dict[str, dict[str, float]]) -> str:
    """Microseconds by workload and proxy, all on one scale from zero."""
    scale = BARS / max(value for bars in groups.values() for value in bars.values())
    y = 28
    shapes = [_text(12, y, title, 'font-size="16" font-weight="bold"')]
    for group, bars in groups.items():
        y += ROW + 10
        shapes.append(_text(12, y, group.replace("`", ""), 'font-weight="bold"'))
        for name, value in bars.items():
            y += ROW
            colour = "#0b6e99" if name.startswith("saltgate") else "#a9b1ba"
            shapes += [
                _text(LABELS - 8, y, name, 'text-anchor="end"'),
                f'<rect x="{LABELS}" y="{y - 12}" width="{value * scale:.1f}" height="15" '
                f'fill="{colour}"/>',
                _text(LABELS + value * scale + 6, y, f"{value:.1f} µs"),
            ]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y + ROW}" '
            f'viewBox="0 0 {WIDTH} {y + ROW}" font-family="sans-serif" font-size="13">',
            '<rect width="100%" height="100%" fill="white"/>',
            *shapes,
            "</svg>\n",
        ]
    )
