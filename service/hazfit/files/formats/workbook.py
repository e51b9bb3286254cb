"""From an xlsx workbook to a grid for each sheet."""

import io
from collections.abc import Iterator
from datetime import date, time, timedelta

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from hazfit.errors import quoted
from hazfit.files.cells.grid import Cell, Grid, Row, SizeLimits, text_of
from hazfit.files.formats.archive import Archive, Survey, refusing_damage
from hazfit.files.formats.decoding import INVISIBLE
from hazfit.files.formats.number_formats import as_shown, unclear_format
from hazfit.files.options import position_of
from hazfit.files.refusals import OptionError, listed
from hazfit.records import Caveat


@refusing_damage()
def read_sheets(content: bytes, chosen: str | None, limits: SizeLimits) -> dict[str, Grid | None]:
    """The chosen sheet; or else all of them, with None for a chart or a hidden one."""
    archive = Archive(content, limits)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = dict(enumerate(book.sheets_metadata, 1))
    if chosen is not None:
        number = position_of(str(chosen), dict(enumerate(book.sheet_names, 1)))
        if number is None:
            choices = listed(map(quoted, book.sheet_names))
            raise OptionError(f"There is no `sheet` {quoted(chosen)}. Choose from: {choices}.")
        return {sheets[number].name: _load(book, archive, sheets[number].name, limits)}
    shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
    return {
        s.name: _load(book, archive, s.name, limits) if (s.typ, s.visible) == shown else None
        for s in sheets.values()
    }


def _load(book: CalamineWorkbook, archive: Archive, name: str, limits: SizeLimits) -> Grid:
    survey = archive.survey(name)
    grid = Grid(sheet=name, merged=survey.merged)
    if survey.height:
        grid.fill(_rows(book.get_sheet_by_name(name), survey), limits)
    if hidden := survey.hidden_rows.intersection(grid.numbers):
        message = f"Hidden or filtered rows were read too: {len(hidden):,}, from row {min(hidden)}."
        grid.warnings.append(Caveat("hidden_rows", message))
    return grid


def _rows(sheet: CalamineSheet, survey: Survey) -> Iterator[tuple[int, Row]]:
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
        return INVISIBLE.sub("", value).strip()
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        return float(value) if value - value == 0 else "#NUM!"
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return value.isoformat() if isinstance(value, date | time) else str(value)
