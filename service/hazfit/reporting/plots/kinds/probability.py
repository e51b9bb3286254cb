"""The probability plot, whose axes make a family's cdf a straight line."""

from collections.abc import Sequence

import numpy as np

from hazfit.distributions.catalog.records import Kind
from hazfit.distributions.laws import LARGEST_EXTREME, LOGISTIC, NORMAL, SMALLEST_EXTREME, Law
from hazfit.numerics.arrays import Array
from hazfit.quantities.of_lifetimes import Lives
from hazfit.reporting.plots import marks
from hazfit.reporting.plots.axes import axis_over, grid, shares
from hazfit.reporting.plots.band import Band
from hazfit.reporting.plots.curves import Curve
from hazfit.reporting.plots.kinds.tails import fraction_band
from hazfit.reporting.plots.layers import (
    Layers,
    ceiling,
    ceiling_series,
    layers_of,
    with_components,
)
from hazfit.reporting.plots.records import AxisScale, Plot, PlotAxis, PlotSeries
from hazfit.reporting.plots.scene import Scene
from hazfit.reporting.plots.window import line_times

# The probability scale, and the plot's name over log time and over time itself.
PAPERS: dict[Law, tuple[AxisScale, str, str]] = {
    SMALLEST_EXTREME: ("smallest_extreme", "Weibull", "Smallest extreme value"),
    LARGEST_EXTREME: ("largest_extreme", "Inverse Weibull", "Largest extreme value"),
    NORMAL: ("normal", "Lognormal", "Normal"),
    LOGISTIC: ("logistic", "Log-logistic", "Logistic"),
}
USUAL_PAPERS: dict[Kind, Law] = {
    "lifetime": SMALLEST_EXTREME,
    "measurement": NORMAL,
    "maxima": LARGEST_EXTREME,
    "proportion": NORMAL,
    "count": NORMAL,
}
"""For a model that is straight on none."""
_LINE_POINTS = 161
_RUG = 4
"""The index of the line point at which suspensions are marked, clear of the axis and its ticks."""
_ALWAYS_SHOWN, _WITHOUT_POINTS = 0.1, np.array([0.01, 0.99])
_FURTHEST_FROM_DATA = 0.5
"""How far the time axis follows a model beyond the data, in widths of the data."""


def probability_plot(scene: Scene) -> Plot:
    layers = with_components(layers_of(scene, always_apart=True), with_data=True)
    scene, structure = layers.scene, scene.lead_model.structure
    papers = {family.paper for family in structure.families}
    shared_paper = papers.pop() if structure.components and len(papers) == 1 else None
    paper = structure.paper or shared_paper
    scale, log_name, linear_name = PAPERS[paper or USUAL_PAPERS[scene.kind]]
    is_log = scene.is_positive and not structure.support.is_linear
    is_log &= structure.support.upper > 1

    placed = [observed.on_paper(is_log) for _, observed in layers.data]
    times, failed = (np.concatenate([[], *(each[i] for each in placed)]) for i in (0, 1))
    y_axis = _fraction_axis(layers, scale, failed)
    fractions, knots = grid(y_axis, _LINE_POINTS), grid(y_axis, scene.knots())
    lives = [curve.distribution.quantile(fractions) for curve in layers.curves]
    # Where the cdf levels off, bounds on a quantile diverge, but those on a fraction don't.
    levels_off = structure.is_partial or bool(structure.components)
    quantity = Lives(knots.tolist(), structure.support, scene.subject)
    band = Band({}) if levels_off else scene.band(quantity)
    x_axis = _time_axis(layers, is_log, times, lives or list(band.sides.values()))
    bounds = band.series(lambda x: (x, knots), layers.band_name)
    if levels_off:
        ages, band = fraction_band(scene, x_axis, is_cdf=True)
        bounds = band.series(lambda y: (ages, y), layers.band_name)

    series, said = _data(layers, placed, (x_axis, y_axis), fractions[_RUG])
    for curve, x in zip(layers.curves, lives, strict=True):
        series.append(_line(curve, x_axis) if _levels_off(curve) else curve.series(x, fractions))
    series += bounds + ceiling_series(ceiling(layers), x_axis)
    said = [*layers.notes, *said, *band.notes_on_order(), *band.notes()]
    title = scene.titled(f"{log_name if is_log else linear_name} probability plot")
    return Plot("probability", title, x_axis, y_axis, series, said)


def _levels_off(curve: Curve) -> bool:
    return curve.model.structure.is_partial or bool(curve.model.components)


def _line(curve: Curve, axis: PlotAxis) -> PlotSeries:
    times = line_times(axis, curve)
    return curve.series(times, curve.distribution.cdf(times))


def _data(
    layers: Layers,
    placed: Sequence[tuple[Array, Array]],
    axes: tuple[PlotAxis, PlotAxis],
    rug: float,
) -> tuple[list[PlotSeries], list[str]]:
    series, said = [], []
    for (group, observed), (times, failed) in zip(layers.data, placed, strict=True):
        label = (
            "Turnbull estimate" if observed.sample.has_intervals else layers.scene.words.failures
        )
        points, thinning = marks.points(group or label, times, failed, axes, group=group)
        series += points
        said += [*thinning, *observed.notes(group), *observed.notes_on_adjustment(group)]
        if len(times) < len(observed.positions.time):
            said.append("Failures at age 0 lie off the plot. They count all the same.")
    if whole := layers.scene.observed:
        on_paper = whole.suspensions >= axes[0].minimum
        stopped = marks.suspension_times(whole.suspensions[on_paper], axes[0])
        series += marks.suspensions(
            stopped, np.full(len(stopped), rug), layers.scene.words.suspensions
        )
        if not on_paper.all():
            said.append("The earliest suspensions lie off the plot. They count all the same.")
    return series, said


def _fraction_axis(layers: Layers, scale: AxisScale, failed: Array) -> PlotAxis:
    dead, ever = layers.curves[0].ends if layers.curves else (0, 1)
    shown = failed if len(failed) else dead + (ever - dead) * _WITHOUT_POINTS
    levels = [min(_ALWAYS_SHOWN, ever), dead, ceiling(layers) or 0]
    return axis_over(layers.scene.words.failed, scale, shown, levels, margin=0.08)


def _time_axis(layers: Layers, is_log: bool, points: Array, lines: list[Array]) -> PlotAxis:
    scene = layers.scene
    label = scene.in_unit(scene.words.time)
    scale: AxisScale = "log" if is_log else "linear"
    bulk = [curve.lives(_WITHOUT_POINTS) for curve in layers.curves if _levels_off(curve)]
    if scene.observed is None:
        return axis_over(label, scale, scene.times, *lines, *bulk, margin=0)
    first, last = scene.observed.span
    span, followed = [points.min() if len(points) else first, last], lines[:1]
    if scene.is_split:  # Life in use is the point of the test, however far it is from the data.
        followed = [x for x, curve in zip(lines, layers.curves, strict=True) if curve.group]
    elif len(points) and span[0] < last:
        data_axis = axis_over(label, scale, span, margin=0)
        reach = 0.5 + _FURTHEST_FROM_DATA * (not (layers.curves and _levels_off(layers.curves[0])))
        followed = [x[np.abs(shares(data_axis, x) - 0.5) < reach] for x in followed]
    return axis_over(label, scale, span, scene.times, *followed)
