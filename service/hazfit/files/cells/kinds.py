"""What a single cell looks like, before its column is understood."""

import re
import unicodedata
from functools import lru_cache

from hazfit.files.cells.grid import Cell, Row, text_of
from hazfit.files.cells.vocabulary import MISSING, MONTHS, STATUS_WORDS, UNITS

_GROUPING = " '’\u00a0\u202f\u2009"
_EXPONENT = r"(?:[eE][-+]?\d+)?"


def _written_with(decimal: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other}{_GROUPING}])\d{{3}}(?:(?P=gap)\d{{3}})*"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if other == "," else ""
    whole = rf"(?:\d+|{grouped}{indian})"
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}]\d+|\.)?|[{decimal}]\d+){_EXPONENT}")


NUMBER = {".": _written_with(".", ","), ",": _written_with(",", ".")}
"""The form of a number under each decimal mark."""
UNGROUPED = str.maketrans("", "", _GROUPING)
DURATION = re.compile(r"(\d{1,9}):([0-5]\d):([0-5]\d(?:\.\d+)?)")
DATE = re.compile(
    r"(?P<first>\d{1,4}|[^\W\d_]{3,10})(?P<gap>[-/. ])[ ]?(?P<second>\d{1,2}|[^\W\d_]{3,10})"
    r"(?:st|nd|rd|th)?(?P<next_gap>[-/., ]{1,2})(?P<third>\d{1,4})"
    r"(?:(?:T|,? +)(?P<clock>\d\d?:\d\d.*))?"
)
_DRESSED = re.compile(
    r"(?P<before>[<>≥≤]=?)?\s?(?P<number>[-+]?[\d.,][\d.,\s'’]*?(?:[eE][-+]?\d+)?)\s?"
    r"(?P<unit>[^\W\d_]+)?\s?(?P<after>\+)?"
)
_MISTYPED = re.compile(r"[-+<>~≈(']?\s?[.,]?\d[^ ]*( \S+)?|[\dOolI.,]*\d[\dOolI.,]*|#[A-Z/0]+[!?]?")
_PLAIN_SIGNS = str.maketrans("−．，＋０１２３４５６７８９", "-.,+0123456789")
_NO_DIGITS = str.maketrans("", "", "0123456789")
_RULE = re.compile(r"[-=_:+| ]{3,}")
_LONGEST_VALUE = 60


def undress(text: str) -> tuple[str, str, str] | None:
    """The digits, the censoring mark (`>`, `<` or none) and the unit of a cell like `900 h+`."""
    if len(text) > _LONGEST_VALUE:
        return None
    parts = _DRESSED.fullmatch(text.removeprefix("'").translate(_PLAIN_SIGNS))
    if not parts or (parts["before"] and parts["after"]):
        return None
    unit = parts["unit"] or ""
    # A capital S or F after a number is more likely a status than seconds.
    if unit and (unit.lower() not in UNITS or unit == "S"):
        return None
    mark = (parts["before"] or parts["after"] or "")[:1]
    return parts["number"].strip(), {"+": ">", "≥": ">", "≤": "<"}.get(mark, mark), unit.lower()


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell.isdecimal():
        return True
    if parts := undress(cell):
        return any(form.fullmatch(parts[0]) for form in NUMBER.values())
    return bool(DURATION.fullmatch(cell))


def is_date(cell: Cell) -> bool:
    parts = DATE.fullmatch(cell) if isinstance(cell, str) else None
    if not parts or is_number(cell):
        return False
    words = [part for part in (parts["first"], parts["second"]) if not part.isdecimal()]
    if words:
        return all(folded(word) in MONTHS for word in words)
    return parts["gap"] == parts["next_gap"][0] != " "


def is_value(cell: Cell) -> bool:
    return is_number(cell) or is_date(cell)


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING


def is_dashes(row: Row) -> bool:
    """Whether a row holds only dashes, as a row of units does where no column has one."""
    return all(cell in ("", "-", "–") for cell in row)


def is_rule(text: str) -> bool:
    return bool(_RULE.fullmatch(text.strip()))


def without_digits(cell: Cell) -> str:
    """What the names P1 and P2 have in common."""
    return text_of(cell).translate(_NO_DIGITS)


def status_meaning(cell: Cell) -> str | None:
    """What a status word such as F or Suspended means."""
    word = folded(cell).replace("-", " ").replace("_", " ").rstrip(".")
    return next((meaning for meaning, words in STATUS_WORDS.items() if word in words), None)


def resembles_value(cell: Cell) -> bool:
    """Whether a cell is a value or a slip for one, such as 76O, and so never a title or note."""
    text = text_of(cell)
    return is_value(cell) or (len(text) <= _LONGEST_VALUE and bool(_MISTYPED.fullmatch(text)))


def folded(cell: Cell) -> str:
    """Text in lower case, without accents or repeated spaces, to compare with known words."""
    return _folded(text_of(cell)[:200])


@lru_cache(maxsize=4096)
def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())
