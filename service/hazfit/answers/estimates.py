"""Numbers with their uncertainty, as every answer gives them."""

from dataclasses import dataclass

from hazfit.answers.records import Record


@dataclass(frozen=True, slots=True)
class Estimate(Record):
    """An estimate with its uncertainty. An unavailable value is null, and a warning says why."""

    estimate: float | None
    """The point estimate."""
    std_error: float | None
    """Its standard error, from the observed information."""
    lower: float | None
    """The lower confidence bound."""
    upper: float | None
    """The upper confidence bound."""

    @property
    def figures(self) -> tuple[float | None, float | None, float | None, float | None]:
        return self.estimate, self.std_error, self.lower, self.upper


@dataclass(frozen=True, slots=True)
class Quantile(Estimate):
    """The age by which a given fraction of units has failed."""

    p: float
    """The fraction failed."""


@dataclass(frozen=True, slots=True)
class ReturnLevel(Quantile):
    """The level that is exceeded, on average, once in a number of periods."""

    period: float
    """The return period."""


@dataclass(frozen=True, slots=True)
class Reliability(Estimate):
    """The probability that a unit is still working at a given age."""

    time: float
    """The age."""


@dataclass(frozen=True, slots=True)
class MeasureEstimate(Estimate):
    """A measure of the fitted distribution, such as the mean life."""

    name: str
    """The measure."""
    arguments: dict[str, float]
    """Its arguments, as requested."""
    note: str | None
    """Why the estimate is null, where it is."""
