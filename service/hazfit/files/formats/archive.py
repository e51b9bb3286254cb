"""Checks on a zipped workbook before it is loaded.

The library that loads it sets memory aside for whatever extent a sheet claims, and gives an
error value or an uncomputed formula as an empty cell, which here could mean "still working".
It also hides number formats. One pass over the XML finds all three.
"""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator, KeysView
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from xml.parsers import expat

from python_calamine import CalamineError
from xlrd.biffh import XLRDError
from xlrd.compdoc import CompDocError

from hazfit.answers.errors import InputError
from hazfit.files.cells.grid import HEAD_ROWS, SizeLimits
from hazfit.files.refusals import FileError

_UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError),
    *(LookupError, ValueError, RuntimeError, OverflowError, CalamineError),
    *(XLRDError, CompDocError, struct.error, AssertionError, TypeError, AttributeError),  # xlrd
)
MOST_PARTS = 10_000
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
                "The file is not an xlsx, xls or ods workbook, or is damaged, or needs a password. "
                "Save the table again as xlsx or CSV."
            ) from None
        raise


@dataclass(eq=False)
class Survey:
    """A sheet's extent, and what calamine would hide. Cells go by row number and column index."""

    height: int = 0
    width: int = 0
    text_size: int = 0
    """A text that is stored once is copied into every cell that shows it."""
    hidden_rows: set[int] = field(default_factory=set)
    overrides: dict[int, dict[int, str]] = field(default_factory=dict)
    """The text of errors, of formulas with no value, and of numbers shown with a mark."""
    marking_formats: dict[int, dict[int, str]] = field(default_factory=dict)
    merged: list[tuple[int, int, int]] = field(default_factory=list)

    def override(self, row: int, column: int, text: str) -> None:
        # Spelled so that #N/A, from a failed look-up, is not taken for a cell left empty.
        self.overrides.setdefault(row, {})[column] = text[:60].replace("#N/A", "#N/A!")


class Archive:
    """The parts of a workbook. The limits hold for all the sheets surveyed, taken together."""

    def __init__(self, content: bytes, limits: SizeLimits) -> None:
        self.limits, self._zip = limits, zipfile.ZipFile(io.BytesIO(content))
        parts = self._zip.infolist()
        self._parts = {part.filename.lower().replace("\\", "/"): part for part in parts}
        if not len(self._parts) == len(parts) <= MOST_PARTS:
            raise zipfile.BadZipFile
        self._cells, self._bytes = 0, sum(part.file_size for part in parts)
        limits.check(unpacked_bytes=self._bytes)
        self._check_sizes()

    @property
    def paths(self) -> KeysView[str]:
        return self._parts.keys()

    def admit(self, survey: Survey) -> Survey:
        """Refuse a sheet that is too large to load."""
        self._cells += survey.height * survey.width
        self._bytes += survey.text_size
        self.limits.check(survey.height - HEAD_ROWS, self._cells, self._bytes)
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

    def elements(self, path: str) -> Iterator[tuple[str, dict[str, str], str]]:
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
