"""The data's marks, thinned to what a picture can show."""

import numpy as np

from hazfit.distributions.model import Model
from hazfit.numerics.arrays import Array
from hazfit.reporting.plots.axes import shares, thinned
from hazfit.reporting.plots.records import PlotAxis, PlotSeries

_MOST_POINTS, _MOST_SUSPENSIONS = 400, 80


def points(
    label: str,
    x: Array,
    y: Array,
    axes: tuple[PlotAxis, PlotAxis],
    model: Model | None = None,
    group: str | None = None,
) -> tuple[list[PlotSeries], list[str]]:
    """The series, unless it is empty, and a note if it was thinned."""
    kept = thinned(shares(axes[0], x), shares(axes[1], y), _MOST_POINTS)
    series = [PlotSeries.of("points", label, x[kept], y[kept], model, group)] if len(x) else []
    notes = ["Points that would overlap are left out. Every unit counts towards those shown."]
    return series, notes if len(kept) < len(x) else []


def suspension_times(times: Array, axis: PlotAxis) -> Array:
    return times[thinned(shares(axis, times), np.zeros(len(times)), _MOST_SUSPENSIONS)]


def suspensions(times: Array, heights: Array, label: str) -> list[PlotSeries]:
    return [PlotSeries.of("suspensions", label, times, heights)] if len(times) else []
