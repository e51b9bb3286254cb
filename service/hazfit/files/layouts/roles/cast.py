"""Which column is which: by the user's choice, then by heading, then by content."""

from dataclasses import fields

from hazfit.errors import InputError, quoted
from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import Grid, filled
from hazfit.files.cells.kinds import folded
from hazfit.files.cells.statuses import status_meanings
from hazfit.files.layouts import clues
from hazfit.files.options import NONE, ReadOptions, position_of
from hazfit.files.refusals import OptionError, listed
from hazfit.records import Caveat

SIDES = ("failures", "suspensions", "left_censored")
_CHOOSABLE = [f.name.removesuffix("_column") for f in fields(ReadOptions) if "_column" in f.name]


class Roles(dict[str, Column]):
    """The column of each role that the table has. Roles are filled in turn, from those left."""

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.grid, self.options = grid, options
        every_column = (Column(grid, index) for index in range(len(grid.headings)))
        self.columns = [c for c in every_column if c.name or c.sample or filled(c.cells())]
        self.closed: set[str] = set()
        for role in _CHOOSABLE:
            if (given := getattr(options, f"{role}_column")) is not None:
                self._choose(role, str(given))
        if options.as_of and (column := self.named(options.as_of)) and column in self.free:
            self["as_of"] = column
        self._cast_lifetimes()
        self._cast_outcomes()
        self.cast("count", clues.numeric(self.headed("count")))
        if self.is_life_table:
            self.cast("count", list(filter(clues.may_count_population, self.free)))
        for role in ("entry", "group"):
            self.cast(role, [column for column in self.headed(role) if column.sample])
        if self.is_open("count") and not self.has(*SIDES):
            self.cast("count", list(filter(clues.counts_units, self.headed("amount"))))
        self._check()
        for column in self.free:
            clues.refuse_mixed_units(column)

    def _choose(self, role: str, given: str) -> None:
        self.closed.add(role)
        if given.lower() == NONE:
            return
        column, pointer = self.named(given), f"/{role}_column"
        if column is None:
            raise InputError(
                f"{quoted(given)} doesn't name exactly one column. Give a heading or a number: "
                f"the file has {listed(self.columns)}.",
                pointer,
            )
        if column not in self.free:
            raise InputError(f"The {column} is chosen for two roles. Choose another.", pointer)
        self[role] = column

    @property
    def free(self) -> list[Column]:
        return [column for column in self.columns if column not in self.values()]

    @property
    def is_life_table(self) -> bool:
        """Whether failures and suspensions are numbers of units, beside a column of times."""
        return self.has("time", "lower") and self.has(*SIDES)

    def named(self, given: str) -> Column | None:
        number = position_of(given, {column.index + 1: column.name for column in self.columns})
        return next((column for column in self.columns if column.index + 1 == number), None)

    def headed(self, *roles: str | None) -> list[Column]:
        return [column for column in self.free if column.suggested_role in roles]

    def has(self, *roles: str) -> bool:
        return any(role in self for role in roles)

    def is_open(self, role: str) -> bool:
        return role not in self.closed and role not in self

    def cast(self, role: str, candidates: list[Column]) -> None:
        if not self.is_open(role) or not candidates:
            return
        if len(candidates) > 1:
            if role == "time":
                raise _which_time(candidates)
            option = "time_column" if role == "left_censored" else f"{role}_column"
            raise OptionError(
                f"The {role.replace('_', ' ')} could be in {listed(candidates)}. Set `{option}`."
            )
        self[role] = candidates[0]

    def _cast_lifetimes(self) -> None:
        """Find the times: in one column, within bounds, side by side, or between dates."""
        if self.has("lower", "upper") or not self.has("time", "start_date", "end_date", *SIDES):
            lower, upper = (clues.numeric(self.headed(role)) for role in ("lower", "upper"))
            # A lone L or R is more likely a length or a stress ratio than a bound.
            paired = bool(lower and upper) or self.has("lower", "upper")
            self.cast("lower", [column for column in lower if paired or len(column.name) > 1])
            self.cast("upper", [column for column in upper if paired or len(column.name) > 1])
        if self.has("start_date", "end_date"):
            self._cast_dates()
        elif not self.has("time") and not (self.has("lower") and self.has("upper")):
            self._cast_time()
        elif self.is_open("lower") and not self.has("upper"):
            self.cast("lower", [c for c in self.headed("lower") if "last" in folded(c.name)])

    def _cast_time(self) -> None:
        if self.has("upper"):
            self.cast("lower", clues.numeric(self.headed("start", "time")))
            return
        times = self._time_columns()
        starts, ends = (clues.ages(self.headed(word)) for word in ("start", "end"))
        if starts and ends and not times and not self.has("lower", "entry"):
            raise OptionError(
                f"The {starts[0]} and the {ends[0]} could bound the failure, or the time under "
                "observation. Set `lower_column` and `upper_column` for the first, or "
                "`entry_column` and `time_column` for the second. If they are dates, set "
                "`start_date_column` and `end_date_column`."
            )
        sides = {
            role: list(filter(clues.may_be_times, clues.numeric(self.headed(word))))
            for role, word in zip(SIDES, ("failed", "suspended", "left_censored"), strict=True)
        }
        timed_sides = [c for side in sides.values() for c in side if c.heading.names_times]
        if times or ends:
            self.cast("time", (times or ends) + timed_sides)
        elif self.has(*SIDES) or any(sides.values()):
            if unknown := [] if timed_sides or self.has(*SIDES) else self._unexplained_numbers():
                raise _which_time([*unknown, *(c for side in sides.values() for c in side)])
            for role, candidates in sides.items():
                self.cast(role, candidates)
        elif not self._cast_dates():
            self._guess_time()

    def _time_columns(self) -> list[Column]:
        timed = clues.numeric(self.headed("time"))
        return [column for column in timed if not clues.holds_calendar_years(column)]

    def _cast_dates(self) -> bool:
        starts = [c for c in self.headed("start", "entry", "lower") if clues.is_dated(c)]
        ends = self.headed("end", "failed", "upper")
        ends = [c for c in ends if clues.is_dated(c) or (starts and not c.sample)]
        if not (starts and ends) and not self.has("start_date", "end_date"):
            return False
        self.cast("start_date", starts)
        self.cast("end_date", ends)
        if self.options.as_of is None and len(last_seen := self.headed("as_of")) == 1:
            self.cast("as_of", last_seen)
        return True

    def _guess_time(self) -> None:
        candidates = self._unexplained_numbers()
        if len(self.columns) == 1 and not self.columns[0].holds_dates:
            candidates = self.free
        if len(candidates) != 1 or sum(column.holds_dates for column in self.free) > 1:
            raise _which_time(candidates or self.columns)
        self.cast("time", candidates)
        if len(self.columns) > 1 or candidates[0].suggested_role:
            message = f"No heading names the times, so they were taken from the {candidates[0]}."
            self.grid.warnings.append(Caveat("column_guessed", message))

    def _unexplained_numbers(self) -> list[Column]:
        numbers = [column for column in self.headed(None) if column.holds_numbers]
        return [c for c in numbers if not clues.is_serial(c) and not clues.holds_flags(c)]

    def _cast_outcomes(self) -> None:
        """Find the status, or the numbers that failed and were suspended at each time."""
        if self.has("time", "lower") and not self.has("status"):
            self._cast_tallies()
        if self.is_life_table:
            return
        if self.is_open("status"):
            self._cast_status()
        if self.has("status") and [role for role in SIDES if self.has(role)] == ["failures"]:
            self["time"] = self.pop("failures")  # "Time to failure", with a status.

    def _cast_tallies(self) -> None:
        failed, suspended = (
            [c for c in self.headed(word) if c.holds_numbers and not c.heading.names_times]
            for word in ("failed", "suspended")
        )
        failed = failed if self.is_open("failures") else []
        suspended = suspended if self.is_open("suspensions") else []
        if self.options.failure_value is not None:
            return
        flags_with_counts = self.headed("count") and all(map(clues.is_flag, failed + suspended))
        if (self.headed("status") or flags_with_counts) and not self.has(*SIDES):
            return
        if self.has(*SIDES) or clues.are_tallies(failed, suspended):
            self.cast("failures", failed)
            self.cast("suspensions", suspended)
        elif failed and (at_risk := list(filter(clues.counts_at_risk, self.free))):
            raise OptionError(
                f"Beside the {at_risk[0]}, the {failed[0]} may count units. If so, name it as "
                "`failures_column`; if it is each row's status, as `status_column`."
            )

    def _cast_status(self) -> None:
        headed = list(filter(clues.may_be_status, self.headed("status", "failed", "suspended")))
        if headed:
            self.cast("status", self._agreeing(headed) if len(headed) > 1 else headed)
            return
        for test in (clues.holds_status_words, clues.holds_flags):
            self.cast("status", [c for c in self.headed(None, "label") if test(c)])
        if self.has("status") and self["status"].name:
            message = f"The {self['status']} was taken for the status, from its values."
            self.grid.warnings.append(Caveat("column_guessed", message))

    def _agreeing(self, candidates: list[Column]) -> list[Column]:
        """One of several status columns, if those that can be read all say the same."""
        readings = {}
        for column in candidates:
            try:
                meanings = status_meanings(column, self.options)
            except InputError:
                if clues.holds_status_words(column) or clues.holds_flags(column):
                    return candidates
            else:
                readings[column] = tuple(meanings[cell] for cell in column.cells())
        unread = [column for column in candidates if column not in readings]
        if clues.numeric(unread) and all(c.suggested_role != "status" for c in readings):
            return candidates  # Numbers failed, beside numbers withdrawn that happen to be 0 or 1.
        return list(readings)[:1] if len(set(readings.values())) == 1 else candidates

    def _check(self) -> None:
        """Refuse a cast that is incomplete, or that leaves a rival column unexplained."""
        self._require("start_date", "end_date")
        self._require("end_date", "start_date")
        self._require("upper", "lower")
        self._require("lower", "upper", "time")
        if not self.has("time", "lower", "start_date", *SIDES):
            raise _which_time(self.columns)
        dated = self.has("start_date") and self.has("time", "lower", *SIDES)
        if dated or (self.has("time") and self.has("upper")):
            raise InputError("The times are chosen twice. Choose one layout.", "/time_column")
        if self.has("status") and self.has(*SIDES):
            raise InputError(
                f"The {self['status']} gives a status, but failures and suspensions have "
                "columns of their own. Set `time_column`, or `status_column` to `none`.",
                "/status_column",
            )
        if (self.options.failure_value or self.options.suspension_value) and not self.has("status"):
            raise OptionError("No status column was found. Set `status_column`.")
        for role in {"time", *SIDES}.intersection(self) - self.closed:
            # A lone heading may be a title that happens to stand above the wrong column.
            titled = sum(bool(column.name) for column in self.columns) < 2
            if rivals := [c for c in self._unexplained_numbers() if titled and not c.name]:
                raise _which_time([self[role], *rivals])
        timed = [role for role in ("time", *SIDES) if self.has(role)]
        if timed in (["time"], ["failures"]) and self.is_open("status"):
            clues.refuse_hidden_status(self.free)
        guessed_bounds = self.has("upper") and not self.closed & {"lower", "upper"}
        if guessed_bounds and (rivals := self._time_columns()):
            raise _which_time([*rivals, self["lower"], self["upper"]])

    def _require(self, role: str, *partners: str) -> None:
        if self.has(role) and not self.has(*partners):
            option = f"{partners[0]}_column"
            raise OptionError(
                f"The {self[role]} needs a partner. Set `{option}`, or else `time_column`."
            )


def _which_time(candidates: list[Column]) -> InputError:
    return OptionError(
        f"It is not clear where the times are: see {listed(candidates)}. Set `time_column`; or "
        "`failures_column` and `suspensions_column`; or `lower_column` and `upper_column`; or "
        "`start_date_column` and `end_date_column`. If every cell is a time, set `layout` to "
        "`list`."
    )
