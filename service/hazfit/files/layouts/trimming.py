"""Finding the table within a grid, and setting the other rows aside."""

from array import array
from bisect import bisect_right

from hazfit.answers.errors import quoted
from hazfit.answers.records import Caveat
from hazfit.files.cells import vocabulary as known
from hazfit.files.cells.grid import Grid, Row, SizeLimits, filled, text_of
from hazfit.files.cells.kinds import (
    folded,
    is_dashes,
    is_missing,
    is_number,
    is_rule,
    resembles_value,
    status_meaning,
)
from hazfit.files.cells.units import BRACKETED, unit_in
from hazfit.files.layouts.header import continues, find_header
from hazfit.files.options import ReadOptions, choice, ordinal
from hazfit.files.refusals import FileError, OptionError

ABOVE_HEADER = "above the header"
MORE_HEADINGS = "a further line of headings"
COMMENT = "a comment or a ruled line"
_MOST_COLUMNS = 2000
_SHORTEST_WRAPPED_LINE = 4
_FEWEST_ROWS_OF_TABLE = 3


def trim(grid: Grid, options: ReadOptions, limits: SizeLimits) -> None:
    """Leave only the table's rows: no titles, headings, totals or notes."""
    if not any(resembles_value(cell) for row in grid.rows for cell in row):
        raise FileError("The file has no rows of data: no cell holds a number or a date.")
    index = find_header(grid, options)
    header = None if index is None else grid.rows[index]
    if index is not None:
        _take_header(grid, index)
    if options.last_row is not None:
        if (last := ordinal(options.last_row)) is None:
            raise OptionError(f"`last_row` is {quoted(options.last_row)}. Give a row number.")
        after = range(bisect_right(grid.numbers, last), len(grid.rows))
        grid.skip(dict.fromkeys(after, "after `last_row`"))
    _skip_interruptions(grid, header)
    _skip_footer(grid)
    if index is None and options.header is None and options.layout != "list":
        _check_lone_number(grid)

    if _is_plain_list(grid, options):
        _unwrap(grid)
    elif grid.sheet is None:
        _check_widths(grid)
    width = max(map(len, grid.rows))
    limits.check(len(grid.rows), width * len(grid.rows))
    if max(width, len(grid.headings)) > _MOST_COLUMNS:
        raise OptionError(
            f"The table has more than the limit of {_MOST_COLUMNS:,} columns. If every cell is a "
            "time, set `layout` to `list`."
        )
    grid.headings += [""] * (width - len(grid.headings))


def _take_header(grid: Grid, index: int) -> None:
    grid.skipped += [(grid.numbers[at], ABOVE_HEADER, grid.rows[at]) for at in range(index)]
    grid.headings = [" ".join(text_of(cell).split()) for cell in grid.rows[index]]
    grid.header_row = grid.numbers[index]
    grid.rows, grid.numbers = grid.rows[index + 1 :], grid.numbers[index + 1 :]
    while grid.rows and grid.numbers[0] in grid.heading_rows:
        _extend_headings(grid, MORE_HEADINGS)
    if grid.rows and continues(tuple(grid.headings), grid.rows[0]):
        _extend_headings(grid, "the ends of the headings")
    if grid.rows and _holds_units(grid.rows[0]):
        _extend_headings(grid, "the units of the headings")
    first = next((row for row in grid.rows if not _is_comment(row)), grid.headings)
    if grid.separator == " " and len(grid.headings) != len(first):
        grid.headings = [" ".join(grid.headings)]  # A title, split at its spaces.


def _extend_headings(grid: Grid, reason: str) -> None:
    are_units = _holds_units(grid.rows[0])
    for at, text in enumerate(map(text_of, grid.rows[0][: len(grid.headings)])):
        if not is_missing(bare := text.strip("()[]（）［］【】")):
            more = f"({bare})" if are_units else text
            grid.headings[at] = f"{grid.headings[at]} {more}".lstrip()
    grid.skip({0: reason})


def _holds_units(row: Row) -> bool:
    if is_dashes(row):
        return True
    texts = [text_of(cell) for cell in row if not is_missing(cell)]
    if any(resembles_value(text) or status_meaning(text) for text in texts):
        return False
    if any(unit and unit.scale and unit.is_of_time for unit in map(unit_in, texts)):
        return len(texts) < len(row) or len(row) == 1
    return any(folded(text) in known.UNITS or BRACKETED.fullmatch(text) for text in texts)


def _skip_interruptions(grid: Grid, header: Row | None) -> None:
    reasons = {}
    for index, row in enumerate(grid.rows):
        first = row[0] or filled(row)[0]
        if not isinstance(first, str) or first[0].isdigit():
            continue
        if row == header:
            reasons[index] = "a repeat of the header"
        elif first[0] in "#-=_:+" and _is_comment(row):
            reasons[index] = COMMENT
        elif _starts_with(first, known.TOTALS) and not any(map(status_meaning, row)):
            reasons[index] = "a total"
    grid.skip(reasons)


