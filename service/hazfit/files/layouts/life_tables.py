"""Tables that count units at each time: failed, withdrawn, inspected or at risk."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from hazfit.answers.records import Caveat
from hazfit.files.cells.numerals import read_numbers
from hazfit.files.cells.vocabulary import INSPECTED
from hazfit.files.layouts.bounds import bounds_of
from hazfit.files.layouts.roles import SIDES
from hazfit.files.layouts.rows import FAILURE, SIDE_STATUSES, UNSTATED, Part, RowReader
from hazfit.files.options import NONE, POPULATION_LAYOUTS, choice, whole_number
from hazfit.files.refusals import Choice, OpenQuestion, OptionError, QuestionsError, ask, offer
from hazfit.numerics.arrays import Array, Mask


def tallied(rows: RowReader) -> list[Part]:
    roles, layout = rows.roles, choice(rows.roles.options, "layout")
    counts = {role: rows.counts(role) for role in SIDES if role in roles}
    if layout not in POPULATION_LAYOUTS and _is_inspected_once(rows, counts):
        layout = "inspected_once"
    if layout == "inspected_once":
        return _inspected_once(rows, counts)
    if layout in POPULATION_LAYOUTS:
        return _followed(rows, counts, found_at_inspections=layout == "inspected_repeatedly")
    if {"failures", "suspensions"} <= counts.keys() and "suspensions" not in roles.closed:
        _refuse_running_survivors(rows, counts)
    if "count" in roles:
        _refuse_missing_units(rows, counts)
    if "failures" in counts and "lower" not in roles and max(map(np.max, counts.values())) > 1:
        if whole_number(roles.options, "units_on_test") and "count" not in roles:
            raise ask(
                "Were the failures found at readouts, or did they happen at the listed times?",
                "Set `layout` to `inspected_repeatedly` or `at_risk`.",
                offer("They were found at readouts", layout="inspected_repeatedly"),
                offer("They happened at the listed times", layout="at_risk"),
            )
        message = (
            "The units counted in each row were taken to fail at exactly its time. If they were "
            "found at inspections, add a column of the previous inspection as `lower_column`; or, "
            "if each unit was inspected only once, set `layout` to `inspected_once`. If more units "
            "were tested than are listed, set `units_on_test`."
        )
        roles.grid.warnings.append(Caveat("failures_at_listed_times", message))
    return [_listed(rows, role, count) for role, count in counts.items()]


def unlisted(rows: RowReader, parts: list[Part], on_test: int) -> Part:
    """The units on test that no row lists. They outlasted the last time of their group."""
    roles = rows.roles
    if roles.samples or roles.has("start_date", "entry", "cutoff", "weight"):
        raise OptionError(
            "`units_on_test` is for units that started together, and not for dates, samples in "
            "columns, ages at entry, cutoffs or weights. List the survivors instead."
        )
    bounds = np.array([bound for part in parts for bound in (part.lower, part.upper)])
    times = np.where(np.isfinite(bounds), bounds, -np.inf).max(axis=0)
    listed, rest = sum(part.count for part in parts) + np.zeros(rows.size), np.zeros(rows.size)
    kinds = [column.cells() for column in roles.traits if column is not roles.get("mode")]
    members: dict[tuple[object, ...], list[int]] = {}
    for row, *kind in zip(range(rows.size), *kinds, strict=True):
        members.setdefault(tuple(kind), []).append(row)
    for at in members.values():
        if (units := listed[at].sum()) > on_test:
            raise OptionError(
                f"`units_on_test` is {on_test:,}, but {units:,.0f} are listed. Raise it."
            )
        rest[at[times[at].argmax()]] = on_test - units
    each = " in each group or at each stress" * (len(members) > 1)
    roles.grid.remarks.append(
        f"Of the {on_test:,} units on test{each}, those not listed were suspended at the last time."
    )
    return Part(times, np.full(rows.size, np.inf), rest)


def _listed(rows: RowReader, role: str, count: Array) -> Part:
    is_bounded = "upper" in rows.roles
    bounds = bounds_of(rows, np.full(rows.size, UNSTATED if is_bounded else SIDE_STATUSES[role]))
    if is_bounded:
        misfit = (count > 0) & (np.isinf(bounds[1]) != (role == "suspensions"))
        rule = "failures need an upper bound, and suspensions a row of their own with none"
        rows.refuse(role, misfit, f"doesn't fit its row: {rule}.")
    return Part(*bounds, count)


def _is_inspected_once(rows: RowReader, counts: dict[str, Array]) -> bool:
    """Whether numbers inspected can't be those of one set of units, followed through time."""
    column = rows.roles.get("count")
    if not column or not column.heading.has(INSPECTED) or "failures" not in counts:
        return False
    if rows.roles.has("lower"):
        return False
    inspected = rows.counts("count")
    if "suspensions" in counts:
        return bool((inspected == sum(counts.values())).all()) and _grows(rows, inspected)
    return _grows(rows, inspected)


def _grows(rows: RowReader, units: Array) -> bool:
    times = rows.unmarked("time")
    return bool(((np.diff(units) > 0) & (np.diff(times) > 0)).any())


def _inspected_once(rows: RowReader, counts: dict[str, Array]) -> list[Part]:
    if "lower" in rows.roles:
        raise OptionError("With the `layout` inspected_once, a row has one time and no bounds.")
    _, times = bounds_of(rows, np.full(rows.size, FAILURE))
    failed = counts["failures"]
    sound = rows.counts("count") - failed if "count" in rows.roles else counts["suspensions"]
    rows.refuse("failures", sound < 0, "is more than the number of units in its row.")
    if "suspensions" in counts:
        problem = "and the failures don't add up to the number of units in the row."
        rows.refuse("suspensions", sound != counts["suspensions"], problem)
    rows.roles.grid.remarks.append(
        "Each unit was taken to have had one inspection: one found failed is left censored at its "
        "row's time, and the others are suspended there."
    )
    never = np.full(rows.size, np.inf)
    return [Part(-never, times, failed), Part(times, never, sound)]


