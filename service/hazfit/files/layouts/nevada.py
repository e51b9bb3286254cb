"""Nevada charts: a row for each shipment, and a column of returns for each period.

The columns are dates, so that later shipments start further right; or ages, so that they stop
sooner. A shipment's first cell is its first period in service.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hazfit.answers.records import Caveat
from hazfit.files.cells import vocabulary as known
from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import Cell, Grid, Row
from hazfit.files.cells.headings import Heading
from hazfit.files.cells.kinds import folded, is_missing, is_number, is_value
from hazfit.files.cells.periods import PER_YEAR, TimePeriod, in_unit, period_of
from hazfit.files.cells.units import Unit
from hazfit.files.layouts.roles import Roles, clues
from hazfit.files.layouts.rows import Part, RowReader
from hazfit.files.layouts.warranty import periods_covered
from hazfit.files.options import NEVADA_LAYOUTS, choice
from hazfit.files.refusals import FileError, ask, offer
from hazfit.numerics.arrays import Array, Index, Mask

_ROWS_SEARCHED = 30
_BY_DATE, _BY_AGE = NEVADA_LAYOUTS


@dataclass(frozen=True)
class Chart:
    header_row: int
    columns: range
    first: TimePeriod
    """What the first column of returns is headed."""
    date_order: str


def find_chart(grid: Grid, is_certain: bool = False) -> Chart | None:
    """A row with consecutive periods for headings, above numbers shipped and returned."""
    for index, row in enumerate(grid.rows[:_ROWS_SEARCHED]):
        for order in ("dmy", "mdy") if len(row) > 2 else ():
            if run := _consecutive_periods(row, order):
                columns, first = run
                beside = [cell for at, cell in enumerate(row) if at not in columns]
                if any(map(is_value, beside[: min(columns)])):
                    continue
                body = grid.rows[index + 1 : index + 1 + _ROWS_SEARCHED]
                if is_certain or _looks_like_returns(beside, body, columns):
                    return Chart(grid.numbers[index], columns, first, order)
    return None


def _consecutive_periods(row: Row, order: str) -> tuple[range, TimePeriod] | None:
    """The columns from the earliest period to the latest, which may run right to left."""
    periods = [period_of(cell, order) for cell in row]
    start = next((at for at, period in enumerate(periods) if period), len(row))
    stop = next((at for at in range(start, len(row)) if not periods[at]), len(row))
    if not 1 < stop - start < len(row):
        return None
    for columns in (range(start, stop), range(start, stop)[::-1]):
        if first := _first_of_run([period for at in columns if (period := periods[at])]):
            return columns, first
    return None


def _first_of_run(run: list[TimePeriod]) -> TimePeriod | None:
    for unit in ("months", "quarters", "years", "weeks"):
        alike = [in_unit(period, unit) for period in run]
        places = [period.index for period in alike if period and period.unit in (unit, run[0].unit)]
        cycle = 0 if run[0].has_year else PER_YEAR.get(run[0].unit or "", 52)
        steps = {(b - a) % cycle if cycle > 1 else b - a for a, b in pairwise(places)}
        days = {b.index - a.index for a, b in pairwise(run)} if run[0].unit == "days" else {7}
        if len(places) == len(run) and steps == {1} and min(days) >= 7:
            return alike[0]
    return None


def refuse_broken_chart(grid: Grid) -> None:
    """Any column taken for the times would make nonsense of a chart whose periods have a gap."""
    for number, row in zip(grid.numbers, grid.rows[:_ROWS_SEARCHED], strict=False):
        periods = [period for period in map(period_of, row) if period and period.unit]
        if len(periods) > 2 and any(Heading(str(cell)).has(known.SHIPPED) for cell in row):
            raise FileError(
                f"The file looks like a Nevada chart, but the periods in row {number} don't follow "
                "one another. Give each period a column, or set `layout` to `columns`."
            )


def _looks_like_returns(beside: list[Cell], body: list[Row], columns: range) -> bool:
    cells = [[row[at] if at < len(row) else "" for at in columns] for row in body]
    rows = [row for row in cells if any(map(is_number, row))]
    if not (beside and rows) or not all(is_number(cell) or is_missing(cell) for cell in rows[0]):
        return False
    if any(Heading(str(cell)).has(known.SHIPPED) for cell in beside):
        return not any(map(_names_lives, beside))
    # Otherwise only the triangle of periods that a shipment has not seen tells.
    blanks = [sum(map(is_missing, row)) for row in rows[: len(columns)]]
    return len(blanks) > 2 and all(blank >= at for at, blank in enumerate(blanks[:3]))


def _names_lives(cell: Cell) -> bool:
    """As `Hours` or `Status` does, and `Ship month` does not."""
    heading = Heading(str(cell))
    return heading.has(known.STATUS, {"hours", "cycles", "miles", "km", "life"})


def cast_chart(roles: Roles, chart: Chart) -> None:
    roles.returns = [column for column in roles.columns if column.index in chart.columns]
    roles.returns = roles.returns[:: chart.columns.step]
    if any(Heading(text).has(known.CUMULATIVE) for text in _titles(roles.grid)):
        raise FileError("The returns are running totals. Give the returns of each period alone.")
    labels = [c for c in roles.free if _holds_periods(c, chart) and not c.heading.has(known.TOTALS)]
    labels = [c for c in labels if not c.holds_numbers or _names_periods(c)]
    if labels:
        roles["shipment"] = labels[0]
    numbers = [c for c in roles.free if c.holds_numbers and not _is_about_returns(c)]
    named = [c for c in numbers if c.heading.has(known.SHIPPED, known.COUNT, known.THINGS)]
    roles.cast("count", named or [c for c in numbers if not clues.is_serial(c, 2)])
    roles.cast("group", roles.headed("group"))
    if "count" not in roles:
        raise FileError(
            "The file looks like a Nevada chart, but has no numbers shipped, without which the "
            "units still working are unknown. Add them as a column, or set `layout` to `columns`."
        )


def _titles(grid: Grid) -> list[str]:
    above = [row for number, _, row in grid.skipped if number < (grid.header_row or 0)]
    return [*grid.headings, *(str(cell) for row in above for cell in row)]


def _holds_periods(column: Column, chart: Chart) -> bool:
    return all(period_of(cell, chart.date_order) for cell in column.cells())


def _names_periods(column: Column) -> bool:
    dated = clues.is_dated(column) or clues.may_be_calendar_years(column)
    timed = column.heading.names_times or column.heading.has({"period", "quarter"})
    return clues.is_serial(column, 2) or timed or (dated and column.index == 0)


def _is_about_returns(column: Column) -> bool:
    heading = column.heading
    if heading.has(known.SHIPPED):
        return False
    others = (known.RETURNED, known.FAILURES, known.FAILURE, known.SUSPENSION, known.SUSPENSIONS)
    return heading.has(*others, known.TOTALS, known.NO_NUMBER_OF_UNITS, {"remaining"})


def read_chart(rows: RowReader, chart: Chart) -> list[Part]:
    roles = rows.roles
    returns = np.column_stack([rows.units_in(column, 0) for column in roles.returns])
    written = ~np.array([list(map(is_missing, column.cells())) for column in roles.returns]).T
    shipped = rows.counts("count")
    rows.refuse("count", returns.sum(axis=1) > shipped, "is less than the returns in its row.")
    starts, is_dated = _shipment_periods(roles, chart)
    layout = _alignment(roles, chart, starts, returns, written)
    width = len(roles.returns)
    if layout == _BY_DATE:
        offsets = _first_columns(starts, is_dated, returns, written)
        problem = (
            "was shipped before the first column, so its earlier returns are unknown. Add them, "
            "or put each return under its own period."
        )
        rows.refuse("count", offsets < 0, problem)
        ages, seen = np.arange(1, width + 1) - offsets[:, None], np.maximum(width - offsets, 0)
    else:
        ages = np.tile(np.arange(1, width + 1), (rows.size, 1))
        seen = _periods_seen(starts, returns, written)
    for at, column in enumerate(roles.returns):
        outside = (returns[:, at] > 0) & ((ages[:, at] < 1) | (ages[:, at] > seen))
        column.refuse(outside, "lies outside the periods in service. Check it, or set `layout`.")
    seen = periods_covered(roles, ages, seen, returns, written, shipped)

    rows.unit = Unit(chart.first.unit or _unit_of_shipments(roles, chart))
    at_end = _announce(roles, layout)
    parts = [
        Part(age - (0.0 if at_end else 1.0), age.astype(float), count)
        for age, count in zip(ages.T, returns.T, strict=True)
    ]
    unfailed = shipped - returns.sum(axis=1)
    return [*parts, Part(seen.astype(float), np.full(rows.size, np.inf), unfailed)]


def _labels(roles: Roles, chart: Chart) -> list[TimePeriod]:
    """The shipments' periods, if they are all of the columns' length."""
    cells = roles["shipment"].cells() if "shipment" in roles else []
    periods = [period for cell in cells if (period := period_of(cell, chart.date_order))]
    unit = chart.first.unit or ("months" if periods and periods[0].unit == "days" else None)
    alike = [
        in_unit(period, unit) if unit in (*PER_YEAR, "weeks") else period for period in periods
    ]
    fitting = [period for period in alike if period and (not unit or period.unit in (unit, None))]
    return fitting if len(fitting) == len(cells) else []


def _unit_of_shipments(roles: Roles, chart: Chart) -> str:
    stated = (Heading(text).unit for text in _titles(roles.grid)[len(roles.grid.headings) :])
    units = [folded(unit.name) for unit in stated if unit and unit.is_of_time]
    if labels := _labels(roles, chart):
        units.append(labels[0].unit or "periods")
    return units[0] if units else "periods"


def _shipment_periods(roles: Roles, chart: Chart) -> tuple[Index, bool]:
    """Each shipment's period, and whether that is counted from the first column's."""
    if not (labels := _labels(roles, chart)):
        if chart.first.on_calendar and "shipment" in roles:
            raise FileError(
                f"The periods in the {roles['shipment']} are not as long as those of the returns. "
                "Give both in months, or both in quarters."
            )
        return np.arange(len(roles.grid.rows)), False
    places = np.array([label.index for label in labels])
    cycle = PER_YEAR.get(labels[0].unit or "", 52 if labels[0].unit == "weeks" else 0)
    if cycle > 1 and not labels[0].has_year and (labels[0].on_calendar or places.max() <= cycle):
        steps = (np.diff(places) + cycle // 2 - 1) % cycle - cycle // 2 + 1  # December, January.
        places = places[0] + np.append(0, steps.cumsum())
    if labels[0].on_calendar != chart.first.on_calendar:
        return places - places.min(), False
    places -= chart.first.index
    if cycle > 1 and not (labels[0].has_year and chart.first.has_year):
        places -= (places.min() + cycle // 2) // cycle * cycle
    return places, True


def _alignment(roles: Roles, chart: Chart, starts: Index, returns: Array, written: Mask) -> str:
    if (layout := choice(roles.options, "layout")) in NEVADA_LAYOUTS:
        return layout
    if chart.first.on_calendar:
        return _BY_DATE
    lag, at = (starts - starts.min())[:, None], np.arange(returns.shape[1])
    unseen = {_BY_DATE: at < lag, _BY_AGE: at[::-1] < lag}
    blank = [name for name, cells in unseen.items() if not written[cells].any()]
    if len(blank) == 1:
        return blank[0]
    stops_sooner = written[:, 0].all() and not written[:, -1].all()
    if not blank and stops_sooner:
        return _BY_AGE
    if lag.max() == 0:
        return _BY_AGE  # With one shipment, the two are the same.
    raise ask(
        "The file looks like a Nevada chart, but it is not clear whether its columns are calendar "
        "periods or ages.",
        f"Set `layout` to `{_BY_DATE}` or `{_BY_AGE}`, or to `columns` if it is not a Nevada "
        "chart.",
        offer("Each column is one period of the calendar", layout=_BY_DATE),
        offer("Each column is one age, counted from the shipment", layout=_BY_AGE),
    )


def _first_columns(starts: Index, is_dated: bool, returns: Array, written: Mask) -> Index:
    """Returns start in the period of shipment in some charts, and in the next one in others."""
    if not is_dated:
        return np.asarray(starts - starts.min() + (not written[:, 0].any()))
    at = np.arange(returns.shape[1])
    same, before = at == starts[:, None], at < starts[:, None]
    zeros_count = not written[before].any() and starts.min() >= 0
    in_same_period = returns[same].any() or (zeros_count and written[same].any())
    return starts if in_same_period else starts + 1


def _periods_seen(starts: Index, returns: Array, written: Mask) -> Index:
    """An empty cell may be a zero, and a zero a period still to come. The staircase tells."""
    width, lag = returns.shape[1], starts - starts.min()
    last_written: Index = (written * np.arange(1, width + 1)).max(axis=1)
    last_return = ((returns > 0) * np.arange(1, width + 1)).max(axis=1)
    if written.all():
        stairs: Index = np.maximum(width - lag, 0)
        return stairs if (last_return <= stairs).all() else last_written
    oldest = (last_written + lag)[last_written > 0].max(initial=0)
    stairs = np.clip(oldest - lag, 0, width)
    # Shipments may be further apart than the columns are, as yearly lots with monthly returns.
    has_blank_zeros = (written.sum(axis=1) < last_written).any()
    follows = has_blank_zeros or 2 * (stairs == last_written).sum() > len(lag) + 1
    return stairs if follows else last_written


def _announce(roles: Roles, layout: str) -> bool:
    """Says how the chart was read, and whether returns fail at the ends of their periods."""
    returns_at = choice(roles.options, "returns_at")
    columns = "period of the calendar" if layout == _BY_DATE else "age"
    when = "at the end of" if returns_at == "period_end" else "at some time within"
    roles.grid.remarks.append(
        f"The file is a Nevada chart with a column for each {columns}. A shipment's first cell is "
        f"its first period in service, and a return failed {when} its period."
    )
    if returns_at is None:
        message = (
            "Each return was taken to fail at some time within its period (interval censored). "
            "Some programs put it at the period's end, which can change a forecast twofold. For "
            "that, set `returns_at` to `period_end`."
        )
        roles.grid.warnings.append(Caveat("returns_within_periods", message))
    return returns_at == "period_end"
