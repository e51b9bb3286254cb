"""The stretch of time that a plot of a function shows."""

from collections.abc import Sequence

import numpy as np

from hazfit.numerics.arrays import Array
from hazfit.reporting.plots.axes import axis_over, grid
from hazfit.reporting.plots.curves import Curve
from hazfit.reporting.plots.records import PlotAxis
from hazfit.reporting.plots.scene import Scene

_LANDMARKS = np.array([0.002, 0.5, 0.9, 0.995])
_SKEW_FOR_LOG = 60
_NEAR_ZERO = 0.4
_LINE_POINTS = 241


def time_axis(scene: Scene, curves: Sequence[Curve] = ()) -> PlotAxis:
    """Over the data, or else over the bulk of the models; and over the requested `times`."""
    if observed := scene.observed:
        shown = observed.span
        has_failures = len(observed.steps[1]) > 0
        middle = observed.failure_quantiles(np.array(0.5)) if has_failures else shown.max()
        middle = middle if middle != 0 else shown.max()  # Most were dead on arrival.
    else:
        early, middles, bulk, late = np.array(
            [curve.lives(_LANDMARKS) for curve in curves or scene.curves]
        ).T
        # One long tail must not squeeze the other curves into a corner.
        shown, middle = np.concatenate((early, bulk, [np.median(late)])), middles.min()
    shown = np.append(shown[np.isfinite(shown)], scene.times)
    label, last = scene.in_unit(scene.words.time), shown.max(initial=-np.inf)
    are_counts = scene.kind == "count"
    if scene.is_positive and not are_counts and last > _SKEW_FOR_LOG * middle:
        return axis_over(label, "log", shown)
    first = shown.min(initial=np.inf)
    starts_at_zero = first == last > 0 or 0 <= first <= _NEAR_ZERO * last
    return axis_over(label, "linear", shown, [0.0] * bool(starts_at_zero))


def line_times(axis: PlotAxis, curve: Curve) -> Array:
    """Even steps, and more wherever the curve has its mass, so that no sharp peak is missed."""
    busy = curve.lives(np.linspace(0.001, 0.999, 80))
    times = np.union1d(
        grid(axis, _LINE_POINTS), busy[(busy > axis.minimum) & (busy < axis.maximum)]
    )
    if curve.distribution.support.is_discrete:
        return with_jumps(times, np.floor(times))
    return times if curve.distribution.support.is_linear else times[times != 0]


def with_jumps(times: Array, counts: Array) -> Array:
    """Adds a point on either side of each count, so that its jump is drawn upright."""
    return np.union1d(times, np.append(counts, np.nextafter(counts, -1)).clip(min=times[0]))
