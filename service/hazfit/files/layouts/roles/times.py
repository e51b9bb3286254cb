"""Finding the times: in one column, within bounds, side by side, or between dates."""

from collections.abc import Iterator
from itertools import permutations

from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat
from hazfit.files.cells import vocabulary as known
from hazfit.files.cells.column import Column
from hazfit.files.cells.kinds import folded, status_meaning
from hazfit.files.layouts.roles import clues
from hazfit.files.layouts.roles.cast import AS_SAMPLES, SIDES, Roles
from hazfit.files.options import NONE
from hazfit.files.refusals import Choice, FileError, OptionError, ask, listed, offer

_BOUND_WORDS = (
    {"lower", "low", "left", "from", "min", "minimum", "lo", "lb", "von", "untere"},
    {"upper", "high", "right", "to", "max", "maximum", "hi", "ub", "bis", "obere"},
)
_PLAIN_TIMES = {"time", "times", "t", "futime", "survtime", "ttf", "tte", "zeit", "temps", "tiempo"}
_FOLLOW_UP = {"survival", "followup", "follow up", "duration", "lenfol", "stime", "rfstime", "fup"}
_MOST_OFFERED = 10
_MOST_DATES = 5


def cast_times(roles: Roles) -> None:
    if roles.has("lower", "upper") or not roles.has("time", "start_date", "end_date", *SIDES):
        _cast_bounds(roles)
    if roles.has("start_date", "end_date"):
        _cast_dates(roles)
    elif not roles.has("time") and not (roles.has("lower") and roles.has("upper")):
        _cast_time(roles)
    elif roles.is_open("lower") and not roles.has("upper"):
        roles.cast("lower", [c for c in roles.headed("lower") if "last" in folded(c.name)])


def check_times(roles: Roles) -> None:
    """Refuse times that are incomplete, or that leave a rival column unexplained."""
    roles.require("start_date", "end_date")
    roles.require("end_date", "start_date")
    roles.require("upper", "lower")
    roles.require("lower", "upper", "time")
    if not roles.has("time", "lower", "start_date", *SIDES):
        raise _which_time(roles, roles.columns)
    dated = roles.has("start_date") and roles.has("time", "lower", *SIDES)
    if dated or (roles.has("time") and roles.has("upper")):
        raise InputError(
            "The options name the times in two ways. Keep only one of them.", "/time_column"
        )
    if dated_reading := roles.has("start_date") and roles.get("start_reading"):
        raise OptionError(f"Dates need no `start_reading_column`, such as the {dated_reading}.")
    unexplained = _unexplained_numbers(roles)
    for role in {"time", *SIDES}.intersection(roles) - roles.closed:
        # A lone heading may be a title that happens to stand above the wrong column.
        titled = sum(bool(column.name) for column in roles.columns) < 2
        if rivals := [c for c in unexplained if titled and not c.name]:
            raise _which_time(roles, [roles[role], *rivals])
    _ask_beside_dates(roles)
    time = None if "time" in roles.closed else roles.get("time")
    is_weak = time and clues.may_be_condition(time)
    if is_weak and (rivals := list(filter(clues.may_be_lives, unexplained))):
        raise _which_time(roles, [roles["time"], *rivals])
    if roles.has("upper") and not roles.closed & {"lower", "upper"}:
        terse = roles["lower"].name.lower() == "tl"  # Also used for the limits of truncation.
        if rivals := _time_columns(roles) + (unexplained if terse else []):
            raise _which_time(roles, [*rivals, roles["lower"], roles["upper"]])
        if all(map(clues.may_be_calendar_years, bounds := (roles["lower"], roles["upper"]))):
            raise ask(
                f"The {bounds[0]} and the {bounds[1]} may hold calendar years, and not ages.",
                "If so, set `start_date_column` and `end_date_column`; if not, `lower_column` and "
                "`upper_column`.",
                _as_dates(*bounds),
                next(_as_pair(*bounds)),
            )


