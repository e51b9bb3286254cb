"""The titles and headings of a table that is aligned with spaces.

Spaces also stand within a heading, so headings are cut where the columns of data stand.
"""

import re
from itertools import groupby, pairwise
from statistics import mode
from typing import NamedTuple, TypeAlias

from hazfit.files.cells.grid import Row
from hazfit.files.cells.headings import runs_on
from hazfit.files.cells.kinds import is_missing, is_rule, is_value, without_digits

_Span: TypeAlias = tuple[int, int]
_WORDS, _PHRASES = re.compile(r"\S+"), re.compile(r"\S+(?: \S+)*")
_OF_TITLES = re.compile(r'[:="]|--|^#')
_MOST_HEADING_LINES = 4


class Top(NamedTuple):
    rows: list[Row]
    """The cells of each line above the data."""
    headings: range
    """The numbers of the lines that hold the headings."""


def ruled_start(lines: list[str]) -> int | None:
    """The index of the first rule that has data below it and none above."""
    written = [at for at, line in enumerate(lines) if line.strip()]
    for rule, below in pairwise(written):
        if not is_rule(lines[rule]) or not any(shape := _shape(lines[below])):
            continue
        if 2 * sum(shape) >= len(shape) or shape in map(_shape, lines[below + 1 : below + 4]):
            return None if _has_data(lines[:rule], lines[below:]) else rule
    return None


def top_of(lines: list[str], by_wide_gaps: bool, header: int | None) -> Top | None:
    """What stands above the data, if the headings can be told. `header` is their first line."""
    rule = ruled_start(lines)
    start = _unruled_start(lines) if rule is None else rule
    above = [at for at in range(start) if lines[at].strip() and not is_rule(lines[at])]
    if not above or lines[last := above[-1]].startswith("#") or '"' in lines[last]:
        return None
    body = [line for line in lines[start:] if any(_shape(line))]
    columns = _columns(body, _PHRASES if by_wide_gaps else _WORDS)
    underline = "" if rule is None else lines[rule]
    cut = {last: _cut(lines[last], columns)}
    for at in range(last - 1, max(last - _MOST_HEADING_LINES, -1), -1):
        if not (cells := _cut(lines[at], columns)) or not cut[at + 1]:
            break
        fits = _stands_over(lines[at], lines[at + 1], columns, underline)
        if not (at + 1 >= header if header else fits):
            break
        cut[at] = cells
    if header not in (None, min(cut) + 1):
        return None
    has_gaps = any(len(_PHRASES.findall(lines[at])) > 1 for at in cut)
    headed = list(map(any, zip(*cut.values(), strict=True)))
    # A column that names the rows may have no heading.
    is_whole = any(headed) and all(headed[has_gaps:])
    if not underline and (not (is_whole and has_gaps) or _is_like_data(cut[last], body)):
        return None
    if not is_whole and not (has_gaps and any(headed)):
        cut = {last: (lines[last].strip(),)}  # A title, underlined.
    rows = [cut.get(at) or tuple(_PHRASES.findall(line)) for at, line in enumerate(lines[:start])]
    return Top(rows, range(min(cut) + 1, last + 2))


def _shape(line: str) -> tuple[bool, ...]:
    return tuple(map(is_value, line.split()))


def _has_data(above: list[str], below: list[str]) -> bool:
    """A title may hold a number, but rows of data are shaped like one another."""
    shapes = [() if " = " in line else _shape(line) for line in above if line.strip()]
    rows = [shape for shape in map(_shape, below) if any(shape)]
    runs = [(shape, len(list(run))) for shape, run in groupby(shapes) if any(shape)]
    if shapes and any(last := shapes[-1]) and (last[0] or last == rows[0] or runs[-1][1] > 1):
        return True
    return any(
        length > 1 and (shape == rows[0] or 2 * sum(shape) >= len(shape) or length >= len(rows))
        for shape, length in runs
    )


def _unruled_start(lines: list[str]) -> int:
    """Where the longest run of lines with values starts; 0 if there are data above it."""
    runs = groupby(range(len(lines)), lambda at: any(_shape(lines[at])))
    start = max((list(run) for has_values, run in runs if has_values), key=len, default=[0])[0]
    is_later = start and _shape(lines[start]) in map(_shape, lines[:start])
    return 0 if is_later or (start and _has_data(lines[:start], lines[start:])) else start


def _columns(body: list[str], cell: re.Pattern[str]) -> list[_Span]:
    """Where each column starts and ends. None do if the lines are a plain list."""
    rows = [[found.span() for found in cell.finditer(line)] for line in body]
    width = mode(map(len, rows))
    if width > 3 and all(_shape(body[0])) and (len(rows) == 1 or len(rows[-1]) < width):
        return []
    spans = zip(*(row for row in rows if len(row) == width), strict=True)
    return [(min(start for start, _ in span), max(end for _, end in span)) for span in spans]


def _overlap(one: _Span, other: _Span) -> int:
    """Below 0, it is the distance between them."""
    return min(one[1], other[1]) - max(one[0], other[0])


def _cut(line: str, columns: list[_Span]) -> Row:
    """The words over each column. Empty for a sentence that runs across the columns."""
    phrases, words = list(_PHRASES.finditer(line)), list(_WORDS.finditer(line))
    if len(phrases) == len(columns):
        return tuple(phrase[0] for phrase in phrases)
    if not columns or not words:
        return ()
    across = [p for p in phrases if sum(_overlap(p.span(), column) > 0 for column in columns) > 1]
    if across and len(words) == len(columns):
        return tuple(word[0] for word in words)
    is_flush = any({c[end] for c in columns} <= {w.span()[end] for w in words} for end in (0, 1))
    if across == phrases and not is_flush:
        return ()
    cells: list[list[str]] = [[] for _ in columns]
    for phrase in phrases:
        for piece in _WORDS.finditer(line, *phrase.span()) if phrase in across else [phrase]:
            overlaps = [_overlap(piece.span(), column) for column in columns]
            cells[overlaps.index(max(overlaps))].append(piece[0])
    return tuple(map(" ".join, cells))


def _stands_over(upper: str, lower: str, columns: list[_Span], rule: str) -> bool:
    """Whether a line is the first part of the headings below it, and not a title."""
    if is_rule(upper) or _OF_TITLES.search(upper):
        return False
    first, *rest = phrases = list(_PHRASES.finditer(upper))
    if not rest and first.start() < columns[0][1]:  # A title starts there too.
        if len(columns) == 1 or first.end() <= columns[1][0]:
            is_word = " " not in first[0] and first.end() <= len(rule.rstrip())
            return is_word or runs_on(first[0], lower)
        phrases = list(_WORDS.finditer(upper))
    below = [*columns, *(found.span() for found in _PHRASES.finditer(lower))]
    return all(any(_lines_up(phrase.span(), span) for span in below) for phrase in phrases)


def _lines_up(one: _Span, other: _Span) -> bool:
    """By their left ends, their right ends or their middles."""
    left, right = one[0] - other[0], one[1] - other[1]
    return min(abs(left), abs(right), abs(left + right) / 2) <= 1


def _is_like_data(cells: Row, body: list[str]) -> bool:
    """A first row with no time may stand where the last line of headings would."""
    words = {without_digits(word) for line in body for word in line.split()}
    return any(cell and (is_missing(cell) or without_digits(cell) in words) for cell in cells)
