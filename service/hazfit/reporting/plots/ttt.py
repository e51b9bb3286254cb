"""The scaled total time on test: above the diagonal the hazard rises, and below it, it falls."""

import numpy as np

from hazfit.data.sample import Sample
from hazfit.data.time_on_test import TimeOnTest, hazard_shape, time_on_test
from hazfit.distributions.measures import Request
from hazfit.distributions.measures.life import Life
from hazfit.errors import InputError
from hazfit.numerics.arrays import Array
from hazfit.reporting.plots import marks
from hazfit.reporting.plots.axes import axis_over, thinned
from hazfit.reporting.plots.records import Plot, PlotSeries
from hazfit.reporting.plots.scene import Curve, Scene

_FRACTIONS = np.sin(np.linspace(0, np.pi / 2, 31)[1:-1]) ** 2
_LINE_POINTS = 200
_SHAPES = {"bathtub": "bathtub-shaped", "unimodal": "rising, then falling"}


def ttt_plot(scene: Scene) -> Plot:
    x_axis = axis_over("Share of the failures", "linear", [0, 1], margin=0.02)
    y_axis = axis_over("Scaled total time on test", "linear", [0, 1], margin=0.02)
    series = [PlotSeries.of("reference", "Constant hazard", [0, 1], [0, 1])]
    notes = list(scene.notes_on_models())
    sample, observed = scene.sample, scene.sample and _observed(scene.sample)
    if observed:
        dots, thinning = marks.points(
            "Failures", observed.fraction, observed.scaled, (x_axis, y_axis)
        )
        series, notes = series + dots, notes + thinning
        if (shape := hazard_shape(observed)) != "unclear":
            notes.append(f"The data point to a hazard that is {_SHAPES.get(shape, shape)}.")
    for curve in scene.curves:
        if sample and observed and (sample.is_truncated or not sample.is_exact.all()):
            x, y = _under_censoring(curve, sample, observed)
        else:
            x, y = _transform(curve)
        if len(x) and np.isfinite(x + y).all():
            series.append(curve.series(np.append(0, x), np.append(0, y)))
        else:
            notes.append(f"{curve.label} has no curve here: that takes positive times and a mean.")
    return Plot("ttt", "Total time on test", x_axis, y_axis, series, notes)


def _observed(sample: Sample) -> TimeOnTest:
    if (curve := time_on_test(sample)) is None:
        raise InputError(
            "A TTT plot needs exact or right-censored times, none negative, with a failure after "
            "time 0. Draw `hazard` instead.",
            "/data",
        )
    return curve


def _transform(curve: Curve) -> tuple[Array, Array]:
    """∫S up to each quantile, over the mean: what a large complete sample would show."""
    distribution = curve.distribution
    if distribution.whole_line:
        return np.empty(0), np.empty(0)
    life = Life(distribution)
    (mean,) = Request("mean", {}).values_for(life)
    of_failed = np.concatenate([Request("lorenz", {"p": p}).values_for(life) for p in _FRACTIONS])
    of_running = (1 - _FRACTIONS) * distribution.quantile(_FRACTIONS) / mean
    scaled = np.append(of_failed + of_running, 1 if np.isfinite(mean) else np.nan)
    return np.append(_FRACTIONS, 1), scaled


def _under_censoring(curve: Curve, sample: Sample, observed: TimeOnTest) -> tuple[Array, Array]:
    """The share of the failures that the model expects, of the very units that were on test.

    A unit's expected failures are the cumulative hazard that it has run through, so their total
    is the time on test when time is counted in cumulative hazard.
    """
    hazard = curve.distribution.cumulative_hazard
    late = sample.entry > 0
    moments = np.append(sample.lower, sample.entry[late])
    order = np.argsort(moments)
    moments, leaving = moments[order], np.append(sample.count, -sample.count[late])[order]
    running = np.cumsum(leaving[::-1])[::-1]
    expected = np.cumsum(running * np.diff(hazard(moments), prepend=hazard(0.0)))
    at_failures = expected[np.searchsorted(moments, observed.time)]
    share = at_failures / at_failures[-1]
    kept = thinned(share, observed.scaled, _LINE_POINTS)
    return share[kept], observed.scaled[kept]
