"""Checks the JSON types in `data`, a column at a time. NumPy would take "12" and true as numbers.

Covariates may be of any simple type, so `Sample` checks those, as it does every value's meaning.
"""

import math
from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from hazfit.answers.errors import InputError, pointer_to, unknown_name
from hazfit.data.sections import COLUMN_FIELDS, DEFAULTS, OBSERVATION_FIELDS


class _Kind(NamedTuple):
    types: frozenset[type]
    detail: str

    def or_null(self) -> "_Kind":
        return self._replace(types=self.types | {type(None)})

    def first_misfit(self, values: Collection[Any]) -> int | None:
        if self.types.issuperset(map(type, values)):
            return None
        return next(index for index, value in enumerate(values) if type(value) not in self.types)

    def check(self, values: Collection[Any], place: str, field: str = "") -> None:
        if (index := self.first_misfit(values)) is not None:
            raise InputError(self.detail, f"{place}/{index}" + f"/{field}" * bool(field))


_NUMBER = _Kind(frozenset({int, float}), "Expected a number, without quotes.")
_FLAG = _Kind(frozenset({bool, int, float}), "Expected true or false, without quotes.")
_MODE = _Kind(frozenset({str, int, float}), "Expected the mode's name or number, or null.")
_ROW = _Kind(frozenset({dict}), "Expected an object with `lower` and `upper`.")

_IN_A_ROW = dict.fromkeys(DEFAULTS, _NUMBER.or_null()) | {"mode": _MODE.or_null()}
_IN_A_COLUMN = _IN_A_ROW | {"time": _NUMBER, "count": _NUMBER, "weight": _NUMBER, "failed": _FLAG}

_LIST = "Expected a list, in square brackets."
_OPEN_INTERVAL = (
    "An interval needs both bounds. Put the age of a unit that was still working, as in [300, "
    "null], in `right_censored`; and of one that had already failed, as in [null, 300], in "
    "`left_censored`."
)


def check_types(data: dict[str, Any]) -> None:
    for section, rows in data.items():
        place = f"/{section}"
        if rows is None:
            continue
        if section == "columns":
            _check_columns(rows, place)
        elif not isinstance(rows, list):
            raise InputError(_LIST, place)
        elif section == "observations":
            _check_observations(rows, place)
        elif section == "interval_censored":
            _check_pairs(rows, place)
        else:
            _NUMBER.check(rows, place)


def covariate_names(data: dict[str, Any]) -> set[str]:
    """Of data whose types have been checked."""
    rows = chain(data.get("observations") or (), [data.get("columns") or {}])
    settings = (row["covariates"] for row in rows if "covariates" in row)
    return set(chain.from_iterable(s for s in settings if isinstance(s, dict)))


def _check_pairs(rows: list[Any], place: str) -> None:
    for index, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != 2:
            raise InputError("Expected a pair [lower, upper].", f"{place}/{index}")
        if row[0] is None or row[1] is None:
            raise InputError(_OPEN_INTERVAL, f"{place}/{index}/{row.index(None)}")
    if (cell := _NUMBER.first_misfit(list(chain.from_iterable(rows)))) is not None:
        raise InputError(_NUMBER.detail, f"{place}/{cell // 2}/{cell % 2}")


def _check_observations(rows: list[Any], place: str) -> None:
    _ROW.check(rows, place)
    given = set(chain.from_iterable(rows))
    if not given.issubset(OBSERVATION_FIELDS):
        index, name = next(
            (i, key) for i, row in enumerate(rows) for key in row if key not in OBSERVATION_FIELDS
        )
        raise unknown_name("field", name, OBSERVATION_FIELDS, pointer_to(f"{place}/{index}", name))
    for name, kind in _IN_A_ROW.items():
        if name in given:
            kind.check([row.get(name) for row in rows], place, name)
    if "history" in given:
        _check_histories((row.get("history") for row in rows), place + "/{}/history")


def _check_columns(columns: Any, place: str) -> None:
    if not isinstance(columns, dict):
        raise InputError('Expected an object, such as {"time": [...], "failed": [...]}.', place)
    for name, cells in columns.items():
        here = pointer_to(place, name)
        if name not in COLUMN_FIELDS:
            raise unknown_name("field", name, COLUMN_FIELDS, here)
        if cells is None or name == "covariates":
            continue
        if not isinstance(cells, list):
            raise InputError(_LIST, here)
        if name == "history":
            _check_histories(cells, here + "/{}")
            continue
        _IN_A_COLUMN[name].check(cells, here)
        # `Sample` reads these as null, which is right for a data frame but not for JSON.
        for index in _not_finite(cells):
            raise InputError("Expected a finite number, or null.", f"{here}/{index}")


def _check_histories(histories: Iterable[Any], place: str) -> None:
    for row, steps in enumerate(histories):
        if isinstance(steps, list):
            ends = [step.get("until") if isinstance(step, dict) else None for step in steps]
            _IN_A_ROW["upper"].check(ends, place.format(row), "until")


def _not_finite(cells: list[Any]) -> Iterator[int]:
    return (i for i, cell in enumerate(cells) if type(cell) is float and not math.isfinite(cell))
