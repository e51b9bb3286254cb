"""The answer to a request for a test plan."""

from dataclasses import dataclass

from hazfit.answers.records import Caveat, Record
from hazfit.covariates.conditions import Value
from hazfit.distributions.model import Model


@dataclass(frozen=True, slots=True)
class PlannedLevel(Record):
    """The units that run under one condition."""

    covariates: dict[str, Value]
    """The condition. Empty for a model with no terms."""
    units: int
    """How many units."""
    expected_failures: float
    """How many of them fail within `duration`, on average."""


@dataclass(frozen=True, slots=True)
class SimulatedPrecision(Record):
    """The test, run many times on the planning values and fitted each time."""

    log_std_error: float | None
    """The standard deviation of the log of the estimated life, over the runs that gave one. Null
    if under ten did."""
    precision: float | None
    """The precision factor that this implies. Null too if it is beyond floating point."""
    no_estimate: float
    """The share of all the runs with no regular maximum, or no finite life above 0."""
    replicates: int
    """The number of runs."""


@dataclass(frozen=True, slots=True)
class PrecisionSpread(Record):
    """The large-sample precision of this plan, over the uncertainty of the planning values."""

    lower: float | None
    """One draw in ten gives a smaller factor. Null, here and below, means an infinite factor."""
    median: float | None
    """Half of the draws give a smaller factor."""
    upper: float | None
    """Nine draws in ten give a smaller factor."""
    no_estimate: float
    """The share of the draws under which the plan can't estimate the life. They count as the
    worst in the figures above."""
    draws: int
    """The number of draws: about 400, or down to 60 where each is slow."""


@dataclass(frozen=True, slots=True)
class PrecisionIfOff(Record):
    """The same plan, if one planning value is 20% off and the others are right."""

    parameter: str
    """The parameter's name."""
    value: float
    """Its value here."""
    precision: float | None
    """The large-sample factor. Null if the plan then can't estimate the life."""
    expected_failures: float | None
    """The expected failures at all the levels together."""


@dataclass(frozen=True, slots=True)
class LifeTestPlan(Record):
    """A test, and how well it will estimate one life if the planning values are true."""

    model: Model
    """The model that will be fitted to the test's data."""
    parameters: dict[str, float]
    """The planning values."""
    covariates: dict[str, Value]
    """The conditions of use."""
    quantile: float
    """The fraction failed at `life`."""
    life: float
    """The life in use, by the planning values."""
    log_std_error: float
    """The large-sample standard error of the log of its estimate, from this test alone."""
    precision: float
    """The factor from the estimate to either two-sided bound."""
    confidence: float
    """The level of those bounds."""
    units: int
    """The units at all the levels."""
    duration: float
    """The age at which the test stops."""
    inspections: list[float] | None
    """The ages at which units are inspected. Null if exact failure times are recorded."""
    levels: list[PlannedLevel]
    """The test's levels, as given; or as designed, the mildest first. A plain life test has one."""
    simulated: SimulatedPrecision | None
    """The results of simulating the test. Null if it is too large to simulate."""
    spread: PrecisionSpread | None
    """How far the precision may vary, if the planning values come from a fit or from priors."""
    sensitivity: list[PrecisionIfOff]
    """If there is no `spread`, the effect of each slope and shape being 20% lower or higher."""
    warnings: list[Caveat]
    """Warnings about the planning values and the plan, each with a remedy."""
