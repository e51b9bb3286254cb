"""The density and the hazard, over bars that allow for censoring."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.numerics.arrays import Array
from hazfit.reporting.plots import notes
from hazfit.reporting.plots.axes import axis_over, grid, shares
from hazfit.reporting.plots.curves import Curve
from hazfit.reporting.plots.layers import contributions
from hazfit.reporting.plots.observed import Observed
from hazfit.reporting.plots.records import Plot, PlotAxis, PlotSeries
from hazfit.reporting.plots.scene import Scene
from hazfit.reporting.plots.window import line_times, time_axis

_HEADROOM, _LOG_HEADROOM = 5, 10
"""The axis extends to show a model up to this multiple of the highest bar."""
_TOWER = 10
"""A hazard this many times the average would flatten the rest of a linear plot."""
_SPIKE_WIDTH, _NONE_LEFT = 0.01, 0.001
_LOG_DEPTH = 1e-8
_MOST_HAZARD_BARS = 25


def density_plot(scene: Scene) -> Plot:
    x_axis, said = time_axis(scene), [*notes.on_models(scene), *notes.on_conditions(scene)]
    bars = []
    if (observed := scene.observed) and len(observed.steps[1]):
        edges = _histogram_edges(observed, x_axis)
        heights = np.diff(observed.of_all_units(_failed_by(observed, edges))) / np.diff(edges)
        label = "Observed" if observed.is_complete else "Observed, allowing for censoring"
        bars = [PlotSeries.of("bars", label, edges, heights)] if len(heights) else []
        said += [*observed.notes_on_adjustment(), *observed.notes(), *_on_the_dead(observed)]
    lines = _lines(scene, x_axis, lambda curve, times: curve.distribution.pdf(times))
    y_axis = _rate_axis("Density", scene, x_axis, bars, lines)
    series = bars + lines + _parts("pdf", scene, x_axis)
    return Plot("density", scene.titled("Probability density"), x_axis, y_axis, series, said)


def hazard_plot(scene: Scene) -> Plot:
    x_axis, said = time_axis(scene), [*notes.on_models(scene), *notes.on_conditions(scene)]
    bars, has_tower = [], False
    if (observed := scene.observed) and len(observed.steps[1]):
        is_cut = observed.sample.cutoff is not None
        by_estimate = observed.sample.has_intervals or is_cut
        rates = _rises_of_hazard if by_estimate else _failures_per_exposure
        edges, heights = rates(observed, _start(observed, x_axis))
        label = "Observed, averaged over each bar"
        bars = [PlotSeries.of("bars", label, edges, heights)] if len(heights) else []
        has_tower = bool((heights * np.ptp(edges) > _TOWER * (heights @ np.diff(edges))).any())
        said += observed.notes() if by_estimate else ()
        said += [*(observed.notes_on_adjustment() if is_cut else ()), *_on_the_dead(observed)]
    lines = _lines(scene, x_axis, lambda curve, times: curve.distribution.hazard(times))
    y_axis = _rate_axis("Hazard", scene, x_axis, bars, lines, has_tower)
    series = bars + lines + _parts("hazard", scene, x_axis)
    return Plot("hazard", scene.titled("Hazard rate"), x_axis, y_axis, series, said)


def _parts(kind: Literal["pdf", "hazard"], scene: Scene, axis: PlotAxis) -> list[PlotSeries]:
    if not scene.curves:
        return []
    return contributions(kind, scene.curves[0], line_times(axis, scene.curves[0]))


def _sets_the_dead_apart(observed: Observed) -> bool:
    """Whether failures at age 0 are a point mass, and so are left out of the rates."""
    return bool(observed.curve and observed.curve.ends[0] > 0)


def _on_the_dead(observed: Observed) -> list[str]:
    return ["Units dead on arrival are in neither bars nor line."] * _sets_the_dead_apart(observed)


def _lines(
    scene: Scene, axis: PlotAxis, function: Callable[[Curve, Array], Array]
) -> list[PlotSeries]:
    grids = [line_times(axis, curve) for curve in scene.curves]
    return [
        c.series(times, function(c, times)) for c, times in zip(scene.curves, grids, strict=True)
    ]


def _start(observed: Observed, axis: PlotAxis) -> float:
    """Where the first bar begins. Failures with no lower bound can't be spread over a bar."""
    lower, upper, _ = observed.steps
    return float(upper[0]) if np.isinf(lower[0]) else max(axis.minimum, observed.first_entry)


def _failed_by(observed: Observed, edges: Array) -> Array:
    """A failure exactly on the first edge belongs to the first bar."""
    failed, (lower, upper, _) = observed.failed_by(edges), observed.steps
    if lower[0] == upper[0] == edges[0] and not _sets_the_dead_apart(observed):
        failed[0] = 0
    return failed


