"""The `at_risk` and `future` of a forecast. As with `data`, the core checks the rows."""

from typing import Annotated, Any, Required

import numpy as np
from pydantic import Field, PlainValidator, ValidationInfo, with_config
from typing_extensions import TypedDict

from hazfit.api.schemas.body import STRICT
from hazfit.api.schemas.data import Step, UnitCovariates
from hazfit.api.schemas.fields import limits_in
from hazfit.covariates.conditions import MOST_COVARIATES
from hazfit.data.sample import LARGEST_COUNT

_COVARIATES_IN_A_ROW = 16

_Count = Annotated[int, Field(ge=0, le=LARGEST_COUNT)]
_NotNegative = Annotated[float, Field(ge=0)]
_Positive = Annotated[float, Field(gt=0)]


@with_config(STRICT)
class UnitsInService(TypedDict, total=False):
    """Identical units that are working now."""

    age: Required[_NotNegative]
    """Their age now."""
    count: _Count | None
    """How many; 1 by default."""
    id: str | int | None
    """Your name for them, which `most_at_risk` repeats."""
    usage_rate: _NotNegative | None
    """Their own usage rate, in place of the request's."""
    age_limit: _Positive | None
    """Their own age limit, in place of the request's."""
    covariates: UnitCovariates | None
    """The conditions that they have run under, and will."""
    history: list[Step] | None
    """In place of `covariates`, conditions by age, past and planned. The last step never ends."""


@with_config(STRICT)
class UnitColumns(TypedDict, total=False):
    """Units in service, as lists of one length."""

    age: Required[list[_NotNegative]]
    """Each row's age now."""
    count: list[_Count] | None
    """How many units each row stands for."""
    id: list[str | int | None] | None
    """Your names for them."""
    usage_rate: list[_NotNegative | None] | None
    """Each row's own usage rate."""
    age_limit: list[_Positive | None] | None
    """Each row's own age limit."""
    covariates: dict[str, list[float | str | bool | None]] | None
    """Name → each row's number or text."""
    history: list[list[Step] | None] | None
    """In place of `covariates`, each row's steps."""


@with_config(STRICT)
class FutureUnits(TypedDict, total=False):
    """Identical units that will enter service later."""

    start: Required[_NotNegative]
    """The time from now at which they are new, in the unit of `horizons`."""
    count: _Count | None
    """How many; 1 by default."""
    usage_rate: _NotNegative | None
    """Their own usage rate, in place of the request's."""
    age_limit: _Positive | None
    """Their own age limit, in place of the request's."""
    covariates: UnitCovariates | None
    """The conditions that they will run under."""
    history: list[Step] | None
    """In place of `covariates`, conditions by age. The last step never ends."""


def padded_rows(units: Any) -> int:
    """The rows in a field that is not yet checked, with each history padded to the longest."""
    if isinstance(units, dict):
        rows = max(_length(units.get(name)) for name in ("age", "start"))
        histories = units.get("history")
    else:
        rows, histories = _length(units), [row.get("history") for row in _objects(units)]
    return rows * max([1, *map(_length, histories if isinstance(histories, list) else ())])


def levels_in(units: Any, name: str) -> set[str]:
    """The values of one covariate, in a field that is not yet checked."""
    rows = _objects([units] if isinstance(units, dict) else units)
    cells = [own.get(name) for own in _objects([row.get("covariates") for row in rows])]
    return {str(cell) for own in cells for cell in (own if isinstance(own, list) else [own])}


def _length(cells: Any) -> int:
    return len(cells) if isinstance(cells, list | np.ndarray) else 0


def _objects(rows: Any) -> list[dict[str, Any]]:
    return [row for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []


def _limited(units: Any, info: ValidationInfo) -> Any:
    rows = _objects([units] if isinstance(units, dict) else units)
    names = set().union(*_objects([row.get("covariates") for row in rows]))
    width = max(min(len(names), MOST_COVARIATES) // _COVARIATES_IN_A_ROW, 1)
    limits_in(info).check_rows(padded_rows(units) * width, "")
    return units


_AtRisk = list[_NotNegative | UnitsInService] | UnitColumns | None
AtRiskField = Annotated[Any, PlainValidator(_limited, json_schema_input_type=_AtRisk)]
FutureField = Annotated[
    Any, PlainValidator(_limited, json_schema_input_type=list[FutureUnits] | None)
]
