"""Plots as numbers. `drawing` turns them into pictures."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from hazfit.numerics.arrays import quietly
from hazfit.reporting.plots.agreement import pp_plot, qq_plot
from hazfit.reporting.plots.probability import probability_plot
from hazfit.reporting.plots.profile import profile_plot
from hazfit.reporting.plots.rates import density_plot, hazard_plot
from hazfit.reporting.plots.records import Plot, PlotKind
from hazfit.reporting.plots.scene import Scene
from hazfit.reporting.plots.tails import fraction_plot
from hazfit.reporting.plots.ttt import ttt_plot

__all__ = ["Plot", "PlotKind", "Scene", "make_plot"]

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
