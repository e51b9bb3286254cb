"""From a request's `at_risk` and `future`, or the data's suspensions, to fleets."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from hazfit.analyses.decision import use_condition
from hazfit.analyses.forecast.fleet import Fleet
from hazfit.answers.errors import InputError, check_field_names, is_finite_number, pointer_to
from hazfit.covariates.conditions import LONGEST_NAME, Conditions, by_name, is_numeric_array
from hazfit.data.groups import rows_by_level
from hazfit.data.histories import as_steps
from hazfit.data.sample import LARGEST_COUNT, Sample
from hazfit.numerics.arrays import Array
from hazfit.requests.arguments import ForecastArguments

_SHARED_FIELDS = ("count", "usage_rate", "age_limit", "id", "covariates", "history")
_EXAMPLES = {
    "at_risk": '{"age": 500, "count": 20}',
    "future": '{"start": 3, "count": 1000}',
    "units": '{"age": 500, "id": "P-7"}',
}
_Rule: TypeAlias = tuple[Callable[[Array], Any], str]
_RULES: dict[str, _Rule] = {
    "age": (lambda v: v >= 0, "a number, 0 or more"),
    "start": (lambda v: v >= 0, "the time from now at which the units are new, 0 or more"),
    "count": (
        lambda v: (v >= 0) & (v <= LARGEST_COUNT) & (v == np.floor(v)),
        "a whole number from 0 to 10^15",
    ),
    "usage_rate": (lambda v: v >= 0, "a number, 0 or more"),
    "age_limit": (lambda v: v > 0, "a number above 0"),
}


@dataclass(frozen=True)
class Usage:
    """The defaults for rows that don't give their own values."""

    usage_rate: float
    age_limit: float
    covariates: Mapping[str, Any]
    covariates_place: str


def _usage(request: ForecastArguments) -> Usage:
    setting, place = use_condition(request.covariates, request)
    if setting is not None:
        Conditions.of([setting], place)
    return Usage(float(request.usage_rate), request.age_limit or math.inf, setting or {}, place)


def fleets_of(request: ForecastArguments, sample: Sample | None) -> list[Fleet]:
    """The fleets to forecast, with the units in service first."""
    at_risk, future, usage, fleets = request.at_risk, request.future, _usage(request), []
    if at_risk is not None:
        fleets.append(listed("at_risk", at_risk, usage))
    elif sample is not None:
        fleets.append(suspended(sample, usage))
    if future is not None:
        fleets.append(listed("future", future, usage))
    units = sum(fleet.count.sum() for fleet in fleets)
    if not units:
        why = "The data have no suspended units. " * (at_risk is None and sample is not None)
        detail = f"{why}Give the units in service in `at_risk`, or those yet to start in `future`."
        raise InputError(detail, "/at_risk")
    if units > LARGEST_COUNT:
        raise InputError("The counts add up to more than 10^15. Check them.", "/at_risk")
    return [fleet.take(np.flatnonzero(fleet.count)) for fleet in fleets if fleet.count.any()]


def by_group(fleets: Sequence[Fleet], by: str) -> dict[str, list[Fleet]]:
    groups: dict[str, list[Fleet]] = {}
    for fleet in fleets:
        if fleet.conditions is None or fleet.condition is None:
            raise InputError("`by` names a covariate, but the data have none.", "/by")
        for name, rows in rows_by_level(fleet.conditions, fleet.condition, by).items():
            groups.setdefault(name, []).append(fleet.take(rows))
    return groups


def suspended(sample: Sample, usage: Usage) -> Fleet:
    if sample.cutoff is not None:
        raise InputError(
            "Data with a `cutoff` don't record the units that still work. Give them in `at_risk`.",
            "/at_risk",
        )
    rows = np.flatnonzero(sample.is_right_censored)
    ones = np.ones(len(rows))
    condition = None if sample.condition is None else sample.condition[rows]
    numbers = sample.lower[rows], 0 * ones, sample.count[rows]
    use = usage.usage_rate * ones, usage.age_limit * ones
    return Fleet(False, *numbers, *use, rows, sample.pointer, sample.conditions, condition)


def listed(key: str, units: Any, usage: Usage) -> Fleet:
    """`key` is `at_risk`, `future` or `units`."""
    first = "start" if key == "future" else "age"
    by_column = isinstance(units, Mapping)
    cells = _of_columns(key, first, units) if by_column else _of_rows(key, first, units)
    size = len(cells[first])

    def place(row: int, field: str = "") -> str:
        if by_column:
            return f"/{key}/{field or first}/{row}"
        return f"/{key}/{row}" + f"/{field}" * (field != "" and cells.keys() != {first})

    defaults = {first: np.nan, "count": 1.0, "usage_rate": usage.usage_rate}
    numbers = {"age": np.zeros(size), "start": np.zeros(size)} | {
        name: _numbers(cells.get(name), size, name, default, place)
        for name, default in (defaults | {"age_limit": usage.age_limit}).items()
    }
    conditions = _conditions(cells, numbers["age"], usage, place) if size else None
    rows = np.arange(size)
    return Fleet(
        is_future=key == "future",
        **numbers,
        row=rows,
        locate=place,
        conditions=conditions,
        condition=None if conditions is None else rows,
        ids=_ids(cells.get("id"), place),
    )


