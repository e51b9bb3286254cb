"""A column with no role that may say how many units a row stands for."""

from collections import Counter
from itertools import permutations

import numpy as np

from hazfit.files.cells import vocabulary as known
from hazfit.files.cells.column import Column
from hazfit.files.cells.kinds import folded
from hazfit.files.layouts.roles import clues
from hazfit.files.layouts.roles.cast import Roles
from hazfit.files.options import NONE
from hazfit.files.refusals import Choice, ask, offer
from hazfit.numerics.arrays import Mask

_PLURAL_THINGS = {word for word in known.THINGS if word.endswith("s")}
_NO_COUNTS = known.QUANTITY_OF_OTHER_THINGS - {"batch", "lot"} | known.CUMULATIVE
_SHORT_TABLE = 30
_MOST_COMPARED = 12
_MANY = 5
"""From this many, a row of survivors stands out among rows of ones and twos."""


def ask_about_counts(roles: Roles, suspended: Mask) -> None:
    """`suspended` says which rows hold units that did not fail."""
    if "count" in roles.closed or roles.has("weight") or roles.is_life_table:
        return
    if roles.has("time") and not roles.has("status") and not roles.closed & {"status", "failures"}:
        _ask_about_life_table(roles)
    for column in roles.free:
        counts = roles.is_open("count") and (
            _may_count_units(column, suspended) or _is_terse_count(column, roles)
        )
        weighs = roles.is_open("weight") and _may_weigh_rows(column)
        if not counts and not weighs:
            continue
        choices = []
        if counts or (roles.is_open("count") and clues.whole_numbers(column)):
            choices.append(offer("It is the number of units in its row", count_column=column.key))
        if counts and roles.has("time") and not roles.has("status"):
            choices += _as_life_table(column, roles)
        if weighs:
            choices.append(
                offer("It is a statistical weight for its row", weight_column=column.key)
            )
        option = "count_column" if "count_column" in choices[0].fields else "weight_column"
        raise ask(
            f"The {column} may or may not say how many units each row stands for.",
            f"Set `{option}` to it, or to `none`."
            + " For a statistical weight, name it as `weight_column`." * (len(choices) > 1),
            *choices,
            offer("It is something else, and is not needed", **{option: NONE}),
        )


def _ask_about_life_table(roles: Roles) -> None:
    """Under any headings, failures are known by the units at risk, which fall by as many."""
    columns = [c for c in roles.columns if c in roles.free or c is roles.get("count")]
    whole = {c: np.array(clues.whole_numbers(c)) for c in columns[:_MOST_COMPARED]}
    whole = {c: numbers for c, numbers in whole.items() if len(numbers) > 2 and min(numbers) >= 0}
    for (column, failed), (other, left) in permutations(whole.items(), 2):
        drops = -np.diff(left)
        for option, gone in (("count_column", failed[:-1]), ("suspensions_column", failed[1:])):
            if (drops >= gone).all() and 2 * (drops == gone)[gone > 0].sum() > len(drops):
                fields = {"failures_column": column.key, option: other.key}
                counted = f"The {column} counts failures"
                raise ask(
                    f"The {other} falls by the numbers in the {column}, as in a life table.",
                    "If those count failures, name them as `failures_column`. If each row is one "
                    "unit, set `count_column` to `none`.",
                    offer(f"{counted} at the listed times", **fields, layout="at_risk"),
                    offer(f"{counted} found at readouts", **fields, layout="inspected_repeatedly"),
                    offer("Each row is one unit", count_column=NONE),
                )


def _as_life_table(column: Column, roles: Roles) -> list[Choice]:
    """Two columns of counts may be the units that failed and those withdrawn."""
    others = [c for c in roles.free if c is not column and _is_terse_count(c, roles)]
    label = "It counts the failures, and the {} the suspensions"
    return [
        offer(label.format(other), failures_column=column.key, suspensions_column=other.key)
        for other in others[:2]
    ]


def _is_terse_count(column: Column, roles: Roles) -> bool:
    """A heading such as `f` tells nothing, but counts stand beside times in order, or are small."""
    values, longest = clues.whole_numbers(column), 1 if roles.has("status") else 3
    is_terse = len(column.name) <= longest and (column.name == "d" or not column.suggested_role)
    if not is_terse or len(values) < 4 or min(values) < 0 or max(values) < 2:
        return False
    if _are_levels(values) or clues.identifies(column) or clues.is_serial(column):
        return False
    # A stress has a few settings, or falls as the lives grow.
    is_stress = 2 * len(set(values)) <= len(values) or values == sorted(values, reverse=True)
    if min(values) > 2 and (is_stress or len(column.name) > 1 or roles.has("status")):
        return False
    time = roles.get("time") or roles.get("failures") or roles.get("lower")
    steps = np.diff(clues.rough_numbers(time)) if time else np.zeros(0)
    in_order = 5 * max((steps > 0).sum(), (steps < 0).sum()) >= 4 * len(steps) > 0
    return bool(in_order) or (3 * values.count(1) >= len(values) and max(values) > 2)


def _are_levels(values: list[int]) -> bool:
    """Positions 1 to k, each used about as often as the next, are levels and not counts."""
    tally = Counter(values)
    is_even = 1 < max(tally.values()) <= 2 * min(tally.values()) > 2
    return len(tally) == 1 or (len(tally) == max(values) and is_even)


def _may_weigh_rows(column: Column) -> bool:
    """Under a bare `Weight`, small or widely spread numbers are seldom a unit's mass."""
    heading = column.heading
    is_bare = heading.is_only(known.WEIGHT, {"case", "sample", "sampling", "row", "survey"})
    values = clues.rough_numbers(column)
    if not is_bare or heading.unit or not values or min(values) < 0:
        return False
    if not clues.whole_numbers(column):
        return min(values) <= 2
    return len(set(values)) > 1 and (min(values) <= 10 or max(values) > 5 * min(values))


def _may_count_units(column: Column, suspended: Mask) -> bool:
    heading, values = column.heading, clues.whole_numbers(column)
    if not values or min(values) < 1 or _are_levels(values) or clues.is_serial(column):
        return False
    if clues.identifies(column) or heading.names_times or heading.unit or heading.has(_NO_COUNTS):
        return False
    # In a long table of counts, most rows are single failures.
    has_ones = 5 * values.count(1) >= len(values)
    by_heading = heading.has(known.MAYBE_COUNT, _PLURAL_THINGS) or clues.may_count_events(column)
    is_name = len(heading.words) > 1 and heading.words[-1] in known.NUMBER | {"id"}
    if by_heading and not is_name and (has_ones or len(values) <= _SHORT_TABLE):
        return column.repeats or values != sorted(values) or column.suggested_role != "label"
    if has_ones and column.repeats and folded(column.name).rstrip(".") in known.NUMBER | {"size"}:
        return True
    # Whatever the heading: ones and twos among the failures, and many at once among the survivors.
    failed = [value for value, left in zip(values, suspended, strict=False) if not left]
    most = max((value for value, left in zip(values, suspended, strict=False) if left), default=0)
    is_label = clues.only_labels(column) or heading.words in (["batch"], ["lot"])
    if not failed or (is_label and not (column.repeats and has_ones)):
        return False
    are_few = len(values) <= _SHORT_TABLE and len(failed) > 2 and min(failed) <= 2
    return (are_few or 3 * failed.count(1) >= len(failed)) and most >= max(_MANY, 2 * max(failed))
