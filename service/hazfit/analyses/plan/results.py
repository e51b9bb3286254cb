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
    """The factor that follows from it. Null too if it is beyond floating point."""
    no_estimate: float
    """The share of all the runs with no regular maximum, or no finite life above 0."""
    replicates: int
    """The number of runs."""


@dataclass(frozen=True, slots=True)
class PrecisionSpread(Record):
    """The large-sample precision of this plan, over the uncertainty of the planning values."""

    lower: float | None
    """One draw in ten gives a smaller factor. Null, here and below, is a factor without limit."""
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
    """Over all the levels."""


@dataclass(frozen=True, slots=True)
class LifeTestPlan(Record):
    """A test, and how well it will estimate one life if the planning values are true."""

    model: Model
    """The model that the test will be fitted by."""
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
    """The ages at which units are read out. Null if they are watched."""
    levels: list[PlannedLevel]
    """As given, or designed with the mildest first. A plain life test has one."""
    simulated: SimulatedPrecision | None
    """Null for a test that is too large to simulate."""
    spread: PrecisionSpread | None
    """Where the planning values come from a fit or from priors."""
    sensitivity: list[PrecisionIfOff]
    """Where there is no `spread`: each slope and shape, 20% lower and 20% higher."""
    warnings: list[Caveat]
    """Warnings about the planning values and the plan, each with a remedy."""
