"""One column of a table, and errors that name its cells."""

from collections.abc import Callable
from functools import cached_property
from itertools import islice

from hazfit.errors import InputError, quoted
from hazfit.files.cells import is_date, is_missing, is_number
from hazfit.files.frame import Frame
from hazfit.files.grid import UNSAVED_FORMULA, Cell, text_of


class Column:
    """One column of a frame."""

    def __init__(self, frame: Frame, index: int) -> None:
        self._frame, self.index, self.name = frame, index, frame.headings[index]

    def __str__(self) -> str:
        return f"column {quoted(self.name)}" if self.name else f"column {self.index + 1}"

    def cells(self) -> list[Cell]:
        at = self.index
        return [row[at] if at < len(row) else "" for row in self._frame.rows]

    @cached_property
    def sample(self) -> list[Cell]:
        """The first cells that hold something."""
        at = self.index
        cells = (row[at] for row in self._frame.rows if at < len(row) and row[at] != "")
        return list(islice((cell for cell in cells if not is_missing(cell)), 200))

    @property
    def holds_numbers(self) -> bool:
        return self._mostly(_may_be_number)

    @property
    def has_a_number(self) -> bool:
        return any(map(_may_be_number, self.sample))

    @property
    def holds_dates(self) -> bool:
        return self._mostly(is_date)

    @property
    def repeats(self) -> bool:
        return len(set(self.sample)) < len(self.sample)

    def _mostly(self, test: Callable[[Cell], bool]) -> bool:
        return 2 * sum(map(test, self.sample)) >= len(self.sample) > 0

    def error(self, index: int, problem: str, pointer: str = "/file") -> InputError:
        """The error for one cell, by row, column and text."""
        row = self._frame.rows[index]
        text = text_of(row[self.index]) if self.index < len(row) else ""
        shown = quoted(text) if text else "the empty cell"
        return InputError(f"Row {self._frame.numbers[index]}, {self}: {shown} {problem}", pointer)


def _may_be_number(cell: Cell) -> bool:
    """A column of unsaved formulas must get its role, to be refused and not passed over."""
    return cell == UNSAVED_FORMULA or is_number(cell)
