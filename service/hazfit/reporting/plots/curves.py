"""A distribution to draw: a fitted model, or one with given parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from hazfit.analyses.decision import caveats_of
from hazfit.analyses.fit.results import Fit
from hazfit.analyses.sources import WeightedFits
from hazfit.answers.errors import InputError
from hazfit.covariates.conditions import Covariates, Setting
from hazfit.distributions.distribution import Distribution, with_values
from hazfit.distributions.model import Model, ModelSpec
from hazfit.fitted.fitted import Fitted
from hazfit.numerics.arrays import Array
from hazfit.reporting.plots.records import PlotSeries
from hazfit.reporting.text import number, setting_name
from hazfit.requests.options import FitOptions
from hazfit.saved.given import given_by, on_the_best_alone
from hazfit.saved.reading import read_saved

_IRREGULAR = {"boundary": ", boundary", "not_converged": ", not converged"}


@dataclass(frozen=True, slots=True)
class Curve:
    label: str
    model: Model
    distribution: Distribution
    covariates: Covariates | None = None
    """None for the reference, or where there are no terms."""
    group: str | None = None
    """Where it stands for one condition or component among others, the name of that."""
    saved: Fitted | None = None
    """For a saved fit, what gives its band."""
    notes: tuple[str, ...] = ()

    @property
    def condition(self) -> Covariates:
        """A value for each of its model's covariates."""
        structure = self.model.structure
        setting = self.covariates or structure.reference
        return {name: setting[name] for name in structure.covariates}

    @property
    def ends(self) -> tuple[float, float]:
        """The fractions that are dead on arrival, and that ever fail."""
        first, last = self.distribution.ends
        return expit(first).item(), expit(last).item()

    def lives(self, shares: ArrayLike) -> Array:
        """The ages by which these shares of the failures after age 0 have come."""
        dead, ever = self.ends
        return self.distribution.quantile(dead + (ever - dead) * np.asarray(shares))

    def at(self, covariates: Covariates) -> "Curve":
        there = self.distribution.under(*Setting.at(covariates, "/at/0"))
        return replace(self, distribution=there, covariates=covariates)

    def named(self, group: str) -> "Curve":
        return replace(self, label=group, group=group)

    def series(self, x: Array, y: Array) -> PlotSeries:
        return PlotSeries.of("curve", self.label, x, y, self.model, self.group)


def given_curve(
    spec: ModelSpec,
    parameters: Mapping[str, Any],
    pointer: str = "",
    covariates: Covariates | None = None,
) -> Curve:
    """A model with given parameters, which its label spells out."""
    distribution = Distribution.of(spec, parameters, pointer, covariates)
    model, _ = with_values(spec, parameters, pointer)
    values = model.structure.checked(parameters, pointer).items()
    free = ", ".join(f"{name} {number(value)}" for name, value in values if name not in model.fixed)
    label = f"{model.label}: {free}" if free else model.label
    label += f", at {setting_name(covariates)}" if covariates else ""
    return Curve(label, model, distribution, covariates)


def saved_curve(
    saved: Any, options: FitOptions, pointer: str = "", covariates: Covariates | None = None
) -> Curve:
    """A saved fit's best model."""
    whole = read_saved(saved, f"{pointer}/saved")
    given, weighted = given_by(None, None, whole, pointer), WeightedFits.of_saved(whole, options)
    curve = given_curve(given.model, given.parameters, pointer, covariates)
    model, status = weighted.best.model, whole.models[0].status
    label = f"{model.label} (saved{_IRREGULAR.get(status, '')})"
    label += f", at {setting_name(covariates)}" if covariates else ""
    notes = tuple(c.message for c in (*caveats_of(weighted), *on_the_best_alone(whole)))
    return replace(curve, label=label, saved=weighted.best, notes=notes)


def fitted_curve(fit: Fit, use: Covariates) -> Curve | None:
    """None for a fit without estimates."""
    if fit.interval_method == "weibayes":
        return None
    status = "" if fit.is_regular else f" ({fit.status.replace('_', ' ')})"
    try:
        distribution = Distribution.of(fit.model, fit.estimates, covariates=use or None)
    except InputError:
        return None
    return Curve(fit.model.label + status, fit.model, distribution, use or None)
