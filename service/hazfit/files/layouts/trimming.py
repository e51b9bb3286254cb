"""The table within a grid: its columns, and the rows that were set aside."""

import re
from array import array
from bisect import bisect_right
from dataclasses import dataclass, field
from itertools import compress

from hazfit.errors import InputError, quoted
from hazfit.files import vocabulary as known
from hazfit.files.cells import (
    folded,
    is_dashes,
    is_missing,
    is_number,
    is_status_word,
    resembles_value,
)
from hazfit.files.grid import (
    Grid,
    Row,
    cell_limit,
    filled,
    text_of,
    too_many_cells,
    too_many_rows,
)
from hazfit.files.header import find_header
from hazfit.files.options import ReadOptions, choice, ordinal

ABOVE_HEADER = "above the header"
COMMENT = "a comment or a ruled line"
_RULED_LINE = re.compile(r"[-=_:+| ]{3,}")
_MOST_COLUMNS = 2000
_SHORTEST_WRAPPED_LINE = 4


@dataclass(eq=False)
class Frame:
    """The rows of data, with their headings and their numbers in the file."""

    rows: list[Row]
    numbers: "array[int]"
    headings: list[str] = field(default_factory=list)
    header_row: int | None = None
    is_list: bool = False
    skipped: list[tuple[int, str, Row]] = field(default_factory=list)
    """The number, the reason and the cells of each row that was set aside."""

    def skip(self, reasons: dict[int, str]) -> None:
        """Set rows aside by their indices. Every row that is left out passes through here."""
        if reasons:
            self.skipped += [(self.numbers[at], why, self.rows[at]) for at, why in reasons.items()]
            kept = [index not in reasons for index in range(len(self.rows))]
            self.rows = list(compress(self.rows, kept))
            self.numbers = array("q", compress(self.numbers, kept))


def frame_of(grid: Grid, options: ReadOptions, max_rows: int) -> Frame:
    """The table, without titles, totals and notes."""
    if not any(resembles_value(cell) for row in grid.rows for cell in row):
        raise InputError("The file has no rows of data: no cell holds a number or a date.", "/file")
    frame = Frame(grid.rows, grid.numbers)
    header = find_header(grid, options)
    if header is not None:
        _take_header(frame, header)
        if grid.separator == " " and frame.rows and len(frame.headings) != len(frame.rows[0]):
            frame.headings = [" ".join(frame.headings)]  # A title, split at its spaces.
    if options.last_row is not None:
        _cut_after(frame, str(options.last_row))
    _skip_interruptions(frame, grid.rows[header] if header is not None else None)
    _skip_footer(frame)
    if not frame.rows:
        raise InputError("The file has no rows of data.", "/file")

    if _is_plain_list(frame, options):
        _unwrap(frame)
    elif grid.sheet is None:
        _check_widths(frame, grid.separator)
    width = max(map(len, frame.rows))
    if len(frame.rows) > max_rows:
        raise too_many_rows(max_rows)
    if width * len(frame.rows) > cell_limit(max_rows):
        raise too_many_cells(max_rows)
    if max(width, len(frame.headings)) > _MOST_COLUMNS:
        raise InputError(
            f"The table has more than the limit of {_MOST_COLUMNS:,} columns. If every cell is a "
            "time, set `layout` to `list`.",
            "/layout",
        )
    frame.headings += [""] * (width - len(frame.headings))
    return frame


def _take_header(frame: Frame, index: int) -> None:
    frame.skipped += [(frame.numbers[at], ABOVE_HEADER, frame.rows[at]) for at in range(index)]
    frame.headings = [" ".join(text_of(cell).split()) for cell in frame.rows[index]]
    frame.header_row = frame.numbers[index]
    frame.rows, frame.numbers = frame.rows[index + 1 :], frame.numbers[index + 1 :]
    if frame.rows and _holds_units(frame.rows[0]):
        for at, cell in enumerate(frame.rows[0][: len(frame.headings)]):
            if not is_missing(unit := text_of(cell).strip("()[]")):
                frame.headings[at] += f" ({unit})"
        frame.skip({0: "the units of the headings"})


def _holds_units(row: Row) -> bool:
    if is_dashes(row):
        return True
    texts = [text_of(cell) for cell in row if not is_missing(cell)]
    if any(resembles_value(text) or is_status_word(text) for text in texts):
        return False
    return any(folded(text) in known.UNITS or text[0] + text[-1] in ("()", "[]") for text in texts)


