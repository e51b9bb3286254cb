"""The density and the hazard, over bars that allow for censoring."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hazfit.numerics.arrays import Array
from hazfit.reporting.plots.axes import axis_over, grid
from hazfit.reporting.plots.observed import Observed
from hazfit.reporting.plots.records import Plot, PlotAxis, PlotSeries
from hazfit.reporting.plots.scene import Curve, Scene
from hazfit.reporting.plots.window import line_times, time_axis

_HEADROOM = 2.5
"""How far above the highest bar the axis follows a model."""
_LOG_DEPTH = 1e-8
_MOST_HAZARD_BARS = 25


def density_plot(scene: Scene) -> Plot:
    x_axis, notes = time_axis(scene), list(scene.notes_on_models())
    bars = []
    if (observed := scene.observed) and len(observed.steps[1]):
        edges = _histogram_edges(observed, x_axis)
        failed = observed.failed_by(edges[1:]) * (1 - scene.failed_unseen)
        before = _failed_before(observed, edges[0]) * (1 - scene.failed_unseen)
        heights = np.diff(failed, prepend=before) / np.diff(edges)
        is_plain = observed.estimate_name == "Observed"
        label = "Observed" if is_plain else "Observed, allowing for censoring"
        bars = [PlotSeries.of("bars", label, edges, heights)] if len(heights) else []
        notes += [*scene.notes_on_adjustment(), *observed.notes()]
    lines = _lines(scene, x_axis, lambda curve, times: curve.distribution.pdf(times))
    y_axis = _rate_axis(scene.in_unit("Density", per=True), x_axis, bars, lines)
    return Plot("density", "Probability density", x_axis, y_axis, bars + lines, notes)


def hazard_plot(scene: Scene) -> Plot:
    x_axis, notes = time_axis(scene), list(scene.notes_on_models())
    bars = []
    if (observed := scene.observed) and len(edges := _hazard_edges(observed, x_axis)) > 1:
        failed = np.append(_failed_before(observed, edges[0]), observed.failed_by(edges[1:]))
        heights = np.diff(-np.log1p(-failed)) / np.diff(edges)
        bars = [PlotSeries.of("bars", "Observed, averaged over each bar", edges, heights)]
        notes += observed.notes()
    lines = _lines(scene, x_axis, lambda curve, times: curve.distribution.hazard(times))
    y_axis = _rate_axis(scene.in_unit("Hazard", per=True), x_axis, bars, lines)
    return Plot("hazard", "Hazard rate", x_axis, y_axis, bars + lines, notes)


def _lines(
    scene: Scene, axis: PlotAxis, function: Callable[[Curve, Array], Array]
) -> list[PlotSeries]:
    grids = [line_times(axis, curve) for curve in scene.curves]
    return [
        c.series(times, function(c, times)) for c, times in zip(scene.curves, grids, strict=True)
    ]


def _start(observed: Observed, axis: PlotAxis) -> float:
    """Where the first bar begins."""
    lower = observed.steps[0][0]
    start = max(axis.minimum, observed.first_entry)
    if np.isinf(lower):  # Failures with no lower bound can't be spread over a bar.
        return float(observed.steps[1][0])
    return start if axis.scale == "log" or lower >= start else float(lower)


def _failed_before(observed: Observed, start: float) -> float:
    return float(observed.failed_by(np.array([start]))[0])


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


def _hazard_edges(observed: Observed, axis: PlotAxis) -> Array:
    """Bars that hold equal shares of the failures, as far as any unit is known to survive."""
    _, upper, _ = observed.steps
    surviving = upper[observed.estimate.survival[: len(upper)] > 0]
    if not len(surviving):
        return surviving
    failures = observed.sample.n_failures
    count = int(np.clip(np.sqrt(failures) / 1.5, 2, _MOST_HAZARD_BARS))
    ends = observed.failure_quantiles(np.arange(1, count + 1) / count).clip(max=surviving[-1])
    return np.unique(np.append(_start(observed, axis), ends))


def _rate_axis(
    label: str, x_axis: PlotAxis, bars: list[PlotSeries], lines: list[PlotSeries]
) -> PlotAxis:
    """High enough for the bars and the lines, but not for a line's spike at the start of life."""
    on_bars = _positive([np.array(bar.y, dtype=float) for bar in bars])
    on_lines = _positive([_past_any_spike(line, x_axis) for line in lines])
    top = np.append(on_lines, on_bars).max(initial=0)
    if x_axis.scale == "log" and top > 0:
        floor = on_bars.min() / 10 if len(on_bars) else top * _LOG_DEPTH
        return axis_over(label, "log", on_bars, on_lines.clip(min=floor))
    if len(on_bars):
        top = min(top, _HEADROOM * on_bars.max())
    return axis_over(label, "linear", [0, top], margin=0.06)


def _past_any_spike(line: PlotSeries, axis: PlotAxis) -> Array:
    x, y = np.array(line.x, dtype=float), np.array(line.y, dtype=float)
    alive = np.flatnonzero(y > 0)
    if axis.scale == "log" or len(alive) < 2 or not y[alive[0]] > y[alive[1]]:
        return y
    return y[x > x[alive[0]] + 0.01 * axis.maximum - 0.01 * axis.minimum]


def _positive(arrays: list[Array]) -> Array:
    values = np.concatenate([[], *arrays])
    kept: Array = values[np.isfinite(values) & (values > 0)]
    return kept
