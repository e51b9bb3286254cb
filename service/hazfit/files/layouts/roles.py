"""Which column is which: by the user's choice, then by heading, then by content."""

from hazfit.errors import InputError, quoted
from hazfit.files import contents
from hazfit.files.cells import folded
from hazfit.files.column import Column
from hazfit.files.headings import names_times, role_of
from hazfit.files.options import NONE, ReadOptions, ordinal
from hazfit.files.statuses import status_meanings
from hazfit.records import Caveat

SIDES = ("failures", "suspensions", "left_censored")
_CHOOSABLE = (
    *("time", "status", "count", "failures", "suspensions", "lower", "upper", "entry"),
    *("start_date", "end_date", "group"),
)


def assign_roles(
    columns: list[Column], options: ReadOptions, warnings: list[Caveat]
) -> dict[str, Column]:
    """The column of each role that the table has."""
    casting = _Casting(columns, options, warnings)
    casting.cast_lifetimes()
    casting.cast_outcomes()
    casting.cast("count", contents.numeric(casting.headed("count")))
    if casting.has("time", "lower") and casting.has(*SIDES):
        casting.cast("count", list(filter(contents.may_count_population, casting.free)))
    for role in ("entry", "group"):
        casting.cast(role, [column for column in casting.headed(role) if column.sample])
    if casting.is_open("count") and not casting.has(*SIDES):
        casting.cast("count", list(filter(contents.counts_units, casting.headed("amount"))))
    casting.check()
    for column in casting.free:
        contents.refuse_mixed_units(column)
    return casting.roles


def find_column(columns: list[Column], given: str) -> Column | None:
    """A column by its heading, or else by its number."""
    for matches in (
        [column for column in columns if column.name == given],
        [column for column in columns if column.name and folded(column.name) == folded(given)],
        [column for column in columns if column.index + 1 == ordinal(given)],
    ):
        if len(matches) == 1:
            return matches[0]
    return None


