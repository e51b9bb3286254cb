"""Checks on an xlsx archive before it is loaded.

The library that loads it sets memory aside for whatever extent a sheet claims, and gives an
error value or an uncomputed formula as an empty cell, which here could mean "still working".
It also hides number formats. One pass over the XML finds all three.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Callable
from functools import lru_cache
from xml.parsers import expat

from hazfit.errors import InputError
from hazfit.files.grid import (
    HEAD_ROWS,
    UNSAVED_FORMULA,
    cell_limit,
    too_many_cells,
    too_many_rows,
)
from hazfit.files.number_formats import marks_censoring, unclear_format

_UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError),
    *(LookupError, ValueError, RuntimeError),
)
_DIGITS = "0123456789"
_MOST_PARTS = 10_000
_CHUNK = 2**20


def damaged() -> InputError:
    return InputError(
        "The file is not an xlsx workbook, or is damaged. Save the table again as xlsx or CSV.",
        "/file",
    )


class Survey:
    """What one sheet's XML says of its extent, and of cells that have no usable value."""

    def __init__(self, text_lengths: list[int], marking_styles: dict[str, str]) -> None:
        self.height = self.width = self.text_size = 0
        self.hidden_rows: set[int] = set()
        self.unreadable: dict[int, dict[int, str]] = {}
        self.marking_formats: dict[int, dict[int, str]] = {}
        self.merged: list[tuple[int, int, int]] = []
        self._text_lengths, self._marking_styles = text_lengths, marking_styles
        self._row = self._cell_row = self._column = 0
        self._kind = self._tag = self._style = ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self._tag = tag = name.rpartition(":")[2]
        if tag == "c":
            self._kind, self._style = attributes.get("t", ""), attributes.get("s", "0")
            if reference := attributes.get("r"):
                self._cell_row, self._column = _position(reference)
            else:
                self._cell_row, self._column = self._row, self._column + 1
        elif tag in ("v", "is", "f"):
            self.height = max(self.height, self._cell_row)
            self.width = max(self.width, self._column)
            if tag == "f" and self._kind != "str":
                self._mark(UNSAVED_FORMULA)  # Until its saved value turns up.
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            if attributes.get("hidden") in ("1", "true"):
                self.hidden_rows.add(self._row)
        elif tag == "mergeCell":
            corners = attributes["ref"].split(":")
            (top, column), (bottom, _) = _position(corners[0]), _position(corners[-1])
            self.merged.append((column - 1, top, bottom))

    def text(self, text: str) -> None:
        if self._tag != "v" or text.isspace():
            return
        if self._kind == "e":
            # Spelled so that #N/A, from a failed look-up, is not taken for a cell left empty.
            self._mark(text[:20].replace("#N/A", "#N/A!"))
            return
        if marks := self.unreadable.get(self._cell_row):
            marks.pop(self._column - 1, None)
            if not marks:
                del self.unreadable[self._cell_row]
        if self._kind == "s":
            self.text_size += self._text_lengths[int(text)]
        elif code := self._marking_styles.get(self._style):
            self.marking_formats.setdefault(self._cell_row, {})[self._column - 1] = code

    def _mark(self, text: str) -> None:
        self.unreadable.setdefault(self._cell_row, {})[self._column - 1] = text