def _followed(rows: RowReader, counts: dict[str, Array], found_at_inspections: bool) -> list[Part]:
    """Each row has the units at risk, or the number at the start; the rest left unfailed."""
    lower, upper = bounds_of(rows, np.full(rows.size, FAILURE))
    first = _starts_of_series(rows)
    rows.refuse("failures", ~first & (np.diff(upper, prepend=0) <= 0), "is out of order in time.")
    if (unfailed := _left_unfailed(rows, counts)) is None:
        raise OptionError(
            "With this `layout`, the number of units must be the same in every row, or must fall "
            "from row to row by at least the number that failed or were withdrawn."
        )
    if found_at_inspections and "lower" not in rows.roles:
        lower = np.where(first, -np.inf, np.roll(upper, 1))
    when = "since the row before" if (lower < upper).any() else "at their row's time"
    rows.roles.grid.remarks.append(
        f"The same units were taken to be followed from row to row. Failures happened {when}, and "
        "units that are no longer counted were suspended when last seen."
    )
    return [Part(lower, upper, counts["failures"]), Part(upper, upper + np.inf, unfailed)]


def _starts_of_series(rows: RowReader) -> Mask:
    """Each group or stress has its own units."""
    traits = list(zip(*(column.cells() for column in rows.roles.traits), strict=True))
    changes = [row != above for above, row in pairwise(traits)] or [False] * (rows.size - 1)
    return np.array([True, *changes])


def _left_unfailed(rows: RowReader, counts: dict[str, Array]) -> Array | None:
    withdrawn = counts.get("suspensions", np.zeros(rows.size))
    if "count" not in rows.roles and whole_number(rows.roles.options, "units_on_test"):
        return withdrawn
    if "count" in rows.roles:
        stated = read_numbers(rows.roles["count"], rows.decimal).values
    else:  # The suspensions are the survivors of each row.
        stated, withdrawn = withdrawn + counts["failures"], np.zeros(rows.size)
    unfailed = withdrawn.copy()
    for series in np.split(np.arange(rows.size), np.flatnonzero(_starts_of_series(rows))[1:]):
        at_risk, gone = stated[series], (counts["failures"] + withdrawn)[series]
        if "count" in rows.roles and ((at_risk == at_risk[0]) | np.isnan(at_risk)).all():
            at_risk = at_risk[0] - gone.cumsum() + gone
        rest = at_risk - gone - np.append(at_risk[1:], 0)
        if not (rest >= 0).all():
            return None
        unfailed[series] += rest
    return unfailed


def _refuse_missing_units(rows: RowReader, counts: dict[str, Array]) -> None:
    """The units tested or at risk must all turn up as failures or suspensions."""
    column = rows.roles["count"]
    stated = read_numbers(column, rows.decimal).values
    in_row = np.sum(list(counts.values()), axis=0)
    at_risk = in_row[::-1].cumsum()[::-1]
    readings = [in_row, at_risk, at_risk - in_row]
    if "suspensions" in counts:
        readings.append(at_risk[0])
    is_whole = any(((stated == units) | np.isnan(stated)).all() for units in readings)
    if is_whole and not column.heading.has(INSPECTED):
        return
    question = OpenQuestion(
        f"The {column} may count units that are listed neither as failed nor as suspended, or "
        "that were seen only at inspections. What does it count?",
        "Set `layout` to `inspected_once` if each row has units of its own; to "
        "`inspected_repeatedly` or `at_risk` if the same units are followed. Or give the number "
        "withdrawn at each time in a column named as `suspensions_column`. If that and "
        "`failures_column` already account for every unit, set `count_column` to `none`.",
        "/count_column",
        tuple(_populations(rows, counts, stated)),
        None,
    )
    raise QuestionsError([question])


def _populations(rows: RowReader, counts: dict[str, Array], stated: Array) -> Iterator[Choice]:
    if "failures" in counts:
        rest = stated - counts["failures"]
        if "lower" not in rows.roles and (rest == counts.get("suspensions", abs(rest))).all():
            yield offer("Different units in each row, each inspected once", layout="inspected_once")
        if _left_unfailed(rows, counts) is not None:
            followed = "The same units throughout, whose failures"
            yield offer(f"{followed} were found at inspections", layout="inspected_repeatedly")
            if "lower" not in rows.roles:
                yield offer(f"{followed} happened at the listed times", layout="at_risk")
    yield offer("Something else: the other columns account for every unit", count_column=NONE)


def _refuse_running_survivors(rows: RowReader, counts: dict[str, Array]) -> None:
    """A unit that is listed as surviving in row after row would be counted in each."""
    failed, drops = counts["failures"], -np.diff(counts["suspensions"])
    exactly = (drops == failed[1:]).all() or (drops == failed[:-1]).all()
    if drops.any() and (exactly or (len(drops) > 2 and (drops >= failed[1:]).all())):
        column = rows.roles["suspensions"]
        raise ask(
            f"The {column} falls as units fail, so it may count the same survivors in every row.",
            "Give only the units taken off test at each time. If it does that already, name it as "
            "`suspensions_column`. If it holds the survivors, set `layout` to `at_risk` or "
            "`inspected_repeatedly`.",
            offer("It counts the units taken off test at each time", suspensions_column=column.key),
            offer("It counts survivors; failures happened at the listed times", layout="at_risk"),
            offer("It counts survivors at inspections", layout="inspected_repeatedly"),
        )
