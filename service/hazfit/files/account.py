"""Telling the user how the file was read, and what deserves a second look."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hazfit.errors import quoted
from hazfit.files import contents
from hazfit.files.cells import folded, is_number
from hazfit.files.column import Column
from hazfit.files.delimited import SEPARATOR_NAMES
from hazfit.files.frame import ABOVE_HEADER, COMMENT, Frame
from hazfit.files.grid import Grid, filled, text_of
from hazfit.files.headings import role_of
from hazfit.files.lifetimes import LifetimeReader, Lifetimes
from hazfit.files.results import ColumnReading, Reading, SkippedRows
from hazfit.files.vocabulary import NUMBER
from hazfit.records import Caveat

_MOST_RUNS = 100
_MOST_NAMED = 8
_EMPTY = "empty"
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


def reading_of(
    grid: Grid,
    frame: Frame,
    columns: list[Column],
    roles: dict[str, Column],
    reader: LifetimeReader,
    lives: Lifetimes,
) -> Reading:
    """The account of a finished reading."""
    role_by_column = {column: role for role, column in roles.items()}
    runs = _skipped_runs(grid, frame)
    reading = Reading(
        format="text" if grid.sheet is None else "xlsx",
        encoding=grid.encoding,
        separator=grid.separator,
        sheet=grid.sheet,
        decimal=reader.decimal,
        date_order=reader.date_order,
        header_row=frame.header_row,
        columns=tuple(
            ColumnReading(c.index + 1, c.name[:200] or None, role_by_column.get(c, "ignored"))
            for c in columns
        ),
        status_values=reader.status_values,
        unit=reader.unit,
        rows_read=len(frame.rows),
        rows_skipped=len(frame.skipped) + grid.numbers[-1] - len(grid.rows),
        skipped=tuple(runs),
        sentences=(),
    )
    ignored = [column for column in columns if column not in role_by_column]
    sentences = (*_on_format(reading), *_on_columns(reading, frame, roles, ignored), _tally(lives))
    if runs:
        sentences += (f"Skipped: {_named([_span(run) for run in runs])}.",)
    return replace(reading, sentences=sentences)


def doubts(
    frame: Frame, columns: list[Column], roles: dict[str, Column], lives: Lifetimes, last_row: int
) -> Iterator[Caveat]:
    """Warnings about a reading that is the likeliest one, but not the only one."""
    omitted = [
        f"row {number} ({reason})"
        for number, reason, row in sorted(frame.skipped, key=lambda skipped: skipped[0])
        if reason not in (ABOVE_HEADER, COMMENT) or any(map(is_number, row))
    ]
    if omitted:
        yield Caveat("rows_skipped", f"Not read as data: {_named(omitted)}.")

    all_failed = bool(np.isfinite(lives.upper).all()) and "status" not in roles
    suspects = [
        str(column)
        for column in columns
        if column not in roles.values() and _may_matter(column, all_failed)
    ]
    if suspects:
        taken = "Every row was taken as a failure. " if all_failed else ""
        yield Caveat(
            "columns_ignored",
            f"{taken}Not used: {_named(suspects)}. To use one, name it in an option such as "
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
    names_units = any(role_of(c.name) == "label" and not c.holds_numbers for c in columns)
    side_by_side = not roles.keys() & {"time", "lower"}
    if names_units and side_by_side and len(lives.source) > len(frame.rows):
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
            f"The time in row {last_row} is the sum or the mean of those above it, and was read "
            "as data. If it is not a unit's, set `last_row` to the row before.",
        )


def _may_matter(column: Column, all_failed: bool) -> bool:
    role = role_of(column.name)
    if not column.sample:
        return all_failed and role in ("status", "failed", "suspended")
    if all_failed:
        return not contents.names_each_row(column)
    if contents.only_labels(column):  # Unless a column headed "No." repeats itself, as counts do.
        return folded(column.name).rstrip(".") in NUMBER and column.repeats
    if contents.is_serial(column):
        return False
    return role not in (None, "label") or column.holds_numbers


def _skipped_runs(grid: Grid, frame: Frame) -> list[SkippedRows]:
    edges = np.append(0, np.asarray(grid.numbers))
    gaps = np.flatnonzero(np.diff(edges) > 1)[:_MOST_RUNS]
    runs = [SkippedRows(int(edges[at]) + 1, int(edges[at + 1]) - 1, _EMPTY, "") for at in gaps]
    others: list[SkippedRows] = []
    for number, reason, row in sorted(frame.skipped, key=lambda skipped: skipped[0]):
        if others and (others[-1].last_row + 1, others[-1].reason) == (number, reason):
            others[-1] = replace(others[-1], last_row=number)
        elif len(others) < _MOST_RUNS:
            text = " | ".join(map(text_of, filled(row)[:10]))[:80]
            others.append(SkippedRows(number, number, reason, text))
    return sorted((others + runs)[:_MOST_RUNS], key=lambda run: run.first_row)


def _on_format(reading: Reading) -> Iterator[str]:
    if reading.sheet is not None:
        yield f"Read the sheet {quoted(reading.sheet)} of an xlsx workbook."
        return
    cells = "one column"
    if separator := reading.separator:
        cells = f"{SEPARATOR_NAMES.get(separator, repr(separator))}-separated cells"
    mark = "point" if reading.decimal == "." else "comma"
    yield f"Read as {reading.encoding} text, with {cells} and a decimal {mark}."


def _on_columns(
    reading: Reading, frame: Frame, roles: dict[str, Column], ignored: list[Column]
) -> Iterator[str]:
    if frame.is_list:
        yield "The file is a plain list: every cell is a time."
    else:
        row = reading.header_row
        yield f"The headings are in row {row}." if row else "There is no header."
        uses = [
            f"{words} from {roles[role]}" for role, words in _ROLE_WORDS.items() if role in roles
        ]
        yield f"Took {', '.join(uses)}."
    if ignored:
        yield f"Ignored {_named([str(column) for column in ignored])}."
    if reading.status_values:
        meanings = [
            f"{quoted(value) if value else 'an empty cell'} is {_MEANING_WORDS[meaning]}"
            for value, meaning in reading.status_values.items()
        ]
        yield f"In the status, {_named(meanings)}."
    if reading.date_order:
        yield f"Dates are in the order {reading.date_order}."
    if reading.unit:
        yield f"The unit is {quoted(reading.unit)}."


def _tally(lives: Lifetimes) -> str:
    exact, suspended = lives.lower == lives.upper, np.isinf(lives.upper)
    kinds = {"failed": exact, "suspended": suspended, "failed within bounds": ~exact & ~suspended}
    parts = [f"{lives.count[of].sum():,.0f} {kind}" for kind, of in kinds.items() if of.any()]
    return f"Units found: {', '.join(parts)}."


def _span(run: SkippedRows) -> str:
    one = run.first_row == run.last_row
    rows = f"row {run.first_row}" if one else f"rows {run.first_row}–{run.last_row}"
    return f"{rows} ({run.reason})"


def _named(items: list[str]) -> str:
    return ", ".join(items[:_MOST_NAMED]) + (" and more" if len(items) > _MOST_NAMED else "")
