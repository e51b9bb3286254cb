"""What the cells of a column show about its role."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise, permutations, product

from hazfit.files.cells import vocabulary as known
from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import Cell, text_of
from hazfit.files.cells.kinds import (
    NUMBER,
    UNGROUPED,
    folded,
    is_missing,
    status_meaning,
    undress,
    without_digits,
)
from hazfit.files.cells.periods import period_of
from hazfit.files.cells.statuses import are_flags, status_key
from hazfit.files.cells.units import DAYS_IN, Unit
from hazfit.files.options import NONE
from hazfit.files.refusals import ask, offer

_MOST_STATUS_VALUES = 12
SURELY_SERIAL = 5
_MOST_DISTINCT_COUNTS = 20
_ROWS_COMPARED = 200
_OLDEST_PERSON = 110
_OF_LIFE = {"test", "service", "operating", "inspection", "run", "running", "to", "since", "new"}
_FRACTION = re.compile(r"[.,](?!0+$|\d{3}$)")  # Neither 20.0 nor 1,200.


def numeric(columns: list[Column]) -> list[Column]:
    """Columns that hold any number, so that bad cells are reported and don't hide a column."""
    return [c for c in columns if c.holds_numbers or (not c.holds_dates and c.has_a_number)]


def is_dated(column: Column) -> bool:
    named = "dat" in folded(column.name) or column.heading.has(known.DATE_WORDS)
    return column.holds_dates or (named and column.holds_numbers)


def ages(columns: list[Column]) -> list[Column]:
    return [column for column in numeric(columns) if not is_dated(column)]


def rough_numbers(column: Column, cells: Sequence[Cell] = ()) -> list[float]:
    """The first numbers, read before the decimal mark is known. Empty if there are other cells."""
    numbers = [_rough_number(cell) for cell in cells or column.sample]
    return [] if None in numbers else [number for number in numbers if number is not None]


def _rough_number(cell: Cell) -> float | None:
    digits = (undress(text_of(cell)) or ("",))[0]
    for mark, other in (".,", ",."):
        if NUMBER[mark].fullmatch(digits):
            return float(digits.translate(UNGROUPED).replace(other, "").replace(",", "."))
    return None


def whole_numbers(column: Column) -> list[int]:
    numbers = [] if has_gaps(column) else rough_numbers(column)
    return list(map(int, numbers)) if all(number.is_integer() for number in numbers) else []


def has_gaps(column: Column) -> bool:
    return any(map(is_missing, column.cells(_ROWS_COMPARED)))


def precedes(first: Column, second: Column) -> bool:
    """Whether one column's numbers or dates are never above another's, and some are below."""
    rows = list(zip(first.cells(_ROWS_COMPARED), second.cells(_ROWS_COMPARED), strict=True))
    readers: list[Callable[[Cell], float | None]] = [_rough_number]
    if holds_calendar(first):
        readers = [partial(_calendar_place, order=order) for order in ("dmy", "mdy")]
    places = (((read(one), read(other)) for one, other in rows) for read in readers)
    readings = [[b - a for a, b in pairs if a is not None and b is not None] for pairs in places]
    fullest = [gaps for gaps in readings if len(gaps) == max(map(len, readings)) > 0]
    # One slip in the file must not hide the pattern.
    return any(max(gaps) > 0 and 10 * sum(g < 0 for g in gaps) <= len(gaps) for gaps in fullest)


def spans(start: Column, end: Column, life: Column) -> bool:
    """Whether a column of lives is the time from one date to another, but for rounding."""
    unit = life.heading.unit
    lengths = [unit.days] if unit and unit.is_of_time else list(DAYS_IN.values())
    rows = list(zip(*(c.cells(_ROWS_COMPARED) for c in (start, end, life)), strict=True))
    for order, length in product(("dmy", "mdy"), filter(None, lengths)):
        fits = []
        for first, last, cell in rows:
            a, b, number = period_of(first, order), period_of(last, order), _rough_number(cell)
            if a and b and a.unit == b.unit and number is not None:
                step = Unit(a.unit or "").days or 1
                gap = abs((b.index - a.index) * step - number * length)
                fits.append(gap <= max(step, length if number.is_integer() else length / 10))
        if 10 * sum(fits) >= 9 * len(fits) > 0:
            return True
    return False


def _calendar_place(cell: Cell, order: str) -> float | None:
    period = period_of(cell, order)
    return period.index if period and period.has_year else None


def holds_calendar(column: Column) -> bool:
    """Whether a column holds dates, or months with their years."""
    months = (period_of(cell) for cell in column.sample[:5])
    in_months = not column.holds_numbers and all(month and month.has_year for month in months)
    return is_dated(column) or (in_months and bool(column.sample))


