"""The values in the columns that have roles, under one decimal mark and one unit."""

import re
from dataclasses import dataclass
from itertools import islice

import numpy as np

from hazfit.answers.errors import quoted
from hazfit.data.sample import LARGEST_COUNT
from hazfit.files.cells.column import Column
from hazfit.files.cells.dates import find_date_order
from hazfit.files.cells.grid import text_of
from hazfit.files.cells.numerals import Numbers, find_decimal, read_numbers
from hazfit.files.cells.statuses import MOST_VALUES, status_meanings
from hazfit.files.cells.units import Unit
from hazfit.files.layouts.roles import SIDES, Roles
from hazfit.files.options import choice, kind_of_values
from hazfit.files.refusals import FileError
from hazfit.numerics.arrays import Array, Index, Mask

_NUMERIC_ROLES = ("time", "lower", "upper", *SIDES, "entry", "count", "weight", "cutoff")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])(?!000)\d{3}").fullmatch
_INCLUSIVE = re.compile(r"[=≥≤]|[+＋]$").search
_DATED_ROLES = ("start_date", "end_date", "as_of")
# Each row's status is a position here. All after the suspension are kinds of failure.
_MEANINGS = ("unstated", "right_censored", "failure", "left_censored", "interval_censored")
UNSTATED, SUSPENSION, FAILURE, LEFT, INTERVAL = range(len(_MEANINGS))
SIDE_STATUSES = dict(zip(SIDES, (FAILURE, SUSPENSION, LEFT), strict=True))


@dataclass(frozen=True, eq=False)
class Part:
    """For every row, a number of units, perhaps 0, and the bounds on their lives."""

    lower: Array
    upper: Array
    count: Array


class RowReader:
    """Reads columns by role, and keeps what it worked out for the account of the reading."""

    def __init__(self, roles: Roles) -> None:
        self.roles, options = roles, roles.options
        self.size = len(roles.grid.rows)
        numeric = [roles[role] for role in (*_NUMERIC_ROLES, "start_reading") if role in roles]
        numeric += [*roles.returns, *roles.samples]
        numeric += [column for column in roles.covariates.values() if column.holds_numbers]
        dated = [roles[role] for role in _DATED_ROLES if role in roles]
        mark = choice(options, "decimal") or _mark_in_chart(roles)
        self.decimal = mark or find_decimal(numeric, roles.grid)
        self.date_order = choice(options, "date_order") or find_date_order(dated)
        self.unit: Unit | None = None
        self.status_values: dict[str, str] = {}

    def statuses(self) -> Index:
        if (column := self.roles.get("status")) is None:
            return np.full(self.size, UNSTATED)
        beside = ""
        if self.roles.time_is_guessed:
            beside = f"The times are taken to be in the {self.roles['time']}. "
        meanings = status_meanings(column, self.roles.options, beside)
        shown = islice(meanings.items(), MOST_VALUES)
        self.status_values = {text_of(cell): meaning for cell, meaning in shown}
        codes = {cell: _MEANINGS.index(meaning) for cell, meaning in meanings.items()}
        return np.array([codes[cell] for cell in column.cells()])

    def times(self, role: str) -> Numbers:
        """Ages: a meter's reading at the start is taken off."""
        numbers = self.times_in(self.roles[role])
        if role != "start_reading" and "start_reading" in self.roles:
            start = self.unmarked("start_reading")
            unknown = ~np.isfinite(start) & np.isfinite(numbers.values)
            self.refuse("start_reading", unknown, "gives no reading. Write 0 for a new meter.")
            self.refuse(role, numbers.values < start, "is below the meter's reading at the start.")
            numbers.values[:] -= np.nan_to_num(start)
        return numbers

    def times_in(self, column: Column) -> Numbers:
        numbers = read_numbers(column, self.decimal)
        if kind_of_values(self.roles.options) == "count":
            _settle_limits_of_counts(column, numbers)
        if (unit := numbers.unit) and self.unit and not unit.agrees_with(self.unit):
            raise FileError(
                f"The {column} is in {quoted(unit)}, but other times are in {quoted(self.unit)}. "
                "Use one unit throughout."
            )
        self.unit = self.unit if self.unit and (self.unit.name or not unit) else unit
        return numbers

    def unmarked(self, role: str) -> Array:
        numbers = self.times(role)
        self.refuse(role, numbers.above | numbers.below, "has a censoring mark. Remove it.")
        return numbers.values

    def counts(self, role: str) -> Array:
        if role not in self.roles:
            return np.ones(self.size)
        # In a life table an empty cell is a plain way to write none.
        return self.units_in(self.roles[role], np.nan if role == "count" else 0)

    def units_in(self, column: Column, for_empty: float) -> Array:
        numbers = read_numbers(column, self.decimal)
        count = np.where(np.isnan(numbers.values), for_empty, numbers.values)
        whole = (count >= 0) & (count <= LARGEST_COUNT) & (count == np.floor(count))
        bad = ~whole | numbers.above | numbers.below
        column.refuse(bad, "is not a whole number of units, from 0 to 10^15.")
        return count

    def refuse(self, role: str, bad: Mask, problem: str, pointer: str = "/file") -> None:
        if bad.any():
            self.roles[role].refuse(bad, problem, pointer)


def _settle_limits_of_counts(column: Column, numbers: Numbers) -> None:
    """The data's limits are X > c and X ≤ c. So 5+ and ≥5 become >4, and <3 becomes ≤2."""
    cells = column.cells()
    for index in np.flatnonzero(numbers.above | numbers.below):
        is_strict = not _INCLUSIVE(text_of(cells[index]))
        limit = numbers.values[index]
        is_exclusive = is_strict == numbers.below[index]
        numbers.values[index] = np.ceil(limit) - 1 if is_exclusive else np.floor(limit)


def _mark_in_chart(roles: Roles) -> str | None:
    """A Nevada chart counts units, so its 1,500 or 1.500 can only be thousands."""
    if not roles.returns or roles.covariates or "weight" in roles:
        return None
    marks = (_GROUPED(text_of(cell)) for cell in roles["count"].sample)
    return next(("," if found[1] == "." else "." for found in marks if found), None)
