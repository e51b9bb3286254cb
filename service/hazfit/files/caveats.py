"""Warnings about a reading that is the likeliest one, but not the only one."""

import re
from collections.abc import Iterator

import numpy as np

from hazfit.answers.errors import quoted
from hazfit.answers.records import Caveat, counted
from hazfit.files.cells import vocabulary as known
from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import HEAD_ROWS, Grid, text_of
from hazfit.files.cells.kinds import folded, is_missing, is_number
from hazfit.files.layouts.lifetimes import NO_LIFE_DATA, Lifetimes
from hazfit.files.layouts.roles import SIDES, Roles, clues
from hazfit.files.layouts.trimming import ABOVE_HEADER, COMMENT, MORE_HEADINGS
from hazfit.files.pooling import are_unlike
from hazfit.files.refusals import listed
from hazfit.numerics.arrays import Array, Index

_NINES = [10.0**digits - 1 for digits in range(3, 13)]
_OUTCOMES = ("status", "failed", "suspended", "time")
_TITLES = (ABOVE_HEADER, COMMENT, MORE_HEADINGS)
_OF_REPAIRS = re.compile(r"(?<!non-)(?<!non )\b(repair|repar|recurr|cumul|overhaul)", re.IGNORECASE)
_MOST_LEVELS = 20
_MOST_COLUMNS_TESTED = 30


def skipped_rows(grid: Grid) -> Iterator[Caveat]:
    omitted = [
        f"row {number} ({reason})"
        for number, reason, row in grid.skipped
        if reason not in _TITLES or any(map(is_number, row))
    ]
    if omitted:
        timeless = any(reason == NO_LIFE_DATA for _, reason, _ in grid.skipped)
        advice = " If a row with no time is a unit that still works, fill in its age." * timeless
        yield Caveat("rows_skipped", f"Not read as data: {listed(omitted)}.{advice}")


def caveats(roles: Roles, lives: Lifetimes) -> Iterator[Caveat]:
    if lives.are_values:
        yield from _on_values(roles, lives)
        return
    yield from list(_repeated_units(roles, lives)) or _ages_at_repair(roles, lives)
    yield from _pooled(roles, lives)
    yield from _on_modes(roles, lives)

    all_failed = bool(np.isfinite(lives.upper).all()) and "status" not in roles
    if suspects := [column for column in roles.free if _may_matter(column, all_failed)]:
        taken = "Every row was taken as a failure. " if all_failed else ""
        yield Caveat(
            "columns_ignored",
            f"{taken}Not used: {listed(suspects)}. If one marks different kinds of unit, name it "
            "as `group_column` to fit each kind, or as a covariate in `terms`. For other uses, "
            "there are options such as `status_column`, `count_column` and `entry_column`.",
        )
    if "end_date" in roles and "status" not in roles:
        yield Caveat(
            "end_dates_are_failures",
            "With no status column, every unit that has an end date was taken to have failed.",
        )
    names_units = any(c.suggested_role == "label" and not c.holds_numbers for c in roles.columns)
    side_by_side = not roles.has("time", "lower") and not (roles.returns or roles.samples)
    if names_units and side_by_side and len(lives.source) > len(np.unique(lives.source)):
        yield Caveat(
            "several_units_a_row",
            "Some rows have more than one time, and each time was read as a separate unit. If a "
            "row is one unit, keep only one of its times.",
        )
    yield from _on_times(roles, lives)
    if all_failed and (lives.lower == lives.upper).all() and not roles.is_life_table:
        yield from _runouts(lives)


def _on_values(roles: Roles, lives: Lifetimes) -> Iterator[Caveat]:
    """Signs, zeros, ties and repeated names are all ordinary in numbers that are not lives."""
    dated = [c for c in roles.free if c.holds_dates or clues.holds_calendar_years(c)]
    if unused := [c for c in roles.free if c not in dated and _may_matter(c, all_failed=True)]:
        yield Caveat(
            "columns_ignored",
            f"Not used: {listed(unused)}. If one marks different groups, name it as "
            "`group_column` or as a covariate in `terms`. If it says how often each value occurs, "
            "name it as `count_column`.",
        )
    if nines := _placeholder(np.abs(lives.upper[lives.lower == lives.upper])):
        yield Caveat(
            "placeholders",
            f"{nines:.0f} or its negative was read as a value. If it stands for a missing one, "
            "remove those rows.",
        )


