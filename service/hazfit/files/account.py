"""Telling the user how the file was read."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hazfit.answers.errors import InputError, quoted
from hazfit.data.sample import Sample
from hazfit.distributions.catalog.records import Kind
from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import Grid, filled, text_of
from hazfit.files.cells.kinds import folded, is_missing
from hazfit.files.formats.delimited import SEPARATOR_NAMES
from hazfit.files.layouts.lifetimes import Lifetimes
from hazfit.files.layouts.roles import Roles, clues
from hazfit.files.layouts.rows import RowReader
from hazfit.files.layouts.traits import covariate_in
from hazfit.files.options import NONE, kind_of_values, whole_number
from hazfit.files.refusals import listed
from hazfit.files.results import ColumnReading, FileRow, Reading, SkippedRows

_MOST_RUNS = 100
_MOST_VALUES = 20
_FIRST_ROWS = 10
_LONGEST_TEXT = 200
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
    "start_reading": "the meter's readings at the start",
    "shipment": "the periods of shipment",
    "mode": "the failure modes",
    "weight": "the weights",
    "cutoff": "the cutoffs",
    "group": "the groups",
}
_OF_VALUES = {"time": "the values", "count": "their frequencies"}
_MEANING_WORDS = {
    "failure": "a failure",
    "right_censored": "a suspension",
    "left_censored": "left censored",
    "interval_censored": "interval censored",
}


def reading_of(reader: RowReader, lives: Lifetimes) -> Reading:
    """The account of a finished reading."""
    roles, grid = reader.roles, reader.roles.grid
    reading = Reading(
        format=grid.format,
        encoding=grid.encoding,
        separator=grid.separator,
        sheet=grid.sheet,
        decimal=reader.decimal,
        date_order=reader.date_order,
        header_row=grid.header_row,
        columns=tuple(_column_reading(column, reader) for column in roles.columns),
        status_values=reader.status_values,
        unit=str(reader.unit) if reader.unit else None,
        rows_read=len(grid.rows),
        rows_skipped=len(grid.skipped) + sum(last - first + 1 for first, last in grid.empty_runs),
        skipped=_skipped_runs(grid),
        sentences=(),
        first_rows=_first_rows(roles),
        warranty_limit=whole_number(roles.options, "warranty_limit"),
        kind=kind_of_values(roles.options),
    )
    return replace(reading, sentences=tuple(_sentences(reading, roles, lives)))


def reading_of_json(sample: Sample, encoding: str, kind: Kind | None) -> Reading:
    return Reading(
        format="json",
        encoding=encoding,
        separator=None,
        sheet=None,
        decimal=".",
        date_order=None,
        header_row=None,
        columns=(),
        status_values={},
        unit=None,
        rows_read=len(sample.lower),
        rows_skipped=0,
        skipped=(),
        sentences=(
            "Read as JSON, in the form of the service's `data`.",
            _tally(sample, bool(kind) or sample.has_values),
        ),
        first_rows=(),
        kind=kind,
    )


def _column_reading(column: Column, reader: RowReader) -> ColumnReading:
    kind = "date" if column.holds_dates else "text"
    values: tuple[float | str, ...] | None = None
    few = len(set(column.sample)) <= _MOST_VALUES
    cells = list(dict.fromkeys(column.cells())) if few else column.sample
    cells = [cell for cell in cells if not is_missing(cell) or folded(cell) == NONE]
    try:
        read = covariate_in(column, reader.decimal, cells[: _MOST_VALUES + 1])
    except InputError:
        read = list(map(text_of, cells[: _MOST_VALUES + 1]))
    if read and not any(isinstance(value, str) for value in read):
        kind, read = "number", sorted(read)
    if few and len(cells) <= _MOST_VALUES:
        values = tuple(dict.fromkeys(v[:_LONGEST_TEXT] if isinstance(v, str) else v for v in read))
    kind = "number" if column.holds_numbers and not few else kind
    name = column.name[:_LONGEST_TEXT] or None
    role = reader.roles.role_of(column)
    names_rows = role == "ignored" and clues.identifies(column)
    return ColumnReading(column.index + 1, name, role, kind, values, names_rows)


def _first_rows(roles: Roles) -> tuple[FileRow, ...]:
    columns = [column.cells(_FIRST_ROWS) for column in roles.columns]
    return tuple(
        FileRow(number, tuple(text_of(cell)[:_LONGEST_TEXT] for cell in cells))
        for number, *cells in zip(roles.grid.numbers, *columns, strict=False)
    )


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
    noun = "value" if reading.kind else "time"
    if reading.sheet is not None:
        yield f"Read the sheet {quoted(reading.sheet)} of an {reading.format} workbook."
    elif reading.format == "text":
        name = SEPARATOR_NAMES.get(reading.separator or "", repr(reading.separator))
        cells = f"{name}-separated cells" if reading.separator else "one column"
        mark = "point" if reading.decimal == "." else "comma"
        yield f"Read as {reading.encoding} text, with {cells} and a decimal {mark}."
    if roles.grid.is_list:
        yield f"The file is a plain list: every cell is a {noun}."
    else:
        row = reading.header_row
        if reading.format != "columns":
            yield f"The headings are in row {row}." if row else "There is no header."
        named = _ROLE_WORDS | _OF_VALUES if reading.kind else _ROLE_WORDS
        uses = [f"{words} from {roles[key]}" for key, words in named.items() if key in roles]
        if roles.returns:
            uses.append(f"the returns from {roles.returns[0]} to {roles.returns[-1]}")
        if roles.samples:
            uses.append(f"the {noun}s of one group from each of {listed(roles.samples)}")
        if roles.covariates:
            uses.append(f"the covariates from {listed(dict.fromkeys(roles.covariates.values()))}")
        yield f"Took {', '.join(uses)}."
    yield from roles.grid.remarks
    if "mode" in roles and roles["mode"] is roles.get("group"):
        yield (
            "Each mode is fitted to all the units, with failures of the other modes as suspensions."
        )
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
    yield _tally(lives, lives.are_values)
    if reading.skipped:
        yield f"Skipped: {listed(map(_span, reading.skipped))}."


def _tally(lives: Lifetimes | Sample, are_values: bool) -> str:
    exact, suspended = lives.lower == lives.upper, np.isinf(lives.upper)
    kinds = {"failed": exact, "suspended": suspended, "failed within bounds": ~exact & ~suspended}
    if are_values:
        below = np.isinf(lives.lower)
        kinds = {"exact": exact, "below a limit": below, "above a limit": suspended}
        kinds["between limits"] = ~(exact | below | suspended)
    parts = [f"{lives.count[of].sum():,.0f} {kind}" for kind, of in kinds.items() if of.any()]
    return f"{'Values' if are_values else 'Units'} found: {', '.join(parts)}."


def _span(run: SkippedRows) -> str:
    one = run.first_row == run.last_row
    rows = f"row {run.first_row}" if one else f"rows {run.first_row}–{run.last_row}"
    return f"{rows} ({run.reason})"
