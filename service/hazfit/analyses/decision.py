"""Shared by the decision analyses: input checks, and the fits and warnings that they use."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from hazfit.analyses.compare.candidates import Models, Terms, with_default_method
from hazfit.analyses.compare.comparison import LEAST_WEIGHT, compare_with
from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.fit.fit import check_membership, fit_with
from hazfit.analyses.fit.results import Fit
from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat
from hazfit.data.sample import Sample
from hazfit.distributions.lifetime import Lifetime
from hazfit.distributions.model import Model, ModelSpec
from hazfit.fitted.fitted import Fitted, Fitter
from hazfit.requests.options import Criterion, FitOptions
from hazfit.uncertainty.averaging import Averaged

_OF_ANY_INTERVAL = ("confidence", "bounds")
_NOTICEABLE_SHARE = 1e-3
PARAMETERS_TAKEN_AS_KNOWN = Caveat(
    "parameters_taken_as_known",
    "The parameters were given, so the bounds leave out any uncertainty about them. If they were "
    "estimated, the true bounds may be many times as wide: give the `data` instead.",
)
_PASSED_ON = frozenset(
    {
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
    """With given `parameters` nothing is fitted, so priors in their model choose no method."""
    if arguments.get("parameters") is not None:
        return arguments
    return with_default_method(arguments, arguments.get("models") or [arguments.get("model") or ""])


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
    """The covariates that units will run under, if any are given, and their JSON pointer."""
    if covariates is None and options.at:
        return options.at[0], "/at/0"
    return covariates, "/covariates"


@dataclass(frozen=True)
class WeightedFits:
    """The models behind a decision: given parameters, one fit, or a comparison's best fits."""

    fits: list[Fitted]
    """The best first."""
    weights: list[float]
    fit: Fit | None = None
    comparison: Comparison | None = None

    @classmethod
    def of_one(
        cls,
        sample: Sample | None,
        model: ModelSpec,
        parameters: Any,
        options: FitOptions,
        simplify: bool = False,
    ) -> "WeightedFits":
        """With `simplify`, a fit in which a part has vanished gives way to the model without it."""
        if sample is None or parameters is not None:
            return cls([Fitted.known(model, parameters, options)], [1.0])
        checked = Model.of(model)
        check_membership(options, checked)
        # With no failures, life has only a lower bound. Upper bounds on counts and costs follow.
        fitter = Fitter(sample, options if sample.n_failures else replace(options, bounds="lower"))
        fit = fit_with(fitter, checked)
        fitted = fitter.fit(checked)
        while (
            simplify and fitted.point_estimate and (simpler := fitted.point_estimate.simpler_model)
        ):
            fitted = fitter.fit(simpler)
        return cls([fitted], [1.0], fit)

    @classmethod
    def of_several(
        cls, sample: Sample, models: Models, criterion: Criterion, terms: Terms, options: FitOptions
    ) -> "WeightedFits":
        fitter = Fitter(sample, options)
        comparison = compare_with(fitter, models, criterion, terms)
        if comparison.recommended is None:
            why = " ".join(caveat.message for caveat in comparison.warnings[:1])
            raise InputError(
                f"These models can't be averaged, so name one `model`. {why}", "/models"
            )
        kept = [fit for fit in comparison.ranking if (fit.weight or 0) >= LEAST_WEIGHT]
        total = sum(fit.weight or 0 for fit in kept)
        best = Fit(**{field.name: getattr(kept[0], field.name) for field in fields(Fit)})
        weights = [(fit.weight or 0) / total for fit in kept]
        return cls([fitter.fit(fit.model) for fit in kept], weights, best, comparison)

    @property
    def best(self) -> Fitted:
        return self.fits[0]

    @property
    def is_weibayes(self) -> bool:
        return self.best.interval_method == "weibayes"

    @property
    def covariates(self) -> list[str]:
        return list(dict.fromkeys(name for f in self.fits for name in f.model.structure.covariates))

    @property
    def uncertainty(self) -> Averaged:
        return Averaged([fit.uncertainty for fit in self.fits], self.weights)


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
