"""The answer to a comparison."""

from dataclasses import dataclass

from hazfit.analyses.compare.likelihood_ratio import LikelihoodRatioTest
from hazfit.analyses.fit.results import Fit
from hazfit.answers.estimates import Quantile, Reliability
from hazfit.answers.records import Caveat, Record
from hazfit.covariates.conditions import Value
from hazfit.distributions.model import Model
from hazfit.requests.options import Criterion


@dataclass(frozen=True, slots=True)
class RankedFit(Fit):
    """A fit, with its standing among the others."""

    delta: float | None
    """How far its criterion is behind the best. Null where the fit can't be ranked."""
    weight: float | None
    """Its Akaike weight. Null where the fit can't be ranked."""
    equivalent_to: list[Model]
    """Other models here that are the same family in other letters. They split one weight."""


@dataclass(frozen=True, slots=True)
class FailedModel(Record):
    """A model that could not be fitted."""

    model: Model
    """The model."""
    detail: str
    """The cause and the remedy."""
    pointer: str
    """The place in the request, if one is to blame."""


@dataclass(frozen=True, slots=True)
class AveragedPrediction(Record):
    """Averaged estimates under one condition."""

    covariates: dict[str, Value]
    """The condition."""
    quantiles: list[Quantile]
    """Lives at the requested fractions failed."""
    reliability: list[Reliability]
    """Reliabilities at the requested times."""


@dataclass(frozen=True, slots=True)
class ModelAverage(Record):
    """Estimates averaged by Akaike weight. The bounds include the doubt about the model."""

    quantiles: list[Quantile]
    """Lives at the requested fractions failed."""
    reliability: list[Reliability]
    """Reliabilities at the requested times."""
    predictions: list[AveragedPrediction]
    """One for each entry of `at`. The fields above are for the first."""


@dataclass(frozen=True, slots=True)
class Comparison(Record):
    """Models ranked on one data set."""

    criterion: Criterion
    """What they are ranked by."""
    recommended: Model | None
    """The best model that has a regular maximum; null if none has, or the data are too few."""
    ranking: list[RankedFit]
    """Best first. Boundary and unconverged fits come last."""
    averaged: ModelAverage | None
    """Null where no model has a weight."""
    likelihood_ratio_tests: list[LikelihoodRatioTest]
    """One for each nested pair."""
    failed: list[FailedModel]
    """The models that could not be fitted."""
    warnings: list[Caveat]
    """On the comparison as a whole. Each fit has its own as well."""
