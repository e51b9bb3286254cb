"""Shared by the decision analyses: input checks, and the warnings that they pass on."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from hazfit.analyses.compare.candidates import with_default_method
from hazfit.analyses.sources import WeightedFits, usual_method
from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat
from hazfit.distributions.lifetime import Lifetime
from hazfit.requests.arguments import ForecastArguments, ReplacementArguments
from hazfit.requests.options import FitOptions
from hazfit.saved.given import refuse_beside_saved
from hazfit.saved.reading import read_saved

_OF_ANY_INTERVAL = ("confidence", "bounds")
_OF_A_SAVED_FIT = (*_OF_ANY_INTERVAL, "interval_method", "replicates", "seed")
_NOTICEABLE_SHARE = 1e-3
_PASSED_ON = frozenset(
    {
        "better_at_boundary",
        "boundary",
        "common_shape",
        "covariates_ignored",
        "depends_on_reference",
        "doubtful_component",
        "equal_outcomes",
        "few_clusters",
        "few_failures",
        "higher_at_boundary",
        "lack_of_fit",
        "modes_ignored",
        "not_converged",
        "poor_fit",
        "monte_carlo_error",
        "prior_conflict",
        "prior_dominates",
        "second_maximum",
        "tied_times",
        "weights_as_counts",
    }
)
"""The warnings on a fit that also apply to any decision based on it."""


def with_its_method(arguments: Mapping[str, Any]) -> Mapping[str, Any]:
    """With given `parameters` nothing is fitted, so priors in their model choose no method.

    A saved fit brings its own interval method.
    """
    if arguments.get("parameters") is not None:
        return arguments
    if arguments.get("saved") is not None:
        saved = read_saved(arguments["saved"])
        return {"interval_method": usual_method(saved), **arguments, "saved": saved}
    return with_default_method(arguments, arguments.get("models") or [arguments.get("model") or ""])


def check_source(request: ForecastArguments | ReplacementArguments) -> None:
    """The lifetime comes from a fit to `data`, or else is given or saved."""
    options, is_saved = request.fit_options, request.saved is not None
    if is_saved:
        refuse_beside_saved({"model": request.model, "parameters": request.parameters})
    elif request.parameters is None:
        if request.data is None:
            detail = "Give `data` to fit, a `saved` fit, or a `model` with its `parameters`."
            raise InputError(detail, "/data")
        return
    elif request.model is None:
        raise InputError("Name the `model` that `parameters` belong to.", "/model")
    usual, useful = FitOptions(), _OF_A_SAVED_FIT if is_saved else _OF_ANY_INTERVAL
    for name in (field.name for field in fields(options) if field.name not in useful):
        if _plain(getattr(options, name)) != _plain(getattr(usual, name)):
            given = "a `saved` fit" if is_saved else "`parameters`"
            detail = (
                f"With {given} nothing is fitted, so `{name}` can't be used. Leave one of them out."
            )
            raise InputError(detail, f"/{name}")


def use_condition(covariates: Any, options: FitOptions) -> tuple[Any, str]:
    """The covariates that units will run under, if any are given, and their JSON pointer."""
    if covariates is None and options.at:
        return options.at[0], "/at/0"
    return covariates, "/covariates"


def caveats_of(weighted: WeightedFits) -> list[Caveat]:
    return [caveat for caveat in weighted.warnings if caveat.code in _PASSED_ON]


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
