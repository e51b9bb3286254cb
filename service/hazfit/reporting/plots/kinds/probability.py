"""The probability plot: a family's paper makes its cdf a straight line."""

import numpy as np

from hazfit.distributions.laws import LARGEST_EXTREME, LOGISTIC, NORMAL, SMALLEST_EXTREME, Law
from hazfit.inference.targets import QuantileTarget
from hazfit.numerics.arrays import Array
from hazfit.reporting.plots import marks
from hazfit.reporting.plots.axes import axis_over, grid, shares
from hazfit.reporting.plots.records import AxisScale, Plot, PlotAxis
from hazfit.reporting.plots.scene import Scene

# The scale, and the paper's name over log time and over time itself.
_PAPERS: dict[Law, tuple[AxisScale, str, str]] = {
    SMALLEST_EXTREME: ("smallest_extreme", "Weibull", "Smallest extreme value"),
    LARGEST_EXTREME: ("largest_extreme", "Inverse Weibull", "Largest extreme value"),
    NORMAL: ("normal", "Lognormal", "Normal"),
    LOGISTIC: ("logistic", "Log-logistic", "Logistic"),
}
_LINE_POINTS = 161
_RUG = 4
"""The line point at whose height suspensions are marked: clear of the axis and its ticks."""
_ALWAYS_SHOWN, _WITHOUT_POINTS = 0.1, (0.01, 0.99)
_FURTHEST_FROM_DATA = 0.5
"""How far the time axis follows a model beyond the data, in widths of the data."""


def probability_plot(scene: Scene) -> Plot:
    model, observed = scene.lead_model, scene.observed
    own_paper, whole_line = model.structure.paper, model.structure.whole_line
    scale, log_name, linear_name = _PAPERS[own_paper or SMALLEST_EXTREME]
    is_log = scene.is_positive and not whole_line

    times: Array = np.empty(0)
    failed: Array = np.empty(0)
    if observed:
        times, unseen = observed.positions.time, scene.failed_unseen
        failed = unseen + (1 - unseen) * observed.positions.probability
    shown = (failed, _ALWAYS_SHOWN) if len(failed) else _WITHOUT_POINTS
    y_axis = axis_over("Fraction failed", scale, *shown, margin=0.08)

    fractions, knots = grid(y_axis, _LINE_POINTS), grid(y_axis, scene.knots())
    lives = [curve.distribution.quantile(fractions) for curve in scene.curves]
    bounds = scene.bounds(QuantileTarget(knots.tolist(), whole_line))
    followed = lives[:1] if observed else lives
    x_axis = _time_axis(scene, is_log, times, followed or list(bounds.values()))

    label = "Failures" if not (observed and observed.sample.has_intervals) else "Turnbull estimate"
    series, notes = marks.points(label, times, failed, (x_axis, y_axis))
    if observed:
        on_paper = observed.suspensions >= x_axis.minimum
        stopped = marks.suspension_times(observed.suspensions[on_paper], x_axis)
        series += marks.suspensions(stopped, np.full(len(stopped), fractions[_RUG]))
        if not on_paper.all():
            notes.append("The earliest suspensions lie off the plot. They count all the same.")
        notes += [*scene.notes_on_adjustment(), *observed.notes()]
    series += [curve.series(x, fractions) for curve, x in zip(scene.curves, lives, strict=True)]
    series += scene.bound_series({side: (x, knots) for side, x in bounds.items()})
    notes += scene.notes_on_bounds(bounds)
    title = f"{log_name if is_log else linear_name} probability plot"
    return Plot("probability", title, x_axis, y_axis, series, [*scene.notes_on_models(), *notes])


def _time_axis(scene: Scene, is_log: bool, points: Array, lines: list[Array]) -> PlotAxis:
    label = scene.in_unit("Time")
    scale: AxisScale = "log" if is_log else "linear"
    if scene.observed is None:
        return axis_over(label, scale, scene.times, *lines, margin=0)
    first, last = scene.observed.span
    span = [points[0] if len(points) else first, last]
    if len(points) and span[0] < last:
        data_axis = axis_over(label, scale, span, margin=0)
        lines = [x[np.abs(shares(data_axis, x) - 0.5) < 0.5 + _FURTHEST_FROM_DATA] for x in lines]
    return axis_over(label, scale, span, scene.times, *lines)