class _Casting:
    """Roles are filled in turn, each from the columns that are still free."""

    def __init__(self, columns: list[Column], options: ReadOptions, warnings: list[Caveat]) -> None:
        self.columns, self.options, self.warnings = columns, options, warnings
        self.roles: dict[str, Column] = {}
        self.closed: set[str] = set()
        for role in _CHOOSABLE:
            if (given := getattr(options, f"{role}_column")) is not None:
                self._choose(role, str(given))
        if options.as_of and (column := find_column(self.free, options.as_of)):
            self.roles["as_of"] = column

    def _choose(self, role: str, given: str) -> None:
        self.closed.add(role)
        if given.lower() == NONE:
            return
        column, pointer = find_column(self.columns, given), f"/{role}_column"
        if column is None:
            raise InputError(
                f"{quoted(given)} doesn't name exactly one column. Give a heading or a number: "
                f"the file has {_listed(self.columns)}.",
                pointer,
            )
        if column not in self.free:
            raise InputError(f"The {column} is chosen for two roles. Choose another.", pointer)
        self.roles[role] = column

    @property
    def free(self) -> list[Column]:
        return [column for column in self.columns if column not in self.roles.values()]

    def headed(self, *roles: str | None) -> list[Column]:
        return [column for column in self.free if role_of(column.name) in roles]

    def has(self, *roles: str) -> bool:
        return any(role in self.roles for role in roles)

    def is_open(self, role: str) -> bool:
        return role not in self.closed and role not in self.roles

    def cast(self, role: str, candidates: list[Column]) -> None:
        if not self.is_open(role) or not candidates:
            return
        if len(candidates) > 1:
            if role == "time":
                raise _which_time(candidates)
            option = "time_column" if role == "left_censored" else f"{role}_column"
            raise InputError(
                f"The {role.replace('_', ' ')} could be in {_listed(candidates)}. Set `{option}`.",
                f"/{option}",
            )
        self.roles[role] = candidates[0]

    def cast_lifetimes(self) -> None:
        """Find the times: in one column, within bounds, side by side, or between dates."""
        if self.has("lower", "upper") or not self.has("time", "start_date", "end_date", *SIDES):
            lower, upper = (contents.numeric(self.headed(role)) for role in ("lower", "upper"))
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
            self.cast("lower", contents.numeric(self.headed("start", "time")))
            return
        times = self._time_columns()
        starts, ends = contents.ages(self.headed("start")), contents.ages(self.headed("end"))
        if starts and ends and not times and not self.has("lower", "entry"):
            raise InputError(
                f"The {starts[0]} and the {ends[0]} could bound the failure, or the time under "
                "observation. Set `lower_column` and `upper_column` for the first, or "
                "`entry_column` and `time_column` for the second. If they are dates, set "
                "`start_date_column` and `end_date_column`.",
                "/lower_column",
            )
        sides = {
            role: [
                column
                for column in contents.numeric(self.headed(word))
                if contents.may_be_times(column)
            ]
            for role, word in zip(SIDES, ("failed", "suspended", "left_censored"), strict=True)
        }
        timed_sides = [c for side in sides.values() for c in side if names_times(c.name)]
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
        timed = contents.numeric(self.headed("time"))
        return [column for column in timed if not contents.holds_calendar_years(column)]

    def _cast_dates(self) -> bool:
        starts = [c for c in self.headed("start", "entry", "lower") if contents.is_dated(c)]
        ends = [
            column
            for column in self.headed("end", "failed", "upper")
            if contents.is_dated(column) or (starts and not column.sample)
        ]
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
        if len(self.columns) > 1 or role_of(candidates[0].name):
            message = f"No heading names the times, so they were taken from the {candidates[0]}."
            self.warnings.append(Caveat("column_guessed", message))

    def _unexplained_numbers(self) -> list[Column]:
        return [
            column
            for column in self.headed(None)
            if column.holds_numbers
            and not contents.is_serial(column)
            and not contents.holds_flags(column)
        ]

    def cast_outcomes(self) -> None:
        """Find the status, or the numbers that failed and were suspended at each time."""
        if self.has("time", "lower") and not self.has("status"):
            self._cast_tallies()
        if self.has("time", "lower") and self.has(*SIDES):
            return
        if self.is_open("status"):
            self._cast_status()
        if self.has("status") and [role for role in SIDES if self.has(role)] == ["failures"]:
            self.roles["time"] = self.roles.pop("failures")  # "Time to failure", with a status.

    def _cast_tallies(self) -> None:
        failed, suspended = (
            [c for c in self.headed(word) if c.holds_numbers and not names_times(c.name)]
            for word in ("failed", "suspended")
        )
        failed = failed if self.is_open("failures") else []
        suspended = suspended if self.is_open("suspensions") else []
        if self.options.failure_value is not None:
            return
        flags_with_counts = self.headed("count") and all(map(contents.is_flag, failed + suspended))
        if (self.headed("status") or flags_with_counts) and not self.has(*SIDES):
            return
        if self.has(*SIDES) or contents.are_tallies(failed, suspended):
            self.cast("failures", failed)
            self.cast("suspensions", suspended)
        elif failed and (at_risk := list(filter(contents.counts_at_risk, self.free))):
            raise InputError(
                f"Beside the {at_risk[0]}, the {failed[0]} may count units. If so, name it as "
                "`failures_column`; if it is each row's status, as `status_column`.",
                "/failures_column",
            )

    def _cast_status(self) -> None:
        headed = [
            column
            for column in self.headed("status", "failed", "suspended")
            if column.sample and not column.holds_dates and not contents.holds_times(column)
        ]
        if len(headed) > 1:
            headed = self._agreeing(headed)
        if headed:
            self.cast("status", headed)
            return
        for test in (contents.holds_status_words, contents.holds_flags):
            self.cast("status", [c for c in self.headed(None, "label") if test(c)])
        if self.has("status") and self.roles["status"].name:
            message = f"The {self.roles['status']} was taken for the status, from its values."
            self.warnings.append(Caveat("column_guessed", message))

    def _agreeing(self, candidates: list[Column]) -> list[Column]:
        """One of several status columns, if those that can be read all say the same."""
        readings = {}
        for column in candidates:
            try:
                meanings = status_meanings(column, self.options)
            except InputError:
                if contents.holds_status_words(column) or contents.holds_flags(column):
                    return candidates
            else:
                readings[column] = tuple(meanings[cell] for cell in column.cells())
        unread = [column for column in candidates if column not in readings]
        if contents.numeric(unread) and all(role_of(c.name) != "status" for c in readings):
            return candidates  # Numbers failed, beside numbers withdrawn that happen to be 0 or 1.
        return list(readings)[:1] if len(set(readings.values())) == 1 else candidates

    def check(self) -> None:
        """Refuse a cast that is incomplete, or that leaves a rival column unexplained."""
        for one, other in (("start_date", "end_date"), ("end_date", "start_date")):
            self._require(one, other)
        self._require("upper", "lower")
        self._require("lower", "upper", "time")
        if not self.has("time", "lower", "start_date", *SIDES):
            raise _which_time(self.columns)
        dated = self.has("start_date") and self.has("time", "lower", *SIDES)
        if dated or (self.has("time") and self.has("upper")):
            raise InputError("The times are chosen twice. Choose one layout.", "/time_column")
        if self.has("status") and self.has(*SIDES):
            raise InputError(
                f"The {self.roles['status']} gives a status, but failures and suspensions have "
                "columns of their own. Set `time_column`, or `status_column` to `none`.",
                "/status_column",
            )
        if (self.options.failure_value or self.options.suspension_value) and not self.has("status"):
            raise InputError("No status column was found. Set `status_column`.", "/status_column")
        for role in {"time", *SIDES}.intersection(self.roles) - self.closed:
            # A lone heading may be a title that happens to stand above the wrong column.
            titled = sum(bool(column.name) for column in self.columns) < 2
            rivals = [c for c in self._unexplained_numbers() if titled and not c.name]
            if rivals:
                raise _which_time([self.roles[role], *rivals])
        timed = [role for role in ("time", *SIDES) if self.has(role)]
        if timed in (["time"], ["failures"]) and self.is_open("status"):
            self._refuse_hidden_status()
        guessed_bounds = self.has("upper") and not self.closed & {"lower", "upper"}
        if guessed_bounds and (rivals := self._time_columns()):
            raise _which_time([*rivals, self.roles["lower"], self.roles["upper"]])

    def _refuse_hidden_status(self) -> None:
        if column := next(filter(contents.hints_at_suspensions, self.free), None):
            raise InputError(
                f"There is no status, but the {column} suggests that some units did not fail. If "
                "so, name it as `status_column`, set `suspension_value` to their value (`blank` "
                "for an empty cell) and `failure_value` to `other`. If all failed, set "
                "`status_column` to `none`.",
                "/status_column",
            )

    def _require(self, role: str, *partners: str) -> None:
        if self.has(role) and not self.has(*partners):
            option = f"{partners[0]}_column"
            raise InputError(
                f"The {self.roles[role]} needs a partner. Set `{option}`, or else `time_column`.",
                f"/{option}",
            )


def _which_time(candidates: list[Column]) -> InputError:
    return InputError(
        f"It is not clear where the times are: see {_listed(candidates)}. Set `time_column`; or "
        "`failures_column` and `suspensions_column`; or `lower_column` and `upper_column`; or "
        "`start_date_column` and `end_date_column`. If every cell is a time, set `layout` to "
        "`list`.",
        "/time_column",
    )


def _listed(columns: list[Column]) -> str:
    return ", ".join(map(str, columns[:10])) + (" and more" if len(columns) > 10 else "")
