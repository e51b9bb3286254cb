"""Merged cells and unsaved formulas, which matter only in the columns that are used."""

from bisect import bisect_left, bisect_right

from hazfit.files.column import Column
from hazfit.files.frame import Frame
from hazfit.files.grid import UNSAVED_FORMULA, Grid


def refuse_unsaved_formulas(roles: dict[str, Column]) -> None:
    for column in roles.values():
        if UNSAVED_FORMULA in (cells := column.cells()):
            raise column.error(
                cells.index(UNSAVED_FORMULA),
                "stands for a formula with no saved value. Open the workbook in a spreadsheet "
                "program and save it, which stores the values.",
            )


def spread_merged_cells(grid: Grid, frame: Frame, roles: dict[str, Column]) -> None:
    """A merged group holds for each of its rows. A merged time or count may be meant only once."""
    used = {column.index: column for column in roles.values()}
    for at, top, bottom in grid.merged:
        if at not in used:
            continue
        first, end = bisect_left(frame.numbers, top), bisect_right(frame.numbers, bottom)
        for index in range(first + 1, end):
            row = frame.rows[index]
            if at >= len(row) or row[at] != "":
                break
            if used[at] is not roles.get("group"):
                problem = "is merged with the one above. Unmerge them, and fill in each row."
                raise used[at].error(index, problem)
            frame.rows[index] = (*row[:at], *frame.rows[first][at : at + 1], *row[at + 1 :])
