"""The `data` of a request.

Pydantic would copy every row to check it. So the schema here is documentation, the types are
checked in one pass, and `Sample` checks the rest.
"""

from collections.abc import Sized
from typing import Annotated, Any, Required

from pydantic import Field, PlainValidator, ValidationInfo, with_config
from typing_extensions import TypeAliasType, TypedDict

from hazfit.answers.errors import InputError
from hazfit.api.schemas.body import STRICT, refuse_unknown_fields
from hazfit.api.schemas.data_types import check_types, covariate_names
from hazfit.api.schemas.fields import limits_in
from hazfit.data.histories import MOST_STEPS
from hazfit.data.sample import LARGEST_COUNT, Sample
from hazfit.data.sections import SECTIONS

_MOST_UNITS = 10**18  # JSON writers and readers keep an integer in 64 bits.
CELLS_IN_A_ROW = 16
"""So many covariates or coefficients weigh about as much as the rest of a row does in a fit."""

_Count = Annotated[int, Field(ge=0, le=LARGEST_COUNT)]
_Weight = Annotated[float, Field(gt=0)]
_Cell = float | str | bool | None
UnitCovariates = TypeAliasType("UnitCovariates", dict[str, _Cell])


@with_config(STRICT)
class Step(TypedDict, total=False):
    """One step of a history."""

    until: float | None
    """The unit's age at the end of the step. The last may be null."""
    covariates: Required[UnitCovariates]
    """The conditions during the step."""


_History = Annotated[list[Step], Field(min_length=1, max_length=MOST_STEPS)]


@with_config(STRICT)
class Observation(TypedDict, total=False):
    """A group of units with the same history. Equal bounds are an exact failure."""

    lower: float | None
    """The last age at which the units were working. Null if left censored."""
    upper: float | None
    """The age by which they had failed. Null if right censored."""
    count: _Count | None
    """How many units; 1 by default."""
    entry: float | None
    """The age at which they came under observation (left truncation)."""
    cutoff: float | None
    """They are in the data only because they failed by this age (right truncation)."""
    weight: _Weight | None
    """Multiplies the row's log-likelihood; 1 by default. `n` still counts units."""
    mode: str | float | None
    """Their failure mode. A failure with no mode is masked: its cause is one of the modes."""
    covariates: UnitCovariates | None
    """Name → number or text: the conditions that they ran under."""
    history: _History | None
    """In place of `covariates`, conditions that changed in steps."""


@with_config(STRICT)
class Columns(TypedDict, total=False):
    """Observations as lists of one length. Give `time` and `failed`, or `lower` and `upper`."""

    time: list[float] | None
    """Each row's age at failure, or when last seen working."""
    failed: list[bool | Annotated[int, Field(ge=0, le=1)]] | None
    """True or 1 for a failure, false or 0 for a suspension."""
    lower: list[float | None] | None
    """The last ages at which the units were working. Null if left censored."""
    upper: list[float | None] | None
    """The ages by which they had failed. Null if right censored."""
    count: list[_Count] | None
    """How many units each row stands for."""
    entry: list[float | None] | None
    """The ages at which they came under observation (left truncation)."""
    cutoff: list[float | None] | None
    """The ages by which they had to fail to be in the data (right truncation)."""
    weight: list[_Weight] | None
    """The factor on each row's log-likelihood."""
    mode: list[str | float | None] | None
    """Each row's failure mode. Null for a suspension, or a masked failure."""
    covariates: dict[str, list[_Cell]] | None
    """Name → each row's number or text."""
    history: list[_History | None] | None
    """In place of `covariates`, each row's steps."""


@with_config(STRICT)
class Data(TypedDict, total=False):
    """Life data: any mix of these keys."""

    failures: list[float] | None
    """Exact ages at failure."""
    values: list[float] | None
    """Numbers that are not lives, such as measurements or counts. They are read as `failures`."""
    right_censored: list[float] | None
    """Ages at which units were still working (suspensions)."""
    left_censored: list[float] | None
    """Ages by which units had already failed."""
    interval_censored: list[Annotated[list[float], Field(min_length=2, max_length=2)]] | None
    """Pairs [lower, upper] of ages between which a unit failed."""
    observations: list[Observation] | None
    """Rows of any kind, with counts, entry ages, modes and covariates."""
    columns: Columns | None
    """The same as `observations`, for data frames and large sets."""


def count_rows(data: object) -> int:
    """The rows of a `data` object that has not been checked yet. Each step of a history is one."""
    if not isinstance(data, dict):
        return 0
    rows = sum(len(rows) for rows in data.values() if isinstance(rows, list))
    histories = []
    if isinstance(observations := data.get("observations"), list):
        histories = [r["history"] for r in observations if type(r) is dict and "history" in r]
    if isinstance(columns := data.get("columns"), dict):
        rows += max(_length(columns.get(name)) for name in ("time", "lower"))
        if isinstance(columns.get("history"), list):
            histories += columns["history"]
    return rows + sum(max(_length(steps) - 1, 0) for steps in histories)


def rows_with_steps(sample: Sample) -> int:
    """The rows that a fit works through. Every history is padded to the longest."""
    until = sample.conditions.until if sample.conditions else None
    return sample.rows * (1 if until is None else until.shape[1])


def _length(cells: object) -> int:
    return len(cells) if isinstance(cells, Sized) and not isinstance(cells, str | dict) else 0


def _read(data: Any, info: ValidationInfo) -> Sample:
    if isinstance(data, Sample):  # A report's decisions are asked of data that it has checked.
        return data
    if not isinstance(data, dict):
        raise InputError('Expected an object, such as {"failures": [412.5, 760]}.')
    refuse_unknown_fields(data, SECTIONS)
    limits, rows = limits_in(info), count_rows(data)
    limits.check_rows(rows, "")
    check_types(data)
    # A covariate takes room in every row, even where only one row names it.
    what = f"Too many rows, counting each once for every {CELLS_IN_A_ROW} covariates"
    cells = rows * len(covariate_names(data))
    limits.check("max_rows", cells // CELLS_IN_A_ROW, what, "Send only those that you use.")
    try:
        sample = Sample.of(data)
    except InputError as error:
        raise InputError(error.detail, error.pointer.removeprefix("/data")) from None
    if sample.n > _MOST_UNITS:
        place = "/observations" if data.get("observations") else "/columns/count"
        raise InputError("The counts add up to more than 10^18. Check them.", place)
    return sample


DataField = Annotated[Sample, PlainValidator(_read, json_schema_input_type=Data)]
"""A `data` object, which arrives in the request as a checked `Sample`."""
