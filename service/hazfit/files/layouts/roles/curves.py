"""The points of a reliability curve, which look like a table of lives."""

import numpy as np

from hazfit.files.cells.column import Column
from hazfit.files.cells.vocabulary import CONDITIONS
from hazfit.files.layouts.roles import clues
from hazfit.files.layouts.roles.cast import Roles
from hazfit.files.options import NONE
from hazfit.files.refusals import ask, offer

_FEWEST_POINTS = 4


def refuse_curve(roles: Roles) -> None:
    if set(roles) - {"group"} != {"time"} or not roles.is_open("status"):
        return
    time = roles["time"]
    pairs = [(time, column) for column in roles.free]
    if roles.time_is_guessed:  # Times such as 1, 2, 3 are taken to number the rows.
        pairs += [(column, time) for column in roles.free if clues.is_serial(column)]
    for times, column in pairs:
        if _is_curve(times, column, may_rise=column is not time):
            raise ask(
                f"The {column} looks like a reliability or a fraction failed at each time in the "
                f"{times}. The points of a curve are not lives, and can't be fitted.",
                "Give each unit's time, or the numbers failed and suspended at each time. If each "
                "row is one failed unit after all, set `status_column` to `none`.",
                offer("It is not a curve: each row is one failed unit", status_column=NONE),
            )


def _is_curve(time: Column, column: Column, may_rise: bool) -> bool:
    cells = [str(cell).removesuffix("%").strip() for cell in column.sample]
    times = np.array(clues.rough_numbers(time))
    values = np.array(clues.rough_numbers(column, cells))
    if not len(times) == len(values) >= _FEWEST_POINTS or column.heading.has(CONDITIONS):
        return False
    values, gaps = values[times.argsort()], np.diff(np.sort(times))
    is_marked = "%" in column.name + str(column.sample[0])
    is_regular = np.allclose(gaps, gaps[0])
    if values.max() > 1:
        if not is_marked and not (is_regular and ((values % 1).any() or values[0] == 100)):
            return False
        values = values / 100
    failed = values if may_rise and values[0] < values[-1] else 1 - values
    if not gaps.all() or (np.diff(failed) < 0).any() or not 0 <= failed[0] < failed[-1] <= 1:
        return False
    # Plotting positions stand beside real lives, and rise by the same step for each.
    n = len(failed)
    are_ranks = (np.abs(failed - (np.arange(n) + 0.5) / n) <= 0.5 / n + 0.005).all()
    steps = np.diff(failed)
    is_even = np.ptp(steps) <= 0.15 * steps.mean()
    if len(set(failed)) < 3 or ((are_ranks or is_even) and not is_regular):
        return False
    return bool(failed[0] <= 0.2 or (is_regular and may_rise))
