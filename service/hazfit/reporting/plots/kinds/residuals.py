"""Cox–Snell residuals on a Weibull plot. Under the right model, every group follows one line."""

from dataclasses import replace

import numpy as np

from hazfit.answers.errors import InputError, unknown_name
from hazfit.data.sample import Sample
from hazfit.diagnostics.residuals import residuals
from hazfit.likelihood.clock import on_clock
from hazfit.numerics.arrays import Mask
from hazfit.reporting.plots import marks, notes
from hazfit.reporting.plots.axes import axis_over, grid
from hazfit.reporting.plots.conditions import strata
from hazfit.reporting.plots.curves import Curve, given_curve
from hazfit.reporting.plots.observed import Observed
from hazfit.reporting.plots.records import Plot, PlotSeries
from hazfit.reporting.plots.scene import Scene
from hazfit.reporting.text import number, setting_name

_THIRDS = (1 / 3, 2 / 3)
_LINE_POINTS = 41
_NOTHING_TO_PLACE = "A residual plot needs failures that can be placed. Draw `survival` instead."


def residual_plot(scene: Scene, covariate: str | None) -> Plot:
    """The residual plot of the first model."""
    sample, lead = scene.require_data("residual"), scene.lead
    structure = lead.model.structure
    if not sample.n_failures:
        raise InputError(_NOTHING_TO_PLACE, "/data")
    if not structure.support.is_linear:
        sample.require_positive(lead.model.family)
    clocked = on_clock(sample, structure.support, structure.has_dead_fraction)
    left = _checked(residuals(lead.distribution, clocked), lead)
    names, groups = _groups(clocked, list(scene.use), covariate)
    unit = given_curve("exponential", {"rate": 1})
    observed = {name: Observed(left.take(rows), unit) for name, rows in groups.items()}
    placed = {name: each.on_paper(is_log=True) for name, each in observed.items()}
    x, y = (np.concatenate([each[i] for each in placed.values()]) for i in (0, 1))
    if not len(x):
        raise InputError(_NOTHING_TO_PLACE, "/data")
    x_axis = axis_over("Cox–Snell residual", "log", x, -np.log1p(-y))
    y_axis = axis_over(scene.words.failed, "smallest_extreme", y, margin=0.08)
    ends = grid(x_axis, _LINE_POINTS)
    # As on the probability plot, the use condition has the model's own colour.
    use = setting_name(scene.use) if setting_name(scene.use) in placed else None
    series = [
        PlotSeries.of("curve", "If the model is right", ends, -np.expm1(-ends), lead.model, use)
    ]
    said = [f"The model is {lead.label}."]
    said += notes.on_the_verdict(scene.analysis) if scene.analysis else ()
    for name, (x, y) in placed.items():
        points, thinning = marks.points(
            name or scene.words.failures, x, y, (x_axis, y_axis), group=name
        )
        series += points or [PlotSeries.of("points", f"{name}: no failures", x, y, group=name)]
        said += thinning
    said += notes.on_pooling(scene, names)
    return Plot("residuals", "Residuals", x_axis, y_axis, series, said)


def _checked(left: Sample, lead: Curve) -> Sample:
    if not np.isfinite(left.lower).all():
        raise InputError(
            f"Some units lived longer than {lead.model.label} allows, so their residuals are "
            "endless. Draw `survival` instead.",
            "/data",
        )
    return replace(left, entry=np.where(left.entry > 0, left.entry, -np.inf))


def _groups(
    sample: Sample, used: list[str], covariate: str | None
) -> tuple[list[str], dict[str | None, Mask]]:
    """The covariates that the rows are split by, and the groups: conditions, or else thirds."""
    conditions, everyone = sample.conditions, np.ones(sample.rows, bool)
    known = list(conditions.columns) if conditions else []
    if covariate is not None and covariate not in known:
        if not known:
            raise InputError("The data have no covariates. Leave this out.", "/covariate")
        raise unknown_name("covariate", covariate, known, "/covariate")
    if conditions and covariate is not None and conditions.until is not None:
        detail = "Under a `history` a unit has no one value to be grouped by. Leave this out."
        raise InputError(detail, "/covariate")
    if conditions is None or conditions.until is not None or not (covariate or used):
        return [], {None: everyone}
    for names in ([covariate],) if covariate else (used, *([name] for name in used)):
        column = conditions.column(names[0])
        if tested := strata(sample, names):
            return names, {setting_name(setting): rows for setting, rows in tested}
        if len(names) == 1 and not column.is_text.any():
            values, groups = column.numbers[sample.condition, 0], dict[str | None, Mask]()
            third = np.searchsorted(np.quantile(values, _THIRDS), values)
            for rows in (third == index for index in np.unique(third)):
                span = f"{number(values[rows].min())} to {number(values[rows].max())}"
                groups[f"{names[0]} from {span}"] = rows
            return names, groups
    if covariate:
        raise InputError("It has too many levels to tell apart. Leave this out.", "/covariate")
    return [], {None: everyone}
