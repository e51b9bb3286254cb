"""From the keys of a request's `data` to columns of one length."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from hazfit.answers.errors import InputError, check_field_names, pointer_to
from hazfit.covariates.conditions import Conditions, CovariateColumn, by_name
from hazfit.data.histories import as_steps
from hazfit.numerics.arrays import Array, everywhere

SECTIONS = (
    "failures",
    "values",
    "right_censored",
    "left_censored",
    "interval_censored",
    "observations",
    "columns",
)
DEFAULTS = {
    "lower": -np.inf,
    "upper": np.inf,
    "count": 1.0,
    "entry": -np.inf,
    "cutoff": np.inf,
    "weight": 1.0,
}
"""The numeric fields of a row, with what stands for each where it is not given."""
OBSERVATION_FIELDS = (*DEFAULTS, "mode", "covariates", "history")
COLUMN_FIELDS = ("time", "failed", *OBSERVATION_FIELDS)

Lengths: TypeAlias = tuple[tuple[str, int], ...]


@dataclass
class Section:
    """The rows under one key. It holds only the fields that were given."""

    numbers: dict[str, Array]
    modes: Any = None
    covariates: Mapping[Any, Any] = field(default_factory=dict)
    histories: Any = None

    @property
    def rows(self) -> int:
        return len(self.numbers["lower"])


def read_sections(data: Mapping[str, Any]) -> dict[str, Section]:
    check_field_names(data, SECTIONS, "/data")
    given = (key for key in SECTIONS if data.get(key) is not None)
    sections = {key: section for key in given if (section := _section(key, data[key])).rows}
    if not sections:
        raise InputError("There are no data. Give at least one time, as in `failures`.", "/data")
    return sections


def joined(sections: Sequence[Section]) -> dict[str, Array]:
    """Over all sections, each numeric field that some section gives."""
    return {
        name: np.concatenate(
            [
                s.numbers[name] if name in s.numbers else np.full(s.rows, DEFAULTS[name])
                for s in sections
            ]
        )
        for name in {name for section in sections for name in section.numbers}
    }


def joined_modes(sections: Sequence[Section], lengths: Lengths) -> CovariateColumn | None:
    if all(section.modes is None for section in sections):
        return None
    cells = _chained(sections, [section.modes for section in sections])
    return CovariateColumn.of(cells, 1, partial(pointer_of, lengths, field="mode"))


def joined_conditions(sections: Sequence[Section], lengths: Lengths) -> Conditions | None:
    names = dict.fromkeys(name for section in sections for name in section.covariates)
    cells = {n: _chained(sections, [s.covariates.get(n) for s in sections]) for n in names}
    size, until, field = sum(section.rows for section in sections), None, "covariates"
    if any(section.histories is not None for section in sections):
        histories = _chained(sections, [section.histories for section in sections])
        lower, upper = (
            np.concatenate([s.numbers[b] for s in sections]) for b in ("lower", "upper")
        )
        exits, field = np.where(np.isinf(upper), lower, upper), "history"
        cells, until = as_steps(histories, cells, exits, partial(pointer_of, lengths, field=field))
    locate = partial(_covariate_pointer, lengths, field)
    return Conditions.of_cells(cells, size, locate, until) if cells else None


def pointer_of(lengths: Lengths, row: int, field: str = "") -> str:
    """Where a row, or one of its fields, stood in the request."""
    key = "observations"
    for key, length in lengths:  # noqa: B007
        if row < length:
            break
        row -= length
    if key == "columns":
        return f"/data/columns/{field}/{row}" if field else f"/data/columns/{row}"
    return f"/data/{key}/{row}/{field}" if field and key == "observations" else f"/data/{key}/{row}"


def _covariate_pointer(lengths: Lengths, field: str, row: int, name: str) -> str:
    return pointer_of(lengths, row, field if field == "history" else pointer_to(field, name))


def _chained(sections: Sequence[Section], parts: Sequence[Any]) -> Any:
    if len(parts) == 1:
        return parts[0]
    filled = ([None] * s.rows if p is None else p for s, p in zip(sections, parts, strict=True))
    return [cell for part in filled for cell in part]


def _section(key: str, values: Any) -> Section:
    if key == "columns":
        return _columns(values)
    if not _length(values, f"/data/{key}"):
        return Section({"lower": np.empty(0)})
    if key == "observations":
        return _observations(values)
    times = _times(key, values)
    if key == "interval_censored":
        return Section({"lower": times[:, 0], "upper": times[:, 1]})
    lower = np.full(len(times), -np.inf) if key == "left_censored" else times
    upper = np.full(len(times), np.inf) if key == "right_censored" else times
    return Section({"lower": lower, "upper": upper})


def _length(values: Any, pointer: str) -> int:
    if isinstance(values, str | Mapping) or not hasattr(values, "__len__"):
        raise InputError("Expected a list.", pointer)
    return len(values)


def _times(key: str, values: Any) -> Array:
    pairs = key == "interval_censored"
    expected = "a list of [lower, upper] pairs" if pairs else "a list of numbers"
    times = _as_floats(values, (2,) if pairs else (), f"Expected {expected}.", f"/data/{key}")
    if not everywhere(np.isfinite(times)):
        row = np.argwhere(~np.isfinite(times))[0][0]
        raise InputError(
            "A time must be a finite number. Correct or remove it; a unit that has not failed "
            "belongs in `right_censored`.",
            f"/data/{key}/{row}",
        )
    return times


def _as_floats(values: Any, inner_shape: tuple[int, ...], detail: str, pointer: str) -> Array:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(detail, pointer) from None
    if numbers.shape[1:] != inner_shape:
        raise InputError(detail, pointer)
    if hasattr(values, "mask") and np.ma.is_masked(values):
        raise InputError(
            "Some values are masked. Remove them with the array's `compressed` method.", pointer
        )
    return numbers


def _observations(rows: Sequence[Any]) -> Section:
    given = {"lower", "upper"}
    for index, row in enumerate(rows):
        if not isinstance(row, dict):
            detail = "Expected an object with `lower` and `upper`."
            raise InputError(detail, f"/data/observations/{index}")
        if not given.issuperset(row):
            check_field_names(row, OBSERVATION_FIELDS, f"/data/observations/{index}")
            given.update(row)
    cells = {name: [row.get(name) for row in rows] for name in given}
    settings: list[Any] = [
        {} if setting is None else setting for setting in cells.get("covariates", ())
    ]
    for index, setting in enumerate(settings):
        if not isinstance(setting, dict):
            detail = 'Expected names and values, such as {"temperature": 80}.'
            raise InputError(detail, f"/data/observations/{index}/covariates")
    numbers = {name: _of_rows(cells[name], name) for name in DEFAULTS if name in given}
    return Section(numbers, cells.get("mode"), by_name(settings), cells.get("history"))


def _of_rows(cells: list[Any], name: str) -> Array:
    column = _as_floats(cells, (), f"Every `{name}` must be a number.", "/data/observations")
    missing = np.array([cell is None for cell in cells])
    bad = ~(np.isfinite(column) | missing)
    if bad.any():
        raise InputError(
            f"`{name}` must be a finite number, or null where there is none.",
            f"/data/observations/{bad.argmax()}/{name}",
        )
    column[missing] = DEFAULTS[name]
    return column


def _columns(columns: Any) -> Section:
    place = "/data/columns"
    if not isinstance(columns, Mapping):
        raise InputError('Expected an object, such as {"time": [...], "failed": [...]}.', place)
    check_field_names(columns, COLUMN_FIELDS, place)
    given = {key: cells for key, cells in columns.items() if cells is not None}
    times = given.keys() & {"time", "failed", "lower", "upper"}
    if times not in ({"time", "failed"}, {"lower", "upper"}):
        raise InputError("Give `time` and `failed`, or else `lower` and `upper`.", place)
    covariates = given.pop("covariates", {})
    if not isinstance(covariates, Mapping):
        raise InputError("Expected an object of names and lists.", f"{place}/covariates")
    lists = {f"{place}/{key}": cells for key, cells in given.items()}
    lists |= {pointer_to(f"{place}/covariates", name): v for name, v in covariates.items()}
    first = "time" if "time" in given else "lower"
    rows = _length(given[first], f"{place}/{first}")
    for pointer, cells in lists.items():
        if _length(cells, pointer) != rows or getattr(cells, "ndim", 1) != 1:
            detail = (
                f"This has {len(cells)} entries, but `{first}` has {rows}. Give one for each row."
            )
            raise InputError(detail, pointer)
    numbers = {name: _of_column(given[name], name) for name in DEFAULTS if name in given}
    if first == "time":
        time, failed = _of_column(given["time"], "time"), _of_column(given["failed"], "failed")
        numbers |= {"lower": time, "upper": np.where(failed == 1, time, np.inf)}
    return Section(numbers, given.get("mode"), covariates, given.get("history"))


def _of_column(cells: Any, name: str) -> Array:
    place, wanted = f"/data/columns/{name}", "true or false" if name == "failed" else "a number"
    column = _as_floats(cells, (), f"Every `{name}` must be {wanted}.", place)
    if name in ("lower", "upper", "entry", "cutoff"):  # data frames spell null as NaN
        column = np.where(np.isnan(column), DEFAULTS[name], column)
        bad = column == -DEFAULTS[name]
    else:
        bad = (column != 0) & (column != 1) if name == "failed" else ~np.isfinite(column)
    if bad.any():
        raise InputError(
            f"`{name}` must be {wanted}. Correct this entry.", f"{place}/{bad.argmax()}"
        )
    return column
