"""From columns with roles to bounds on each unit's life."""

from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

import numpy as np

from hazfit.data.sample import LARGEST_COUNT
from hazfit.errors import InputError, quoted
from hazfit.files.cells.dates import SECONDS_A_DAY, find_date_order, read_dates, seconds_of
from hazfit.files.cells.grid import text_of
from hazfit.files.cells.numerals import Numbers, find_decimal, read_numbers, same_unit
from hazfit.files.cells.statuses import MOST_VALUES, status_meanings
from hazfit.files.layouts.roles import SIDES, Roles
from hazfit.files.options import choice
from hazfit.files.refusals import FileError, OptionError
from hazfit.numerics.arrays import Array, Index, Mask

_NUMERIC_ROLES = ("time", "lower", "upper", *SIDES, "entry", "count")
_DATED_ROLES = ("start_date", "end_date", "as_of")
# Each row's status is a position here. All after the suspension are kinds of failure.
_MEANINGS = ("unstated", "right_censored", "failure", "left_censored", "interval_censored")
_UNSTATED, _SUSPENSION, _FAILURE, _LEFT, _INTERVAL = range(len(_MEANINGS))
_SIDE_STATUSES = dict(zip(SIDES, (_FAILURE, _SUSPENSION, _LEFT), strict=True))
_Part: TypeAlias = tuple[Mask, Array, Array, Array]
"""Which rows give units, and every row's lower bound, upper bound and count."""


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """Columns as in a `Sample`, with the index in the grid of the row that each came from."""

    source: Index
    lower: Array
    upper: Array
    count: Array
    entry: Array
    file_rows: Index


