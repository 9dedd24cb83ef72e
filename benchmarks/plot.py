"""Draws the gap against time."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

Curve = list[tuple[float, float]]  # seconds, and the gap as a share
_LEAST_PERCENT = 0.001  # a logarithmic axis has no zero


def plot(curves: Mapping[str, Curve], path: Path) -> None:
    figure = Figure(figsize=(9, 4.5), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log")
    for name, curve in curves.items():
        percents = [max(100 * gap, _LEAST_PERCENT) for _, gap in curve]
        axes.step([seconds for seconds, _ in curve], percents, where="post", label=name, marker=".", markersize=4)
    axes.set_xlabel("Seconds since the command started")
    axes.set_ylabel("Gap to the bound, %")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=110)
