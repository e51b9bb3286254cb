"""A file as rows of cells, whatever its format."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import TypeAlias

from hazfit.answers.records import Caveat
from hazfit.files.refusals import FileError

Cell: TypeAlias = str | float
"""Trimmed text, or a workbook's number, which no decimal mark can confuse."""
Row: TypeAlias = tuple[Cell, ...]
UNSAVED_FORMULA = "#FORMULA!"
HEAD_ROWS = 200
"""How many rows are searched for the header, and allowed beside the rows of data."""


@dataclass(frozen=True)
class SizeLimits:
    rows: int
    unpacked_bytes: int

    @cached_property
    def cells(self) -> int:
        """Room for 15 columns at the most rows, and for a wide table under a low limit."""
        return max(15 * self.rows, 100_000)

    def check(self, rows: int = 0, cells: int = 0, unpacked_bytes: int = 0) -> None:
        if rows > self.rows:
            raise FileError(
                f"The file has more than the limit of {self.rows:,} rows. Merge equal rows, with a "
                "column of counts, or split the file."
            )
        if cells > self.cells:
            raise FileError(
                f"The table spans more than the limit of {self.cells:,} cells. Copy just the "
                "columns of life data to a new file."
            )
        if unpacked_bytes > self.unpacked_bytes:
            raise FileError(
                f"The workbook unpacks to more than the limit of {self.unpacked_bytes:,} bytes. "
                "Save just the life data, as CSV or in a new workbook."
            )


@dataclass(eq=False)
class Grid:
    """The rows that hold anything, and their numbers in the file. Trimming leaves the data."""

    rows: list[Row] = field(default_factory=list)
    numbers: "array[int]" = field(default_factory=lambda: array("q"))
    format: str = "text"
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """The column index, and the first and last row number, of each merged cell."""
    headings: list[str] = field(default_factory=list)
    header_row: int | None = None
    heading_rows: range = range(0)
    """The numbers of the rows of headings, where the alignment of the text shows them."""
    is_list: bool = False
    skipped: list[tuple[int, str, Row]] = field(default_factory=list)
    """The number, the reason and the cells of each row that gives no data, in order."""
    empty_runs: list[tuple[int, int]] = field(default_factory=list)
    """The first and last row number of each run of empty rows."""
    warnings: list[Caveat] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """Sentences for the account, on what was taken for granted."""

    def copy(self, most_rows: int | None = None) -> "Grid":
        """A grid that can be trimmed without harm to this one."""
        return replace(
            self,
            rows=self.rows[:most_rows],
            numbers=self.numbers[:most_rows],
            headings=self.headings[:],
            skipped=self.skipped[:],
            warnings=self.warnings[:],
            remarks=self.remarks[:],
        )

    def fill(self, numbered_rows: Iterable[tuple[int, Row]], limits: SizeLimits) -> None:
        """Add rows, stopping as soon as there are too many."""
        cells = previous = 0
        most_rows, most_cells = limits.rows + HEAD_ROWS, limits.cells
        for number, row in numbered_rows:
            if row.count("") < len(row):
                if number > previous + 1:
                    self.empty_runs.append((previous + 1, number - 1))
                self.rows.append(row)
                self.numbers.append(previous := number)
                cells += len(row)
                if cells > most_cells or len(self.rows) > most_rows:
                    limits.check(len(self.rows) - HEAD_ROWS, cells)

    def skip(self, reasons: dict[int, str]) -> None:
        """Set rows aside by their indices. Every row that is left out passes through here."""
        if reasons:
            self.skipped += [(self.numbers[at], why, self.rows[at]) for at, why in reasons.items()]
            self.skipped.sort(key=lambda skipped: skipped[0])
            kept = [index not in reasons for index in range(len(self.rows))]
            self.rows = list(compress(self.rows, kept))
            self.numbers = array("q", compress(self.numbers, kept))
        if not self.rows:
            raise FileError("The file has no rows of data.")


def text_of(cell: Cell) -> str:
    """A cell as its author saw it."""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def filled(row: Iterable[Cell]) -> list[Cell]:
    return [cell for cell in row if cell != ""]