def _placeholder(values: Array) -> float | None:
    """A number such as 9999 that stands far above all the others."""
    top = np.unique(values)[-2:]
    return float(top[1]) if len(top) == 2 and top[1] in _NINES and top[1] > 3 * top[0] else None


def _on_times(roles: Roles, lives: Lifetimes) -> Iterator[Caveat]:
    has_years = "time" in roles and clues.holds_calendar_years(roles["time"])
    if has_years and "start_reading" not in roles:
        yield Caveat(
            "calendar_years",
            f"The {roles['time']} seems to hold calendar years, and was read as lives. To count "
            "from another year, set `start_date_column` and `end_date_column` instead.",
        )
    if nines := _placeholder(np.where(np.isfinite(lives.upper), lives.upper, lives.lower)):
        yield Caveat(
            "placeholders",
            f"{nines:.0f} was read as a time. If it stands for a missing time, or for a unit that "
            "still works, correct those cells.",
        )
    times = np.where(np.isfinite(lives.lower), lives.lower, lives.upper)
    if (times < 0).any():
        yield Caveat(
            "negative_times",
            "Some times are negative, and were read as they stand. If a minus sign marks a "
            "suspension, write it as in 900+ instead.",
        )
    with np.errstate(over="ignore", invalid="ignore"):
        total = times[:-1].sum()
        sums_up = np.isclose([total, total / max(len(times) - 1, 1)], times[-1], rtol=1e-9, atol=0)
    if len(times) > 3 and times[-1] not in times[:-1] and sums_up.any() and not roles.returns:
        yield Caveat(
            "possible_total",
            f"The time in row {lives.file_rows[-1]} is the sum or the mean of those above it, and "
            "was read as data. If it is not a unit's, set `last_row` to the row before.",
        )


def _runouts(lives: Lifetimes) -> Iterator[Caveat]:
    """Lives seldom tie at their greatest, unless the test was stopped there."""
    times, places = np.unique(lives.upper, return_inverse=True)
    units = np.bincount(places, lives.count)
    others, tied = units[:-1], units[-1]
    if len(others) < 2 or tied < 2:
        return
    figures = [len(f"{time:.9e}".split("e")[0].rstrip("0")) for time in times[-_MOST_LEVELS:]]
    is_round = figures[-1] < np.median(figures[:-1])
    if tied > 2 * others.max() or (is_round and tied >= others.max()):
        last = text_of(float(times[-1]))
        yield Caveat(
            "possible_runouts",
            f"{tied:,.0f} units share the greatest time, {last}, and were read as failures. If the "
            f"test was stopped there, write them as {last}+, or add a column of statuses.",
        )


def _ages_at_repair(roles: Roles, lives: Lifetimes) -> Iterator[Caveat]:
    """Times that only rise may be sorted lives, so the file must give another sign."""
    times = lives.lower[lives.source.argsort()]
    if roles.has("count", "entry", "start_date") or roles.is_life_table or roles.returns:
        return
    if len(times) < 4 or not np.isfinite(times).all() or (np.diff(times) < 0).any():
        return
    above = [
        cell for _, why, row in roles.grid.skipped[:HEAD_ROWS] if why in _TITLES for cell in row
    ]
    texts = [*map(text_of, above), *(c.name for c in roles.columns if c not in roles.free)]
    texts += [column.name for column in roles.free if clues.is_serial(column)]
    between = (clues.rough_numbers(column)[1:] for column in roles.free[:_MOST_COLUMNS_TESTED])
    gaps = np.diff(times)
    has_gaps = any(len(b) > 2 and np.allclose(b[: len(gaps)], gaps[: len(b)]) for b in between)
    if has_gaps or _OF_REPAIRS.search(" ".join(texts)):
        yield Caveat(
            "repeated_units",
            "The times only rise, and may be the ages of one machine at its repairs. Each was read "
            "as the life of a separate, new unit. If each repair makes it as new, give the times "
            "between repairs instead; if not, a life distribution doesn't describe them.",
        )


