"""What the reader returns."""

import re
from dataclasses import dataclass
from typing import Any

from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat, Record
from hazfit.distributions.catalog.records import Kind
from hazfit.numerics.arrays import Index

_ROW_POINTER = re.compile(r"/data/(\w+)/(\d+)")


class TracedData(dict[str, list[Any]]):
    """The API's `data` object, which also remembers the file row of each entry."""

    file_rows: dict[str, Index]


@dataclass(frozen=True, slots=True)
class ColumnReading(Record):
    """A column of the file, and how it was read."""

    number: int
    """Its position, from 1."""
    name: str | None
    """Its heading. Null where it has none."""
    role: str
    """`time`, `status`, `count`, `failures`, `suspensions`, `left_censored`, `lower`, `upper`,
    `entry`, `start_date`, `end_date`, `as_of`, `start_reading`, `shipment`, `returns`, `sample`,
    `mode`, `covariate`, `weight`, `cutoff`, `group` or `ignored`."""
    kind: str
    """What it holds: `number`, `date` or `text`."""
    values: tuple[float | str, ...] | None
    """Its distinct values, as a covariate would have them. Null where there are more than 20."""
    names_rows: bool = False
    """Whether it only identifies the rows, as serial numbers do, and so is not a stress or a
    group."""


@dataclass(frozen=True, slots=True)
class FileRow(Record):
    """A row of data as it stands in the file."""

    number: int
    """Counted from 1 as in an editor or a spreadsheet."""
    cells: tuple[str, ...]
    """The text of its cell in each of `columns`."""


@dataclass(frozen=True, slots=True)
class SkippedRows(Record):
    """A run of rows that gave no data."""

    first_row: int
    """The first of them, counted from 1 as in an editor or a spreadsheet."""
    last_row: int
    """The last of them."""
    reason: str
    """Why they were skipped."""
    text: str
    """The start of the first one."""


@dataclass(frozen=True, slots=True)
class Reading(Record):
    """How a file was understood."""

    format: str
    """`text`, `xlsx`, `xls`, `ods` or `json`; `columns` for a data frame."""
    encoding: str | None
    """The encoding of a text file."""
    separator: str | None
    """The character between cells. Null for a workbook or a single column."""
    sheet: str | None
    """The sheet of a workbook."""
    decimal: str
    """The decimal mark of numbers written as text."""
    date_order: str | None
    """`dmy`, `mdy` or `ymd`, where dates needed one."""
    header_row: int | None
    """The row of headings. Null where there is none."""
    columns: tuple[ColumnReading, ...]
    """Every column that holds anything, ignored ones included."""
    status_values: dict[str, str]
    """What each status meant, for up to 50 of them: `failure`, `right_censored`, `left_censored`
    or `interval_censored`."""
    unit: str | None
    """The unit of time with its scale, such as `thousand cycles`, where the file states one."""
    rows_read: int
    """How many rows gave data. In a plain list, how many entries."""
    rows_skipped: int
    """How many rows gave no data, not counting the header and empty rows at the end."""
    skipped: tuple[SkippedRows, ...]
    """Which rows those were, up to 100 runs of them."""
    sentences: tuple[str, ...]
    """A summary of the reading in plain words, to print."""
    first_rows: tuple[FileRow, ...]
    """Up to ten rows of data, to show beside `columns`."""
    warranty_limit: int | None = None
    """The last period of service in which a Nevada chart records returns, if it was given."""
    kind: Kind | None = None
    """What the numbers were read as. Null for lives."""


@dataclass(frozen=True, slots=True)
class Group(Record):
    """The rows that share a value of the group column."""

    name: str
    """That value."""
    data: dict[str, list[Any]]
    """Their life data, in the form that the other routes take."""


@dataclass(frozen=True, slots=True)
class Table(Record):
    """The life data in a file."""

    data: dict[str, list[Any]]
    """All of it, in the form that the other routes take."""
    groups: tuple[Group, ...]
    """The same data by group, in order of appearance. Empty with no group column."""
    reading: Reading
    """How the file was understood."""
    warnings: tuple[Caveat, ...]
    """Guesses and omissions worth checking."""

    def row_of(self, pointer: str, group: Group | None = None) -> int | None:
        """The row of the file that an entry of `data`, or of a group's, came from."""
        data, place = (group or self).data, _ROW_POINTER.match(pointer)
        if not place or not isinstance(data, TracedData):
            return None
        rows, index = data.file_rows.get(place[1], ()), int(place[2])
        return int(rows[index]) if index < len(rows) else None

    def locate(self, error: InputError, group: Group | None = None) -> InputError:
        """An error about `data`, or about a group's, restated to name the row of the file."""
        if not (error.pointer + "/").startswith("/data/"):
            return error
        row = self.row_of(error.pointer, group)
        return InputError(f"Row {row}: {error.detail}" if row else error.detail, "/file")
