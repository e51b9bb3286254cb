"""Life data, checked once and held as four columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from hazfit.errors import InputError, pointer_to, unknown_name
from hazfit.numerics.arrays import Array, Mask

SECTIONS = ("failures", "right_censored", "left_censored", "interval_censored", "observations")
_OBSERVATION_FIELDS = ("lower", "upper", "count", "entry")
LARGEST_COUNT = 10**15

_Columns: TypeAlias = tuple[Array, Array, Array, Array]


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows of `count` units, each seen from age `entry`, that failed in (`lower`, `upper`].

    Equal bounds are an exact failure. A missing bound or entry is infinite.
    """

    lower: Array
    upper: Array
    count: Array
    entry: Array
    sections: tuple[tuple[str, int], ...] = ()
    """The input keys and their lengths, so that an error can point at a row."""

    @classmethod
    def of(cls, data: "Data") -> "Sample":
        """A sample from the API's `data` object, or from a plain list of failure times."""
        if isinstance(data, Sample):
            return data
        given = data if isinstance(data, Mapping) else {"failures": data}
        for key in given:
            if key not in SECTIONS:
                raise unknown_name("field", key, SECTIONS, pointer_to("/data", key))
        parts = {
            key: _read_section(key, given[key])
            for key in SECTIONS
            if given.get(key) is not None and _length(given[key], key)
        }
        if not parts:
            raise InputError(
                "There are no data. Give at least one time, as in `failures`.", "/data"
            )
        lower, upper, count, entry = map(np.concatenate, zip(*parts.values(), strict=True))
        sections = tuple((key, len(columns[0])) for key, columns in parts.items())
        sample = cls(lower, upper, count, entry, sections)
        if "interval_censored" in parts or "observations" in parts:
            sample.check()
        return sample

    def check(self) -> Self:
        """Refuse rows that contradict themselves."""
        lower, upper, count, entry = self.lower, self.upper, self.count, self.entry
        self.refuse(
            np.isinf(lower) & np.isinf(upper),
            "Both bounds are missing. Give `lower`, `upper` or both.",
        )
        self.refuse(lower > upper, "The lower bound is above the upper bound. Swap them.")
        self.refuse(
            ~((count >= 1) & (count <= LARGEST_COUNT) & (count == np.floor(count))),
            "`count` must be a whole number from 1 to 10^15.",
        )
        self.refuse(
            (entry >= upper) | ((entry > lower) & self.is_right_censored),
            "`entry` must come before the unit's exit. It is the age at which the unit came "
            "under observation; check it, or leave it out for a unit seen from new.",
        )
        self.refuse(
            (entry > lower) & np.isfinite(lower) & (lower != 0),
            "`entry` is after `lower`. The unit was working at entry, so raise `lower` to `entry`.",
        )
        return self

    def require_positive(self, family: str) -> None:
        """Refuse times that a family of positive lifetimes can't have."""
        if self.lower.min() > 0 and not self.is_truncated:
            return
        self.refuse(
            (self.upper < 0) | (np.isfinite(self.lower) & (self.lower < 0)),
            f"A time is negative, but {family} describes positive times. Correct the value, or "
            "choose a family on the whole line, such as normal.",
        )
        self.refuse(
            self.upper == 0,
            f"A failure at time 0 is impossible under {family}. If the unit failed before its "
            "first check, give it as left censored (`left_censored`) at the time of that check.",
        )
        self.refuse(
            self.is_right_censored & (self.lower == 0),
            "A unit right censored at time 0 never ran, and says nothing about life. Correct the "
            "time or remove the row.",
        )
        self.refuse(
            np.isfinite(self.entry) & (self.entry < 0),
            f"`entry` is negative, but {family} describes positive times. Correct it or omit it.",
        )

    def refuse(self, bad_rows: Mask, detail: str) -> None:
        """Raise an error that points at the first bad row, if there is one."""
        if bad_rows.any():
            others = int(bad_rows.sum()) - 1
            more = f" The same holds for {others} more." if others else ""
            raise InputError(detail + more, self.pointer(int(bad_rows.argmax())))

    def pointer(self, row: int) -> str:
        """Where a row stood in the request."""
        for key, length in self.sections:
            if row < length:
                return f"/data/{key}/{row}"
            row -= length
        return f"/data/observations/{row}"

    @property
    def rows(self) -> int:
        return len(self.lower)

    @cached_property
    def n(self) -> int:
        """Units, censored ones included."""
        return int(self.count.sum())

    @cached_property
    def n_failures(self) -> int:
        """Units known to have failed, at an exact time or within bounds."""
        return int(self.count @ ~self.is_right_censored)

    @cached_property
    def is_exact(self) -> Mask:
        return np.equal(self.lower, self.upper)

    @cached_property
    def is_right_censored(self) -> Mask:
        return np.equal(self.upper, np.inf)

    @cached_property
    def has_intervals(self) -> bool:
        """Whether any failure is known only within bounds (left or interval censored)."""
        return not (self.is_exact | self.is_right_censored).all()

    @cached_property
    def is_truncated(self) -> bool:
        """Whether any row has an entry age."""
        return bool(self.entry.max() > -np.inf)


