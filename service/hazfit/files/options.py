"""Choices that override the reader's guesses."""

from dataclasses import dataclass, fields
from typing import cast, get_args

from hazfit.answers.errors import quoted
from hazfit.distributions.catalog.records import Kind
from hazfit.files.cells.kinds import folded
from hazfit.files.refusals import OptionError

NONE = "none"
NEVADA_LAYOUTS = ("nevada_by_date", "nevada_by_age")
POPULATION_LAYOUTS = ("inspected_once", "inspected_repeatedly", "at_risk")
LAYOUTS = ("list", "columns", "samples", *NEVADA_LAYOUTS, *POPULATION_LAYOUTS)
_CHOICES = {
    "decimal": {"point": ".", "comma": ",", ".": ".", ",": ","},
    "date_order": {order: order for order in ("dmy", "mdy", "ymd")},
    "layout": {layout: layout for layout in LAYOUTS},
    "kind": {kind: kind for kind in get_args(Kind)},
    "returns_at": {place: place for place in ("within_period", "period_end")},
    "stray_commas": {kind: kind for kind in ("thousands", "decimal", NONE)},
}


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """How to read a file. Whatever is left out is worked out from the file.

    A column is named by its heading, or its number from 1. `none` says that there is none.
    """

    time_column: str | None = None
    """The column of times: its heading, or its number from 1."""
    status_column: str | None = None
    """The column that tells failures from suspensions, or `none`."""
    failure_value: str | None = None
    """The status that marks a failure. Separate several by commas. `blank` is an empty cell, and
    `other` is every value but those in `suspension_value`."""
    suspension_value: str | None = None
    """The status that marks a suspension, written as for `failure_value`."""
    count_column: str | None = None
    """The column that says how many units a row stands for, or `none`."""
    failures_column: str | None = None
    """A column of failure times; or, beside a time column, of the numbers that failed."""
    suspensions_column: str | None = None
    """A column of suspension times; or, beside a time column, of the numbers suspended."""
    lower_column: str | None = None
    """The column of ages at which units were last seen working."""
    upper_column: str | None = None
    """The column of ages at which units were found failed; empty for those still working."""
    entry_column: str | None = None
    """The column of ages at which units came under observation, or `none`."""
    start_date_column: str | None = None
    """The column of dates on which units entered service."""
    end_date_column: str | None = None
    """The column of dates on which units failed or were suspended."""
    as_of: str | None = None
    """When units with no end date were last known to work: a date (2024-12-31), or a column."""
    group_column: str | None = None
    """The column that splits the rows into groups, or `none`."""
    decimal: str | None = None
    """The decimal mark: `point` or `comma`."""
    date_order: str | None = None
    """The order of day, month and year in dates: `dmy`, `mdy` or `ymd`."""
    separator: str | None = None
    """Between cells: `comma`, `semicolon`, `tab`, `space`, `comma-space`, any one punctuation
    mark, or `none`."""
    encoding: str | None = None
    """The encoding of a text file, such as `utf-8` or `cp1250`."""
    sheet: str | None = None
    """The sheet of a workbook: its name, or its number from 1."""
    header: str | None = None
    """The number of the row that holds the headings, or `none`."""
    last_row: str | None = None
    """The number of the last row of data, where something else follows it."""
    layout: str | None = None
    """`list` if every cell is a time, `samples` if each column holds the times of one group, or
    `columns` for a plain table. `nevada_by_date` or `nevada_by_age` for a chart of returns.
    `inspected_once`, `inspected_repeatedly` or `at_risk` for numbers failed beside numbers of
    units."""
    mode_column: str | None = None
    """The column that says what each unit failed of, or `none`."""
    covariate_columns: str | None = None
    """Columns of conditions, such as a temperature, separated by commas. Those that a model's
    terms name are read without this."""
    weight_column: str | None = None
    """A column of positive numbers that multiply each row's log-likelihood, or `none`."""
    cutoff_column: str | None = None
    """The column of ages by which each unit had to fail to be in the file."""
    start_reading_column: str | None = None
    """The meter's reading when each unit was installed, to be subtracted from its times; or
    `none`."""
    returns_at: str | None = None
    """When the units returned in a Nevada chart failed: `within_period` (the default) or
    `period_end`."""
    stray_commas: str | None = None
    """What an unquoted comma means inside a time such as 1,200: `thousands`, `decimal`, or `none`
    if those are two cells."""
    warranty_limit: str | None = None
    """The last period of service in which a Nevada chart records returns, such as 12; or `none`.
    A forecast takes it as its `age_limit`."""
    units_on_test: str | None = None
    """How many units started the test, in each group or at each stress. Those that the table
    doesn't list are suspended at its last time."""
    kind: str | None = None
    """What the numbers are: `lifetime` (the default), `measurement`, `maxima`, `proportion` or
    `count`. It also picks a comparison's candidates and the words of a report."""

    def __post_init__(self) -> None:
        for field in fields(self):  # Forms send an untouched field as empty text.
            if getattr(self, field.name) == "":
                object.__setattr__(self, field.name, None)


def choice(options: ReadOptions, name: str) -> str | None:
    """What an option with a fixed set of values stands for."""
    given, meanings = getattr(options, name), _CHOICES[name]
    if given is not None and given.strip().lower() not in meanings:
        allowed = ", ".join(map(repr, meanings))
        raise OptionError(f"`{name}` is {quoted(given)}. Choose from: {allowed}.")
    return None if given is None else meanings[given.strip().lower()]


def kind_of_values(options: ReadOptions) -> Kind | None:
    """None for lives."""
    kind = choice(options, "kind")
    return None if kind == "lifetime" else cast(Kind | None, kind)


def whole_number(options: ReadOptions, name: str) -> int | None:
    """An option that counts periods or units. None where it is left out, or is `none`."""
    given = getattr(options, name)
    if given is None or str(given).strip().lower() == NONE:
        return None
    if not (number := ordinal(given)):
        raise OptionError(f"`{name}` is {quoted(given)}. Give a whole number from 1, or `none`.")
    return number


def names_set(options: ReadOptions) -> list[str]:
    """The names of the options that are set."""
    return [field.name for field in fields(options) if getattr(options, field.name) is not None]


def position_of(given: str, names: dict[int, str]) -> int | None:
    """Which of these numbered columns or sheets a user means, by its name or else its number."""
    for matches in (
        [number for number, name in names.items() if name == given],
        [number for number, name in names.items() if name and folded(name) == folded(given)],
        [number for number in names if number == ordinal(given)],
    ):
        if len(matches) == 1:
            return matches[0]
    return None


def ordinal(text: str) -> int | None:
    """A row, column or sheet number, if the text is one."""
    digits = str(text).strip()
    return int(digits) if digits.isdecimal() and len(digits) < 10 else None