def _ask_beside_dates(roles: Roles) -> None:
    """Two dates give a life too, so a duration beside them may be that of something else."""
    timed = [role for role in ("time", *SIDES) if role in roles]
    if not timed or roles.closed.intersection(timed) or roles.is_life_table:
        return
    lives, pairs = [roles[role] for role in timed], _dates_in_order(roles)
    if any(clues.spans(start, end, lives[0]) for start, end in pairs):
        return
    # What follows a failure, such as its repair, is no life.
    if pairs := [pair for pair in pairs if pair[0].suggested_role not in ("failed", "end")]:
        raise _which_time(roles, [*lives, *pairs[0]])


def _dates_in_order(roles: Roles) -> list[tuple[Column, Column]]:
    dated = [column for column in roles.free if clues.holds_calendar(column)][:_MOST_DATES]
    return [(start, end) for start, end in permutations(dated, 2) if clues.precedes(start, end)]


def _cast_bounds(roles: Roles) -> None:
    lower, upper = (clues.numeric(roles.headed(role)) for role in ("lower", "upper"))
    if not lower and not upper and not roles.has("lower", "upper"):
        lower, upper = _alike_but_for_bounds(roles)
    # A lone L or R is more likely a length, a stress ratio or a reliability than a bound.
    paired = bool(lower and upper) or roles.has("lower", "upper")
    roles.cast("lower", [column for column in lower if paired or len(column.name) > 1])
    roles.cast("upper", [c for c in upper if paired or len(c.name.removesuffix("(t)").strip()) > 1])


def _alike_but_for_bounds(roles: Roles) -> tuple[list[Column], list[Column]]:
    """Two headings such as `Strength Lower` and `Strength Upper`, where no other could be times."""
    numbers = clues.ages(roles.free)
    low, high = (
        {
            tuple(word for word in column.heading.all_words if word not in side): column
            for column in numbers
            if side.intersection(column.heading.all_words)
        }
        for side in _BOUND_WORDS
    )
    pairs = [(low[rest], high[rest]) for rest in low if low[rest] is not high.get(rest, low[rest])]
    if len(pairs) != 1:
        return [], []
    ((lower, upper),) = pairs
    others = [c for c in numbers if c not in (lower, upper)]
    censoring = {status_meaning(cell) for column in roles.columns for cell in column.sample}
    sure = lower.heading.names_times or censoring & {"left_censored", "interval_censored"}
    if any(c.heading.names_times for c in others) or not sure:
        return [], []
    return [lower], [upper]


def _cast_time(roles: Roles) -> None:
    if roles.has("upper"):
        roles.cast("lower", clues.numeric(roles.headed("start", "time")))
        return
    times = _likeliest(_time_columns(roles))
    starts, ends = (clues.ages(roles.headed(word)) for word in ("start", "end"))
    if ends and not starts:  # As "Fitted at km" beside "Removed at km".
        starts = list(filter(clues.may_be_start, times))
        times = [column for column in times if column not in starts]
    if roles.has("entry", "start_reading") or (starts and ends):
        # Beside start and stop, an age or a year describes the unit.
        times = [c for c in times if not ends or not clues.may_describe_unit(c)]
    if all(map(clues.may_describe_unit, times)):
        _ask_about_years(roles, times)
    if starts and ends and not times and not roles.has("lower", "entry", "start_reading"):
        raise ask(
            f"The {starts[0]} and the {ends[0]} could be the ends of an interval in which the "
            "unit failed, the start and end of its observation, or two readings of a meter.",
            "Set `lower_column` and `upper_column` for the first, `entry_column` and `time_column` "
            "for the second, or `start_reading_column` and `time_column` for the third. If they "
            "are dates, set `start_date_column` and `end_date_column`.",
            *_as_pair(starts[0], ends[0]),
        )
    sides = {
        role: list(filter(clues.may_be_times, clues.ages(roles.headed(word))))
        for role, word in zip(SIDES, ("failed", "suspended", "left_censored"), strict=True)
    }
    timed_sides = [c for side in sides.values() for c in side if c.heading.names_times]
    if times or ends:
        if len(candidates := (times or ends) + timed_sides) > 1 and roles.is_open("time"):
            raise _which_time(roles, candidates)
        roles.cast("time", candidates)
    elif roles.has(*SIDES) or any(sides.values()):
        if unknown := [] if timed_sides or roles.has(*SIDES) else _unexplained_numbers(roles):
            raise _which_time(roles, [*unknown, *(c for side in sides.values() for c in side)])
        for role, candidates in sides.items():
            roles.cast(role, candidates)
    elif not _cast_dates(roles):
        _guess_time(roles)


