"""The cdf and the survival function, over their nonparametric estimate."""

from typing import Literal

import numpy as np

from hazfit.numerics.arrays import Array
from hazfit.quantities.of_lifetimes import Reliabilities
from hazfit.reporting.plots import marks
from hazfit.reporting.plots.axes import axis_over, grid, shares, thinned
from hazfit.reporting.plots.band import Band
from hazfit.reporting.plots.layers import (
    ceiling,
    ceiling_series,
    contributions,
    layers_of,
    with_components,
)
from hazfit.reporting.plots.observed import Observed
from hazfit.reporting.plots.records import Plot, PlotAxis, PlotSeries
from hazfit.reporting.plots.scene import Scene
from hazfit.reporting.plots.window import line_times, time_axis, with_jumps
from hazfit.reporting.vocabulary import Words

_MOST_STEPS = 600
_ZOOM_BELOW = 0.6


def fraction_plot(kind: Literal["cdf", "survival"], scene: Scene) -> Plot:
    layers, is_cdf = layers_of(scene, always_apart=False), kind == "cdf"
    layers = layers if is_cdf else with_components(layers, with_data=False)
    scene, said = layers.scene, list(layers.notes)
    x_axis, series = time_axis(scene, layers.curves), []
    for group, observed in layers.data:
        series += _estimate(observed, x_axis, is_cdf, group)
        said += [*observed.notes_on_adjustment(group), *observed.notes(group)]
    lines = []
    for curve in layers.curves:
        times, function = line_times(x_axis, curve), getattr(curve.distribution, kind)
        lines.append(curve.series(times, function(times)))
    knots, band = fraction_band(scene, x_axis, is_cdf)
    beside = band.series(lambda y: (knots, y), layers.band_name)
    beside += ceiling_series(ceiling(layers), x_axis, surviving=not is_cdf)
    # A rare component's own line spans 0 to 1, and must not widen a zoomed axis.
    of_populations = lines if scene.is_split else lines[: len(scene.curves)]
    y_axis = _fraction_axis(series + of_populations + beside, is_cdf, scene.words)
    if is_cdf and scene.curves and not scene.is_split:
        lines += contributions("cdf", scene.curves[0], line_times(x_axis, scene.curves[0]))
    title = scene.titled(scene.words.cdf if is_cdf else scene.words.reliability)
    said += [*band.notes_on_order(), *band.notes()]
    return Plot(kind, title, x_axis, y_axis, series + lines + beside, said)


def fraction_band(scene: Scene, axis: PlotAxis, is_cdf: bool) -> tuple[Array, Band]:
    """The band at ages that are half evenly spaced, and half quantiles of the first model."""
    count = scene.knots()
    busy: Array = np.empty(0)
    if scene.curves:
        lives = scene.curves[0].lives(np.linspace(0, 1, count // 2 + 2)[1:-1])
        busy = lives[(lives > axis.minimum) & (lives < axis.maximum)]
    ages = np.union1d(grid(axis, count - len(busy)), busy)
    if scene.curves and scene.curves[0].distribution.support.is_discrete and np.ptp(ages) < count:
        ages = with_jumps(ages[[0, -1]], np.arange(np.ceil(ages[0]), ages[-1]))
    # A bound of exactly 1 at age 0 does not show that this side has real bounds.
    band = scene.band(Reliabilities(ages.tolist(), None, scene.subject)).where(lambda r: r < 1)
    return ages, band.complement() if is_cdf else band


def _estimate(
    observed: Observed, axis: PlotAxis, is_cdf: bool, group: str | None
) -> list[PlotSeries]:
    def height(failed: Array) -> Array:
        adjusted = observed.of_all_units(failed)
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
    label = group or observed.estimate_name
    if observed.sample.has_intervals:
        outline = np.append(earliest, latest[::-1]), np.append(y, y[::-1])
        estimate = PlotSeries.of("region", label, *outline, group=group)
    else:
        estimate = PlotSeries.of("steps", label, latest, y, group=group)
    return [estimate, *marks.suspensions(stopped, height(at_stops), observed.words.suspensions)]


def _fraction_axis(series: list[PlotSeries], is_cdf: bool, words: Words) -> PlotAxis:
    """All of 0 to 1, unless so few failed that the lines would lie flat along one edge."""
    heights = np.concatenate([np.array(each.y, dtype=float) for each in series])
    most_failed = np.nanmax(heights if is_cdf else 1 - heights, initial=0)
    reach = most_failed if 0 < most_failed < _ZOOM_BELOW else 1.0
    if is_cdf:
        return axis_over(words.failed, "linear", [0, reach], margin=0.02)
    return axis_over(words.surviving, "linear", [1 - reach, 1], margin=0.02)
