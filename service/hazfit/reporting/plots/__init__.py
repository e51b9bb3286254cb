"""Plots as numbers. `drawing` turns them into pictures."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from hazfit.answers.errors import InputError
from hazfit.covariates.conditions import Conditions, Covariates
from hazfit.data.sample import Sample
from hazfit.distributions.settings import at_the_reference, check_covariates
from hazfit.numerics.arrays import quietly
from hazfit.reporting.analysis import Question
from hazfit.reporting.plots.curves import Curve, given_curve, saved_curve
from hazfit.reporting.plots.kinds.agreement import pp_plot, qq_plot
from hazfit.reporting.plots.kinds.counts import counts_plot
from hazfit.reporting.plots.kinds.life_stress import life_stress_plot
from hazfit.reporting.plots.kinds.posterior import posterior_plot
from hazfit.reporting.plots.kinds.probability import probability_plot
from hazfit.reporting.plots.kinds.profile import profile_plot
from hazfit.reporting.plots.kinds.rates import density_plot, hazard_plot
from hazfit.reporting.plots.kinds.residuals import residual_plot
from hazfit.reporting.plots.kinds.return_level import return_level_plot
from hazfit.reporting.plots.kinds.tails import fraction_plot
from hazfit.reporting.plots.kinds.ttt import ttt_plot
from hazfit.reporting.plots.records import Plot, PlotKind
from hazfit.reporting.plots.scene import MOST_CURVES, USUAL_CURVES, Scene
from hazfit.reporting.text import setting_name

__all__ = [
    "MOST_CURVES",
    "Curve",
    "Plot",
    "PlotKind",
    "Scene",
    "fit_and_plot",
    "given_curve",
    "make_plot",
    "saved_curve",
]

_MAKERS: dict[PlotKind, Callable[[Scene], Plot]] = {
    "probability": probability_plot,
    "density": density_plot,
    "cdf": partial(fraction_plot, "cdf"),
    "survival": partial(fraction_plot, "survival"),
    "hazard": hazard_plot,
    "pp": pp_plot,
    "qq": qq_plot,
    "ttt": ttt_plot,
    "return_level": return_level_plot,
    "counts": counts_plot,
}
_NOT_FOR_COUNTS = ("probability", "density", "hazard", "pp", "qq", "ttt", "residuals")
"""These take ties for chance, and a probability for a density."""
_BY_PARAMETER: dict[PlotKind, Callable[[Scene, str | None], Plot]] = {
    "profile": profile_plot,
    "posterior": posterior_plot,
}
_BY_COVARIATE: dict[PlotKind, Callable[[Scene, str | None], Plot]] = {
    "life_stress": life_stress_plot,
    "residuals": residual_plot,
}


@quietly
def make_plot(
    kind: PlotKind,
    scene: Scene,
    title: str | None = None,
    parameter: str | None = None,
    covariate: str | None = None,
) -> Plot:
    """Raises `InputError` where the scene lacks what this kind of plot needs."""
    if kind in _NOT_FOR_COUNTS and any(c.distribution.support.is_discrete for c in scene.curves):
        detail = f"A `{kind}` plot is for continuous models, not counts. Draw `counts` or `cdf`."
        raise InputError(detail, "/kind")
    if kind in _BY_COVARIATE:
        plot = _BY_COVARIATE[kind](scene, covariate)
    elif kind in _BY_PARAMETER:
        plot = _BY_PARAMETER[kind](scene, parameter)
    else:
        plot = _MAKERS[kind](scene)
    unplaced = (c for curve in scene.given for c in at_the_reference(curve.model, curve.covariates))
    notes = [*plot.notes, *(caveat.message for caveat in unplaced if kind not in _BY_COVARIATE)]
    notes += (note for curve in scene.given for note in curve.notes)
    return replace(plot, title=title or plot.title, notes=list(dict.fromkeys(notes)))


def fit_and_plot(
    kind: PlotKind,
    sample: Sample | None,
    question: Question,
    given: Sequence[Curve],
    *,
    title: str | None,
    unit: str | None,
    parameter: str | None,
    covariate: str | None = None,
) -> Plot:
    """Fits the models that are named; or the usual ones, where there is nothing else to draw."""
    if parameter is not None and kind not in _BY_PARAMETER:
        detail = "Only `profile` and `posterior` plots take a parameter. Leave it out."
        raise InputError(detail, "/parameter")
    if covariate is not None and kind not in _BY_COVARIATE:
        detail = "Only `life_stress` and `residuals` take a covariate. Leave it out."
        raise InputError(detail, "/covariate")
    asked = Conditions.of(question.options.get("at", ()), "/at/{row}")
    analysis, at = None, [asked.setting(row, asked.columns) for row in range(asked.size)]
    if sample is not None and (question.names_models or (not given and kind != "ttt")):
        is_for_counts = kind == "counts" and not question.names_models
        if is_for_counts and question.options.get("kind") is None:
            question = replace(question, options={**question.options, "kind": "count"})
        analysis = question.for_plot().answer(sample)
    elif at and not any(map(_takes_a_condition, given)):
        raise InputError("No model here takes its condition from `at`. Leave it out.", "/at")
    scene = Scene(
        sample=sample,
        analysis=analysis,
        given=[_in_use(curve, at, sample) for curve in given],
        unit=unit,
        times=question.options.get("times", ()),
        at=at,
        fractions=question.options.get("quantiles") or (),
        asked_kind=question.options.get("kind"),
        return_periods=tuple(question.options.get("return_periods", ())),
        events_per_period=question.options.get("events_per_period", 1),
        most_fits=USUAL_CURVES if question.models in (None, "all") else MOST_CURVES,
    )
    return make_plot(kind, scene, title, parameter, covariate)


def _takes_a_condition(curve: Curve) -> bool:
    return curve.model.has_terms and curve.covariates is None


def _in_use(curve: Curve, at: Sequence[Covariates], sample: Sample | None) -> Curve:
    """A given model that has terms, and no covariates of its own, is drawn at the first `at`."""
    if not (at and _takes_a_condition(curve)):
        return curve
    in_data = sample.covariates if sample else []
    table = Conditions.of(at, "/at/{row}")
    check_covariates(curve.model.structure, table, in_data)
    use = table.setting(0, curve.model.structure.covariates)
    return replace(curve.at(use), label=f"{curve.label}, at {setting_name(use)}")