def _time_columns(roles: Roles) -> list[Column]:
    return [c for c in clues.numeric(roles.headed("time")) if not clues.holds_calendar_years(c)]


def _likeliest(times: list[Column]) -> list[Column]:
    """A column headed just `time` outranks ages, years, and times that name something else."""
    plain = [c for c in times if folded(c.heading.outside) in _PLAIN_TIMES]
    if len(plain) == 1 and all(c in plain or clues.may_describe_unit(c) for c in times):
        return plain
    followed = [c for c in times if c.heading.has(_FOLLOW_UP | _PLAIN_TIMES - {"time", "times"})]
    if len(followed) == 1 and all(c in followed or clues.is_age_of_person(c) for c in times):
        return followed
    return times


def _ask_about_years(roles: Roles, times: list[Column]) -> None:
    """The year of a failure is no life: that takes a second year."""
    candidates = roles.headed("time", "start", "end", "failed", "lower", "upper", "entry", None)
    years = [column for column in candidates if clues.may_be_calendar_years(column)]
    named = list(filter(clues.holds_calendar_years, years))
    outcomes = [column for column in years if column.suggested_role in ("end", "failed")]
    if (times and not outcomes) or any(c.heading.names_times for c in _sides_beside(roles, years)):
        return
    if len(years) > 1 and (named or outcomes or not _unexplained_beside(roles, years)):
        raise ask(
            f"These hold calendar years, which are not lives: {listed(years)}. Does a life run "
            "from one to another?",
            "Set `start_date_column` and `end_date_column`; or `time_column` to a column of lives.",
            *(_as_dates(a, b) for a, b in permutations(years[:4], 2) if clues.precedes(a, b)),
            *(_as_time(column) for column in times + _unexplained_beside(roles, years)),
        )
    if not times and (lone := [column for column in named if column in outcomes]):
        raise FileError(
            f"The {lone[0]} holds calendar years, which are not lives. Add the year in which each "
            "unit entered service, or name a column of lives as `time_column`."
        )


def _sides_beside(roles: Roles, years: list[Column]) -> list[Column]:
    return [c for c in clues.ages(roles.headed("failed", "suspended")) if c not in years]


def _unexplained_beside(roles: Roles, years: list[Column]) -> list[Column]:
    return [c for c in _unexplained_numbers(roles) if c not in years]


def _cast_dates(roles: Roles) -> bool:
    dated = [column for column in roles.free if column.holds_dates]
    starts = [c for c in roles.headed("start", "entry", "lower") if clues.is_dated(c)]
    starts = starts or [c for c in dated if c.heading.has(known.SHIPPED)]
    ends = roles.headed("end", "failed", "upper")
    ends = [c for c in ends if clues.is_dated(c) or (starts and not c.sample)]
    ends = ends or [c for c in dated if c.heading.has(known.RETURNED) and c not in starts]
    if not (starts and ends) and not roles.has("start_date", "end_date"):
        return False
    roles.cast("start_date", starts)
    roles.cast("end_date", ends)
    if roles.options.as_of is None and len(last_seen := roles.headed("as_of")) == 1:
        roles.cast("as_of", last_seen)
    return True