def _may_matter(column: Column, all_failed: bool) -> bool:
    role = column.suggested_role
    if not column.sample:
        return all_failed and role in ("status", "failed", "suspended")
    if all_failed:
        return not clues.names_each_row(column)
    if clues.identifies(column):
        return False
    if clues.only_labels(column):  # Unless a column headed "No." repeats itself, as counts do.
        return folded(column.name).rstrip(".") in known.NUMBER and column.repeats
    if clues.is_serial(column):
        return False
    is_condition = column.heading.has(known.CONDITIONS) and len(set(column.sample)) > 1
    return role not in (None, "label") or column.holds_numbers or (is_condition and column.repeats)


def _levels(column: Column, lives: Lifetimes) -> tuple[list[str], Index]:
    """A column's distinct cells, and each life's position among them. An empty cell has −1."""
    cells = column.cells()
    names = [cell for cell in dict.fromkeys(cells) if not is_missing(cell)]
    codes = {cell: code for code, cell in enumerate(names)}
    return list(map(text_of, names)), np.array([codes.get(c, -1) for c in cells])[lives.source]


def _pooled(roles: Roles, lives: Lifetimes) -> Iterator[Caveat]:
    """A column whose values go with plainly different lives."""
    few = [c for c in roles.free if len(set(c.sample)) <= _MOST_LEVELS and not c.holds_dates]
    # An outcome, such as a failure mode or a remark, goes with the lives but does not cause them.
    few = [c for c in few if not c.heading.names_modes and not c.heading.has(known.REMARKS)]
    causes = [column for column in few if column.suggested_role not in _OUTCOMES]
    unlike = []
    for column in causes[:_MOST_COLUMNS_TESTED]:
        names, codes = _levels(column, lives)
        has_company = 2 * len(names) <= len(roles.grid.rows)
        if 1 < len(names) <= _MOST_LEVELS and has_company and are_unlike(lives, codes):
            unlike.append(f"{column} ({listed(map(quoted, names))})")
    if unlike:
        yield Caveat(
            "unlike_groups",
            f"The lives differ with the {' and the '.join(unlike[:3])}, but were pooled, so the "
            "fit may describe none of the groups. Name the column as `group_column` to fit each "
            "group, or as a covariate in `terms` to fit them all in one model.",
        )


def _repeated_units(roles: Roles, lives: Lifetimes) -> Iterator[Caveat]:
    """A name that comes back after a failure is a repaired unit, and not a new one."""
    if roles.has("count", *SIDES[1:]) or roles.is_life_table:
        return
    failed = np.isfinite(lives.upper)
    for column in roles.free[:_MOST_COLUMNS_TESTED]:
        heading = column.heading
        numbered = all(any(map(str.isdigit, text_of(cell))) for cell in column.sample)
        is_kind = heading.has(known.CONDITIONS, known.QUANTITY_OF_OTHER_THINGS) or heading.unit
        if not column.sample or is_kind or column.holds_dates or heading.names_times:
            continue
        is_named = heading.has(known.UNIT_NAMES) and (numbered or not heading.has({"unit"}))
        if not (is_named or column.repeats) or heading.names_modes or heading.has(known.REMARKS):
            continue
        names, codes = _levels(column, lives)
        rows, failures = (np.bincount(codes + 1, w, len(names) + 1)[1:] for w in (None, failed))
        # With ages at entry, one life may take several rows.
        again = failures > 1 if roles.has("entry") else (rows > 1) & (failures > 0)
        # A repaired unit is suspended once, at the end; a kind of unit, any number of times.
        ends_once = (rows - failures <= 1).all() and (
            is_named or (len(names) > 1 and (rows > failures).all())
        )
        if again.any() and (ends_once or (is_named and roles.has("entry"))):
            yield Caveat(
                "repeated_units",
                f"In the {column}, {quoted(names[again.argmax()])} has several rows, and each was "
                "read as the life of a separate, new unit. If they are repairs of one unit, that "
                "holds only if each repair makes it as new and each time runs from the last "
                "repair. Otherwise keep only each unit's first failure.",
            )
            return


def _on_modes(roles: Roles, lives: Lifetimes) -> Iterator[Caveat]:
    if "mode" not in roles or roles["mode"] is not roles.get("group"):
        return
    masked = np.isfinite(lives.upper) & np.equal(lives.extras["mode"], np.array(None))
    if masked.any():
        yield Caveat(
            "modes_unknown",
            f"{counted(int(lives.count[masked].sum()), 'failure')} with no mode counted as "
            "suspended in every mode's fit, which overstates the lives. A `competing` model with "
            "modes, fitted without `group_column`, divides them among the modes.",
        )