def _cut_after(frame: Frame, given: str) -> None:
    if (last := ordinal(given)) is None:
        raise InputError(f"`last_row` is {quoted(given)}. Give a row number.", "/last_row")
    after = range(bisect_right(frame.numbers, last), len(frame.rows))
    frame.skip(dict.fromkeys(after, "after `last_row`"))


def _skip_interruptions(frame: Frame, header: Row | None) -> None:
    reasons = {}
    for index, row in enumerate(frame.rows):
        first = row[0] or filled(row)[0]
        if not isinstance(first, str) or first[0].isdigit():
            continue
        if row == header:
            reasons[index] = "a repeat of the header"
        elif first[0] in "#-=_:+" and _is_comment(row):
            reasons[index] = COMMENT
        elif _starts_with(first, known.TOTALS) and not any(map(is_status_word, row)):
            reasons[index] = "a total"
    frame.skip(reasons)


def _is_comment(row: Row) -> bool:
    first, *rest = map(text_of, filled(row))
    if first.startswith("#"):  # Unlike the unit "#12" or the error "#REF!".
        return not resembles_value(first) and not any(map(resembles_value, rest))
    return all(_RULED_LINE.fullmatch(text) for text in (first, *rest))


def _starts_with(text: str, words: frozenset[str]) -> bool:
    label = text.lower().rstrip(":=. ")
    first, _, rest = label.partition(" ")
    return label in words or (first in words and rest.isalpha() and len(rest) > 2)


def _skip_footer(frame: Frame) -> None:
    reasons = {}
    for index in range(len(frame.rows) - 1, 0, -1):
        first, *rest = cells = filled(frame.rows[index])
        if resembles_value(first) or is_missing(first) or any(map(is_status_word, cells)):
            break
        label = text_of(first)
        apart = frame.numbers[index] > frame.numbers[index - 1] + 1
        wordy = not any(map(resembles_value, rest))
        # In a single column, one stray word may be a bad cell, and is reported as one.
        alone = not rest and (" " in label or len(frame.rows[0]) > 1)
        # The 14th of the units A, B, C is no sample size.
        lettered = len(label) == 1 == len(text_of(filled(frame.rows[index - 1])[0])) and not apart
        if folded(label).rstrip(":=.") in known.STATISTICS and not lettered:
            reasons[index] = "a total"
        elif alone or label.endswith(":") or (wordy and (apart or label.count(" ") > 2)):
            reasons[index] = "a note below the data"
        else:
            break
    frame.skip(reasons)


def _is_plain_list(frame: Frame, options: ReadOptions) -> bool:
    if layout := choice("layout", options.layout, {"list": "list", "columns": "columns"}):
        return layout == "list"
    if options.time_column or len(filled(frame.headings)) > 1 or len(frame.rows[0]) == 1:
        return False
    if len(frame.rows) == 1:
        cells = filled(frame.rows[0])
        return len(cells) > 1 and 2 * sum(map(is_number, cells)) > len(cells)
    # A list wrapped over lines is told from a table by its short last line, and by no flags.
    first, last = filled(frame.rows[0]), filled(frame.rows[-1])
    if len(first) < _SHORTEST_WRAPPED_LINE or len(last) >= len(first):
        return False
    start = frame.rows[:100]
    unbroken = all(all(map(is_number, row[: len(filled(row))])) for row in start)
    columns = zip(*(row[: len(first)] for row in start[:-1]), strict=False)
    return unbroken and not any({"0", "1"}.issuperset(map(text_of, cells)) for cells in columns)


def _unwrap(frame: Frame) -> None:
    rows = [filled(row) for row in frame.rows]
    frame.numbers = array("q", (n for n, row in zip(frame.numbers, rows, strict=True) for _ in row))
    frame.rows = [(cell,) for row in rows for cell in row]
    frame.headings = [heading for heading in frame.headings if heading][:1]
    frame.is_list = True


def _check_widths(frame: Frame, separator: str | None) -> None:
    """Refuse rows whose cells may have slid into other columns."""
    titled = len(filled(frame.headings)) > 1
    width = len(frame.headings) if titled else len(frame.rows[0])
    for number, row in zip(frame.numbers, frame.rows, strict=True):
        if len(row) > width and filled(row[width:]):
            raise InputError(
                f"Row {number} has {len(row)} cells, but the table has {width} columns. Put "
                "quotation marks around a cell that holds the separator, or set `separator`. If "
                "every cell is a time, set `layout` to `list`.",
                "/file",
            )
        if len(row) < width and separator == " ":
            raise InputError(
                f"Row {number} has {len(row)} of {width} cells, and spaces don't show which are "
                "missing. Write NA in empty cells, or save the file as CSV.",
                "/file",
            )
