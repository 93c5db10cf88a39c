"""Tables in reStructuredText, which reads well in a terminal too, and plots."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np


class Plot(NamedTuple):
    """Curves of seconds against ``xlabel``, on logarithmic axes."""

    title: str
    xlabel: str
    curves: Mapping[str, Mapping[int, float]]


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    plot: Plot | None = None

    def __str__(self) -> str:
        cells = [[str(cell) or "\\-" for cell in row] for row in [self.header, *self.rows]]
        widths = [max(map(len, column)) for column in zip(*cells)]
        rule = "  ".join("=" * width for width in widths)
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        return "\n".join([rule, lines[0], rule, *lines[1:], rule]) + "\n"


def _rounded(value: float, digits: int) -> str:
    return f"{value:.{max(0, digits - 1 - math.floor(math.log10(value)))}f}"


def duration(seconds: float) -> str:
    return f"{_rounded(seconds, 3)} s" if seconds >= 1 else f"{_rounded(seconds * 1000, 2)} ms"


def ratio(value: float, at_least: float = 0, at_most: float = math.inf) -> str:
    """Format a ratio, and mark it if it misses its target."""
    text = f"{_rounded(value, 3 if value < 2 else 2)}x"
    return text if at_least <= value <= at_most else f"**{text} (miss)**"


def exponent(curve: Mapping[int, float]) -> str:
    """The slope of the last three points, on logarithmic axes."""
    sizes, seconds = np.log(sorted(curve.items())[-3:]).T
    return f"{np.polyfit(sizes, seconds, 1)[0]:.2f}"


def draw(plot: Plot, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for (label, curve), marker in zip(plot.curves.items(), "osD^vx"):
        axes.plot(*zip(*sorted(curve.items())), marker=marker, markersize=4, label=label)
    axes.set_xscale("log", base=2)
    axes.set(yscale="log", title=plot.title, xlabel=plot.xlabel, ylabel="seconds")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=100, metadata={"Software": None})
