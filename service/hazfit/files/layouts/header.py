"""Finding the row of headings, below any titles."""

import re
from bisect import bisect_left

from hazfit.answers.errors import quoted
from hazfit.files.cells.grid import HEAD_ROWS, Grid, Row, filled, text_of
from hazfit.files.cells.headings import role_of, runs_on
from hazfit.files.cells.kinds import (
    folded,
    is_missing,
    is_number,
    is_rule,
    is_value,
    resembles_value,
    status_meaning,
)
from hazfit.files.options import NONE, ReadOptions, ordinal
from hazfit.files.refusals import OptionError

_TIMED_ROLES = {"time", "failed", "suspended", "lower", "upper", "start", "end", "chosen"}
_MOST_ROWS_BEFORE_DATA = 3
_SCALED_UNIT = re.compile(r"100+ [a-zA-Z]+").fullmatch  # A heading such as 1000 km.


def find_header(grid: Grid, options: ReadOptions) -> int | None:
    """The index of the header among the grid's rows, if there is one."""
    return _guessed(grid, options) if options.header is None else _chosen(grid, str(options.header))


def _guessed(grid: Grid, options: ReadOptions) -> int | None:
    if grid.heading_rows:
        return bisect_left(grid.numbers, grid.heading_rows[0])
    head = grid.rows[:HEAD_ROWS]
    has_value = [any(map(is_value, row)) for row in head]
    best, best_score = None, (False, 0, 0)
    for index, row in enumerate(head):
        # A title may hold a number, but two rows that start with one are data.
        if sum(is_number(filled(above)[0]) for above in head[max(index - 2, 0) : index]) == 2:
            break
        below = head[index + 1 : index + 1 + _MOST_ROWS_BEFORE_DATA]
        if not any(resembles_value(cell) for cells in below for cell in cells):
            continue
        roles = _roles(row, options)
        timed = bool(roles & _TIMED_ROLES)
        if not (_could_be_headings(row, roles) or _names_numbers(row, below[0])):
            continue
        if _is_first_of_data(row, below, best is not None):
            continue
        if index and not any(has_value[(best or 0) + 1 : index + 1]) and _starts_table(grid, index):
            best, best_score = index, (True, len(row), len(row))
            continue
        if any(has_value[:index]) and not timed:
            continue
        if any(has_value[:index]) and _is_amid_data(head, index, roles):
            continue
        cells = len(filled(row))
        score = (cells > 1, len(roles), cells)
        # On a tie the lower row wins, unless data lie between: then it is a repeat.
        if (
            best is None
            or (score >= best_score and not any(has_value[best + 1 : index + 1]))
            or (score > best_score and not _heads_data(head[best], head[best + 1]))
        ):
            best, best_score = index, score
    return best - 1 if best and continues(head[best - 1], head[best]) else best


def continues(upper: Row, lower: Row) -> bool:
    """Whether two rows are one row of headings, broken over two lines."""
    if len(filled(upper)) < 2 or len(lower) > len(upper) or any(map(is_value, upper + lower)):
        return False
    pairs = zip(map(text_of, upper), map(text_of, lower), strict=False)
    # A lone `To` or `On` is a whole heading.
    return any(a and role_of(b) and " " in a + b and runs_on(a, b) for a, b in pairs)


def _is_first_of_data(row: Row, below: list[Row], has_rival: bool) -> bool:
    """A name or a note may hold a word such as cycle, but then it stands over no numbers."""
    pairs = [pair for cells in below for pair in zip(row, cells, strict=False)]
    has_times = any(all(map(is_value, pair)) for pair in pairs)
    has_status = has_rival and any(all(map(status_meaning, pair)) for pair in pairs)
    return (has_times or has_status) and not any(_heads_data(row, cells) for cells in below)


def _starts_table(grid: Grid, index: int) -> bool:
    """Whether a row stands apart from a title above it, and has a cell for each column of data."""
    above, row, *rest = grid.rows[index - 1 : index + 3]
    below = next((cells for cells in rest if not is_rule(text_of(filled(cells)[0]))), ())
    is_apart = grid.numbers[index] > grid.numbers[index - 1] + 1
    first, *others = filled(above)
    is_title = len(others) + 1 != len(row) if others else " " in text_of(first) or is_number(first)
    return is_apart and is_title and len(filled(row)) == len(below) and any(map(is_value, below))


def has_known_headings(grid: Grid, options: ReadOptions) -> bool:
    """Whether a grid has a header that names a column of times."""
    index = _guessed(grid, options)
    return index is not None and bool(_roles(grid.rows[index], options) & _TIMED_ROLES)


def _chosen(grid: Grid, given: str) -> int | None:
    if given.lower() in (NONE, "0", "false", "no"):
        return None
    if given.lower() in ("true", "yes"):
        return 0
    number = ordinal(given) or 0
    index = bisect_left(grid.numbers, number)
    if index == len(grid.rows) or grid.numbers[index] != number:
        raise OptionError(
            f"`header` is {quoted(given)}. Give the number of a row that is not empty, or `none`."
        )
    return index


def _roles(row: Row, options: ReadOptions) -> set[str]:
    chosen = options.time_column, options.lower_column, options.end_date_column
    names = {folded(name) for name in chosen if name and ordinal(name) is None}
    texts = [cell for cell in filled(row) if isinstance(cell, str) and not is_value(cell)]
    return set(filter(None, ("chosen" if folded(t) in names else role_of(t) for t in texts)))


def _could_be_headings(row: Row, roles: set[str]) -> bool:
    cells = [
        cell for cell in filled(row) if not ("status" in roles and _SCALED_UNIT(text_of(cell)))
    ]
    if any(map(resembles_value, cells)):
        # A heading such as 2024 may stand among known ones, but a data row has status words.
        return len(roles) > 1 and "time" in roles and not resembles_value(cells[0])
    if any(len(text_of(cell)) == 1 and status_meaning(cell) for cell in cells[1:]):
        letters = all(text_of(cell).isalpha() and len(text_of(cell)) <= 2 for cell in cells)
        return bool(roles & _TIMED_ROLES) or (letters and "c" in cells)  # As in x, c, n.
    return not all(map(is_missing, cells))


def _names_numbers(row: Row, below: Row) -> bool:
    """Names such as C or 85 °C could be data, but not where each stands over a number."""
    are_names = not any(is_value(cell) or is_missing(cell) for cell in row)
    return are_names and 1 < len(set(row)) == len(row) == len(below) and all(map(is_number, below))


def _is_amid_data(head: list[Row], index: int, roles: set[str]) -> bool:
    """Whether a row is more likely a bad row of data than a header below a titled number."""
    above, below = ([is_value(cell) for cell in filled(head[at])] for at in (index - 1, index + 1))
    return above == below and (len(roles) < 2 or above[0]) and (len(above) > 1 or index > 1)


def _heads_data(row: Row, below: Row) -> bool:
    """Whether known headings stand right above numbers: a later header then starts a new table."""
    pairs = zip(row, below, strict=False)
    return any(role_of(text_of(top)) in _TIMED_ROLES and is_value(cell) for top, cell in pairs)
