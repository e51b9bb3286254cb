"""Finding the column of numbers that are not lives. No heading or flag is taken for a status."""

from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat
from hazfit.files.cells.column import Column
from hazfit.files.layouts.roles import clues
from hazfit.files.layouts.roles.cast import SIDES, Roles
from hazfit.files.options import NONE
from hazfit.files.refusals import Choice, ask, listed, offer

_FREQUENCY = {"freq", "frequency", "frequencies"}
_OF_LIMITS = {"censored", "cens", "cen", "detect", "detected", "nondetect", "nd", "qualifier"}
_MOST_OFFERED = 10


def cast_values(roles: Roles) -> None:
    roles.cast("group", [column for column in roles.headed("group") if column.sample])
    if not roles.has("time", "lower", "upper", "start_date", "end_date", *SIDES):
        _cast_values(roles)
    roles.cast("count", clues.numeric([c for c in roles.free if c.heading.has(_FREQUENCY)]))
    roles.require("upper", "lower")
    roles.require("lower", "upper", "time")
    roles.require("start_date", "end_date")
    roles.require("end_date", "start_date")
    if roles.is_open("status"):
        _ask_about_limits(roles)


def _cast_values(roles: Roles) -> None:
    numbers = [c for c in roles.free if c.holds_numbers and not c.holds_dates]
    lower, upper = ([c for c in numbers if c.suggested_role == r] for r in ("lower", "upper"))
    if len(numbers) == 2 and lower and upper and lower[0].heading.has({"lower"}):
        roles["lower"], roles["upper"] = lower[0], upper[0]
        return
    frequencies = [column for column in numbers if column.heading.has(_FREQUENCY)]
    candidates = [column for column in numbers if column not in frequencies] or numbers
    if len(candidates) > 1:
        candidates = [c for c in candidates if not _places_rows(c, candidates)] or candidates
    if len(roles.columns) == 1 and not roles.columns[0].holds_dates:
        candidates = roles.free
    if len(candidates) != 1:
        raise _which(roles, candidates)
    roles["time"] = candidates[0]
    passed_over = set(numbers) - {*candidates, *frequencies}
    if not all(clues.holds_calendar_years(c) or c.suggested_role == "label" for c in passed_over):
        message = f"The values were taken from the {candidates[0]}. If not so, set `time_column`."
        roles.grid.warnings.append(Caveat("column_guessed", message))


def _places_rows(column: Column, numbers: list[Column]) -> bool:
    """A year or a serial number. But 0, 1, 2 beside whole numbers may be a table of frequencies."""
    if clues.holds_calendar_years(column) or column.heading.has(_OF_LIMITS):
        return True
    is_tallied = any(clues.whole_numbers(other) for other in numbers if other is not column)
    return clues.is_serial(column) and (column.suggested_role == "label" or not is_tallied)


def _which(roles: Roles, candidates: list[Column]) -> InputError:
    choices: list[Choice] = [
        offer(f"The values are in the {column.with_examples}", time_column=column.key)
        for column in candidates[:_MOST_OFFERED]
    ]
    if len(candidates) == 2 and roles.is_open("count") and clues.whole_numbers(candidates[1]):
        values, counts = candidates
        label = f"The {counts} says how often each value in the {values} occurs"
        choices[0] = offer(choices[0].label, time_column=values.key, count_column=NONE)
        choices.append(offer(label, time_column=values.key, count_column=counts.key))
    if len(candidates) == len(roles.columns) > 1:
        choices.append(offer("Each column holds the values of one group", layout="samples"))
        if not any(column.name for column in candidates):
            choices.append(offer("Every cell is a value", layout="list"))
    return ask(
        f"It is not clear where the values are: see {listed(candidates or roles.columns)}.",
        "Set `time_column` to their column, and `count_column` to one that says how often each "
        "occurs. Or set `layout` to `list`, or to `samples` for a group in each column.",
        *choices,
    )


def _ask_about_limits(roles: Roles) -> None:
    """The word "censored" means below a limit to a chemist, and above one to an engineer."""
    for column in roles.free:
        is_headed = column.heading.has(_OF_LIMITS) or column.suggested_role == "status"
        if is_headed and len(set(column.cells())) > 1:
            raise ask(
                f"The {column} may mark values that are below or above a detection limit.",
                "Write those as in <0.5 or >200, and set `status_column` to `none`. Or, if it "
                "marks the values that are above a limit, name it as `status_column`.",
                offer("It marks no censoring: take the values as written", status_column=NONE),
                offer("It marks values above a limit, as a status does", status_column=column.key),
            )
