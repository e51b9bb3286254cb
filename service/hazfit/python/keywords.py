"""The options as typed keywords, for editors. A test holds them equal to the real options."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal, TypeAlias, TypedDict

from hazfit.analyses.compare.candidates import Models, Terms
from hazfit.analyses.forecast.units import Units
from hazfit.covariates.conditions import Covariates
from hazfit.numerics.arrays import Array
from hazfit.python.frames import Frame
from hazfit.requests.options import (
    Bounds,
    Criterion,
    IntervalMethod,
    Method,
    ParameterCount,
    Search,
)

Numbers: TypeAlias = Sequence[float] | Array
Column: TypeAlias = str | int
Statuses: TypeAlias = str | float | Sequence[str | float]


class ReadKeywords(TypedDict, total=False):
    """Those of `hazfit.files.ReadOptions`, as Python's own values."""

    time_column: Column
    status_column: Column
    failure_value: Statuses
    suspension_value: Statuses
    count_column: Column
    failures_column: Column
    suspensions_column: Column
    lower_column: Column
    upper_column: Column
    entry_column: Column
    start_date_column: Column
    end_date_column: Column
    as_of: str | date
    group_column: Column
    decimal: Literal["point", "comma"]
    date_order: Literal["dmy", "mdy", "ymd"]
    separator: str
    encoding: str
    sheet: str | int
    header: int | Literal["none"]
    last_row: int
    layout: str
    mode_column: Column
    covariate_columns: Column | Sequence[Column]
    weight_column: Column
    cutoff_column: Column
    start_reading_column: Column
    returns_at: Literal["within_period", "period_end"]
    stray_commas: Literal["thousands", "decimal", "none"]


class DataKeywords(ReadKeywords, total=False):
    group: str | float
    """The one group to analyse, where the table has a group column."""


class Keywords(DataKeywords, total=False):
    """Also those of `hazfit.requests.options.FitOptions`."""

    quantiles: Numbers
    times: Numbers
    survived_to: float | None
    measures: Sequence[Mapping[str, Any]]
    confidence: float
    bounds: Bounds
    interval_method: IntervalMethod
    method: Method
    search: Search
    start: Mapping[str, float]
    parameter_count: ParameterCount
    p_values: bool
    replicates: int
    seed: int
    at: Sequence[Covariates]
    membership: bool


class DecisionKeywords(Keywords, total=False):
    parameters: Mapping[str, float] | None
    covariates: Covariates | None


class ForecastKeywords(DecisionKeywords, total=False):
    models: Models
    terms: Terms
    criterion: Criterion
    at_risk: Units | Frame | None
    future: Units | Frame | None
    age_limit: float | None
    usage_rate: float
    failure_cost: float | None
    most_at_risk: int


class ReplacementKeywords(DecisionKeywords, total=False):
    tolerance: float


class PlotKeywords(ForecastKeywords, ReplacementKeywords, total=False):
    """Each kind of plot takes those of its own route."""

    distributions: Sequence[Mapping[str, Any]]
    parameter: str | None
    covariate: str | None
    horizons: Numbers
    planned_cost: float
