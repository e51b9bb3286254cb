"""Finding how each life ended, and how many units a row stands for."""

from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat
from hazfit.files.cells import vocabulary as known
from hazfit.files.cells.column import Column
from hazfit.files.cells.statuses import status_meanings
from hazfit.files.layouts.roles import clues
from hazfit.files.layouts.roles.cast import SIDES, Roles
from hazfit.files.options import NONE, POPULATION_LAYOUTS, choice, whole_number
from hazfit.files.refusals import OptionError, ask, listed, offer


def cast_outcomes(roles: Roles) -> None:
    """The status, or the numbers that failed and were suspended at each time."""
    if roles.has("time", "lower") and not roles.has("status"):
        _cast_tallies(roles)
    if not roles.is_life_table:
        if roles.is_open("status"):
            _cast_status(roles)
        if roles.has("status") and [role for role in SIDES if roles.has(role)] == ["failures"]:
            roles["time"] = roles.pop("failures")  # "Time to failure", with a status.
            roles.closed |= {"time"} if "failures" in roles.closed else set()
    roles.cast("count", clues.numeric(roles.headed("count")))
    if roles.is_life_table:
        roles.cast("count", filter(clues.may_count_population, roles.free))
    entries = [column for column in roles.headed("entry") if column.sample]
    roles.cast("entry", clues.numeric(entries) or entries)
    roles.cast("group", [column for column in roles.headed("group") if column.sample])
    if roles.is_open("count") and not roles.has(*SIDES):
        named = any(c.heading.has(known.UNIT_NAMES) and c.repeats for c in roles.free)
        roles.cast("count", [c for c in roles.headed("amount") if clues.counts_units(c, named)])


def check_outcomes(roles: Roles) -> None:
    options = roles.options
    if roles.has("status") and roles.has(*SIDES):
        raise InputError(
            f"The {roles['status']} gives a status, but failures and suspensions have columns of "
            "their own. Set `time_column`, or `status_column` to `none`.",
            "/status_column",
        )
    if (options.failure_value or options.suspension_value) and not roles.has("status"):
        raise OptionError("No status column was found. Set `status_column`.")
    layout = choice(options, "layout")
    counted = roles.has("count", "suspensions")
    counted |= layout != "inspected_once" and bool(whole_number(options, "units_on_test"))
    complete = roles.is_life_table and roles.has("failures") and counted
    if layout in POPULATION_LAYOUTS and not complete:
        raise OptionError(
            f"The `layout` {layout} needs times, numbers failed and numbers of units. Set "
            "`time_column`, `failures_column` and `count_column`; or, for the same units "
            "throughout, `units_on_test`."
        )


def _cast_tallies(roles: Roles) -> None:
    failed, suspended = (
        [c for c in roles.headed(word) if c.holds_numbers and not c.heading.names_times]
        for word in ("failed", "suspended")
    )
    failed = failed if roles.is_open("failures") else []
    suspended = suspended if roles.is_open("suspensions") else []
    if roles.options.failure_value is not None:
        return
    if choice(roles.options, "layout") not in POPULATION_LAYOUTS and not roles.has(*SIDES):
        counted = roles.has("count") or roles.headed("count")
        flags_with_counts = counted and all(map(clues.is_flag, failed + suspended))
        flags = [c for c in roles.headed("failed") if clues.is_flag(c)]
        flag_beside_tally = not suspended and flags and len({*flags, *failed}) > 1
        if roles.headed("status") or flags_with_counts or flag_beside_tally:
            return
        if not _found_at_inspections(roles, failed) and not _are_tallies(failed, suspended):
            _ask_beside_units_at_risk(roles, failed)
            return
        if not suspended and roles.is_open("status"):
            _ask_beside_statuses(roles, failed)
    roles.cast("failures", failed)
    roles.cast("suspensions", suspended)


def _found_at_inspections(roles: Roles, failed: list[Column]) -> bool:
    tested = known.INSPECTED | {"tested"}
    inspected = any(c.heading.has(tested) and clues.may_count_population(c) for c in roles.columns)
    inspected |= bool(whole_number(roles.options, "units_on_test"))
    return inspected and len(failed) == 1 and not clues.holds_flags(failed[0])


