"""P–P and Q–Q plots: where a model fits, its points follow the diagonal."""

from dataclasses import replace
from typing import Literal

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.numerics.arrays import Array
from hazfit.reporting.plots import marks, notes
from hazfit.reporting.plots.axes import axis_over, shares, thinned
from hazfit.reporting.plots.curves import Curve
from hazfit.reporting.plots.observed import Observed
from hazfit.reporting.plots.records import Plot, PlotAxis, PlotSeries
from hazfit.reporting.plots.scene import Scene
from hazfit.reporting.plots.window import time_axis
from hazfit.reporting.text import number

_MOST_EVALUATED = 3000


def pp_plot(scene: Scene) -> Plot:
    pairs = [
        (failed, _cdf_as_observed(curve, observed, times))
        for curve, observed, times, failed in _positions(scene, "P–P")
    ]
    reach = np.nanmax(np.concatenate(pairs, axis=1), initial=0)
    fraction = scene.words.failed.lower()
    x_axis = axis_over(f"Observed {fraction}", "linear", [0, 1 if reach > 0.6 else reach])
    axes = x_axis, replace(x_axis, label=f"Model's {fraction}")
    return _against_diagonal("pp", "P–P plot", scene, pairs, axes)


def qq_plot(scene: Scene) -> Plot:
    pairs = [
        (_quantile_as_observed(curve, observed, failed), times)
        for curve, observed, times, failed in _positions(scene, "Q–Q")
    ]
    label, scale = scene.in_unit("Model's quantile"), time_axis(scene).scale
    # A poor model's far tail must not squeeze the best one into a corner.
    of_lead = axis_over(label, scale, pairs[0])
    near = [x[np.abs(shares(of_lead, x) - 0.5) < 1] for x, _ in pairs]
    x_axis = axis_over(label, scale, pairs[0], *near)
    axes = x_axis, replace(x_axis, label=scene.in_unit(f"Observed {scene.words.time.lower()}"))
    return _against_diagonal("qq", scene.titled("Q–Q plot"), scene, pairs, axes)


def _positions(scene: Scene, name: str) -> list[tuple[Curve, Observed, Array, Array]]:
    """Plotting positions for each curve, thinned if many, with no gap in time or in a tail."""
    scene.require_data(name)
    found = []
    for curve in scene.curves:
        observed = scene.observed_by(curve)
        times, failed = observed.positions.time, observed.positions.probability
        if curve.ends[0] > 0:  # they tie at 0, where the model's cdf jumps
            times, failed = times[times > 0], failed[times > 0]
        if not len(times):
            break
        across = axis_over("", time_axis(scene).scale, times, observed.span)
        up = axis_over("", "logistic", failed)
        chosen = thinned(shares(across, times), shares(up, failed), _MOST_EVALUATED)
        found.append((curve, observed, times[chosen], failed[chosen]))
    if not found or len(found) < len(scene.curves):
        raise InputError(
            f"A {name} plot needs failures that can be placed in time, and a model with "
            "estimates. Draw `survival` instead.",
            "/data",
        )
    return found


def _cdf_as_observed(curve: Curve, observed: Observed, times: Array) -> Array:
    """The cdf given failure after the first entry and by the last cutoff."""
    first, last = observed.hazards_at_the_ends(curve)
    hazard = curve.distribution.cumulative_hazard(times)
    return np.asarray(np.expm1(first - hazard) / np.expm1(first - last))


def _quantile_as_observed(curve: Curve, observed: Observed, failed: Array) -> Array:
    first, last = observed.hazards_at_the_ends(curve)
    hazard = first - np.log1p(failed * np.expm1(first - last))
    logit = hazard + np.log(-np.expm1(-hazard))
    return curve.distribution.time_of(curve.distribution.clock_at(logit))


def _against_diagonal(
    kind: Literal["pp", "qq"],
    title: str,
    scene: Scene,
    pairs: list[tuple[Array, Array]],
    axes: tuple[PlotAxis, PlotAxis],
) -> Plot:
    observed, ends = scene.observed, [axes[0].minimum, axes[0].maximum]
    assert observed is not None
    series = [PlotSeries.of("reference", "Perfect agreement", ends, ends)]
    said = [*notes.on_models(scene), *notes.on_conditions(scene, by_each=True), *observed.notes()]
    for curve, (x, y) in zip(scene.curves, pairs, strict=True):
        own_series, own_notes = marks.points(curve.label, x, y, axes, curve.model)
        series += own_series
        said += own_notes
        if not ((x >= ends[0]) & (x <= ends[1])).all():
            said.append(f"Some points of {curve.label} lie off the plot.")
    if scene.kind != "lifetime" and observed.is_truncated:
        said.append("Data and models describe the values that truncation leaves.")
        return Plot(kind, title, *axes, series, said)
    if observed.first_entry not in (0, -np.inf):
        age = number(observed.first_entry)
        said.append(f"Data and models describe units that reach age {age}, the first observed.")
    if observed.last_cutoff < np.inf:
        age = number(observed.last_cutoff)
        said.append(f"Data and models describe units that fail by age {age}, the last cutoff.")
    return Plot(kind, title, *axes, series, said)
