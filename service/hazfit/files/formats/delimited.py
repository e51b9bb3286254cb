"""From text to a grid: finding the separator, and splitting at it."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from hazfit.answers.errors import quoted
from hazfit.answers.records import Caveat
from hazfit.files.cells.grid import HEAD_ROWS, Grid, Row, SizeLimits
from hazfit.files.cells.headings import role_of
from hazfit.files.cells.kinds import is_dashes, is_rule, is_value
from hazfit.files.formats.aligned import ruled_start, top_of
from hazfit.files.formats.decoding import Decoded
from hazfit.files.options import NONE, ReadOptions, choice, ordinal
from hazfit.files.refusals import FileError, OptionError, ask, offer

SEPARATOR_NAMES = {",": "comma", ";": "semicolon", "\t": "tab", " ": "space", "|": "pipe"}
_UNSPLIT = "\x01"  # Decoding leaves no control characters, so this one never splits a line.
_WIDE_GAP = "  "
_COMMA_SPACE = ", "
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_GAPS = {_WIDE_GAP: re.compile(r"[ \t]{2,}|\t"), _COMMA_SPACE: re.compile(r",(?:\s+|$)")}
_HASH = re.compile("^# +")
_BARE_NUMBERS = re.compile(r"[-+<>\d.,\s]+")
_TIGHT_COMMA = re.compile(r"(?<![\d.])\d+,\d+")
_LONGEST_SAMPLE_LINE = 4000
_LONGEST_ALIGNED_LINE = 500


def read_text(decoded: Decoded, options: ReadOptions, limits: SizeLimits) -> Grid:
    """The cells of a text file."""
    text, encoding, warnings = decoded.text, decoded.encoding, [*decoded.warnings]
    hint = _EXCEL_HINT.match(text)
    text = text[hint.end() :] if hint else text
    lines = (line for line in _lines(text) if line.strip() and not line.startswith("#"))
    sample = [line[:_LONGEST_SAMPLE_LINE] for line in islice(lines, HEAD_ROWS)]
    if rule := ruled_start(sample):  # The titles above the headings show no separator.
        sample = sample[rule - 1 :]
    if options.separator is not None or hint:
        separator = _named(options.separator or (hint[1] if hint else NONE))
        separator = _best_spacing(sample).separator if separator == " " else separator
    else:
        separator = _detect(sample, options, warnings)
        if separator == ",":
            _refuse_two_kinds_of_comma(sample)

    shown = None if separator == _UNSPLIT else separator[0]
    grid = Grid(encoding=encoding, separator=shown, warnings=warnings)
    try:
        top = _aligned_top(text, separator, options, grid)
        rest = islice(_lines(text), len(top), None)
        rows = _split(chain("\n" * len(top), rest), separator)
        rows = chain(enumerate(top, 1), islice(rows, len(top), None))
        grid.fill(_checked(rows, separator) if '"' in text else rows, limits)
    except csv.Error:
        raise FileError(
            f"A cell after row {grid.numbers[-1] if grid.rows else 0} is too long. Look for a "
            "quotation mark that is never closed, or set `separator`."
        ) from None
    _head_row_names(grid, sample)
    return grid


def _aligned_top(text: str, separator: str, options: ReadOptions, grid: Grid) -> list[Row]:
    """The lines above a table that is aligned with spaces, which don't split as its rows do."""
    header = ordinal(options.header or "")
    if separator not in (" ", _WIDE_GAP, _UNSPLIT) or (options.header and not header):
        return []
    lines = list(islice(_lines(text), HEAD_ROWS))
    if options.layout == "list" or any(len(line) > _LONGEST_ALIGNED_LINE for line in lines):
        return []
    if not (top := top_of([line.expandtabs() for line in lines], separator != " ", header)):
        return []
    grid.heading_rows = top.headings
    return top.rows


