"""The answer to a prediction."""

from dataclasses import dataclass

from hazfit.analyses.fit.results import Prediction
from hazfit.answers.estimates import MeasureEstimate, Quantile, Reliability, ReturnLevel
from hazfit.answers.records import Caveat, Record
from hazfit.distributions.model import Model
from hazfit.requests.options import Bounds, IntervalsUsed


@dataclass(frozen=True, slots=True)
class UnitEstimates(Record):
    """One entry for each unit, in the order given. An unavailable value is null."""

    estimate: list[float | None]
    """The point estimates."""
    lower: list[float | None]
    """The lower confidence bounds."""
    upper: list[float | None]
    """The upper confidence bounds."""


@dataclass(frozen=True, slots=True)
class UnitRisks(UnitEstimates):
    """Each unit's probability of failing between now and a horizon."""

    horizon: float
    """The time from now."""


@dataclass(frozen=True, slots=True)
class UnitPredictions(Record):
    """Each unit at its own age and covariates, as columns."""

    id: list[str | int | None]
    """Its `id`; or else its place in the request, from 0."""
    median_remaining: UnitEstimates
    """The further age by which half of such units will have failed."""
    failure_probability: list[UnitRisks]
    """One for each horizon, in the order given."""


@dataclass(frozen=True, slots=True)
class Predictions(Record):
    """What a fit, a saved fit or given parameters predict."""

    models: list[Model]
    """The model; or those that were averaged, the best first."""
    confidence: float
    """The level of every interval."""
    bounds: Bounds
    """Whether the intervals are two-sided, or only lower or upper bounds."""
    interval_method: IntervalsUsed | None
    """How the intervals were made; null where there are none."""
    quantiles: list[Quantile]
    """The life quantiles at the requested fractions failed."""
    reliability: list[Reliability]
    """Reliabilities at the requested times."""
    conditional_reliability: list[Reliability]
    """Reliabilities at the requested times, given survival to `survived_to`."""
    remaining_lives: list[Quantile]
    """For a unit of age `survived_to`, the further life at each requested fraction failed."""
    return_levels: list[ReturnLevel]
    """One for each of `return_periods`."""
    measures: list[MeasureEstimate]
    """The requested measures; the mean life by default."""
    predictions: list[Prediction]
    """One for each entry of `at`. The top-level fields of the same names are for the first."""
    units: UnitPredictions | None
    """Present where `units` were given."""
    warnings: list[Caveat]
    """The fit's warnings, and those on what was asked of it."""
