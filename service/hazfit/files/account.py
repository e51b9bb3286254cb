"""Telling the user how the file was read, and what deserves a second look."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hazfit.errors import quoted
from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import Grid, filled, text_of
from hazfit.files.cells.kinds import folded, is_number
from hazfit.files.cells.vocabulary import NUMBER
from hazfit.files.formats.delimited import SEPARATOR_NAMES
from hazfit.files.layouts import clues
from hazfit.files.layouts.lifetimes import LifetimeReader, Lifetimes
from hazfit.files.layouts.roles import Roles
from hazfit.files.layouts.trimming import ABOVE_HEADER, COMMENT
from hazfit.files.refusals import listed
from hazfit.files.results import ColumnReading, Reading, SkippedRows
from hazfit.records import Caveat

_MOST_RUNS = 100
_ROLE_WORDS = {
    "time": "the times",
    "status": "the status",
    "count": "the numbers of units",
    "failures": "the failures",
    "suspensions": "the suspensions",
    "left_censored": "the left-censored times",
    "lower": "the lower bounds",
    "upper": "the upper bounds",
    "entry": "the ages at entry",
    "start_date": "the start dates",
    "end_date": "the end dates",
    "as_of": "the dates last seen working",
    "group": "the groups",
}
_MEANING_WORDS = {
    "failure": "a failure",
    "right_censored": "a suspension",
    "left_censored": "left censored",
    "interval_censored": "interval censored",
}


def reading_of(reader: LifetimeReader, lives: Lifetimes) -> Reading:
    """The account of a finished reading."""
    roles, grid = reader.roles, reader.roles.grid
    role_by_column = {column: role for role, column in roles.items()}
    reading = Reading(
        format="text" if grid.sheet is None else "xlsx",
        encoding=grid.encoding,
        separator=grid.separator,
        sheet=grid.sheet,
        decimal=reader.decimal,
        date_order=reader.date_order,
        header_row=grid.header_row,
        columns=tuple(
            ColumnReading(c.index + 1, c.name[:200] or None, role_by_column.get(c, "ignored"))
            for c in roles.columns
        ),
        status_values=reader.status_values,
        unit=reader.unit,
        rows_read=len(grid.rows),
        rows_skipped=len(grid.skipped) + sum(last - first + 1 for first, last in grid.empty_runs),
        skipped=_skipped_runs(grid),
        sentences=(),
    )
    return replace(reading, sentences=tuple(_sentences(reading, roles, lives)))


def doubts(roles: Roles, lives: Lifetimes) -> Iterator[Caveat]:
    """Warnings about a reading that is the likeliest one, but not the only one."""
    omitted = [
        f"row {number} ({reason})"
        for number, reason, row in roles.grid.skipped
        if reason not in (ABOVE_HEADER, COMMENT) or any(map(is_number, row))
    ]
    if omitted:
        yield Caveat("rows_skipped", f"Not read as data: {listed(omitted)}.")

    all_failed = bool(np.isfinite(lives.upper).all()) and "status" not in roles
    if suspects := [column for column in roles.free if _may_matter(column, all_failed)]:
        taken = "Every row was taken as a failure. " if all_failed else ""
        yield Caveat(
            "columns_ignored",
            f"{taken}Not used: {listed(suspects)}. To use one, name it in an option such as "
            "`status_column`, `count_column` or `entry_column`.",
        )
    if "end_date" in roles and "status" not in roles:
        yield Caveat(
            "end_dates_are_failures",
            "With no status column, every unit that has an end date was taken to have failed.",
        )
    if {"time", "failures"} <= roles.keys() and "lower" not in roles and lives.count.max() > 1:
        yield Caveat(
            "failures_at_listed_times",
            "The units counted in each row were taken to fail at exactly its time. If they were "
            "found at inspections, add a column of the previous inspection as `lower_column`.",
        )
    names_units = any(c.suggested_role == "label" and not c.holds_numbers for c in roles.columns)
    if names_units and not roles.has("time", "lower") and len(lives.source) > len(roles.grid.rows):
        yield Caveat(
            "several_units_a_row",
            "Some rows have more than one time, and each time was taken for a unit of its own. "
            "If a row is one unit, leave only one of its times.",
        )
    times = np.where(np.isfinite(lives.lower), lives.lower, lives.upper)
    if (times < 0).any():
        yield Caveat(
            "negative_times",
            "Some times are negative, and were read as they stand. If a minus sign marks a "
            "suspension, write it as in 900+ instead.",
        )
    with np.errstate(over="ignore", invalid="ignore"):
        total = times[:-1].sum()
        sums_up = np.isclose([total, total / max(len(times) - 1, 1)], times[-1], rtol=1e-9, atol=0)
    if len(times) > 3 and times[-1] not in times[:-1] and sums_up.any():
        yield Caveat(
            "possible_total",
            f"The time in row {lives.file_rows[-1]} is the sum or the mean of those above it, and "
            "was read as data. If it is not a unit's, set `last_row` to the row before.",
        )


def _may_matter(column: Column, all_failed: bool) -> bool:
    role = column.suggested_role
    if not column.sample:
        return all_failed and role in ("status", "failed", "suspended")
    if all_failed:
        return not clues.names_each_row(column)
    if clues.only_labels(column):  # Unless a column headed "No." repeats itself, as counts do.
        return folded(column.name).rstrip(".") in NUMBER and column.repeats
    if clues.is_serial(column):
        return False
    return role not in (None, "label") or column.holds_numbers


def _skipped_runs(grid: Grid) -> tuple[SkippedRows, ...]:
    runs: list[SkippedRows] = []
    for number, reason, row in grid.skipped:
        if runs and (runs[-1].last_row + 1, runs[-1].reason) == (number, reason):
            runs[-1] = replace(runs[-1], last_row=number)
        elif len(runs) < _MOST_RUNS:
            text = " | ".join(map(text_of, filled(row)[:10]))[:80]
            runs.append(SkippedRows(number, number, reason, text))
    runs += [SkippedRows(*rows, "empty", "") for rows in grid.empty_runs[: _MOST_RUNS - len(runs)]]
    return tuple(sorted(runs, key=lambda run: run.first_row))


def _sentences(reading: Reading, roles: Roles, lives: Lifetimes) -> Iterator[str]:
    if reading.sheet is not None:
        yield f"Read the sheet {quoted(reading.sheet)} of an xlsx workbook."
    else:
        name = SEPARATOR_NAMES.get(reading.separator or "", repr(reading.separator))
        cells = f"{name}-separated cells" if reading.separator else "one column"
        mark = "point" if reading.decimal == "." else "comma"
        yield f"Read as {reading.encoding} text, with {cells} and a decimal {mark}."
    if roles.grid.is_list:
        yield "The file is a plain list: every cell is a time."
    else:
        row = reading.header_row
        yield f"The headings are in row {row}." if row else "There is no header."
        uses = (f"{words} from {roles[key]}" for key, words in _ROLE_WORDS.items() if key in roles)
        yield f"Took {', '.join(uses)}."
    if roles.free:
        yield f"Ignored {listed(roles.free)}."
    if meanings := [
        f"{quoted(value) if value else 'an empty cell'} is {_MEANING_WORDS[meaning]}"
        for value, meaning in reading.status_values.items()
    ]:
        yield f"In the status, {listed(meanings)}."
    if reading.date_order:
        yield f"Dates are in the order {reading.date_order}."
    if reading.unit:
        yield f"The unit is {quoted(reading.unit)}."
    exact, suspended = lives.lower == lives.upper, np.isinf(lives.upper)
    kinds = {"failed": exact, "suspended": suspended, "failed within bounds": ~exact & ~suspended}
    parts = [f"{lives.count[of].sum():,.0f} {kind}" for kind, of in kinds.items() if of.any()]
    yield f"Units found: {', '.join(parts)}."
    if reading.skipped:
        yield f"Skipped: {listed(map(_span, reading.skipped))}."


def _span(run: SkippedRows) -> str:
    one = run.first_row == run.last_row
    rows = f"row {run.first_row}" if one else f"rows {run.first_row}–{run.last_row}"
    return f"{rows} ({run.reason})"
