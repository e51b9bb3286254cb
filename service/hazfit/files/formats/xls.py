"""The sheets of an old Excel workbook.

calamine would load every sheet at its full extent before any limit could be checked, and would
hide errors and number formats. xlrd loads one sheet at a time, and shows both.
"""

import io
from datetime import timedelta
from typing import Any

import xlrd

from hazfit.files.cells.grid import HEAD_ROWS, SizeLimits
from hazfit.files.formats.archive import Survey
from hazfit.files.formats.number_formats import marks_censoring

SIGNATURE = b"\xd0\xcf\x11\xe0"
_LAST_DAY = 2_958_465  # 9999-12-31


class XlsBook:
    format = "xls"

    def __init__(self, content: bytes, limits: SizeLimits) -> None:
        self._limits, self._cells, self._bytes = limits, 0, len(content)
        limits.check(unpacked_bytes=self._bytes)
        self._book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        self._formats = [
            getattr(self._book.format_map.get(style.format_key), "format_str", None) or ""
            for style in self._book.xf_list
        ]
        self._marking = {at for at, code in enumerate(self._formats) if marks_censoring(code)}

    @property
    def visibility(self) -> dict[str, bool]:
        states = getattr(self._book, "_sheet_visibility")  # noqa: B009 (public only once loaded)
        return {name: not at for name, at in zip(self._book.sheet_names(), states, strict=False)}

    def load(self, name: str) -> tuple[list[list[Any]], Survey]:
        sheet = self._book.sheet_by_name(name)
        self._cells += sum(map(sheet.row_len, range(sheet.nrows)))
        self._limits.check(sheet.nrows - HEAD_ROWS, self._cells)
        survey = Survey(height=sheet.nrows)
        survey.hidden_rows = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
        survey.merged = [(left, top + 1, bottom) for top, bottom, left, _ in sheet.merged_cells]
        rows = [
            [self._value(cell, survey, row + 1, at) for at, cell in enumerate(sheet.row(row))]
            for row in range(sheet.nrows)
        ]
        self._book.unload_sheet(name)
        self._limits.check(unpacked_bytes=self._bytes)
        return rows, survey

    def _value(self, cell: Any, survey: Survey, row: int, column: int) -> object:
        if cell.ctype == xlrd.XL_CELL_TEXT:
            self._bytes += len(cell.value)
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        elif cell.ctype == xlrd.XL_CELL_ERROR:
            survey.override(row, column, xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        elif cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value <= _LAST_DAY:
            moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            is_day = any(letter in self._formats[cell.xf_index].lower() for letter in "dy")
            return moment if is_day else timedelta(days=cell.value)
        elif cell.xf_index in self._marking:
            survey.marking_formats.setdefault(row, {})[column] = self._formats[cell.xf_index]
        return cell.value