def _is_comment(row: Row) -> bool:
    first, *rest = map(text_of, filled(row))
    if first.startswith("#"):  # Unlike the unit "#12" or the error "#REF!".
        return not resembles_value(first) and not any(map(resembles_value, rest))
    return all(map(is_rule, (first, *rest)))


def _starts_with(text: str, words: frozenset[str]) -> bool:
    label = text.lower().rstrip(":=. ")
    first, _, rest = label.partition(" ")
    return label in words or (first in words and rest.isalpha() and len(rest) > 2)


def _skip_footer(grid: Grid) -> None:
    reasons = {}
    for index in range(len(grid.rows) - 1, 0, -1):
        first, *rest = cells = filled(grid.rows[index])
        if resembles_value(first) or is_missing(first) or any(map(status_meaning, cells)):
            break
        label = text_of(first)
        apart = grid.numbers[index] > grid.numbers[index - 1] + 1
        wordy = not any(map(resembles_value, rest))
        # In a single column, one stray word may be a bad cell, and is reported as one.
        alone = not rest and (" " in label or len(grid.rows[0]) > 1)
        # The 14th of the units A, B, C is no sample size.
        lettered = len(label) == 1 == len(text_of(filled(grid.rows[index - 1])[0])) and not apart
        if folded(label).rstrip(":=.") in known.STATISTICS and not lettered:
            reasons[index] = "a total"
        elif alone or label.endswith(":") or (wordy and (apart or label.count(" ") > 2)):
            reasons[index] = "a note below the data"
        else:
            break
    grid.skip(reasons)


def _check_lone_number(grid: Grid) -> None:
    """A number above the table may count its rows or its columns."""
    (first, *rest), below = filled(grid.rows[0]), grid.rows[1:]
    if rest or not text_of(first).isdecimal() or len(below) < _FEWEST_ROWS_OF_TABLE:
        return
    top, second, last = grid.numbers[0], grid.numbers[1], grid.numbers[-1]
    is_apart = second > top + 1 and last - second < 1.2 * len(below)
    if not is_apart and text_of(first) != str(len(below)):
        return
    if all(len(filled(row)) > 1 for row in below[:-1]):
        grid.skip({0: ABOVE_HEADER})
    else:
        message = (
            f"Row {top} has the number {text_of(first)} alone above the others, and was read as a "
            f"time. If it is a title or the number of rows, set `header` to {top}."
        )
        grid.warnings.append(Caveat("possible_title", message))


def _is_plain_list(grid: Grid, options: ReadOptions) -> bool:
    if layout := choice(options, "layout"):
        return layout == "list"
    if options.time_column or len(filled(grid.headings)) > 1 or len(grid.rows[0]) == 1:
        return False
    if len(grid.rows) == 1:
        cells = filled(grid.rows[0])
        return len(cells) > 1 and 2 * sum(map(is_number, cells)) > len(cells)
    # A list wrapped over lines is told from a table by its short last line, and by no flags.
    first, last = filled(grid.rows[0]), filled(grid.rows[-1])
    if len(first) < _SHORTEST_WRAPPED_LINE or len(last) >= len(first):
        return False
    start = grid.rows[:100]
    unbroken = all(all(map(is_number, row[: len(filled(row))])) for row in start)
    columns = zip(*(row[: len(first)] for row in start[:-1]), strict=False)
    return unbroken and not any({"0", "1"}.issuperset(map(text_of, cells)) for cells in columns)


def _unwrap(grid: Grid) -> None:
    rows = [filled(row) for row in grid.rows]
    grid.numbers = array("q", (n for n, row in zip(grid.numbers, rows, strict=True) for _ in row))
    grid.rows = [(cell,) for row in rows for cell in row]
    grid.headings = [heading for heading in grid.headings if heading][:1]
    grid.is_list = True


def _check_widths(grid: Grid) -> None:
    """Refuse rows whose cells may have slid into other columns."""
    titled = len(filled(grid.headings)) > 1
    width = len(grid.headings) if titled else len(grid.rows[0])
    for number, row in zip(grid.numbers, grid.rows, strict=True):
        if len(row) > width and filled(row[width:]):
            raise FileError(
                f"Row {number} has {len(row)} cells, but the table has {width} columns. Put "
                "quotation marks around a cell that holds the separator, or set `separator`. If "
                "every cell is a time, set `layout` to `list`."
            )
        if len(row) < width and grid.separator == " ":
            raise FileError(
                f"Row {number} has {len(row)} of {width} cells, and spaces don't show which are "
                "missing. Write NA in empty cells, or save the file as CSV."
            )