def _guess_time(roles: Roles) -> None:
    candidates = _unexplained_numbers(roles)
    if len(roles.columns) == 1 and not roles.columns[0].holds_dates:
        candidates = roles.free
    if len(candidates) != 1 or sum(column.holds_dates for column in roles.free) > 1:
        raise _which_time(roles, candidates or roles.columns)
    roles.cast("time", candidates)
    roles.time_is_guessed = True
    if len(roles.columns) > 1 or candidates[0].suggested_role:
        message = f"No heading names the times, so they were taken from the {candidates[0]}."
        roles.grid.warnings.append(Caveat("column_guessed", message))


def _unexplained_numbers(roles: Roles) -> list[Column]:
    numbers = [column for column in roles.headed(None) if column.holds_numbers]
    return [c for c in numbers if not clues.is_serial(c) and not clues.holds_flags(c)]


def _which_time(roles: Roles, candidates: list[Column]) -> InputError:
    return ask(
        f"It is not clear where the times are: see {listed(candidates)}.",
        "Set `time_column`; or `failures_column` and `suspensions_column`; or `lower_column` and "
        "`upper_column`; or `start_date_column` and `end_date_column`. If every cell is a time, "
        "set `layout` to `list`, or to `samples` for a group in each column.",
        *_readings_of_times(roles, candidates),
    )


def _readings_of_times(roles: Roles, candidates: list[Column]) -> Iterator[Choice]:
    chosen = [roles[role] for role in roles.closed if role in roles] + roles.traits
    numbers = [c for c in clues.ages(candidates) if c not in chosen and not clues.holds_flags(c)]
    yield from map(_as_time, [c for c in numbers if not clues.has_gaps(c)][:_MOST_OFFERED])
    for first, second in permutations(numbers, 2) if len(numbers) == 2 else ():
        units = first.heading.unit, second.heading.unit
        is_pair = not (units[0] and units[1]) or units[0].agrees_with(units[1])
        are_lives = not any(map(clues.may_describe_unit, numbers))
        if is_pair and are_lives and clues.precedes(first, second):
            yield from _as_pair(first, second)
        if any(map(clues.has_gaps, numbers)) and second.suggested_role != "failed":
            yield offer(
                f"The {first} holds failure times, and the {second} those of other, unfailed units",
                failures_column=first.key,
                suspensions_column=second.key,
            )
    yield from (_as_dates(*pair) for pair in _dates_in_order(roles) if not clues.has_gaps(pair[0]))
    samples = clues.samples_among(roles.columns)
    only_times = len(samples) > max(len(roles.columns) - 2, 1) and set(samples) <= set(numbers)
    if only_times and not any(map(clues.holds_status_words, roles.columns)):
        yield AS_SAMPLES
    if sum(bool(c.name) for c in roles.columns) < 2 and all(c.holds_numbers for c in roles.columns):
        yield offer("Every cell is the time of a unit of its own", layout="list")


def _as_time(column: Column) -> Choice:
    return offer(f"Each life is in the {column.with_examples}", time_column=column.key)


def _as_dates(start: Column, end: Column) -> Choice:
    label = f"A life runs from the {start} to the {end}"
    return offer(label, start_date_column=start.key, end_date_column=end.key)


def _as_pair(first: Column, second: Column) -> Iterator[Choice]:
    yield offer(
        f"A unit failed at some age between the {first} and the {second}",
        lower_column=first.key,
        upper_column=second.key,
    )
    if not clues.has_gaps(second):
        yield from (
            offer(choice.label, **choice.fields, time_column=second.key)
            for choice in as_start(first, second)
        )


def as_start(start: Column, end: Column) -> Iterator[Choice]:
    yield offer(
        f"A unit was observed from the age in the {start} to the age in the {end}",
        entry_column=start.key,
        start_reading_column=NONE,
    )
    yield offer(
        f"They are readings of a meter: a life is the {end} less the {start}",
        start_reading_column=start.key,
    )
