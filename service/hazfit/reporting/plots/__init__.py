"""Plots as numbers. `drawing` turns them into pictures."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from hazfit.data.sample import Sample
from hazfit.errors import InputError
from hazfit.numerics.arrays import quietly
from hazfit.reporting.analysis import Question
from hazfit.reporting.plots.kinds.agreement import pp_plot, qq_plot
from hazfit.reporting.plots.kinds.probability import probability_plot
from hazfit.reporting.plots.kinds.profile import profile_plot
from hazfit.reporting.plots.kinds.rates import density_plot, hazard_plot
from hazfit.reporting.plots.kinds.tails import fraction_plot
from hazfit.reporting.plots.kinds.ttt import ttt_plot
from hazfit.reporting.plots.records import Plot, PlotKind
from hazfit.reporting.plots.scene import MOST_CURVES, USUAL_CURVES, Curve, Scene

__all__ = ["Plot", "PlotKind", "Scene", "fit_and_plot", "make_plot"]

_MAKERS: dict[PlotKind, Callable[[Scene], Plot]] = {
    "probability": probability_plot,
    "density": density_plot,
    "cdf": partial(fraction_plot, "cdf"),
    "survival": partial(fraction_plot, "survival"),
    "hazard": hazard_plot,
    "pp": pp_plot,
    "qq": qq_plot,
    "ttt": ttt_plot,
}


@quietly
def make_plot(
    kind: PlotKind, scene: Scene, title: str | None = None, parameter: str | None = None
) -> Plot:
    """Raises `InputError` where the scene lacks what this kind of plot needs."""
    plot = profile_plot(scene, parameter) if kind == "profile" else _MAKERS[kind](scene)
    return replace(plot, title=title or plot.title)


def fit_and_plot(
    kind: PlotKind,
    sample: Sample | None,
    question: Question,
    given: Sequence[Curve],
    *,
    title: str | None,
    unit: str | None,
    parameter: str | None,
) -> Plot:
    """Fits the models that are named; or the usual ones, where there is nothing else to draw."""
    if parameter is not None and kind != "profile":
        raise InputError("Only a `profile` plot takes a parameter. Leave it out.", "/parameter")
    analysis = None
    if sample is not None and (question.names_models or (not given and kind != "ttt")):
        analysis = question.for_plot().answer(sample)
    scene = Scene(
        sample=sample,
        analysis=analysis,
        given=given,
        unit=unit,
        times=question.options.get("times", ()),
        most_fits=USUAL_CURVES if question.models in (None, "all") else MOST_CURVES,
    )
    return make_plot(kind, scene, title, parameter)