def _histogram_edges(observed: Observed, axis: PlotAxis) -> Array:
    lower, upper, _ = observed.steps
    start = _start(observed, axis)
    if (lower < upper).all() and len(upper) <= 2 * observed.bin_count:
        return np.unique(np.append(lower, upper).clip(min=start))
    # The bars run on to the last suspension: that nothing failed there is evidence too.
    is_open = np.isinf(observed.estimate.upper[-1])
    end = float(observed.span[1] if is_open else upper[-1])
    if end <= start:
        return np.array([start])
    return np.unique(grid(replace(axis, minimum=start, maximum=end), observed.bin_count + 1))


def _bar_ends(observed: Observed) -> Array:
    """The shares of the failures at which the hazard's bars end. The tails get smaller ones."""
    count = int(np.clip(np.sqrt(observed.sample.n_failures) / 1.5, 2, _MOST_HAZARD_BARS))
    return np.sin(np.linspace(0, np.pi / 2, count + 1)[1:]) ** 2


def _failures_per_exposure(observed: Observed, start: float) -> tuple[Array, Array]:
    sample = observed.sample
    counted = sample.is_exact & ((sample.lower > 0) | (not _sets_the_dead_apart(observed)))
    if not counted.any():
        return np.array([start]), np.empty(0)
    times, which = np.unique(sample.lower[counted], return_inverse=True)
    so_far = np.cumsum(np.bincount(which, sample.weighted[counted]))
    ends = times[np.searchsorted(so_far, _bar_ends(observed)[:-1] * so_far[-1])]
    ends = ends[(ends > start) & (ends < times[-1])]
    edges = np.unique(np.concatenate(([start], ends, observed.span[1:])))
    failed = so_far[np.searchsorted(times, edges[1:], side="right") - 1]
    return edges, np.diff(failed, prepend=0) / observed.exposure(edges)


def _rises_of_hazard(observed: Observed, start: float) -> tuple[Array, Array]:
    """Hazard bars from Turnbull's estimate, up to the last age that a unit survived."""
    _, upper, _ = observed.steps
    last = upper[observed.estimate.survival[: len(upper)] > 0].max(initial=start)
    ends = observed.failure_quantiles(_bar_ends(observed)).clip(start, last)
    edges = np.unique(np.append(start, ends))
    failed = _failed_by(observed, edges)
    failed = failed if observed.sample.cutoff is None else observed.of_all_units(failed)
    return edges, np.diff(-np.log1p(-failed)) / np.diff(edges)


def _rate_axis(
    name: str,
    scene: Scene,
    x_axis: PlotAxis,
    bars: list[PlotSeries],
    lines: list[PlotSeries],
    has_tower: bool = False,
) -> PlotAxis:
    """An axis that covers the bars, and the lines at ages where units still survive."""
    if not (bars or lines):
        raise InputError("With no estimate there is no rate to draw. Draw `survival`.", "/data")
    on_bars = _positive([np.array(bar.y, dtype=float) for bar in bars])
    pairs = zip(scene.curves, lines, strict=True)
    on_lines = _positive([_heights_that_matter(curve, line, x_axis) for curve, line in pairs])
    label, top = scene.in_unit(name, per=True), np.append(on_lines, on_bars).max(initial=0)
    if (x_axis.scale == "log" or has_tower) and top > 0:
        floor, ceiling = top * _LOG_DEPTH, top
        if len(on_bars):
            floor, ceiling = on_bars.min() / _LOG_HEADROOM, on_bars.max() * _LOG_HEADROOM
        return axis_over(label, "log", on_bars, on_lines.clip(floor, ceiling))
    if len(on_bars):
        top = min(top, _HEADROOM * on_bars.max())
    return axis_over(label, "linear", [0, top], margin=0.06)


def _heights_that_matter(curve: Curve, line: PlotSeries, axis: PlotAxis) -> Array:
    """The line's values, without a spike at the start or the ages that few survive to."""
    x, y = np.array(line.x, dtype=float), np.array(line.y, dtype=float)
    y[curve.distribution.survival(x) < _NONE_LEFT] = np.nan
    alive = np.flatnonzero(y > 0)
    if axis.scale == "log" or len(alive) < 2 or not y[alive[0]] > y[alive[1]]:
        return y
    places = shares(axis, x)
    return np.where(places > places[alive[0]] + _SPIKE_WIDTH, y, np.nan)


def _positive(arrays: list[Array]) -> Array:
    values = np.concatenate([[], *arrays])
    kept: Array = values[np.isfinite(values) & (values > 0)]
    return kept