def may_be_calendar_years(column: Column) -> bool:
    unit, years = column.heading.unit, rough_numbers(column)
    if unit and unit.is_of_time and not column.heading.has(known.YEAR | {"years"}):
        return False
    return bool(years) and all(year.is_integer() and 1850 <= year < 2100 for year in years)


def holds_calendar_years(column: Column) -> bool:
    return column.heading.has(known.YEAR) and may_be_calendar_years(column)


def is_age_of_person(column: Column) -> bool:
    """Whether a column could be the age in years of a patient, and not the life of a part."""
    heading, years = column.heading, rough_numbers(column)
    in_years = not heading.unit or heading.has({"years", "yrs", "year"}) or "y" in str(heading.unit)
    return heading.has(known.AGE) and in_years and bool(years) and max(years) <= _OLDEST_PERSON


def may_describe_unit(column: Column) -> bool:
    """Whether a heading with a word of time may be about the unit, as Age, Year and T5 may."""
    heading = column.heading
    if heading.words == ["t"] and any(map(str.isdigit, column.name)):
        return len(column.name) > 1 and column.name[1:] not in ("0", "1", "2")
    if heading.has(known.OTHER_DURATIONS):
        return True
    is_year = heading.has(known.YEAR) and not heading.has(known.TIME)
    return is_year or is_age_of_person(column) or (heading.has(known.AGE) and not heading.unit)


def may_be_condition(column: Column) -> bool:
    """Whether a column of times may be a patient's age, or a setting such as a curing time."""
    qualified = set(column.heading.words) - known.TIME - known.UNITS - known.FILLER - _OF_LIFE
    few_values = 3 * len(set(column.sample)) <= len(column.sample)
    is_setting = bool(qualified) and few_values and not column.heading.has(known.FAILURE)
    is_setting |= column.heading.has(known.OTHER_DURATIONS)
    is_year = column.heading.words in (["year"], ["yr"]) and few_values
    return is_age_of_person(column) or is_setting or is_year


def may_be_lives(column: Column) -> bool:
    """Whether a column with an unknown heading has the many different values that lives have."""
    values, heading = rough_numbers(column), column.heading
    if heading.has(known.QUANTITY_OF_OTHER_THINGS, known.CONDITIONS, known.UNIT_NAMES):
        return False
    varied = 4 * len(set(values)) > min(3 * len(values), 80)
    return varied and min(values) >= 0 and not heading.unit and not may_be_calendar_years(column)


def may_be_start(column: Column) -> bool:
    """Whether a column may hold an age or a meter's reading at the start of a life."""
    heading = column.heading
    if is_dated(column) or may_be_calendar_years(column) or not any(rough_numbers(column)):
        return False
    if heading.has(known.QUANTITY_OF_OTHER_THINGS) or not heading.words:
        return False
    starts = heading.has(known.START, known.EARLIER) or heading.words[-1] in ("in", "on")
    starts |= bool(re.fullmatch(r"\D+0", column.name))
    measured = heading.names_times or heading.has(known.METER)
    return starts and (measured or heading.is_only(known.START | {"initial"}))


def may_count_events(column: Column, least: int = 1) -> bool:
    """Whether a column such as `n_events` counts at least so many in every row."""
    named = column.heading.names_counts or column.heading.has(known.FAILURES)
    values = whole_numbers(column)
    return named and column.suggested_role == "failed" and min(values, default=-1) >= least


def is_serial(column: Column, least_rows: int = 3) -> bool:
    """Whether a column just numbers the rows, which may have been sorted since."""
    size, texts = len(column.sample), set(map(text_of, column.sample))
    counting = (set(map(str, range(first, first + size))) for first in (0, 1))
    return size >= least_rows and texts in counting


def counts_units(column: Column, units_are_named: bool) -> bool:
    """Whether a column with a heading such as Number says how many units each row stands for."""
    if not all(status_key(cell).isdecimal() for cell in column.sample):
        return False
    if not column.sample or identifies(column):
        return False
    words = column.heading.words
    if len(words) == 1 and column.repeats and (words == ["n"] or not units_are_named):
        return True
    if words == ["n"] and len(column.sample) <= _MOST_DISTINCT_COUNTS and not is_serial(column):
        return True
    raise ask(
        f"The {column} may or may not say how many units each row stands for.",
        "Set `count_column` to it, or to `none`.",
        offer("It is the number of units in its row", count_column=column.key),
        offer("It is something else, and is not needed", count_column=NONE),
    )


def only_labels(column: Column) -> bool:
    """Whether a heading such as Serial No. says that its numbers are names, and nothing more."""
    named = column.heading.has(known.NUMBER | {"id"}) or {*column.heading.words} <= known.LABEL
    return named and column.suggested_role == "label"


