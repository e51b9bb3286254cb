"""One column of a table, and errors that name its cells."""

from itertools import filterfalse, islice

from hazfit.answers.errors import InputError, quoted
from hazfit.files.cells.grid import UNSAVED_FORMULA, Cell, Grid, text_of
from hazfit.files.cells.headings import Heading, role_of
from hazfit.files.cells.kinds import folded, is_date, is_missing, is_number
from hazfit.numerics.arrays import Mask

_SAMPLE_SIZE = 200


class Column:
    """One column of a grid."""

    def __init__(self, grid: Grid, index: int) -> None:
        self._grid, self.index, self.name = grid, index, grid.headings[index]
        self.heading, self.suggested_role = Heading(self.name), role_of(self.name)
        cells = (row[index] for row in grid.rows if index < len(row))
        self.sample = list(islice(filterfalse(is_missing, cells), _SAMPLE_SIZE))
        """The first cells that hold something."""
        # A column of unsaved formulas must get its role, to be refused and not passed over.
        numbers = sum(cell == UNSAVED_FORMULA or is_number(cell) for cell in self.sample)
        self.has_a_number = numbers > 0
        self.holds_numbers = 2 * numbers >= len(self.sample) > 0
        self.holds_dates = 2 * sum(map(is_date, self.sample)) >= len(self.sample) > 0
        self.repeats = len(set(self.sample)) < len(self.sample)

    def __str__(self) -> str:
        return f"column {quoted(self.name)}" if self.name else f"column {self.index + 1}"

    def cells(self, most: int | None = None) -> list[Cell]:
        at = self.index
        return [row[at] if at < len(row) else "" for row in islice(self._grid.rows, most)]

    @property
    def key(self) -> str:
        """How an option names this column."""
        unique = sum(folded(name) == folded(self.name) for name in self._grid.headings) == 1
        usable = 0 < len(self.name) <= 200 and folded(self.name) != "none"
        return self.name if unique and usable else str(self.index + 1)

    @property
    def with_examples(self) -> str:
        """For a choice among columns."""
        examples = ", ".join(text_of(cell)[:20] for cell in list(dict.fromkeys(self.sample))[:3])
        return f"{self} ({examples}…)"

    def cell_at(self, index: int) -> str:
        """One cell, by row, column and text."""
        row = self._grid.rows[index]
        text = text_of(row[self.index]) if self.index < len(row) else ""
        shown = quoted(text) if text else "the empty cell"
        return f"Row {self._grid.numbers[index]}, {self}: {shown}"

    def error(self, index: int, problem: str, pointer: str = "/file") -> InputError:
        return InputError(f"{self.cell_at(index)} {problem}", pointer)

    def refuse(self, bad: Mask, problem: str, pointer: str = "/file") -> None:
        """Raise the error for the first bad cell, if there is one."""
        if bad.any():
            others = int(bad.sum()) - 1
            more = f" The same holds for {others:,} more." if others else ""
            raise self.error(int(bad.argmax()), problem + more, pointer)
