"""Columns of dates, under one order of day and month for the whole file."""

import re
from datetime import datetime, timedelta

import numpy as np

from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import Cell, text_of
from hazfit.files.cells.kinds import DATE, folded, is_missing, status_meaning
from hazfit.files.cells.vocabulary import MONTHS
from hazfit.files.refusals import ask, offer
from hazfit.numerics.arrays import Array

SECONDS_A_DAY = 86_400
_EXCEL_EPOCH = datetime(1899, 12, 30)
_EXCEL_SERIAL = re.compile(r"[1-7]\d{4}(\.\d+)?")
_COMPACT = re.compile(r"(19|20)\d{6}")
_CLOCK = re.compile(
    r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s?([ap]m)?\s?(?:z|utc|([-+])(\d\d):?(\d\d)?)?"
)
_LATEST_SHORT_YEAR = 68
# What databases write for "no date": the last or the first day that they can hold, or zeros.
_NO_DATE = re.compile(r"[0/.: -]+|(31[-/.]12|12[-/.]31)[-/.]9999|9{8}|99991231|2958465")
_EPOCHS = {(1, 1, 1), (1753, 1, 1), (1899, 12, 30), (1899, 12, 31), (1900, 1, 1)}
_LAST_REAL_YEAR = 2098


def find_date_order(columns: list[Column]) -> str | None:
    """`dmy` or `mdy`, from any date that reads only one way. None where no date needs it."""
    ambiguous = None
    dotted = False
    for column in columns:
        for index, cell in enumerate(column.cells()):
            parts = DATE.fullmatch(text_of(cell))
            if not parts or not re.fullmatch(r"\d\d? \d+", f"{parts['first']} {parts['second']}"):
                continue
            day_first, month_first = seconds_of(cell, "dmy"), seconds_of(cell, "mdy")
            if (day_first is None) != (month_first is None):
                return "mdy" if day_first is None else "dmy"
            if parts["gap"] == ".":
                dotted = True  # Nobody writes the month first with dots.
            elif day_first != month_first:
                ambiguous = ambiguous or (column, index)
    if ambiguous:
        raise ask(
            f"{ambiguous[0].cell_at(ambiguous[1])} could have the day or the month first.",
            "Set `date_order` to `dmy` or `mdy`.",
            offer("The day comes first", date_order="dmy"),
            offer("The month comes first", date_order="mdy"),
        )
    return "dmy" if dotted else None


def read_dates(column: Column, order: str | None) -> Array:
    """Each date in seconds from a fixed day. NaN where there is none, or it says `running`."""
    cells = column.cells()
    seconds: dict[Cell, float] = {}
    for index, cell in enumerate(cells):
        if cell in seconds:
            continue
        if (value := seconds_of(cell, order or "dmy")) is not None:
            seconds[cell] = np.nan if _is_placeholder(value) else value
        elif means_no_date(cell):
            seconds[cell] = np.nan
        else:
            hint = f" in the order {order}" if order else ""
            raise column.error(index, f"is not a date{hint}. Write it as in 2024-12-31.")
    return np.array([seconds[cell] for cell in cells])


def means_no_date(cell: Cell) -> bool:
    running = status_meaning(cell) == "right_censored"
    return running or is_missing(cell) or bool(_NO_DATE.fullmatch(text_of(cell)))


def _is_placeholder(seconds: float) -> bool:
    day = day_at(seconds)
    return day.year > _LAST_REAL_YEAR or (day.year, day.month, day.day) in _EPOCHS


def day_at(seconds: float) -> datetime:
    return _EXCEL_EPOCH + timedelta(seconds=seconds)


def seconds_of(cell: Cell, order: str) -> float | None:
    """A date, with any time of day, in seconds from a fixed day. None if it is not one."""
    text = text_of(cell)
    if _EXCEL_SERIAL.fullmatch(text):
        return float(text) * SECONDS_A_DAY
    if _COMPACT.fullmatch(text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if not (parts := DATE.fullmatch(text)):
        return None
    try:
        return (_day(parts, order) + _time_of_day(parts["clock"]) - _EXCEL_EPOCH).total_seconds()
    except (ValueError, KeyError, OverflowError):
        return None


def _day(parts: re.Match[str], order: str) -> datetime:
    if not parts["first"].isdecimal():
        order = "mdy"
    elif len(parts["first"]) == 4:
        order = "ymd"
    elif not parts["second"].isdecimal() and order != "ymd":
        order = "dmy"
    year, month, day = (parts[("first", "second", "third")[order.index(key)]] for key in "ymd")
    if len(year) == 2:
        year = ("20" if int(year) <= _LATEST_SHORT_YEAR else "19") + year
    if len(year) != 4:
        raise ValueError(year)
    return datetime(int(year), int(month) if month.isdecimal() else MONTHS[folded(month)], int(day))


def _time_of_day(clock: str | None) -> timedelta:
    if clock is None:
        return timedelta()
    if not (parts := _CLOCK.fullmatch(clock.lower())) or int(parts[1]) > 24:
        raise ValueError(clock)
    hour, minute, second, half, sign, zone_hours, zone_minutes = parts.groups()
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    zone = timedelta(hours=int(zone_hours or 0), minutes=int(zone_minutes or 0))
    local = timedelta(hours=hours, minutes=int(minute), seconds=float(second or 0))
    return local + zone if sign == "-" else local - zone
