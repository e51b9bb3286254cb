"""P–P and Q–Q plots: where a model fits, its points follow the diagonal."""

from dataclasses import replace
from typing import Literal

import numpy as np

from hazfit.errors import InputError
from hazfit.numerics.arrays import Array
from hazfit.reporting.plots import marks
from hazfit.reporting.plots.axes import axis_over, shares, thinned
from hazfit.reporting.plots.observed import Observed
from hazfit.reporting.plots.records import Plot, PlotAxis, PlotSeries
from hazfit.reporting.plots.scene import Curve, Scene
from hazfit.reporting.plots.window import time_axis
from hazfit.reporting.text import number

_MOST_EVALUATED = 3000


def pp_plot(scene: Scene) -> Plot:
    observed, times, failed = _positions(scene, "P–P")
    pairs = [(failed, _cdf_after_entry(curve, observed, times)) for curve in scene.curves]
    reach = np.nanmax(pairs, initial=0)
    x_axis = axis_over("Observed fraction failed", "linear", [0, 1 if reach > 0.6 else reach])
    axes = x_axis, replace(x_axis, label="Model's fraction failed")
    return _against_diagonal("pp", "P–P plot", scene, observed, pairs, axes)


def qq_plot(scene: Scene) -> Plot:
    observed, times, failed = _positions(scene, "Q–Q")
    pairs = [(_quantile_after_entry(curve, observed, failed), times) for curve in scene.curves]
    label, scale = scene.in_unit("Model's quantile"), time_axis(scene).scale
    # A poor model's far tail must not squeeze the best one into a corner.
    of_lead = axis_over(label, scale, pairs[0])
    near = [x[np.abs(shares(of_lead, x) - 0.5) < 1] for x, _ in pairs]
    x_axis = axis_over(label, scale, pairs[0], *near)
    axes = x_axis, replace(x_axis, label=scene.in_unit("Observed time"))
    return _against_diagonal("qq", "Q–Q plot", scene, observed, pairs, axes)


def _positions(scene: Scene, name: str) -> tuple[Observed, Array, Array]:
    """Of very many, a choice that leaves no gap in time or in either tail."""
    observed = scene.require_data(name)
    times, failed = observed.positions.time, observed.positions.probability
    if not (len(times) and scene.curves):
        raise InputError(
            f"A {name} plot needs failures that can be placed in time, and a model with "
            "estimates. Draw `survival` instead.",
            "/data",
        )
    across, up = axis_over("", time_axis(scene).scale, times), axis_over("", "logistic", failed)
    chosen = thinned(shares(across, times), shares(up, failed), _MOST_EVALUATED)
    return observed, times[chosen], failed[chosen]


def _hazard_before_entry(curve: Curve, observed: Observed) -> Array | float:
    if not observed.is_conditional:
        return 0.0
    return curve.distribution.cumulative_hazard([observed.first_entry])


def _cdf_after_entry(curve: Curve, observed: Observed, times: Array) -> Array:
    hazard = curve.distribution.cumulative_hazard(times) - _hazard_before_entry(curve, observed)
    return np.asarray(-np.expm1(-hazard))


def _quantile_after_entry(curve: Curve, observed: Observed, failed: Array) -> Array:
    hazard = _hazard_before_entry(curve, observed) - np.log1p(-failed)
    logit = hazard + np.log(-np.expm1(-hazard))
    return curve.distribution.time_of(curve.distribution.clock_at(logit))


def _against_diagonal(
    kind: Literal["pp", "qq"],
    title: str,
    scene: Scene,
    observed: Observed,
    pairs: list[tuple[Array, Array]],
    axes: tuple[PlotAxis, PlotAxis],
) -> Plot:
    ends = [axes[0].minimum, axes[0].maximum]
    series = [PlotSeries.of("reference", "Perfect agreement", ends, ends)]
    notes = [*scene.notes_on_models(), *observed.notes()]
    for curve, (x, y) in zip(scene.curves, pairs, strict=True):
        own_series, own_notes = marks.points(curve.label, x, y, axes, curve.model)
        series += own_series
        notes += own_notes
        if not ((x >= ends[0]) & (x <= ends[1])).all():
            notes.append(f"Some points of {curve.label} lie off the plot.")
    if observed.is_conditional and observed.first_entry != 0:
        age = number(observed.first_entry)
        notes.append(f"Data and models describe units that reach age {age}, the first observed.")
    return Plot(kind, title, *axes, series, list(dict.fromkeys(notes)))