def identifies(column: Column) -> bool:
    """Whether a column gives each row a name of its own, as serial numbers do."""
    if column.repeats or column.holds_dates or column.heading.names_times:
        return False
    numbers = whole_numbers(column)
    counts_up = len(numbers) >= SURELY_SERIAL and all(b == a + 1 for a, b in pairwise(numbers))
    return counts_up or is_serial(column, SURELY_SERIAL) or column.heading.has(known.SERIAL)


def samples_among(columns: list[Column]) -> list[Column]:
    """The columns that could each hold the times of a group, and don't just number the rows."""
    first, *rest = columns
    is_named = only_labels(first) and not any(c.heading.words == first.heading.words for c in rest)
    return ages(rest if is_named or is_serial(first) or identifies(first) else columns)


def may_count_population(column: Column) -> bool:
    """Whether a spare column of a life table could be the units tested or at risk, by any name."""
    role = column.suggested_role
    if role in ("time", "entry", "group") or column.heading.has(known.NO_NUMBER_OF_UNITS):
        return False
    numbers_rows = is_serial(column, 1 if only_labels(column) else SURELY_SERIAL)
    if numbers_rows or identifies(column) or holds_calendar_years(column):
        return False
    return column.holds_numbers and not any(map(_FRACTION.search, map(text_of, column.sample)))


def counts_at_risk(column: Column) -> bool:
    return column.heading.has(known.AT_RISK) and may_count_population(column)


def names_each_row(column: Column) -> bool:
    """Whether the cells differ only in their digits, as P1 and P2 do, and so hide no status."""
    if column.repeats or not (only_labels(column) or is_serial(column) or identifies(column)):
        return False
    return len({without_digits(cell) or cell == "" for cell in column.cells()}) == 1


def _keys(column: Column) -> set[str]:
    """The distinct values of a column that has few."""
    if len(set(column.sample)) > _MOST_STATUS_VALUES:
        return set()
    cells = set(column.cells())
    return set() if len(cells) > _MOST_STATUS_VALUES else set(map(status_key, cells))


def holds_flags(column: Column) -> bool:
    return column.suggested_role != "label" and says_yes_and_no(column)


def says_yes_and_no(column: Column) -> bool:
    keys = _keys(column)
    return len(keys) > 1 and are_flags(keys)


def marks_last_time(column: Column, time: Column) -> bool:
    """Whether a column has one value for all the units at the greatest time, and one for others."""
    if len(_keys(column)) != 2 or column.heading.has(known.CONDITIONS) or column.heading.unit:
        return False
    times = defaultdict(list)
    for cell, at in zip(column.cells(), time.cells(), strict=True):
        times[cell].append(at)
    for (last, *tied), others in permutations(times.values(), 2):
        if set(tied) == {last} and text_of(last).strip("+>") == text_of(last):
            return all((_rough_number(at) or 0) < (_rough_number(last) or 0) for at in set(others))
    return False


def holds_status_words(column: Column) -> bool:
    keys = _keys(column)
    words = {key for key in keys if status_meaning(key)}
    if column.suggested_role == "label":
        return words == keys and len({status_meaning(word) for word in words}) > 1
    if keys == {"f", "m"}:  # Female and male.
        return False
    # Lone letters may be grades or positions, so they must make up half of the values.
    if all(len(word) <= 2 or word in ("left", "right") for word in words):
        return bool(words & {"f", "s"}) and 2 * len(words) >= len(keys)
    return True


def may_be_status(column: Column) -> bool:
    holds_times = column.holds_numbers and column.heading.names_times
    return bool(column.sample) and not column.holds_dates and not holds_times


def may_be_times(column: Column) -> bool:
    """Whether a column headed Failures or Censored holds times, and not flags or counts."""
    heading = column.heading
    return heading.names_times or not (heading.names_counts or are_flags(_keys(column)))


def is_flag(column: Column) -> bool:
    """Whether a column holds 1 and 0 under a heading such as Failed, and not No. failed."""
    return are_flags(_keys(column)) and not is_tally(column)


def is_tally(column: Column) -> bool:
    if column.heading.names_counts:
        return True
    if not column.heading.has(known.FAILURES, known.SUSPENSIONS):
        return False
    if holds_flags(column):
        option = "failures_column" if column.suggested_role == "failed" else "suspensions_column"
        raise ask(
            f"In the {column}, 0 and 1 could be numbers of units, or the status of one unit.",
            "Name it as `status_column` if each row is one unit, or else as `failures_column` or "
            "`suspensions_column`.",
            offer("It is the status of one unit", status_column=column.key),
            offer("It counts the units at each time", **{option: column.key}),
        )
    return True
