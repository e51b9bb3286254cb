"""From an xlsx, ods or xls workbook to a grid for each sheet."""

import io
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from hazfit.answers.errors import quoted
from hazfit.answers.records import Caveat
from hazfit.files.cells.grid import Grid, Row, SizeLimits, text_of
from hazfit.files.formats import ods, xls
from hazfit.files.formats.archive import Archive, Survey, refusing_damage
from hazfit.files.formats.number_formats import as_shown, unclear_format
from hazfit.files.formats.objects import cell_of
from hazfit.files.formats.xlsx import XlsxSurveyor
from hazfit.files.options import position_of
from hazfit.files.refusals import OptionError, listed

SIGNATURES = (b"PK\x03\x04", xls.SIGNATURE)


@refusing_damage()
def read_sheets(content: bytes, chosen: str | None, limits: SizeLimits) -> dict[str, Grid | None]:
    """The chosen sheet; or else all of them, with None for a chart or a hidden one."""
    book = (xls.XlsBook if content.startswith(xls.SIGNATURE) else _ZippedBook)(content, limits)
    shown = book.visibility
    if chosen is not None:
        names = dict(enumerate(shown, 1))
        if (number := position_of(str(chosen), names)) is None:
            choices = listed(map(quoted, shown))
            raise OptionError(f"There is no `sheet` {quoted(chosen)}. Choose from: {choices}.")
        shown = {names[number]: True}
    return {name: _grid(book, name, limits) if shown[name] else None for name in shown}


class _ZippedBook:
    def __init__(self, content: bytes, limits: SizeLimits) -> None:
        archive = Archive(content, limits)
        self.format = "ods" if ods.CONTENT in archive.paths else "xlsx"
        self._survey: Callable[[str], Survey]
        if self.format == "xlsx":
            self._survey = XlsxSurveyor(archive).survey
        elif any(path.startswith("xl/") for path in archive.paths):
            raise zipfile.BadZipFile  # calamine would load it as the kind that was not surveyed.
        else:
            self._survey = ods.survey_ods(archive).__getitem__
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        self.visibility = {s.name: (s.typ, s.visible) == shown for s in self._book.sheets_metadata}

    def load(self, name: str) -> tuple[list[list[Any]], Survey]:
        if not (survey := self._survey(name)).height:
            return [], survey
        return self._book.get_sheet_by_name(name).to_python(skip_empty_area=False), survey


def _grid(book: _ZippedBook | xls.XlsBook, name: str, limits: SizeLimits) -> Grid:
    values, survey = book.load(name)
    grid = Grid(format=book.format, sheet=name, merged=survey.merged)
    grid.fill(_rows(values, survey, name), limits)
    if hidden := survey.hidden_rows.intersection(grid.numbers):
        message = f"Hidden or filtered rows were read too: {len(hidden):,}, from row {min(hidden)}."
        grid.warnings.append(Caveat("hidden_rows", message))
    return grid


def _rows(values: list[list[Any]], survey: Survey, sheet: str) -> Iterator[tuple[int, Row]]:
    values.reverse()  # Each row is let go as soon as it is converted.
    for number in range(1, max(survey.height, len(values)) + 1):
        cells = list(map(cell_of, values.pop())) if values else []
        for index, text in survey.overrides.get(number, {}).items():
            cells += [""] * (index + 1 - len(cells))
            cells[index] = text
        for index, code in survey.marking_formats.get(number, {}).items():
            if index < len(cells) and isinstance(cells[index], float):
                if (shown := as_shown(text_of(cells[index]), code)) is None:
                    place = f"Row {number}, column {index + 1} of the sheet {quoted(sheet)}"
                    raise unclear_format(place, code)
                cells[index] = shown
        yield number, tuple(cells)