Data: TypeAlias = Sample | Mapping[str, Any] | Sequence[float] | Array


def _length(values: Any, key: str) -> int:
    if isinstance(values, str | Mapping) or not hasattr(values, "__len__"):
        raise InputError("Expected a list.", f"/data/{key}")
    return len(values)


def _read_section(key: str, values: Any) -> _Columns:
    if key == "observations":
        return _read_observations(values)
    times = _read_times(key, values)
    never = np.full(len(times), -np.inf)
    if key == "interval_censored":
        lower, upper = times[:, 0], times[:, 1]
    else:
        lower = never if key == "left_censored" else times
        upper = -never if key == "right_censored" else times
    return lower, upper, np.ones(len(times)), never


def _read_times(key: str, values: ArrayLike) -> Array:
    pairs = key == "interval_censored"
    expected = "a list of [lower, upper] pairs" if pairs else "a list of numbers"
    try:
        times = np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"Expected {expected}.", f"/data/{key}") from None
    if times.shape[1:] != ((2,) if pairs else ()):
        raise InputError(f"Expected {expected}.", f"/data/{key}")
    if hasattr(values, "mask") and np.ma.is_masked(values):
        raise InputError("Some values are masked. Remove them, with `compressed`.", f"/data/{key}")
    if not np.isfinite(times).all():
        row = np.argwhere(~np.isfinite(times))[0][0]
        raise InputError(
            "A time must be a finite number. Correct or remove it; a unit that has not failed "
            "belongs in `right_censored`.",
            f"/data/{key}/{row}",
        )
    return times


def _read_observations(rows: Sequence[Mapping[str, Any]]) -> _Columns:
    fields = frozenset(_OBSERVATION_FIELDS)
    for index, row in enumerate(rows):
        if not isinstance(row, dict) or not fields.issuperset(row):
            place = f"/data/observations/{index}"
            if not isinstance(row, dict):
                raise InputError("Expected an object with `lower` and `upper`.", place)
            key = next(key for key in row if key not in fields)
            raise unknown_name("field", key, _OBSERVATION_FIELDS, pointer_to(place, key))
    return (
        _read_column(rows, "lower", -np.inf),
        _read_column(rows, "upper", np.inf),
        _read_column(rows, "count", 1.0),
        _read_column(rows, "entry", -np.inf),
    )


def _read_column(rows: Sequence[Mapping[str, Any]], field: str, default: float) -> Array:
    cells = [row.get(field) for row in rows]
    try:
        column = np.array(cells, dtype=float).reshape(len(cells))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"Every `{field}` must be a number.", "/data/observations") from None
    missing = np.array([cell is None for cell in cells])
    bad = ~(np.isfinite(column) | missing)
    if bad.any():
        raise InputError(
            f"`{field}` must be a finite number, or null where there is none.",
            f"/data/observations/{bad.argmax()}/{field}",
        )
    column[missing] = default
    return column
