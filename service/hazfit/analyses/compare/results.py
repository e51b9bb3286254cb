"""The answer to a comparison."""

from dataclasses import dataclass

from hazfit.analyses.compare.likelihood_ratio import LikelihoodRatioTest
from hazfit.analyses.fit.results import Fit
from hazfit.answers.estimates import Quantile, Reliability, ReturnLevel
from hazfit.answers.records import Caveat, Record
from hazfit.covariates.conditions import Value
from hazfit.distributions.catalog.records import Kind
from hazfit.distributions.model import Model
from hazfit.requests.options import Criterion
from hazfit.saved.format import Savable, SavedFit


@dataclass(frozen=True, slots=True)
class RankedFit(Fit):
    """A fit, with its rank among the compared models."""

    delta: float | None
    """Its criterion minus that of the best model. Null where the fit can't be ranked."""
    weight: float | None
    """Its Akaike weight. Null where the fit can't be ranked."""
    equivalent_to: list[Model]
    """Other compared models that are reparameterisations of this one. They share one weight."""


@dataclass(frozen=True, slots=True)
class FailedModel(Record):
    """A model that could not be fitted."""

    model: Model
    """The model."""
    detail: str
    """The cause and the remedy."""
    pointer: str
    """A JSON pointer to the part of the request that caused the error, if there is one."""


@dataclass(frozen=True, slots=True)
class AveragedPrediction(Record):
    """Averaged estimates under one condition."""

    covariates: dict[str, Value]
    """The covariate values."""
    quantiles: list[Quantile]
    """The life quantiles at the requested fractions failed."""
    reliability: list[Reliability]
    """Reliabilities at the requested times."""
    return_levels: list[ReturnLevel]
    """One for each of `return_periods`."""


@dataclass(frozen=True, slots=True)
class ModelAverage(Record):
    """Estimates averaged by Akaike weight. The bounds include model uncertainty."""

    quantiles: list[Quantile]
    """The life quantiles at the requested fractions failed."""
    reliability: list[Reliability]
    """Reliabilities at the requested times."""
    return_levels: list[ReturnLevel]
    """One for each of `return_periods`."""
    predictions: list[AveragedPrediction]
    """One for each entry of `at`. The fields above are for the first."""


@dataclass(frozen=True, slots=True)
class Comparison(Savable):
    """Models ranked on one data set."""

    criterion: Criterion
    """The information criterion that ranks the models."""
    recommended: Model | None
    """The best model that has a regular maximum; null if none has, or the data are too few."""
    ranking: list[RankedFit]
    """Best first. Boundary and unconverged fits come last."""
    averaged: ModelAverage | None
    """Null where no model has a weight."""
    likelihood_ratio_tests: list[LikelihoodRatioTest]
    """One test for each pair of nested models."""
    failed: list[FailedModel]
    """The models that could not be fitted."""
    warnings: list[Caveat]
    """Warnings about the comparison as a whole. Each fit also has its own."""
    kind: Kind
    """What the numbers were taken to be."""
    saved: SavedFit | None
    """With `save`, the averaged models in the form that other requests take as `saved`."""
