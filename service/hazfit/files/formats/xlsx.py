"""A survey of the sheets of an xlsx workbook."""

import re
import zipfile
from functools import lru_cache
from itertools import islice

from hazfit.files.cells.grid import UNSAVED_FORMULA
from hazfit.files.formats.archive import MOST_PARTS, Archive, Survey
from hazfit.files.formats.number_formats import marks_censoring, unclear_format

_DIGITS = "0123456789"


class XlsxSurveyor:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._sheet_parts = self._find_sheets()
        self._text_lengths = self._measure_shared_texts()
        self._marking_styles = self._find_marking_styles()

    def survey(self, sheet: str) -> Survey:
        """Look a sheet over, and refuse one that is too large to load."""
        if self._sheet_parts[sheet] not in self._archive.paths:
            raise zipfile.BadZipFile
        survey = _SheetSurvey(self._text_lengths, self._marking_styles)
        for tag, attributes, text in self._archive.elements(self._sheet_parts[sheet]):
            survey.note(tag, attributes, text)
        return self._archive.admit(survey)

    def _find_sheets(self) -> dict[str, str]:
        links = self._all("Relationship", "xl/_rels/workbook.xml.rels")
        targets = {link["Id"]: link["Target"].lower() for link in links}
        sheets = self._all("sheet", "xl/workbook.xml")
        paths = {}
        for sheet in sheets:
            target = targets[sheet[max(key for key in sheet if key.endswith(":id"))]]
            paths[sheet["name"]] = "xl/" + re.sub(r"^/?(xl/)?", "", target)
        if len(targets) < len(links) or len(set(paths.values())) < len(sheets):
            raise zipfile.BadZipFile
        return paths

    def _measure_shared_texts(self) -> list[int]:
        lengths: list[int] = []
        for tag, attributes, text in self._archive.elements("xl/sharedstrings.xml"):
            if lengths and text:
                lengths[-1] += len(text)
            elif tag == "si" and not text:
                lengths.append(0)
            self._archive.limits.check(
                cells=max(int(attributes.get("uniqueCount", 0)), len(lengths))
            )
        return lengths

    def _find_marking_styles(self) -> dict[str, str]:
        """The number format of each cell style that shows a censoring mark."""
        codes: dict[str, str] = {}
        styles: list[str | None] = []
        section = ""
        for tag, attributes, text in self._archive.elements("xl/styles.xml"):
            if tag in ("cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif tag == "numFmt" and marks_censoring(code := attributes.get("formatCode", "")):
                if section == "dxfs":
                    raise unclear_format("A rule of conditional formatting", code)
                codes[attributes["numFmtId"]] = code
            elif tag == "xf" and section == "cellXfs" and not text:
                styles.append(codes.get(attributes.get("numFmtId", "")))
        return {str(index): code for index, code in enumerate(styles) if code}

    def _all(self, wanted: str, path: str) -> list[dict[str, str]]:
        found = (
            fields
            for tag, fields, text in self._archive.elements(path)
            if tag == wanted and not text
        )
        if len(first := list(islice(found, MOST_PARTS + 1))) > MOST_PARTS:
            raise zipfile.BadZipFile
        return first


class _SheetSurvey(Survey):
    def __init__(self, text_lengths: list[int], marking_styles: dict[str, str]) -> None:
        super().__init__()
        self._text_lengths, self._marking_styles = text_lengths, marking_styles
        self._row = self._cell_row = self._column = 0
        self._kind = self._style = ""

    def note(self, tag: str, attributes: dict[str, str], text: str) -> None:
        if text:
            if tag == "v" and not text.isspace():
                self._note_value(text)
        elif tag == "c":
            self._kind, self._style = attributes.get("t", ""), attributes.get("s", "0")
            if reference := attributes.get("r"):
                self._cell_row, self._column = _position(reference)
            else:
                self._cell_row, self._column = self._row, self._column + 1
        elif tag in ("v", "is", "f"):
            self.height = max(self.height, self._cell_row)
            self.width = max(self.width, self._column)
            if tag == "f" and self._kind != "str":
                # Until its saved value turns up.
                self.override(self._cell_row, self._column - 1, UNSAVED_FORMULA)
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            if attributes.get("hidden") in ("1", "true"):
                self.hidden_rows.add(self._row)
        elif tag == "mergeCell":
            corners = attributes["ref"].split(":")
            (top, column), (bottom, _) = _position(corners[0]), _position(corners[-1])
            self.merged.append((column - 1, top, bottom))

    def _note_value(self, text: str) -> None:
        if self._kind == "e":
            self.override(self._cell_row, self._column - 1, text[:20])
            return
        if marks := self.overrides.get(self._cell_row):
            marks.pop(self._column - 1, None)
            if not marks:
                del self.overrides[self._cell_row]
        if self._kind == "s":
            self.text_size += self._text_lengths[int(text)]
        elif code := self._marking_styles.get(self._style):
            self.marking_formats.setdefault(self._cell_row, {})[self._column - 1] = code


def _position(reference: str) -> tuple[int, int]:
    """The numbers of the row and the column of a cell such as B7."""
    letters = reference.rstrip(_DIGITS)
    return int(reference[len(letters) :]), _column(letters)


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    """The number of a column from its letters: A is 1, and AA is 27."""
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1]))