def _are_tallies(failed: list[Column], suspended: list[Column]) -> bool:
    """Whether columns beside the times count units, and are not flags."""
    for column in failed + suspended:
        if column.heading.has(known.CUMULATIVE) or clues.is_serial(column, clues.SURELY_SERIAL):
            option = f"{'failures' if column in failed else 'suspensions'}_column"
            raise ask(
                f"The {column} looks like a running total.",
                "Give the number of units at each time, and name that column as `failures_column` "
                "or `suspensions_column`. If each row is one failure, set `failures_column` and "
                "`status_column` to `none`.",
                offer(
                    "It is not a running total: it counts its own row's units",
                    **{option: column.key},
                ),
                *[offer("Each row is one failure", failures_column=NONE, status_column=NONE)]
                * clues.is_serial(column, 1),
            )
    return bool(failed and suspended) or any(map(clues.is_tally, failed + suspended))


def _ask_beside_units_at_risk(roles: Roles, failed: list[Column]) -> None:
    at_risk = [str(column) for column in roles.free if clues.counts_at_risk(column)]
    if failed and (at_risk := at_risk or ["units on test"] * bool(roles.options.units_on_test)):
        raise ask(
            f"Beside the {at_risk[0]}, the {failed[0]} may count units.",
            "If so, name it as `failures_column`; if it is each row's status, as `status_column`.",
            offer("It counts the failures at each time", failures_column=failed[0].key),
            offer("It is the status of one unit", status_column=failed[0].key),
        )


def _ask_beside_statuses(roles: Roles, failed: list[Column]) -> None:
    """A unit that has a status may have a number of events too, and is then no life table."""
    others = [column for column in roles.free if column not in failed]
    if statuses := [c for c in others if clues.holds_flags(c) or clues.holds_status_words(c)]:
        raise ask(
            f"The {failed[0]} may count failed units, or the status may be in {listed(statuses)}.",
            "Set `failures_column` or `status_column`.",
            offer(f"The {failed[0]} counts the failures", failures_column=failed[0].key),
            *(offer(f"The status is in the {c}", status_column=c.key) for c in statuses[:8]),
        )


def _cast_status(roles: Roles) -> None:
    headed = list(filter(clues.may_be_status, roles.headed("status", "failed", "suspended")))
    headed = [c for c in headed if not c.heading.names_modes] or headed
    if any(map(clues.holds_flags, headed)):  # As `event` beside `n_events`.
        headed = [c for c in headed if clues.holds_flags(c) or not clues.may_count_events(c, 0)]
    if headed:
        roles.cast("status", _agreeing(roles, headed) if len(headed) > 1 else headed)
        return
    modes = [column for role in ("mode", "group") if (column := roles.get(role))]
    spare = [*roles.headed(None, "label"), *(c for c in set(modes) if c.heading.names_modes)]
    for test in (clues.holds_status_words, clues.holds_flags):
        roles.cast("status", filter(test, spare))
    if roles.has("status") and roles["status"].name:
        message = f"The {roles['status']} was taken for the status, from its values."
        roles.grid.warnings.append(Caveat("column_guessed", message))


def _agreeing(roles: Roles, candidates: list[Column]) -> list[Column]:
    """One of several status columns, if those that can be read all say the same."""
    readings = {}
    for column in candidates:
        try:
            meanings = status_meanings(column, roles.options)
        except InputError:
            if clues.holds_status_words(column) or clues.holds_flags(column):
                return candidates
        else:
            readings[column] = tuple(meanings[cell] for cell in column.cells())
    unread = [column for column in candidates if column not in readings]
    if clues.numeric(unread) and all(c.suggested_role != "status" for c in readings):
        return candidates  # Numbers failed, beside numbers withdrawn that happen to be 0 or 1.
    return list(readings)[:1] if len(set(readings.values())) == 1 else candidates
