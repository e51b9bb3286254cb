"""The scaled total time on test: above the diagonal the hazard rises, and below it, it falls."""

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.data.time_on_test import TimeOnTest, hazard_shape, time_on_test
from hazfit.measures import Request
from hazfit.numerics.arrays import Array
from hazfit.reporting.plots import marks, notes
from hazfit.reporting.plots.axes import axis_over, thinned
from hazfit.reporting.plots.curves import Curve
from hazfit.reporting.plots.observed import Observed
from hazfit.reporting.plots.records import Plot, PlotSeries
from hazfit.reporting.plots.scene import Scene

_FRACTIONS = np.sin(np.linspace(0, np.pi / 2, 61)[:-1]) ** 2
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_LINE_POINTS = 200
_SHAPES = {"bathtub": "bathtub-shaped", "unimodal": "rising, then falling"}


def ttt_plot(scene: Scene) -> Plot:
    x_axis = axis_over(
        f"Share of the {scene.words.failures.lower()}", "linear", [0, 1], margin=0.02
    )
    y_axis = axis_over("Scaled total time on test", "linear", [0, 1], margin=0.02)
    series = [PlotSeries.of("reference", "Constant hazard", [0, 1], [0, 1])]
    said = [*notes.on_models(scene), *notes.on_conditions(scene)]
    observed = scene.observed
    of_data = observed and _of_data(observed.sample)
    if of_data:
        dots, thinning = marks.points(
            scene.words.failures, of_data.fraction, of_data.scaled, (x_axis, y_axis)
        )
        series, said = series + dots, said + thinning
        if (shape := hazard_shape(of_data)) != "unclear":
            said.append(f"The data point to a hazard that is {_SHAPES.get(shape, shape)}.")
    for curve in scene.curves:
        if observed and of_data and not observed.is_complete:
            x, y = _under_censoring(curve, observed, of_data)
        else:
            x, y = _transform(curve)
        if len(x) and np.isfinite(x + y).all():
            series.append(curve.series(np.append(0, x), np.append(0, y)))
        else:
            said.append(f"{curve.label} has no curve here: that takes positive times and a mean.")
    return Plot("ttt", scene.titled("Total time on test"), x_axis, y_axis, series, said)


def _of_data(sample: Sample) -> TimeOnTest:
    if (curve := time_on_test(sample)) is None:
        raise InputError(
            "A TTT plot needs exact or right-censored times, none negative, with a failure after "
            "time 0 and no `cutoff`. Draw `hazard` instead.",
            "/data",
        )
    return curve


def _transform(curve: Curve) -> tuple[Array, Array]:
    """∫S up to each quantile, over the mean: what a large complete sample would show."""
    distribution = curve.distribution
    if distribution.support.is_linear:
        return np.empty(0), np.empty(0)
    (mean,) = Request("mean", {}).values(distribution)
    # ∫S up to a quantile Q(p) is the integral of Q from 0 to p, plus (1 − p)·Q(p).
    fractions, halves = _FRACTIONS[1:], np.diff(_FRACTIONS) / 2
    nodes = (fractions - halves)[:, None] + halves[:, None] * _NODES
    of_failed = np.cumsum(halves * (distribution.quantile(nodes) @ _WEIGHTS))
    total = np.append(of_failed + (1 - fractions) * distribution.quantile(fractions), mean)
    return np.append(fractions, 1), total / mean


def _under_censoring(curve: Curve, observed: Observed, of_data: TimeOnTest) -> tuple[Array, Array]:
    """The share of the failures that the model expects, of the very units that were on test.

    A unit's expected failures are the cumulative hazard that it has run through.
    """
    kept = thinned(of_data.fraction, of_data.scaled, _LINE_POINTS)
    edges = np.append(0, of_data.time[kept])
    expected = np.cumsum(observed.exposure(edges, curve.distribution.cumulative_hazard))
    sample = observed.sample
    dead = curve.ends[0] * (sample.weighted @ (sample.entry <= 0))
    expected += dead
    return expected / expected[-1], of_data.scaled[kept]