def _head_row_names(grid: Grid, sample: list[str]) -> None:
    """R's write.table gives no heading to its first column, which names the rows."""
    if len(grid.rows) < 2 or any(map(is_value, grid.rows[0])) or len(sample) < 2:
        return
    header, body = grid.rows[0], grid.rows[1:HEAD_ROWS]
    names = [row[0] for row in body]
    if {len(row) for row in body} != {len(header) + 1} or len(set(names)) < len(names):
        return
    quoted_names = all(line.startswith('"') for line in sample)
    # Unquoted, the numbers of the rows might be the thousands of 1,200, or stand under a title.
    numbered = names == [str(n + 1) for n in range(len(body))] and len(body) > 2
    thousands = all(len(str(row[1])) == 3 for row in body) and grid.separator == ","
    known = sum(role_of(str(cell)) is not None for cell in header) >= min(len(header), 2)
    if quoted_names or (numbered and known and not thousands):
        grid.rows[0] = ("", *header)


def _lines(text: str) -> Iterator[str]:
    # StringIO would hold four bytes for each character.
    return io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8")


def _named(given: str) -> str:
    if given.lower() == "comma-space":
        return _COMMA_SPACE
    names = {name: mark for mark, name in SEPARATOR_NAMES.items()} | {NONE: _UNSPLIT, "\\t": "\t"}
    separator = names.get(given.lower(), given)
    if len(separator) != 1 or separator.isalnum() or separator in '"\r\n\0.+-':
        raise OptionError(
            f"{quoted(given)} can't be a `separator`. Use comma, semicolon, tab, space, another "
            "punctuation mark, or none."
        )
    return separator


