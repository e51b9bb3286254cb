"""The answer to a forecast."""

from dataclasses import dataclass

from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.fit.results import Fit
from hazfit.answers.records import Caveat, Record
from hazfit.distributions.model import Model
from hazfit.requests.options import Bounds
from hazfit.uncertainty.draws import DrawMethod


@dataclass(frozen=True, slots=True)
class PlugIn(Record):
    """Bounds that take the estimates as true. They are too narrow unless the failures are many."""

    lower: int | None
    """The lower bound."""
    upper: int | None
    """The upper bound."""


@dataclass(frozen=True, slots=True)
class FailureCount(Record):
    """A number of failures to come. What can't be said is null, and a warning says why."""

    expected: float | None
    """The mean, at the estimates."""
    lower: int | None
    """The lower prediction bound, for chance and for the doubt about the parameters together."""
    upper: int | None
    """The upper prediction bound."""
    plug_in: PlugIn
    """The bounds for chance alone."""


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
    """The failures since the horizon before. The bounds of periods don't add up."""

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
    """Those since the next shorter horizon."""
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
    """The chance that one of them fails. Where the data hold no failure, an upper bound."""


@dataclass(frozen=True, slots=True)
class ModelForecast(Record):
    """One model's part in a forecast."""

    model: Model
    """The model."""
    weight: float
    """Its share in the average."""
    expected: list[float | None]
    """Its own mean count for each horizon."""
    method: DrawMethod | None
    """How the doubt about its parameters was taken in: by `bootstrap` refits; by `normal` draws,
    where the failures are many; or by the `weibayes` bound, where there are none. Null if not."""


@dataclass(frozen=True, slots=True)
class Forecast(Record):
    """Failures to come. A unit that fails is not replaced, so it counts once."""

    forecasts: list[HorizonForecast]
    """One for each horizon, in the order given."""
    n_at_risk: int
    """Units in service now."""
    n_future: int
    """Units yet to start."""
    confidence: float
    """The level of every interval."""
    bounds: Bounds
    """Which sides are given."""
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
    """Reasons to take care, each with a remedy. The fit has more of its own."""
