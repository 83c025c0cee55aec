"""Results as Markdown tables and as an SVG chart."""

import math
from collections.abc import Sequence
from html import escape
from statistics import geometric_mean

from comparison.analytics import Comparison, Timings, label

COLOURS = ("#0b7285", "#f59f00", "#868e96", "#7048e8")


def table(rows: Sequence[Sequence[str]]) -> str:
    """The first row is the header. All columns but the first are aligned to the right."""
    widths = [max(4, *(len(cell) for cell in column)) for column in zip(*rows, strict=True)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]

    def line(cells: Sequence[str]) -> str:
        rest = (cell.rjust(width) for cell, width in zip(cells[1:], widths[1:], strict=True))
        return "| " + " | ".join([cells[0].ljust(widths[0]), *rest]) + " |"

    return "\n".join(line(row) for row in [rows[0], rule, *rows[1:]])


def _query_row(title: str, warm: Sequence[float], first: Sequence[float]) -> list[str]:
    ratios = [f"{other / warm[0]:.2f}" for other in warm[1:]]
    first_ratios = [f"{other / first[0]:.2f}" for other in first[1:]]
    cells = [title, *(f"{ms:.1f}" for ms in warm), *ratios]
    return [*cells, *(f"{ms:.1f}" for ms in first), *first_ratios]


def _query_table(timings: Sequence[Timings]) -> str:
    names = [timing.system for timing in timings]
    ratios = [f"{name} / {names[0]}" for name in names[1:]]
    rows = [["ms", *names, *ratios, *(f"{name}, first" for name in [*names, *ratios])]]
    for name in timings[0].warm:
        warm, first = [t.warm[name] for t in timings], [t.first[name] for t in timings]
        rows.append(_query_row(label(name), warm, first))
    warm = [geometric_mean(t.warm.values()) for t in timings]
    first = [geometric_mean(t.first.values()) for t in timings]
    return table([*rows, _query_row("Geometric mean", warm, first)])


def _load_table(timings: Sequence[Timings]) -> str:
    def mebibytes(size: int | None) -> str:
        return "" if size is None else f"{size / 2**20:.0f}"

    return table(
        [
            ["", *(timing.system for timing in timings)],
            ["CSV load, s", *(f"{timing.load_seconds:.1f}" for timing in timings)],
            ["Memory, MiB", *(mebibytes(timing.memory_bytes) for timing in timings)],
        ]
    )


def markdown(result: Comparison) -> str:
    parts = [f"### {result.workload}", _query_table(result.timings), _load_table(result.timings)]
    if result.disagreements:
        parts.append("Answers differ:\n" + "\n".join(f"- {text}" for text in result.disagreements))
    elif len(result.timings) > 1:
        parts.append("All answers agree.")
    return "\n\n".join(parts) + "\n"


class Chart:
    """Warm times as bars on a logarithmic scale, one panel for each workload."""

    WIDTH, PANEL, LEFT, TOP, PLOT, LETTER = 900, 230, 60, 36, 160, 7

    def __init__(self, results: Sequence[Comparison]) -> None:
        self._shapes: list[str] = []
        self._height = len(results) * self.PANEL
        for index, result in enumerate(results):
            self._panel(result, index * self.PANEL)

    def svg(self) -> str:
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {self.WIDTH} {self._height}" '
            'font-family="sans-serif" font-size="12">\n'
            '<rect width="100%" height="100%" fill="white"/>\n'
            + "\n".join(self._shapes)
            + "\n</svg>\n"
        )

    def _text(self, x: float, y: float, text: str, anchor: str = "start") -> None:
        self._shapes.append(
            f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(text)}</text>'
        )

    def _box(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self._shapes.append(
            f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" '
            f'fill="{colour}"/>'
        )

    def _panel(self, result: Comparison, top: int) -> None:
        logarithms = [math.log10(ms) for timing in result.timings for ms in timing.warm.values()]
        low, high = math.floor(min(logarithms) - 0.1), math.ceil(max(logarithms))
        floor = top + self.TOP + self.PLOT
        decade = self.PLOT / (high - low)
        self._text(self.LEFT, top + 20, f"{result.workload}: warm query times, lower is better")
        for power in range(low, high + 1):
            y = floor - (power - low) * decade
            self._box(self.LEFT, y, self.WIDTH - self.LEFT - 10, 1, "#dee2e6")
            mark = f"{10**power:g} ms" if power < 3 else f"{10 ** (power - 3)} s"
            self._text(self.LEFT - 6, y + 4, mark, "end")

        queries = list(result.timings[0].warm)
        step = (self.WIDTH - self.LEFT - 10) / len(queries)
        bar = step / (len(result.timings) + 1)
        for place, name in enumerate(queries):
            if len(label(name)) * self.LETTER <= step:
                self._text(self.LEFT + (place + 0.5) * step, floor + 16, label(name), "middle")
        for index, timing in enumerate(result.timings):
            legend = self.WIDTH - 80 * (len(result.timings) - index)
            self._box(legend, top + 10, 10, 10, COLOURS[index])
            self._text(legend + 14, top + 20, timing.system)
            for place, name in enumerate(queries):
                height = (math.log10(timing.warm[name]) - low) * decade
                x = self.LEFT + place * step + (index + 0.5) * bar
                self._box(x, floor - height, bar, height, COLOURS[index])
