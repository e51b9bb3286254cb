"""The answer to a forecast."""

from dataclasses import dataclass

from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.fit.results import Fit
from hazfit.answers.records import Caveat, Record
from hazfit.distributions.model import Model
from hazfit.requests.options import Bounds
from hazfit.saved.format import DrawMethod


@dataclass(frozen=True, slots=True)
class PlugIn(Record):
    """Bounds that take the estimates as true. They are too narrow unless the failures are many."""

    lower: int | None
    """The lower bound."""
    upper: int | None
    """The upper bound."""


@dataclass(frozen=True, slots=True)
class FailureCount(Record):
    """A predicted number of failures. An unavailable value is null, and a warning says why."""

    expected: float | None
    """The mean, at the estimates."""
    lower: int | None
    """The lower prediction bound, allowing for random variation and parameter uncertainty."""
    upper: int | None
    """The upper prediction bound."""
    plug_in: PlugIn
    """The bounds for random variation alone, without parameter uncertainty."""


@dataclass(frozen=True, slots=True)
class FailureCost(Record):
    """A number of failures, times `failure_cost`."""

    expected: float | None
    """The mean."""
    lower: float | None
    """The lower prediction bound."""
    upper: float | None
    """The upper prediction bound."""


@dataclass(frozen=True, slots=True)
class Period(FailureCount):
    """The failures since the previous horizon. The bounds of periods are not additive."""

    start: float
    """The next shorter horizon, or 0."""
    cost: FailureCost | None
    """Null without `failure_cost`."""


@dataclass(frozen=True, slots=True)
class ModeCount(FailureCount):
    """The failures of one mode, from now until the horizon."""

    mode: str
    """The mode."""


@dataclass(frozen=True, slots=True)
class HorizonForecast(FailureCount):
    """The failures from now until a horizon."""

    horizon: float
    """The time from now."""
    cost: FailureCost | None
    """Null without `failure_cost`."""
    period: Period
    """The failures since the previous horizon."""
    modes: list[ModeCount]
    """For a model whose components have modes; otherwise empty."""


@dataclass(frozen=True, slots=True)
class UnitAtRisk(Record):
    """A row of units in service, with its risk up to the longest horizon."""

    pointer: str
    """Its place in the request."""
    id: str | int | None
    """Its `id`, if it was given one."""
    age: float
    """Its age now."""
    count: int
    """How many units it holds."""
    probability: float
    """The failure probability of one such unit; an upper bound if the data have no failures."""


@dataclass(frozen=True, slots=True)
class ModelForecast(Record):
    """One model's contribution to a forecast."""

    model: Model
    """The model."""
    weight: float
    """Its share in the average."""
    expected: list[float | None]
    """Its own mean count for each horizon."""
    method: DrawMethod | None
    """How parameter uncertainty was included: by `bootstrap` refits, by `normal` draws (with many
    failures), by draws from the `likelihood` or the `posterior`, or by the `weibayes` bound (with
    none). Null if it was not included."""


@dataclass(frozen=True, slots=True)
class Forecast(Record):
    """A forecast of failures. A unit that fails is not replaced, so it counts once."""

    forecasts: list[HorizonForecast]
    """One for each horizon, in the order given."""
    n_at_risk: int
    """Units in service now."""
    n_future: int
    """Units yet to start."""
    confidence: float
    """The level of every interval."""
    bounds: Bounds
    """Whether the intervals are two-sided, or only lower or upper bounds."""
    note: str
    """What the counts mean. Show it with them."""
    most_at_risk: list[UnitAtRisk]
    """As many rows as were asked for, the likeliest to fail first."""
    models: list[ModelForecast]
    """The model; or those that were averaged, the best first."""
    fit: Fit | None
    """The fit of the model, or of the best one. Null where `parameters` were given."""
    comparison: Comparison | None
    """Present where several models were fitted."""
    warnings: list[Caveat]
    """Warnings about the forecast, each with a remedy. The fit also has its own."""
    groups: dict[str, "Forecast"]
    """With `by`, a forecast for each group that has units at risk. The other fields are for their
    total."""
