"""Checks on an xlsx archive before it is loaded.

The library that loads it sets memory aside for whatever extent a sheet claims, and gives an
error value or an uncomputed formula as an empty cell, which here could mean "still working".
It also hides number formats. One pass over the XML finds all three.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain, islice
from xml.parsers import expat

from python_calamine import CalamineError

from hazfit.errors import InputError
from hazfit.files.cells.grid import HEAD_ROWS, UNSAVED_FORMULA, SizeLimits
from hazfit.files.formats.number_formats import marks_censoring, unclear_format
from hazfit.files.refusals import FileError

_UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError),
    *(LookupError, ValueError, RuntimeError, OverflowError, CalamineError),
)
_DIGITS = "0123456789"
_MOST_PARTS = 10_000
_CHUNK = 2**16


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Turns whatever the libraries raise on a broken workbook into a refusal."""
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        # A panic in calamine arrives as an exception that can't be imported by name.
        if isinstance(error, _UNREADABLE) or type(error).__name__ == "PanicException":
            raise FileError(
                "The file is not an xlsx workbook, or is damaged. Save the table again as xlsx "
                "or CSV."
            ) from None
        raise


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
                self._mark(UNSAVED_FORMULA)  # Until its saved value turns up.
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

    def __init__(self, content: bytes, limits: SizeLimits) -> None:
        self._limits, self._zip = limits, zipfile.ZipFile(io.BytesIO(content))
        parts = self._zip.infolist()
        self._parts = {part.filename.lower().replace("\\", "/"): part for part in parts}
        if not len(self._parts) == len(parts) <= _MOST_PARTS:
            raise zipfile.BadZipFile
        self._cells, self._bytes = 0, sum(part.file_size for part in parts)
        limits.check(unpacked_bytes=self._bytes)
        self._check_sizes()
        self._sheet_parts = self._find_sheets()
        self._text_lengths = self._measure_shared_texts()
        self._marking_styles = self._find_marking_styles()

    def survey(self, sheet: str) -> Survey:
        """Look a sheet over, and refuse one that is too large to load."""
        if self._sheet_parts[sheet] not in self._parts:
            raise zipfile.BadZipFile
        survey = Survey(self._text_lengths, self._marking_styles)
        for tag, attributes, text in self._elements(self._sheet_parts[sheet]):
            survey.note(tag, attributes, text)
        self._cells += survey.height * survey.width
        self._bytes += survey.text_size  # A shared text is copied into every cell that shows it.
        self._limits.check(survey.height - HEAD_ROWS, self._cells, self._bytes)
        return survey

    def _check_sizes(self) -> None:
        """A part that is longer than it claims is cut short here, and fails its checksum."""
        for part in self._parts.values():
            claimed = part.file_size
            part.file_size += 1
            with self._zip.open(part) as stream:
                size = sum(map(len, iter(lambda: stream.read(_CHUNK), b"")))
            if size != claimed or part.compress_type > zipfile.ZIP_DEFLATED:
                raise zipfile.BadZipFile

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
        for tag, attributes, text in self._elements("xl/sharedstrings.xml"):
            if lengths and text:
                lengths[-1] += len(text)
            elif tag == "si" and not text:
                lengths.append(0)
            self._limits.check(cells=max(int(attributes.get("uniqueCount", 0)), len(lengths)))
        return lengths

    def _find_marking_styles(self) -> dict[str, str]:
        """The number format of each cell style that shows a censoring mark."""
        codes: dict[str, str] = {}
        styles: list[str | None] = []
        section = ""
        for tag, attributes, text in self._elements("xl/styles.xml"):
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
        found = (fields for tag, fields, text in self._elements(path) if tag == wanted and not text)
        if len(first := list(islice(found, _MOST_PARTS + 1))) > _MOST_PARTS:
            raise zipfile.BadZipFile
        return first

    def _elements(self, path: str) -> Iterator[tuple[str, dict[str, str], str]]:
        """Each opening tag with its attributes, and each text with the tag before it."""
        if path not in self._parts:
            return
        events: list[tuple[str, dict[str, str], str]] = []
        parser, tag = expat.ParserCreate(), ""
        parser.buffer_text = True
        parser.StartElementHandler = lambda name, attributes: events.append((name, attributes, ""))
        parser.CharacterDataHandler = lambda text: events.append(("", {}, text))
        parser.StartDoctypeDeclHandler = _refuse_entities
        with self._zip.open(self._parts[path]) as stream:
            for chunk in chain(iter(lambda: stream.read(_CHUNK), b""), [b""]):
                parser.Parse(chunk, not chunk)
                for name, attributes, text in events:
                    tag = name.rpartition(":")[2] or tag
                    yield tag, attributes, text
                events.clear()


def _refuse_entities(*_declaration: object) -> None:
    raise zipfile.BadZipFile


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