def _of_rows(key: str, first: str, units: Any) -> dict[str, Any]:
    expected = f"Expected a list of rows such as {_EXAMPLES[key]}"
    if isinstance(units, str) or not hasattr(units, "__len__") or getattr(units, "ndim", 1) != 1:
        raise InputError(expected + ", or of ages" * (first == "age") + ".", f"/{key}")
    if first == "age" and not any(isinstance(row, Mapping) for row in units):
        return {first: units}
    rows, given, known = [], {first}, (first, *_SHARED_FIELDS)
    for index, row in enumerate(units):
        if not isinstance(row, Mapping) and first == "start":
            raise InputError(f"{expected}.", f"/{key}/{index}")
        rows.append(row := row if isinstance(row, Mapping) else {first: row})
        if not given.issuperset(row):
            check_field_names(row, known, f"/{key}/{index}")
            given.update(row)
        if not isinstance(row.get("covariates"), Mapping | None):
            detail = 'Expected names and values, such as {"temperature": 40}.'
            raise InputError(detail, f"/{key}/{index}/covariates")
    cells: dict[str, Any] = {name: [row.get(name) for row in rows] for name in given}
    if "covariates" in cells:
        cells["covariates"] = by_name([setting or {} for setting in cells["covariates"]])
    return cells


def _of_columns(key: str, first: str, units: Mapping[str, Any]) -> dict[str, Any]:
    known = (first, *_SHARED_FIELDS)
    check_field_names(units, known, f"/{key}")
    cells = {name: column for name, column in units.items() if column is not None}
    covariates = cells.get("covariates", {})
    if not isinstance(covariates, Mapping):
        raise InputError("Expected an object of names and lists.", f"/{key}/covariates")
    lists = {f"/{key}/{first}": cells.get(first)}
    lists |= {f"/{key}/{name}": column for name, column in cells.items() if name != "covariates"}
    lists |= {pointer_to(f"/{key}/covariates", name): v for name, v in covariates.items()}
    for pointer, column in lists.items():
        is_list = not isinstance(column, str | Mapping) and getattr(column, "ndim", 1) == 1
        if not (is_list and hasattr(column, "__len__")):
            detail = (
                f"Expected a list, with one entry for each row. Or give rows: [{_EXAMPLES[key]}]."
            )
            raise InputError(detail, pointer)
        if len(column) != len(cells[first]):  # type: ignore[arg-type]
            raise InputError(f"Give as many entries as `{first}` has.", pointer)
    return cells


def _numbers(cells: Any, size: int, name: str, default: float, place: Callable[..., str]) -> Array:
    if cells is None:
        return np.full(size, default)
    if is_numeric_array(cells):
        values, absent = np.array(cells, dtype=float), np.zeros(size, bool)
    else:
        plain = {float}.issuperset(map(type, cells))
        values = np.array(cells if plain else list(map(_number, cells)), dtype=float)
        absent = np.array([cell is None for cell in cells], dtype=bool)
    is_allowed, wanted = _RULES[name]
    bad = np.where(absent, np.isnan(default), ~(np.isfinite(values) & is_allowed(values)))
    if bad.any():
        raise InputError(f"`{name}` must be {wanted}.", place(int(bad.argmax()), name))
    return np.where(absent, default, values)


def _number(cell: Any) -> float:
    return float(cell) if is_finite_number(cell) else np.nan


def _ids(cells: Any, place: Callable[..., str]) -> list[Any] | None:
    if cells is None:
        return None
    ids = cells.tolist() if hasattr(cells, "tolist") else list(cells)
    for row, cell in enumerate(ids):
        is_text = isinstance(cell, str) and len(cell) <= LONGEST_NAME
        if not (cell is None or is_text or (type(cell) is int and abs(cell) < 2**63)):
            detail = f"An `id` is a whole number, or a text of up to {LONGEST_NAME} characters."
            raise InputError(detail, place(row, "id"))
    return ids


def _conditions(
    cells: Mapping[str, Any], age: Array, usage: Usage, place: Callable[..., str]
) -> Conditions:
    own, histories = cells.get("covariates", {}), cells.get("history")
    columns, until = dict(own), None
    if histories is not None:
        plain = {name: list(column) for name, column in own.items()}
        columns, until = as_steps(list(histories), plain, age, partial(place, field="history"))
    given, steps = set(columns), 1 if until is None else until.shape[1]
    for name, value in usage.covariates.items():
        column = columns.get(name, [None] * (len(age) * steps))
        columns[name] = [value if cell is None or cell != cell else cell for cell in column]

    def locate(row: int, name: str) -> str:
        if name in usage.covariates and name not in given:
            return pointer_to(usage.covariates_place, name)
        if histories is not None:
            return place(row, "history")
        return place(row, pointer_to("covariates", name) if name else "covariates")

    return Conditions.of_cells(columns, len(age), locate, until)
