"""What the cells of a column show about its role."""

import re

from hazfit.files.cells import vocabulary as known
from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import text_of
from hazfit.files.cells.kinds import folded, is_missing, status_meaning
from hazfit.files.cells.numerals import same_unit
from hazfit.files.cells.statuses import are_flags, status_key
from hazfit.files.refusals import OptionError

_MOST_STATUS_VALUES = 12
_SURELY_SERIAL = 5
_MOST_DISTINCT_COUNTS = 20
_CALENDAR_YEARS = frozenset(map(str, range(1900, 2100)))
_NO_DIGITS = str.maketrans("", "", "0123456789")
_FRACTION = re.compile(r"[.,](?!0+$|\d{3}$)")  # Neither 20.0 nor 1,200.


def numeric(columns: list[Column]) -> list[Column]:
    """Columns that hold any number, so that bad cells are reported and don't hide a column."""
    return [c for c in columns if c.holds_numbers or (not c.holds_dates and c.has_a_number)]


def is_dated(column: Column) -> bool:
    named = "dat" in folded(column.name) or column.heading.has(known.DATE_WORDS)
    return column.holds_dates or (named and column.holds_numbers)


def ages(columns: list[Column]) -> list[Column]:
    return [column for column in numeric(columns) if not is_dated(column)]


def holds_calendar_years(column: Column) -> bool:
    named = column.heading.has({"year", "yr"})
    return named and _CALENDAR_YEARS.issuperset(map(text_of, column.sample))


def is_serial(column: Column, least_rows: int = 3) -> bool:
    """Whether a column just numbers the rows, which may have been sorted since."""
    size, texts = len(column.sample), set(map(text_of, column.sample))
    counting = (set(map(str, range(first, first + size))) for first in (0, 1))
    return size >= least_rows and texts in counting


def counts_units(column: Column) -> bool:
    """Whether a column with a heading such as Number says how many units each row stands for."""
    if not all(status_key(cell).isdecimal() for cell in column.sample):
        return False
    if not column.sample or is_serial(column, _SURELY_SERIAL):
        return False
    words = column.heading.words
    if len(words) == 1 and column.repeats:
        return True
    if words == ["n"] and len(column.sample) <= _MOST_DISTINCT_COUNTS and not is_serial(column):
        return True
    raise OptionError(
        f"The {column} may or may not say how many units each row stands for. Set "
        "`count_column` to it, or to `none`."
    )


def only_labels(column: Column) -> bool:
    """Whether a heading such as Serial No. says that its numbers are names, and nothing more."""
    named = column.heading.has(known.NUMBER | {"id"}) or {*column.heading.words} <= known.LABEL
    return named and column.suggested_role == "label"


def may_count_population(column: Column) -> bool:
    """Whether a spare column of a life table could be the units tested or at risk, by any name."""
    role = column.suggested_role
    if role in ("time", "entry", "group") or column.heading.has(known.NO_NUMBER_OF_UNITS):
        return False
    numbers_rows = is_serial(column, 1 if only_labels(column) else _SURELY_SERIAL)
    if numbers_rows or holds_calendar_years(column):
        return False
    return column.holds_numbers and not any(map(_FRACTION.search, map(text_of, column.sample)))


def counts_at_risk(column: Column) -> bool:
    return column.heading.has(known.AT_RISK) and may_count_population(column)


def names_each_row(column: Column) -> bool:
    """Whether the cells differ only in their digits, as P1 and P2 do, and so hide no status."""
    if column.repeats or not (only_labels(column) or is_serial(column)):
        return False
    return len({text_of(cell).translate(_NO_DIGITS) or cell == "" for cell in column.cells()}) == 1


def _keys(column: Column) -> set[str]:
    """The distinct values of a column that has few."""
    if len(set(column.sample)) > _MOST_STATUS_VALUES:
        return set()
    cells = set(column.cells())
    return set() if len(cells) > _MOST_STATUS_VALUES else set(map(status_key, cells))


def holds_flags(column: Column) -> bool:
    keys = _keys(column)
    return column.suggested_role != "label" and len(keys) > 1 and are_flags(keys)


def holds_status_words(column: Column) -> bool:
    keys = _keys(column)
    words = {key for key in keys if status_meaning(key)}
    if column.suggested_role == "label":
        return words == keys and len({status_meaning(word) for word in words}) > 1
    if keys == {"f", "m"}:  # Female and male.
        return False
    # Lone letters may be grades or positions, so they must make up half of the values.
    if all(len(word) <= 2 or word in ("left", "right") for word in words):
        return bool(words & {"f", "s"}) and 2 * len(words) >= len(keys)
    return True


def may_be_status(column: Column) -> bool:
    holds_times = column.holds_numbers and column.heading.names_times
    return bool(column.sample) and not column.holds_dates and not holds_times


def may_be_times(column: Column) -> bool:
    """Whether a column headed Failures or Censored holds times, and not flags or counts."""
    heading = column.heading
    return heading.names_times or not (heading.names_counts or are_flags(_keys(column)))


def are_tallies(failed: list[Column], suspended: list[Column]) -> bool:
    """Whether columns beside the times count units, and are not flags."""
    for column in failed + suspended:
        if column.heading.has(known.CUMULATIVE) or is_serial(column, _SURELY_SERIAL):
            raise OptionError(
                f"The {column} looks like a running total. Give the number of units at each "
                "time, and name that column as `failures_column` or `suspensions_column`. If each "
                "row is one failure, set `failures_column` and `status_column` to `none`."
            )
    return bool(failed and suspended) or any(map(_is_tally, failed + suspended))


def is_flag(column: Column) -> bool:
    """Whether a column holds 1 and 0 under a heading such as Failed, and not No. failed."""
    return are_flags(_keys(column)) and not _is_tally(column)


def _is_tally(column: Column) -> bool:
    if column.heading.names_counts:
        return True
    if not column.heading.has(known.FAILURES, known.SUSPENSIONS):
        return False
    if holds_flags(column):
        raise OptionError(
            f"In the {column}, 0 could mean no units or a unit with the other outcome. Name it as "
            "`status_column` if each row is one unit, or else as `failures_column` or "
            "`suspensions_column`."
        )
    return True


def refuse_hidden_status(columns: list[Column]) -> None:
    """Refuse missing failure modes or dates, and cells that say yes and no, or "no failure"."""
    for column in columns:
        cells = column.cells()
        gaps = column.heading.has(known.FAILURE) and column.sample and any(map(is_missing, cells))
        remarks = "\n".join(cell for cell in cells if isinstance(cell, str)).lower()
        if gaps or holds_flags(column) or any(r in remarks for r in known.SUSPENSION_REMARKS):
            raise OptionError(
                f"There is no status, but the {column} suggests that some units did not fail. If "
                "so, name it as `status_column`, set `suspension_value` to their value (`blank` "
                "for an empty cell) and `failure_value` to `other`. If all failed, set "
                "`status_column` to `none`."
            )


def refuse_mixed_units(column: Column) -> None:
    """Refuse a column that gives each row's unit, where the units differ."""
    units = set(map(folded, column.sample))
    # Lone letters, such as S, H and D, are more likely codes.
    if not units <= known.UNITS or all(len(unit) == 1 for unit in units):
        return
    first = folded(column.sample[0])
    for index, unit in enumerate(map(folded, column.cells())):
        if unit in known.UNITS and not same_unit(unit, first):
            raise column.error(index, "is not the unit of the rows above. Use one throughout.")