def _split(lines: Iterable[str], separator: str) -> Iterator[tuple[int, Row]]:
    if gap := _GAPS.get(separator):
        lines, separator = (gap.sub("\t", line.strip()) + "\n" for line in lines), "\t"
    elif separator == " ":
        # NumPy puts "# " before its headings, which would shift them by a column.
        lines = (_HASH.sub("#", line.strip().replace("\t", " ")) + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    early: dict[str, str] = {}  # A status or a name that recurs is held once, not once a row.
    for cells in reader:
        if number <= HEAD_ROWS and len(cells) <= HEAD_ROWS:
            early.update((cell, cell) for cell in cells if cell not in early)
        yield number, tuple(map(str.strip, map(early.get, cells, cells)))
        number = reader.line_num + 1


def _checked(rows: Iterator[tuple[int, Row]], separator: str) -> Iterator[tuple[int, Row]]:
    """Refuse a stray quotation mark, which would swallow the rows after it into one cell."""
    for number, row in rows:
        if "\n" in (whole := "".join(row)):  # type: ignore[arg-type]
            for line in whole.split("\n")[1:]:
                cells = [cell.strip(' "') for cell in line.split(separator)]
                if len(cells) >= len(row) - 1 and any(map(is_value, cells)):
                    raise FileError(
                        f"Row {number} opens a quotation that runs over the rows after it. "
                        "Close or remove the quotation mark."
                    )
        yield number, row


@dataclass(frozen=True)
class _Trial:
    """The start of a file split at one separator: its longest run of rows with values."""

    separator: str
    run: list[Row]
    above: Row

    @property
    def splits(self) -> bool:
        return self.has_headings or 2 * sum(len(row) > 1 for row in self.run) >= len(self.run) > 0

    @property
    def has_headings(self) -> bool:
        """Whether the row above has a heading for each cell, or known ones for several."""
        if len(self.above) < 2 or not self.run:
            return False
        roles = {role_of(str(cell)) for cell in self.above} - {None}
        fits = len(self.above) == max(map(len, self.run))
        return fits and len(roles) > (self.separator == " ")

    @property
    def leftovers(self) -> int:
        """Cells that start as a number does but are none: the sign of a wrong split."""
        cells = (str(cell) for row in self.run for cell in row)
        return sum(cell[:1].isdigit() and not is_value(cell) for cell in cells)


def _try(sample: list[str], separator: str) -> _Trial:
    lines = (line for line in sample if not is_rule(line))
    rows = [row for line in lines for _, row in _split([line], separator) if not is_dashes(row)]
    start = best_start = best_stop = 0
    for index, row in enumerate(rows):
        values = sum(map(is_value, row))
        # Any title with a number in it splits at spaces, but seldom into the table's width.
        stray = separator == " " and values < len(row) != len(rows[len(rows) * 2 // 3])
        if stray or not values:
            start = index + 1
        elif index + 1 - start > best_stop - best_start:
            best_start, best_stop = start, index + 1
    return _Trial(separator, rows[best_start:best_stop], rows[best_start - 1] if best_start else ())


def _best_spacing(sample: list[str]) -> _Trial:
    wide, narrow = _try(sample, _WIDE_GAP), _try(sample, " ")
    aligned = wide.splits and len(wide.run) >= len(narrow.run) and not wide.leftovers
    return wide if aligned else narrow


def _detect(sample: list[str], options: ReadOptions, warnings: list[Caveat]) -> str:
    plain = [_try(sample, separator) for separator in "\t;|"]
    whole, comma, space = _try(sample, _UNSPLIT), _try(sample, ","), _best_spacing(sample)
    longest = max(len(trial.run) for trial in (*plain, whole, comma, space))
    # These three are never part of a number, so they need less evidence than commas and spaces.
    for trial in plain:
        if trial.splits and (trial.has_headings or 2 * len(trial.run) >= longest):
            return trial.separator
    for trial in (comma, space):
        if trial.has_headings and len(trial.run) > len(whole.run):
            return trial.separator

    best = max(comma, space, key=lambda trial: (len(trial.run), trial.has_headings))
    if len(whole.run) == longest:
        inner = [t for t in (comma, space) if any(len(row) > 1 for row in t.run[-longest:])]
        if not inner or not longest:
            return _UNSPLIT if longest else ","
        return _within_or_between(whole, inner[-1], options, warnings)
    if len(comma.run) == len(space.run) and space.leftovers < comma.leftovers:
        if choice(options, "decimal") == "," or space.separator == _WIDE_GAP:
            return space.separator
        raise ask(
            "The cells could be separated by commas or by spaces.",
            "Set `separator`.",
            offer("By commas", separator="comma"),
            offer("By spaces", separator="space"),
        )
    return best.separator


def _refuse_two_kinds_of_comma(sample: list[str]) -> None:
    """In the list `900, 1,200` only the commas before a space may be separators."""
    numbers = "".join(filter(_BARE_NUMBERS.fullmatch, sample))
    if re.search(r", +\S", numbers) and (tight := _TIGHT_COMMA.search(numbers)):
        raise ask(
            f"{quoted(tight[0])} could be one number or two.",
            "Set `separator` to `comma-space` for one, or to `comma` for two.",
            offer("One number", separator="comma-space"),
            offer("Two numbers", separator="comma"),
        )


def _within_or_between(
    whole: _Trial, parts: _Trial, options: ReadOptions, warnings: list[Caveat]
) -> str:
    """Every line reads as one number, such as 412,5 or 1 180, and also as several."""
    if parts.separator == "," and choice(options, "decimal") == ",":
        return _UNSPLIT
    widths = {len(row) for row in parts.run}
    one_line_list = len(whole.run) == 1 and max(widths) > 2
    if parts.has_headings or one_line_list or options.layout is not None:
        return parts.separator
    flags = all(len(row) == 2 and row[1] in ("0", "1") for row in parts.run)
    one_heading = whole.above and parts.separator not in str(whole.above[0]).replace(" ", "")
    if one_heading and not flags and (role_of(str(whole.above[0])) or 1 in widths):
        return _UNSPLIT
    name = SEPARATOR_NAMES[parts.separator[0]]
    example = quoted(next((row[0] for row in whole.run if parts.separator in str(row[0])), ""))
    if widths == {1, 2} and len(whole.above) == 0:
        message = f"A line such as {example} was read as one number. If it is two, set `separator`."
        warnings.append(Caveat("separator_guessed", message))
        return _UNSPLIT
    raise ask(
        f"A line such as {example} could be one number or several cells.",
        f"Set `separator` to `none` for one number, or to `{name}` for several.",
        offer("One number", separator=NONE),
        offer("Several cells", separator=name),
    )