class LifetimeReader:
    """Reads the rows, and keeps what it worked out for the account of the reading."""

    def __init__(self, roles: Roles) -> None:
        self.roles, options = roles, roles.options
        _skip_rows_without_data(roles)
        self._size = len(roles.grid.rows)
        numeric = [roles[role] for role in _NUMERIC_ROLES if role in roles]
        dated = [roles[role] for role in _DATED_ROLES if role in roles]
        self.decimal = choice(options, "decimal") or find_decimal(numeric, roles.grid)
        self.date_order = choice(options, "date_order") or find_date_order(dated)
        self.unit: str | None = None
        self.status_values: dict[str, str] = {}

    def read(self) -> Lifetimes:
        sides = [role for role in SIDES if role in self.roles]
        if sides:
            parts = self._tallied(sides) if self.roles.is_life_table else self._side_by_side(sides)
        else:
            bounds = self._bounds(self._statuses())
            parts = [(np.ones(self._size, dtype=bool), *bounds, self._counts("count"))]
        entry = self._unmarked("entry") if "entry" in self.roles else np.full(self._size, np.nan)
        entry[np.isnan(entry)] = -np.inf
        pieces = []
        for present, lower, upper, count in parts:
            rows = np.flatnonzero(present := present & (count > 0))
            from_new = ~np.isfinite(lower) | ((lower == 0) & np.isfinite(upper))
            late = (entry >= upper) | ((entry > lower) & ~from_new)
            self._refuse("entry", present & late, "is not before the time in its row.")
            pieces.append((rows, lower[rows], upper[rows], count[rows], entry[rows]))
        source, lower, upper, count, entry = map(np.concatenate, zip(*pieces, strict=True))
        if not len(source):
            raise FileError("Every row of the file counts 0 units.")
        file_rows = np.array(self.roles.grid.numbers)[source]
        return Lifetimes(source, lower, upper, count, entry, file_rows)

    def _bounds(self, status: Index) -> tuple[Array, Array]:
        if "start_date" in self.roles:
            return self._between_dates(status)
        if "upper" in self.roles:
            return self._within_bounds(status)
        times = self._times("time")
        self._refuse("time", np.isnan(times.values), "gives no time. Fill it in or remove the row.")
        lower, upper = self._at_times("time", times, status)
        if "lower" not in self.roles:
            self._refuse("status", status == _INTERVAL, "needs two bounds. Set `lower_column`.")
            return lower, upper
        last_working = self._unmarked("lower")
        self._refuse("lower", last_working > times.values, "is after the time in its row.")
        self._refuse("lower", np.isnan(last_working) & (status == _INTERVAL), "gives no bound.")
        return np.where(np.isnan(last_working) | np.isinf(upper), lower, last_working), upper

    def _at_times(self, role: str, times: Numbers, status: Index) -> tuple[Array, Array]:
        self._refuse(role, np.isinf(times.values), "is not a finite time.")
        clash = times.above & (status > _SUSPENSION)
        clash |= times.below & (status == _SUSPENSION)
        self._refuse(role, clash, "has a censoring mark that contradicts its status.")
        lower = np.where(times.below | (status == _LEFT), -np.inf, times.values)
        return lower, np.where(times.above | (status == _SUSPENSION), np.inf, times.values)

    def _within_bounds(self, status: Index) -> tuple[Array, Array]:
        lower, upper = self._unmarked("lower"), self._unmarked("upper")
        self._refuse("lower", lower == np.inf, "can't be a lower bound.")
        self._refuse("upper", upper < lower, "is below the lower bound.")
        no_lower, no_upper = ~np.isfinite(lower), ~np.isfinite(upper)
        self._refuse("lower", no_lower & no_upper, "gives no bound, and neither does the other.")
        suspended = status == _SUSPENSION
        clash = np.where(no_upper, status > _SUSPENSION, suspended & (lower < upper) & ~no_lower)
        rule = "a failure has an upper bound, and a suspension has one time"
        self._refuse("upper", clash, f"contradicts the status: {rule}.")
        lower = np.where(no_lower, np.where(suspended, upper, -np.inf), lower)
        lower = np.where((status == _LEFT) & (lower == upper), -np.inf, lower)
        return lower, np.where(no_upper | suspended, np.inf, upper)

    def _between_dates(self, status: Index) -> tuple[Array, Array]:
        start, end = (read_dates(self.roles[role], self.date_order) for role in _DATED_ROLES[:2])
        self._refuse("start_date", np.isnan(start), "gives no date. Fill it in or remove the row.")
        running = np.isnan(end)
        clash = running & (status > _SUSPENSION)
        self._refuse("end_date", clash, "gives no date for a failure.")
        self._refuse("status", status == _INTERVAL, "needs two bounds, which dates don't give.")
        self._refuse("end_date", end < start, "is before the start date.")
        if running.any():
            end = np.where(running, self._as_of(running), end)
            self._refuse("as_of", np.isnan(end), "gives no date for a unit with no end date.")
            self._refuse("start_date", end < start, "is after the `as_of` date.", "/as_of")
        self.unit = "days"
        days = Numbers((end - start) / SECONDS_A_DAY, running, np.zeros_like(running), self.unit)
        return self._at_times("end_date", days, status)

    def _as_of(self, running: Mask) -> Array | float:
        if "as_of" in self.roles:
            return read_dates(self.roles["as_of"], self.date_order)
        if (given := self.roles.options.as_of) is None:
            raise self.roles["end_date"].error(
                int(running.argmax()),
                "shows a unit still in service. Set `as_of` to the date on which such units were "
                "last known to work, as in 2024-12-31.",
                "/as_of",
            )
        orders = [self.date_order] if self.date_order else ["dmy", "mdy"]
        readings = [seconds_of(given.strip(), order) for order in orders]
        if len(dates := {date for date in readings if date is not None}) != 1:
            raise OptionError(
                f"`as_of` is {quoted(given)}. Give a column, or a date as in 2024-12-31."
            )
        return dates.pop()

    def _side_by_side(self, sides: list[str]) -> list[_Part]:
        parts = []
        count, taken = self._counts("count"), np.zeros(self._size, dtype=bool)
        for role in sides:
            times = self._times(role)
            present = ~np.isnan(times.values)
            if shared := {"count", "entry"} & set(self.roles):
                problem = f"shares its row's {min(shared)} with another time. Give each a row."
                self._refuse(role, taken & present, problem)
            taken |= present
            # A list headed Failures may still mark its suspensions, as in 900+.
            meaning = _UNSTATED if role == "failures" else _SIDE_STATUSES[role]
            bounds = self._at_times(role, times, np.full(self._size, meaning))
            parts.append((present, *bounds, count))
        self._refuse(sides[0], ~taken, "gives no time. Fill it in or remove the row.")
        return parts

    def _tallied(self, sides: list[str]) -> list[_Part]:
        """A life table: the numbers that failed and were suspended at each time."""
        if sides[:2] == ["failures", "suspensions"] and "suspensions" not in self.roles.closed:
            self._refuse_running_survivors()
        if "count" in self.roles:
            self._refuse_missing_units(sides)
        parts: list[_Part] = []
        for role in sides:
            count = self._counts(role)
            status = _UNSTATED if "upper" in self.roles else _SIDE_STATUSES[role]
            bounds = self._bounds(np.full(self._size, status))
            if "upper" in self.roles:
                misfit = (count > 0) & (np.isinf(bounds[1]) != (role == "suspensions"))
                rule = "failures need an upper bound, and suspensions a row of their own with none"
                self._refuse(role, misfit, f"doesn't fit its row: {rule}.")
            parts.append((count > 0, *bounds, count))
        return parts

    def _refuse_missing_units(self, sides: list[str]) -> None:
        """The units tested or at risk must all turn up as failures or suspensions."""
        column = self.roles["count"]
        stated = read_numbers(column, self.decimal).values
        in_row = np.sum([self._counts(role) for role in sides], axis=0)
        at_risk = in_row[::-1].cumsum()[::-1]
        readings = [in_row, at_risk, at_risk - in_row]
        if "suspensions" in sides:
            readings.append(at_risk[0])
        if not any(((stated == units) | np.isnan(stated)).all() for units in readings):
            raise InputError(
                f"The {column} may count units that are listed neither as failed nor as "
                "suspended. Give the number that left unfailed at each time, with those still "
                "working at the end, in a column named as `suspensions_column`. If that and "
                "`failures_column` leave no unit out, set `count_column` to `none`.",
                "/count_column",
            )

    def _refuse_running_survivors(self) -> None:
        """A unit that is listed as surviving in row after row would be counted in each."""
        failed, drops = self._counts("failures"), -np.diff(self._counts("suspensions"))
        exactly = (drops == failed[1:]).all() or (drops == failed[:-1]).all()
        if drops.any() and (exactly or (len(drops) > 2 and (drops >= failed[1:]).all())):
            raise OptionError(
                f"The {self.roles['suspensions']} falls as units fail, so it may count the same "
                "survivors in every row. Give only the units taken off test at each time. If it "
                "does that already, name it as `suspensions_column`."
            )

    def _statuses(self) -> Index:
        if (column := self.roles.get("status")) is None:
            return np.full(self._size, _UNSTATED)
        meanings = status_meanings(column, self.roles.options)
        shown = islice(meanings.items(), MOST_VALUES)
        self.status_values = {text_of(cell): meaning for cell, meaning in shown}
        codes = {cell: _MEANINGS.index(meaning) for cell, meaning in meanings.items()}
        return np.array([codes[cell] for cell in column.cells()])

    def _times(self, role: str) -> Numbers:
        column = self.roles[role]
        numbers = read_numbers(column, self.decimal)
        unit = numbers.unit
        if unit and self.unit and not same_unit(unit, self.unit):
            raise FileError(
                f"The {column} is in {quoted(unit)}, but other times are in {quoted(self.unit)}. "
                "Use one unit throughout."
            )
        self.unit = self.unit or unit
        return numbers

    def _unmarked(self, role: str) -> Array:
        numbers = self._times(role)
        self._refuse(role, numbers.above | numbers.below, "has a censoring mark. Remove it.")
        return numbers.values

    def _counts(self, role: str) -> Array:
        if role not in self.roles:
            return np.ones(self._size)
        numbers = read_numbers(self.roles[role], self.decimal)
        # In a life table an empty cell is a plain way to write none.
        count = numbers.values if role == "count" else np.nan_to_num(numbers.values, nan=0)
        whole = (count >= 0) & (count <= LARGEST_COUNT) & (count == np.floor(count))
        bad = ~whole | numbers.above | numbers.below
        self._refuse(role, bad, "is not a whole number of units, from 0 to 10^15.")
        return count

    def _refuse(self, role: str, bad: Mask, problem: str, pointer: str = "/file") -> None:
        if bad.any():
            others = int(bad.sum()) - 1
            more = f" The same holds for {others:,} more." if others else ""
            raise self.roles[role].error(int(bad.argmax()), problem + more, pointer)


def _skip_rows_without_data(roles: Roles) -> None:
    """Set aside rows, such as numbered but unused ones, with nothing in the columns that count."""
    empty = list(range(len(roles.grid.rows)))
    for role, column in roles.items():
        if role != "group" and empty:
            cells = column.cells()
            empty = [index for index in empty if cells[index] == ""]
    roles.grid.skip(dict.fromkeys(empty, "no life data in it"))
