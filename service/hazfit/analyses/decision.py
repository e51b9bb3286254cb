"""What the decisions share: checks on their numbers, and what they take over from a fit."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from numbers import Integral
from typing import Any

import numpy as np

from hazfit.analyses.fit.fit import fit_with
from hazfit.analyses.fit.results import Fit
from hazfit.answers.errors import InputError, is_finite_number
from hazfit.answers.records import Caveat
from hazfit.data.sample import Sample
from hazfit.distributions.lifetime import Lifetime
from hazfit.distributions.model import Model
from hazfit.requests.options import FitOptions
from hazfit.search.estimation import Estimator, PointEstimate

_OF_ANY_INTERVAL = ("confidence", "bounds")
_NOTICEABLE_SHARE = 1e-3
_PASSED_ON = frozenset(
    {
        "boundary",
        "common_shape",
        "covariates_ignored",
        "equal_outcomes",
        "few_failures",
        "higher_at_boundary",
        "lack_of_fit",
        "modes_ignored",
        "not_converged",
        "poor_fit",
        "second_maximum",
        "tied_times",
    }
)
"""The warnings on a fit that put in doubt whatever is built on it."""


def positive(value: Any, name: str) -> float:
    if not (is_finite_number(value) and value > 0):
        raise InputError(f"`{name}` must be a number above 0.", f"/{name}")
    return float(value)


def fraction(value: Any, name: str, example: float) -> float:
    if not (is_finite_number(value) and 0 < value < 1):
        raise InputError(f"Give a fraction between 0 and 1, such as {example}.", f"/{name}")
    return float(value)


def whole(value: Any, name: str, least: int, most: int) -> int:
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not (is_whole and least <= value <= most):
        raise InputError(f"`{name}` must be a whole number from {least} to {most:,}.", f"/{name}")
    return int(value)


def check_source(data: object, model: object, parameters: object, options: FitOptions) -> None:
    """The lifetime comes from a fit to `data`, or else is given."""
    if parameters is None:
        if data is None:
            raise InputError("Give `data` to fit, or a `model` with its `parameters`.", "/data")
        return
    if model is None:
        raise InputError("Name the `model` that `parameters` belong to.", "/model")
    usual = FitOptions()
    for name in (field.name for field in fields(options) if field.name not in _OF_ANY_INTERVAL):
        if _plain(getattr(options, name)) != _plain(getattr(usual, name)):
            detail = f"With `parameters` nothing is fitted, so `{name}` has no use. Leave one out."
            raise InputError(detail, f"/{name}")


def use_condition(covariates: Any, options: FitOptions) -> tuple[Any, str]:
    """The covariates that units will run under, if any are given, and their place."""
    if covariates is None and options.at:
        return options.at[0], "/at/0"
    return covariates, "/covariates"


def fitted(sample: Sample, model: Model, options: FitOptions) -> tuple[Fit, PointEstimate]:
    if options.membership and not model.components:
        raise InputError("Only a `mixture` or `competing` modes have members.", "/membership")
    # With no failures, life has only a lower bound. Upper bounds on counts and costs come from it.
    sided = options if sample.n_failures else replace(options, bounds="lower")
    estimator = Estimator(sample, sided)
    return fit_with(estimator, model), estimator.estimate(model)


def caveats_of(fit: Fit | None) -> list[Caveat]:
    return [caveat for caveat in fit.warnings if caveat.code in _PASSED_ON] if fit else []


def on_negative_lives(lifetime: Lifetime) -> Iterator[Caveat]:
    if (
        lifetime.support.is_linear
        and (share := float(np.max(lifetime.cdf([0.0])))) > _NOTICEABLE_SHARE
    ):
        yield Caveat(
            "negative_lives",
            f"The model gives {share:.1%} of new units a life below 0. They are counted as failing "
            "when they start. If none do, choose a family of positive times, such as weibull.",
        )


def _plain(option: Any) -> Any:
    if isinstance(option, Mapping):
        return dict(option)
    return list(map(_plain, option)) if isinstance(option, list | tuple | np.ndarray) else option
