"""What only workbooks have: several sheets, merged cells and unsaved formulas."""

from bisect import bisect_left, bisect_right

from hazfit.answers.errors import quoted
from hazfit.answers.records import Caveat
from hazfit.files.cells.grid import HEAD_ROWS, UNSAVED_FORMULA, Grid
from hazfit.files.cells.kinds import is_value
from hazfit.files.layouts.header import has_known_headings
from hazfit.files.layouts.nevada import find_chart
from hazfit.files.layouts.roles import Roles
from hazfit.files.options import ReadOptions
from hazfit.files.refusals import FileError, ask, listed, offer


def sheet_of_lives(sheets: dict[str, Grid | None], options: ReadOptions) -> Grid:
    """The chosen sheet, or the only one that holds life data."""
    tables = [grid for grid in sheets.values() if grid and (options.sheet or _has_values(grid))]
    if len(tables) > 1:
        tables = [g for g in tables if has_known_headings(g, options) or find_chart(g)] or tables
    if not tables:
        raise FileError("No visible sheet of the workbook holds numbers.")
    if len(tables) > 1:
        names = listed(quoted(grid.sheet) for grid in tables)
        raise ask(
            f"Several sheets hold data: {names}.",
            "Set `sheet` to the one to read.",
            *(offer(f"The sheet {quoted(g.sheet)}", sheet=str(g.sheet)) for g in tables[:50]),
        )
    (table,) = tables
    others = [quoted(name) for name, g in sheets.items() if g is not table and (not g or g.rows)]
    if others:
        message = f"Only the sheet {quoted(table.sheet)} was read, and not {listed(others)}."
        table.warnings.append(Caveat("sheets_ignored", f"{message} To change that, set `sheet`."))
    return table


def _has_values(grid: Grid) -> bool:
    return any(UNSAVED_FORMULA in row or any(map(is_value, row)) for row in grid.rows[:HEAD_ROWS])


def settle_cells(roles: Roles) -> None:
    """Unsaved formulas and merged cells matter only in the columns that are used."""
    grid, used = roles.grid, {column.index: column for column in roles.used}
    for column in used.values():
        if UNSAVED_FORMULA in (cells := column.cells()):
            raise column.error(
                cells.index(UNSAVED_FORMULA),
                "stands for a formula with no saved value. Open the workbook in a spreadsheet "
                "program and save it, which stores the values.",
            )
    # A merged group or stress holds for each of its rows. A time or a count may be meant once.
    for at, top, bottom in grid.merged:
        if at not in used:
            continue
        first, end = bisect_left(grid.numbers, top), bisect_right(grid.numbers, bottom)
        for index in range(first + 1, end):
            row = grid.rows[index]
            if at >= len(row) or row[at] != "":
                break
            if used[at] not in roles.traits:
                problem = "is merged with the one above. Unmerge them, and fill in each row."
                raise used[at].error(index, problem)
            grid.rows[index] = (*row[:at], *grid.rows[first][at : at + 1], *row[at + 1 :])
