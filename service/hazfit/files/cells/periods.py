"""Labels of whole periods: Feb, 2024-02, Q1 2024, 2024, or Month 3."""

import re
from dataclasses import dataclass
from functools import lru_cache

from hazfit.files.cells.dates import SECONDS_A_DAY, day_at, seconds_of
from hazfit.files.cells.grid import Cell
from hazfit.files.cells.kinds import folded
from hazfit.files.cells.vocabulary import FAILURES, MONTHS, RETURNED, SHIPPED

PER_YEAR = {"months": 12, "quarters": 4, "years": 1}
_UNIT_WORDS = {
    "months": "m mo mon mth month months mis monat mois mes",
    "quarters": "q qtr quarter quarters quartal trimestre",
    "weeks": "w wk week weeks kw cw woche semaine semana",
    "years": "y yr year years fy jahr annee ano",
    "days": "d day days",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_PADDING = {
    *("in", "of", "service", "age", "period", "p", "st", "nd", "rd", "th", "after", "to"),
    *("returned", "failed", *RETURNED, *FAILURES, *SHIPPED),
}
_TOKEN = re.compile(r"\d{1,9}|[^\W\d_]+")
_YEARS = range(1850, 2100)


@dataclass(frozen=True)
class TimePeriod:
    unit: str | None
    """None for a bare number."""
    index: int
    """Counted in that unit."""
    on_calendar: bool
    has_year: bool = False


@lru_cache(maxsize=4096)
def period_of(cell: Cell, date_order: str = "dmy") -> TimePeriod | None:
    """The period that a label names. A whole date counts in days."""
    if (seconds := seconds_of(cell, date_order)) is not None:
        return TimePeriod("days", int(seconds // SECONDS_A_DAY), True, True)
    text = folded(cell)
    tokens = _TOKEN.findall(re.sub(r"^((?:19|20)\d\d)(\d\d)$", r"\1-\2", text))
    words = [token for token in tokens if not token.isdecimal() and token not in _PADDING]
    numbers = [int(token) for token in tokens if token.isdecimal()]
    if len(words) > 1 or len(numbers) > 2 or not {*words} <= MONTHS.keys() | _UNITS.keys():
        return None
    if words and words[0] in MONTHS:
        year = numbers[0] + 2000 * (numbers[0] < 100) if numbers else 0
        return TimePeriod("months", 12 * year + MONTHS[words[0]] - 1, True, bool(numbers))
    unit = _UNITS[words[0]] if words else None
    years = [number for number in numbers if number in _YEARS]
    rest = [number for number in numbers if number not in _YEARS]
    if years and not rest:
        return TimePeriod("years", years[0], True, True)
    if years and (per_year := PER_YEAR.get(unit or "months", 0)) >= rest[0] > 0:
        return TimePeriod(unit or "months", per_year * years[0] + rest[0] - 1, True, True)
    if years and unit == "weeks":
        return TimePeriod(unit, rest[0], False)
    if len(rest) == 1 or (len(rest) == 2 and rest[1] == rest[0] + 1 and "." not in text):
        return TimePeriod(unit, rest[-1], False)
    return None


def in_unit(period: TimePeriod, unit: str) -> TimePeriod | None:
    """A day as the week, month, quarter or year that holds it."""
    if period.unit == unit or not period.on_calendar:
        return period
    if period.unit != "days":
        return None
    if unit == "weeks":
        return TimePeriod(unit, (period.index - 2) // 7, True, True)  # From Monday.
    day, per_year = day_at(period.index * SECONDS_A_DAY), PER_YEAR[unit]
    return TimePeriod(unit, day.year * per_year + (day.month - 1) * per_year // 12, True, True)
