"""The cdf and the survival function, over their nonparametric estimate."""

from typing import Literal

import numpy as np

from hazfit.inference.targets import ReliabilityTarget
from hazfit.numerics.arrays import Array
from hazfit.reporting.plots import marks
from hazfit.reporting.plots.axes import axis_over, grid, shares, thinned
from hazfit.reporting.plots.observed import Observed
from hazfit.reporting.plots.records import Plot, PlotAxis, PlotSeries
from hazfit.reporting.plots.scene import Scene, Side
from hazfit.reporting.plots.window import line_times, time_axis

_MOST_STEPS = 600
_ZOOM_BELOW = 0.6
_OTHER_SIDE: dict[Side, Side] = {"lower": "upper", "upper": "lower"}


def fraction_plot(kind: Literal["cdf", "survival"], scene: Scene) -> Plot:
    x_axis, is_cdf = time_axis(scene), kind == "cdf"
    series, notes = [], list(scene.notes_on_models())
    if observed := scene.observed:
        series += _estimate(observed, x_axis, scene.failed_unseen, is_cdf)
        notes += [*scene.notes_on_adjustment(), *observed.notes()]
    for curve in scene.curves:
        times, function = line_times(x_axis, curve), getattr(curve.distribution, kind)
        series.append(curve.series(times, function(times)))
    knots = grid(x_axis, scene.knots())
    bounds = scene.bounds(ReliabilityTarget(knots.tolist(), None))
    # A bound of exactly 1 at age 0 is no sign that its side is closed.
    bounds = {side: values for side, values in bounds.items() if (values < 1).any()}
    notes += scene.notes_on_bounds(bounds)
    if is_cdf:
        bounds = {_OTHER_SIDE[side]: 1 - values for side, values in reversed(bounds.items())}
    series += scene.bound_series({side: (knots, y) for side, y in bounds.items()})
    title = "Fraction failed" if is_cdf else "Reliability"
    return Plot(kind, title, x_axis, _fraction_axis(series, is_cdf), series, notes)


def _estimate(observed: Observed, axis: PlotAxis, unseen: float, is_cdf: bool) -> list[PlotSeries]:
    def height(failed: Array) -> Array:
        adjusted = unseen + (1 - unseen) * failed
        return adjusted if is_cdf else 1 - adjusted

    lower, upper, failed = observed.steps
    stopped = marks.suspension_times(observed.suspensions, axis)
    at_stops = np.append(0.0, failed)[np.searchsorted(upper, stopped, side="right")]
    kept = thinned(shares(axis, upper), failed / failed.max(initial=1e-300), _MOST_STEPS)
    start = max(axis.minimum, observed.first_entry)
    y = height(np.repeat(np.append(0.0, failed[kept]), 2))
    earliest, latest = (
        np.concatenate(([start], np.repeat(np.maximum(ends[kept], start), 2), observed.span[1:]))
        for ends in (lower, upper)
    )
    if observed.sample.has_intervals:
        outline = np.append(earliest, latest[::-1]), np.append(y, y[::-1])
        estimate = PlotSeries.of("region", observed.estimate_name, *outline)
    else:
        estimate = PlotSeries.of("steps", observed.estimate_name, latest, y)
    return [estimate, *marks.suspensions(stopped, height(at_stops))]


def _fraction_axis(series: list[PlotSeries], is_cdf: bool) -> PlotAxis:
    """All of 0 to 1, unless so few failed that the lines would lie flat along one edge."""
    heights = np.concatenate([np.array(each.y, dtype=float) for each in series])
    most_failed = np.nanmax(heights if is_cdf else 1 - heights, initial=0)
    reach = most_failed if 0 < most_failed < _ZOOM_BELOW else 1.0
    if is_cdf:
        return axis_over("Fraction failed", "linear", [0, reach], margin=0.02)
    return axis_over("Fraction surviving", "linear", [1 - reach, 1], margin=0.02)
