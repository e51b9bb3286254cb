"""From times and statuses to bounds on each row's life."""

import numpy as np

from hazfit.answers.records import Caveat
from hazfit.files.cells.column import Column
from hazfit.files.cells.numerals import Numbers
from hazfit.files.layouts.rows import (
    INTERVAL,
    LEFT,
    SIDE_STATUSES,
    SUSPENSION,
    UNSTATED,
    Part,
    RowReader,
)
from hazfit.files.options import kind_of_values
from hazfit.numerics.arrays import Array, Index


def bounds_of(rows: RowReader, status: Index) -> tuple[Array, Array]:
    if "upper" in rows.roles:
        return _within_bounds(rows, status)
    times = rows.times("time")
    noun = "value" if kind_of_values(rows.roles.options) else "time"
    rows.refuse("time", np.isnan(times.values), f"gives no {noun}. Fill it in or remove the row.")
    lower, upper = at_times(rows.roles["time"], times, status)
    if "lower" not in rows.roles:
        rows.refuse("status", status == INTERVAL, "needs two bounds. Set `lower_column`.")
        return lower, upper
    last_working = rows.unmarked("lower")
    rows.refuse("lower", last_working > times.values, "is after the time in its row.")
    rows.refuse("lower", np.isnan(last_working) & (status == INTERVAL), "gives no bound.")
    return np.where(np.isnan(last_working) | np.isinf(upper), lower, last_working), upper


def at_times(column: Column, times: Numbers, status: Index) -> tuple[Array, Array]:
    column.refuse(np.isinf(times.values), "is not a finite time.")
    clash = times.above & (status > SUSPENSION)
    clash |= times.below & (status == SUSPENSION)
    column.refuse(clash, "has a censoring mark that contradicts its status.")
    lower = np.where(times.below | (status == LEFT), -np.inf, times.values)
    return lower, np.where(times.above | (status == SUSPENSION), np.inf, times.values)


def _within_bounds(rows: RowReader, status: Index) -> tuple[Array, Array]:
    lower, upper = rows.unmarked("lower"), rows.unmarked("upper")
    upper = _without_placeholders(rows, lower, upper)
    rows.refuse("lower", lower == np.inf, "can't be a lower bound.")
    rows.refuse("upper", upper < lower, "is below the lower bound.")
    no_lower, no_upper = ~np.isfinite(lower), ~np.isfinite(upper)
    rows.refuse(
        "lower",
        no_lower & no_upper,
        "gives no bound, and neither does the other column. Fill one in.",
    )
    suspended = status == SUSPENSION
    clash = np.where(no_upper, status > SUSPENSION, suspended & (lower < upper) & ~no_lower)
    rule = "a failure has an upper bound, and a suspension has one time"
    rows.refuse("upper", clash, f"contradicts the status: {rule}.")
    lower = np.where(no_lower, np.where(suspended, upper, -np.inf), lower)
    lower = np.where((status == LEFT) & (lower == upper), -np.inf, lower)
    return lower, np.where(no_upper | suspended, np.inf, upper)


def _without_placeholders(rows: RowReader, lower: Array, upper: Array) -> Array:
    """Some programs write −1 for the upper bound of a unit that has not failed."""
    open_ended = (upper == -1) & (lower >= 0)
    if kind_of_values(rows.roles.options) or not open_ended.any() or (lower < 0).any():
        return upper
    message = f"In the {rows.roles['upper']}, -1 was read as no bound: those units did not fail."
    rows.roles.grid.warnings.append(Caveat("placeholders", message))
    return np.where(open_ended, np.inf, upper)


def side_by_side(rows: RowReader, sides: list[str]) -> list[Part]:
    parts = []
    count, taken = rows.counts("count"), np.zeros(rows.size, dtype=bool)
    for role in sides:
        times = rows.times(role)
        present = ~np.isnan(times.values)
        if shared := {"count", "entry"} & set(rows.roles):
            problem = f"shares its row's {min(shared)} with another time. Give each a row."
            rows.refuse(role, taken & present, problem)
        taken |= present
        # A list headed Failures may still mark its suspensions, as in 900+.
        meaning = UNSTATED if role == "failures" else SIDE_STATUSES[role]
        bounds = at_times(rows.roles[role], times, np.full(rows.size, meaning))
        parts.append(Part(*bounds, count * present))
    rows.refuse(sides[0], ~taken, "gives no time. Fill it in or remove the row.")
    return parts
