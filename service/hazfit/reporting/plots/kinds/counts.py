"""How often each count was observed, beside how often each model expects it."""

from collections.abc import Iterator, Sequence

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.diagnostics.tallies import tallies
from hazfit.numerics.arrays import Array
from hazfit.reporting.plots import notes
from hazfit.reporting.plots.axes import axis_over
from hazfit.reporting.plots.conditions import check_given
from hazfit.reporting.plots.curves import Curve
from hazfit.reporting.plots.records import Plot, PlotAxis, PlotSeries
from hazfit.reporting.plots.scene import Scene

_FILLED = 0.84
_LETTERS_ACROSS, _MOST_CELLS = 48, 60
_BULK = np.array([0.001, 0.995])


def counts_plot(scene: Scene) -> Plot:
    curves, sample, said = scene.curves, scene.sample, list(notes.on_models(scene))
    if not curves or not all(curve.distribution.support.is_discrete for curve in curves):
        raise InputError(
            "A `counts` plot needs models of counts, such as poisson. Name one, set `kind` to "
            "`count`, or draw `density`.",
            "/model",
        )
    bars: list[tuple[Curve | None, Array]]
    if sample is None:
        tops, title = _tops(curves), scene.titled("Probabilities of counts")
        bars = [(c, np.diff(c.distribution.cdf(tops), prepend=0, append=1)) for c in curves]
        said += notes.on_conditions(scene)
    else:
        for curve in scene.given if sample.conditions else ():
            assert sample.conditions is not None
            check_given(curve.model, sample.conditions)
        each = [tallies(curve.distribution, sample) for curve in curves]
        tops = np.array([cell.most for cell in each[0][:-1]], dtype=float)
        bars = [(None, np.array([cell.observed for cell in each[0]], dtype=float))]
        for curve, cells in zip(curves, each, strict=True):
            bars.append((curve, np.array([cell.expected for cell in cells])))
        title = "Observed and expected counts"
        said += ["Each row is expected under its own covariates."] * scene.has_conditions
        said += ["The fit allows for the weights. The bars don't."] * (sample.weight is not None)
    x_axis, edges = _cells(scene.in_unit("Count"), tops)
    said += () if x_axis.levels else _on_pooling(tops)
    label = "Frequency" if sample else "Probability"
    y_axis = axis_over(label, "linear", [0], *(heights for _, heights in bars), margin=0.06)
    series = [
        PlotSeries.of(
            "bars",
            ("Expected: " * bool(sample) + own.label) if own else "Observed",
            *_side_by_side(edges, heights, place, len(bars)),
            own.model if own else None,
        )
        for place, (own, heights) in enumerate(bars)
    ]
    return Plot("counts", title, x_axis, y_axis, series, said)


def _tops(curves: Sequence[Curve]) -> Array:
    """The highest count of each cell but the last, over the bulk of the models."""
    ends = axis_over("", "linear", *(curve.lives(_BULK) for curve in curves), margin=0)
    first, last = max(np.floor(ends.minimum), 0), np.ceil(ends.maximum)
    return np.arange(first, last + 1, np.ceil((last - first + 1) / _MOST_CELLS))


def _cells(label: str, tops: Array) -> tuple[PlotAxis, Array]:
    """The axis and the cells' edges on it. A few cells are named, and more lie on a number line."""
    lows = np.append(0, tops + 1)
    names = [f"{a:.0f}" + f"–{b:.0f}" * bool(a < b) for a, b in zip(lows, tops, strict=False)]
    names.append(f"{lows[-1]:.0f}+")
    if len(names) * max(map(len, names)) <= _LETTERS_ACROSS or len(tops) < 2:
        edges = np.arange(len(names) + 1) - 0.5
        return PlotAxis(label, "linear", -0.5, len(names) - 0.5, names), edges
    width = np.median(np.diff(tops))
    edges = np.concatenate(([max(tops[0] - width, -1)], tops, [tops[-1] + width])) + 0.5
    return axis_over(label, "linear", edges, margin=0), edges


def _on_pooling(tops: Array) -> Iterator[str]:
    if tops[0] > 0:
        yield f"The first bars are for all counts up to {tops[0]:.0f}."
    if (np.diff(tops) > 1).any():
        yield "Neighbouring counts are pooled."
    yield f"The last bars are for all counts above {tops[-1]:.0f}."


def _side_by_side(edges: Array, heights: Array, place: int, places: int) -> tuple[Array, Array]:
    """One of several bars within each cell. A gap stands between each two."""
    within = (1 - _FILLED) / 2 + _FILLED * np.array([place, place + 1]) / places
    x = edges[:-1, None] + np.diff(edges)[:, None] * within
    return x.ravel(), np.column_stack((heights, np.full(len(heights), np.nan))).ravel()[:-1]