class Archive:
    """The parts of a workbook. The limits hold for all the sheets surveyed, taken together."""

    def __init__(self, content: bytes, max_rows: int, max_unpacked_bytes: int) -> None:
        self._max_rows, self._max_bytes = max_rows, max_unpacked_bytes
        self._cells = self._bytes = 0
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
            parts = self._zip.infolist()
            self._parts = {part.filename.lower().replace("\\", "/"): part for part in parts}
            if not len(self._parts) == len(parts) <= _MOST_PARTS:
                raise damaged()
            self._spend(sum(part.file_size for part in parts))
            self._check_sizes()
            self._sheet_parts = self._find_sheets()
            self._text_lengths = self._measure_shared_texts()
            self._marking_styles = self._find_marking_styles()
        except InputError:
            raise
        except _UNREADABLE:
            raise damaged() from None

    def survey(self, sheet: str) -> Survey:
        """Look a sheet over, and refuse one that is too large to load."""
        survey = Survey(self._text_lengths, self._marking_styles)
        try:
            self._parse(self._sheet_parts[sheet], survey.start, survey.text)
        except _UNREADABLE:
            raise damaged() from None
        if survey.height > self._max_rows + HEAD_ROWS:
            raise too_many_rows(self._max_rows)
        self._cells += survey.height * survey.width
        if self._cells > cell_limit(self._max_rows):
            raise too_many_cells(self._max_rows)
        self._spend(survey.text_size)  # A shared text is copied into every cell that shows it.
        return survey

    def _spend(self, size: int) -> None:
        self._bytes += size
        if self._bytes > self._max_bytes:
            raise InputError(
                f"The workbook unpacks to more than the limit of {self._max_bytes:,} bytes. Save "
                "just the life data, as CSV or in a new workbook.",
                "/file",
            )

    def _check_sizes(self) -> None:
        """A part that is longer than it claims is cut short here, and fails its checksum."""
        for part in self._parts.values():
            claimed = part.file_size
            part.file_size += 1
            with self._zip.open(part) as stream:
                size = sum(map(len, iter(lambda: stream.read(_CHUNK), b"")))
            if size != claimed or part.compress_type > zipfile.ZIP_DEFLATED:
                raise damaged()

    def _find_sheets(self) -> dict[str, str]:
        links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        targets = {link["Id"]: link["Target"].lower() for link in links}
        sheets = self._elements("xl/workbook.xml", "sheet")
        paths = {}
        for sheet in sheets:
            target = targets[sheet[max(key for key in sheet if key.endswith(":id"))]]
            paths[sheet["name"]] = "xl/" + re.sub(r"^/?(xl/)?", "", target)
        if len(targets) < len(links) or len(set(paths.values())) < len(sheets):
            raise damaged()
        return paths

    def _measure_shared_texts(self) -> list[int]:
        lengths: list[int] = []
        claims = [0]

        def start(name: str, attributes: dict[str, str]) -> None:
            if name.rpartition(":")[2] == "si":
                lengths.append(0)
            elif "uniqueCount" in attributes:
                claims.append(int(attributes["uniqueCount"]))

        def text(text: str) -> None:
            if lengths:
                lengths[-1] += len(text)

        if "xl/sharedstrings.xml" in self._parts:
            self._parse("xl/sharedstrings.xml", start, text)
        if max(*claims, len(lengths)) > cell_limit(self._max_rows):
            raise too_many_cells(self._max_rows)
        return lengths

    def _find_marking_styles(self) -> dict[str, str]:
        """The number format of each cell style that shows a censoring mark."""
        codes: dict[str, str] = {}
        styles: list[str | None] = []
        section = ""

        def start(name: str, attributes: dict[str, str]) -> None:
            nonlocal section
            tag = name.rpartition(":")[2]
            if tag in ("cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif tag == "numFmt" and marks_censoring(code := attributes.get("formatCode", "")):
                if section == "dxfs":
                    raise unclear_format("A rule of conditional formatting", code)
                codes[attributes["numFmtId"]] = code
            elif tag == "xf" and section == "cellXfs":
                styles.append(codes.get(attributes.get("numFmtId", "")))

        if "xl/styles.xml" in self._parts:
            self._parse("xl/styles.xml", start, None)
        return {str(index): code for index, code in enumerate(styles) if code}

    def _elements(self, path: str, tag: str) -> list[dict[str, str]]:
        found = []

        def start(name: str, attributes: dict[str, str]) -> None:
            if name.rpartition(":")[2] == tag:
                found.append(attributes)
            if len(found) > _MOST_PARTS:
                raise damaged()

        self._parse(path, start, None)
        return found

    def _parse(
        self,
        path: str,
        start: Callable[[str, dict[str, str]], None],
        text: Callable[[str], None] | None,
    ) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.CharacterDataHandler = start, text
        parser.StartDoctypeDeclHandler = _refuse_entities
        with self._zip.open(self._parts[path]) as stream:
            while chunk := stream.read(_CHUNK):
                parser.Parse(chunk)
        parser.Parse(b"", True)


def _refuse_entities(*_declaration: object) -> None:
    raise damaged()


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
