"""Lives between two dates, in days; or between two months or years, in those."""

import numpy as np

from hazfit.answers.errors import quoted
from hazfit.files.cells.column import Column
from hazfit.files.cells.dates import SECONDS_A_DAY, day_at, means_no_date, read_dates, seconds_of
from hazfit.files.cells.numerals import Numbers
from hazfit.files.cells.periods import in_unit, period_of
from hazfit.files.cells.units import Unit
from hazfit.files.layouts.bounds import at_times
from hazfit.files.layouts.roles import clues
from hazfit.files.layouts.rows import INTERVAL, SUSPENSION, RowReader
from hazfit.files.refusals import OptionError, ask, offer
from hazfit.numerics.arrays import Array, Index, Mask

_FAR_AHEAD = 10 * 365 * SECONDS_A_DAY


def between_dates(rows: RowReader, status: Index) -> tuple[Array, Array]:
    first = period_of(next(iter(rows.roles["start_date"].sample), ""))
    unit = first.unit if first and first.has_year and first.unit else "days"
    start, end = (_read(rows, rows.roles[role], unit) for role in ("start_date", "end_date"))
    rows.refuse("start_date", np.isnan(start), "gives no date. Fill it in or remove the row.")
    if unit == "days":
        end = np.where(_stands_for_no_end(start, end, status), np.nan, end)
    running = np.isnan(end)
    rows.refuse("end_date", running & (status > SUSPENSION), "gives no date for a failure.")
    rows.refuse("status", status == INTERVAL, "needs two bounds, which dates don't give.")
    rows.refuse("end_date", end < start, "is before the start date.")
    if running.any():
        end = np.where(running, _as_of(rows, running, unit), end)
        rows.refuse("as_of", np.isnan(end), "gives no date for a unit with no end date.")
        rows.refuse("start_date", end < start, "is after the `as_of` date.", "/as_of")
    rows.unit = Unit(unit)
    lives = (end - start) / (SECONDS_A_DAY if unit == "days" else 1)
    times = Numbers(lives, running, np.zeros_like(running), None)
    return at_times(rows.roles["end_date"], times, status)


def _read(rows: RowReader, column: Column, unit: str) -> Array:
    if unit == "days":
        return read_dates(column, rows.date_order)
    cells = column.cells()
    places = {}
    for cell in dict.fromkeys(cells):
        period = period_of(cell)
        if period and period.has_year and period.unit == unit:
            places[cell] = float(period.index)
        elif means_no_date(cell) or cell in ("9999", 9999.0):
            places[cell] = np.nan
        else:
            problem = f"is not in whole {unit}, as the start dates are. Write all the dates alike."
            raise column.error(cells.index(cell), problem)
    return np.array([places[cell] for cell in cells])


def _stands_for_no_end(start: Array, end: Array, status: Index) -> Mask:
    """A date such as 2050-12-31, which no failure has and which lies far beyond all the others."""
    last = np.max(end, initial=-np.inf, where=~np.isnan(end))
    is_last: Mask = end == last
    others = np.append(start, end[end < last])
    if not last - others.max() > _FAR_AHEAD or (status[is_last] > SUSPENSION).any():
        return np.zeros_like(is_last)
    day = day_at(float(last))
    return is_last & (
        (day.month, day.day) in ((12, 31), (1, 1)) and day.year % 10 in (0, 9) and day.year > 2035
    )


def _as_of(rows: RowReader, running: Mask, unit: str) -> Array | float:
    roles = rows.roles
    if "as_of" in roles:
        return _read(rows, roles["as_of"], unit)
    if (given := roles.options.as_of) is None:
        dated = [c for c in roles.free if clues.holds_calendar(c)]
        later = [c for c in dated if clues.precedes(roles["start_date"], c)]
        raise ask(
            f"{roles['end_date'].cell_at(int(running.argmax()))} shows a unit still in service. "
            "When were such units last known to work?",
            "Set `as_of` to that date, as in 2024-12-31.",
            *(offer(f"On the date in the {c.with_examples}", as_of=c.key) for c in later[:8]),
            field="as_of",
        )
    orders = [rows.date_order] if rows.date_order else ["dmy", "mdy"]
    readings = [_place(given.strip(), order, unit) for order in orders]
    if len(dates := {date for date in readings if date is not None}) != 1:
        raise OptionError(f"`as_of` is {quoted(given)}. Give a column, or a date as in 2024-12-31.")
    return dates.pop()


def _place(text: str, order: str, unit: str) -> float | None:
    if unit == "days":
        return seconds_of(text, order)
    period = period_of(text, order)
    period = in_unit(period, unit) if period and period.has_year else None
    return period.index if period else None
