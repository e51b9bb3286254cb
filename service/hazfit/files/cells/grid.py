"""A file as rows of cells, whatever its format."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

from hazfit.errors import InputError
from hazfit.records import Caveat

Cell: TypeAlias = str | float
"""Trimmed text, or a workbook's number, which no decimal mark can confuse."""
Row: TypeAlias = tuple[Cell, ...]
UNSAVED_FORMULA = "#FORMULA!"

_CELLS_PER_ROW = 15
_LEAST_CELL_LIMIT = 100_000
HEAD_ROWS = 200
"""How many rows are searched for the header, and allowed beside the rows of data."""


@dataclass(eq=False)
class Grid:
    """The rows that hold anything, and their numbers in the file."""

    rows: list[Row] = field(default_factory=list)
    numbers: "array[int]" = field(default_factory=lambda: array("q"))
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """The column index, and the first and last row number, of each merged cell."""
    warnings: list[Caveat] = field(default_factory=list)

    def fill(self, numbered_rows: Iterable[tuple[int, Row]], max_rows: int) -> None:
        """Add rows, stopping as soon as there are too many."""
        cells, most_cells = 0, cell_limit(max_rows)
        for number, row in numbered_rows:
            if row.count("") < len(row):
                self.rows.append(row)
                self.numbers.append(number)
                cells += len(row)
                if len(self.rows) > max_rows + HEAD_ROWS:
                    raise too_many_rows(max_rows)
                if cells > most_cells:
                    raise too_many_cells(max_rows)


def cell_limit(max_rows: int) -> int:
    return max(_CELLS_PER_ROW * max_rows, _LEAST_CELL_LIMIT)


def too_many_rows(max_rows: int) -> InputError:
    return InputError(
        f"The file has more than the limit of {max_rows:,} rows. Merge equal rows, with a column "
        "of counts, or split the file.",
        "/file",
    )


def too_many_cells(max_rows: int) -> InputError:
    return InputError(
        f"The table spans more than the limit of {cell_limit(max_rows):,} cells. Copy just the "
        "columns of life data to a new file.",
        "/file",
    )


def text_of(cell: Cell) -> str:
    """A cell as its author saw it."""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def filled(row: Iterable[Cell]) -> list[Cell]:
    return [cell for cell in row if cell != ""]
