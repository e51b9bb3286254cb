"""From an xlsx workbook to a grid: choosing the sheet, and loading it."""

import io
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, time, timedelta
from typing import TYPE_CHECKING

from hazfit.errors import InputError, quoted
from hazfit.files.archive import Archive, Survey, damaged
from hazfit.files.cells import folded, is_value
from hazfit.files.decoding import without_invisibles
from hazfit.files.grid import HEAD_ROWS, UNSAVED_FORMULA, Cell, Grid, Row, text_of
from hazfit.files.header import has_known_headings
from hazfit.files.number_formats import as_shown, unclear_format
from hazfit.files.options import ReadOptions, ordinal
from hazfit.records import Caveat

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook


def read_workbook(
    content: bytes, options: ReadOptions, max_rows: int, max_unpacked_bytes: int
) -> Grid:
    """The cells of the chosen sheet, or of the only one that holds life data."""
    from python_calamine import CalamineError, CalamineWorkbook

    archive = Archive(content, max_rows, max_unpacked_bytes)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if options.sheet is not None:
            return _load(book, archive, _chosen(book.sheet_names, str(options.sheet)), max_rows)
        grids = [_load(book, archive, name, max_rows) for name in _visible(book)]
    except InputError:
        raise
    except BaseException as error:
        # A panic in the library arrives as an exception that can't be imported by name.
        panic = type(error).__name__ == "PanicException"
        if panic or isinstance(error, CalamineError | ValueError | OverflowError | OSError):
            raise damaged() from None
        raise
    return _only_table(grids, book.sheet_names, options)


def _visible(book: "CalamineWorkbook") -> list[str]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    return [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]


def _chosen(names: list[str], given: str) -> str:
    by_name = [name for name in names if folded(name) == folded(given)]
    by_number = [name for number, name in enumerate(names, 1) if number == ordinal(given)]
    if given in names or by_name or by_number:
        return given if given in names else (by_name + by_number)[0]
    raise InputError(f"There is no sheet {quoted(given)}. Choose from: {_listed(names)}.", "/sheet")


def _only_table(grids: list[Grid], names: list[str], options: ReadOptions) -> Grid:
    def rows_with_values(grid: Grid) -> int:
        return sum(
            UNSAVED_FORMULA in row or any(map(is_value, row)) for row in grid.rows[:HEAD_ROWS]
        )

    tables = [grid for grid in grids if rows_with_values(grid)]
    if len(tables) > 1:
        guessing = replace(options, header=None)
        tables = [grid for grid in tables if has_known_headings(grid, guessing)] or tables
    if not tables:
        raise InputError("No visible sheet of the workbook holds numbers.", "/file")
    if len(tables) > 1:
        raise InputError(
            f"Several sheets hold data: {_listed([str(grid.sheet) for grid in tables])}. Set "
            "`sheet` to the one to read.",
            "/sheet",
        )
    (table,) = tables
    empty = {grid.sheet for grid in grids if not grid.rows}
    if others := [name for name in names if name != table.sheet and name not in empty]:
        message = f"Only the sheet {quoted(table.sheet)} was read, and not {_listed(others)}."
        table.warnings.append(Caveat("sheets_ignored", f"{message} To change that, set `sheet`."))
    return table


def _load(book: "CalamineWorkbook", archive: Archive, name: str, max_rows: int) -> Grid:
    survey = archive.survey(name)
    grid = Grid(sheet=name, merged=survey.merged)
    if survey.height:
        grid.fill(_rows(book.get_sheet_by_name(name), survey), max_rows)
    if hidden := survey.hidden_rows.intersection(grid.numbers):
        message = f"Hidden or filtered rows were read too: {len(hidden):,}, from row {min(hidden)}."
        grid.warnings.append(Caveat("hidden_rows", message))
    return grid


def _rows(sheet: "CalamineSheet", survey: Survey) -> Iterator[tuple[int, Row]]:
    rows = sheet.to_python(skip_empty_area=False)[::-1]
    for number in range(1, max(survey.height, len(rows)) + 1):
        cells = list(map(_cell, rows.pop())) if rows else []
        for index, text in survey.unreadable.get(number, {}).items():
            cells += [""] * (index + 1 - len(cells))
            cells[index] = text
        for index, code in survey.marking_formats.get(number, {}).items():
            if index < len(cells) and isinstance(cells[index], float):
                if (shown := as_shown(text_of(cells[index]), code)) is None:
                    place = f"Row {number}, column {index + 1} of the sheet {quoted(sheet.name)}"
                    raise unclear_format(place, code)
                cells[index] = shown
        yield number, tuple(cells)


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return without_invisibles(value).strip()
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        return float(value) if value - value == 0 else "#NUM!"
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return value.isoformat() if isinstance(value, date | time) else str(value)


def _listed(names: list[str]) -> str:
    return ", ".join(map(quoted, names[:10])) + (" and more" if len(names) > 10 else "")
