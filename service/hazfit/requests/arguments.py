"""The arguments of each analysis. The docstrings of the fields are the published descriptions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from hazfit.requests import kinds
from hazfit.requests.declaration import Declaration, Range
from hazfit.requests.options import Criterion, FitOptions, IntervalMethod

MOST_HORIZONS, MOST_LISTED = 2000, 10_000

Horizon = Annotated[
    float, Range("A horizon is a time from now, so it must be a number, 0 or more.", at_least=0)
]
_HOW_MANY_HORIZONS = f"Give a list of 1 to {MOST_HORIZONS:,} times from now, such as [3, 6, 12]."
_HOW_MANY_LISTED = f"`most_at_risk` must be a whole number from 0 to {MOST_LISTED:,}."


@dataclass(frozen=True, kw_only=True)
class DescribeArguments(Declaration):
    data: kinds.LifeData
    """The life data."""
    confidence: kinds.Fraction = 0.95
    """The confidence level of the Kaplan–Meier bounds."""


@dataclass(frozen=True, kw_only=True)
class FitArguments(FitOptions):
    data: kinds.LifeData
    """The life data."""
    model: kinds.OneModel
    """The model to fit: a family's name or alias in any letter case, or a model object."""


@dataclass(frozen=True, kw_only=True)
class CompareArguments(FitOptions):
    data: kinds.LifeData
    """The life data."""
    models: kinds.Models | None = None
    """The models to compare: a list, or `all` for the whole catalog. The default is the commonly
    used families whose parameters are identifiable."""
    criterion: Criterion = "aicc"
    """The information criterion by which the models are ranked. Method `bayes` uses `waic`."""
    terms: kinds.Terms | None = None
    """The effects of covariates, which are added to every model that is fitted."""


@dataclass(frozen=True, kw_only=True)
class Labels(Declaration):
    title: kinds.Title | None = None
    """A title. It is shown as plain text."""
    unit: kinds.TimeUnit | None = None
    """The unit of time, such as `hours`. It is only a label, and converts nothing."""


@dataclass(frozen=True, kw_only=True)
class ShownArguments(Labels, CompareArguments):
    """What a report and a plot both take."""

    interval_method: IntervalMethod = "auto"
    model: kinds.OneModel | None = None
    """One model to fit, in place of `models`."""


@dataclass(frozen=True, kw_only=True)
class PlotArguments(ShownArguments):
    data: kinds.LifeData | None = None  # type: ignore[assignment]
    """The life data. They are not needed to draw models with given parameters."""
    parameters: kinds.Parameters | None = None
    """Values for the parameters of `model`, which is then drawn without being fitted."""
    saved: kinds.Saved | None = None
    """A saved fit, in place of `model` and `parameters`. It is drawn with its band."""
    distributions: kinds.Distributions = ()
    """Several models with given parameters, which are drawn without being fitted."""
    parameter: str | None = None
    """The parameter of a `profile` or `posterior` plot. The default is the first one that is
    estimated, or that has a prior."""
    covariate: str | None = None
    """For `life_stress`, the covariate along the axis, by default the first numeric one. For
    `residuals`, the covariate to group them by."""


@dataclass(frozen=True, kw_only=True)
class ForecastOptions(Declaration):
    """What a forecast asks of a lifetime."""

    horizons: Annotated[
        Sequence[Horizon], Range(_HOW_MANY_HORIZONS, at_least=1, at_most=MOST_HORIZONS)
    ]
    """The times from now up to which failures are counted. They are in the data's unit, unless
    `usage_rate` is given."""
    at_risk: kinds.InService | None = None
    """The units in service, as ages, rows or columns. The default is the data's suspended units."""
    future: kinds.YetToStart | None = None
    """The units that will enter service later."""
    covariates: kinds.Condition | None = None
    """The covariate values of those rows of `at_risk` and `future` that have none of their own.
    The default is the first entry of `at`."""
    age_limit: kinds.Positive | None = None
    """Failures after this age are not counted, as under a warranty."""
    usage_rate: kinds.Positive = 1
    """The age that a unit gains in one unit of `horizons`, such as running hours a month."""
    failure_cost: kinds.Positive | None = None
    """The cost of one failure. It adds `cost` to each predicted count."""
    most_at_risk: Annotated[int, Range(_HOW_MANY_LISTED, at_least=0, at_most=MOST_LISTED)] = 0
    """How many rows of units in service to list, starting with the most likely to fail."""


@dataclass(frozen=True, kw_only=True)
class ForecastArguments(ForecastOptions, FitOptions):
    data: kinds.LifeData | None = None
    """The life data. If `parameters` are given, the data only supply the units at risk."""
    model: kinds.OneModel | None = None
    """The model to fit, or the model that `parameters` belong to."""
    models: kinds.Models | None = None
    """Models to fit and average over, in place of `model`."""
    criterion: Criterion = "aicc"
    """The information criterion that gives the weights for averaging over `models`."""
    terms: kinds.Terms = ()
    """The effects of covariates, which are added to each of `models`."""
    parameters: kinds.Parameters | None = None
    """Values for the parameters of `model`. They are treated as known, and nothing is fitted."""
    saved: kinds.Saved | None = None
    """A saved fit, in place of `data` and `model`."""
    by: str | None = None
    """A covariate whose values are groups. Each gets a forecast, and the top level is their total.
    Each group has a fit of its own, unless the model has a term for that covariate."""


@dataclass(frozen=True, kw_only=True)
class ReplacementOptions(Declaration):
    """What a replacement age asks of a lifetime."""

    planned_cost: kinds.Positive
    """The cost of replacing a unit that still works."""
    failure_cost: kinds.Positive
    """The whole cost of a failure, including the new unit."""
    tolerance: kinds.Positive = 0.05
    """`near_best` gives the ages whose cost rate exceeds the lowest by at most this fraction."""


@dataclass(frozen=True, kw_only=True)
class ReplacementArguments(ReplacementOptions, FitOptions):
    data: kinds.LifeData | None = None
    """The life data to fit."""
    model: kinds.OneModel | None = None
    """The model to fit, or the model that `parameters` belong to."""
    saved: kinds.Saved | None = None
    """A saved fit, in place of `data` and `model`."""
    parameters: kinds.Parameters | None = None
    """Values for the parameters, in place of `data`. They are treated as known."""
    covariates: kinds.Condition | None = None
    """The conditions of use, for a model with terms. The default is the first entry of `at`."""


@dataclass(frozen=True, kw_only=True)
class DemonstrationArguments(Declaration):
    reliability: kinds.Fraction
    """The reliability to demonstrate at `mission_time`, such as 0.99."""
    mission_time: kinds.Positive | None = None
    """The age at which that reliability is claimed. For a pass/fail test, leave out this and
    `shape`: the answer is then the number of units."""
    confidence: kinds.Fraction
    """The confidence level of the demonstration, such as 0.9."""
    shape: kinds.Positive | None = None
    """The Weibull shape, which is treated as known. 1 is a constant hazard."""
    allowed_failures: kinds.Whole = 0
    """The largest number of failures with which the test is passed."""
    units: kinds.Whole | None = None
    """The number of units available. The answer is then the test time."""
    test_time: kinds.Positive | None = None
    """How long each unit can run. The answer is then the number of units."""
    true_reliability: kinds.Fraction | None = None
    """What you believe the reliability to be. It adds the probability of passing the test."""
