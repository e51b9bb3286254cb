"""Choices that override the reader's guesses."""

from dataclasses import dataclass, fields, replace

from hazfit.errors import InputError, quoted

NONE = "none"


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
    """`list` if every cell is a time, however many to a line; `columns` if not."""


def without_blanks(options: ReadOptions) -> ReadOptions:
    """Forms send an untouched field as empty text, which means no choice."""
    blank = [field.name for field in fields(options) if getattr(options, field.name) == ""]
    return replace(options, **dict.fromkeys(blank))


def choice(option: str, given: str | None, meanings: dict[str, str]) -> str | None:
    """What an option with a fixed set of values stands for."""
    if given is None:
        return None
    if (key := given.strip().lower()) not in meanings:
        allowed = ", ".join(map(repr, meanings))
        raise InputError(f"`{option}` is {quoted(given)}. Choose from: {allowed}.", f"/{option}")
    return meanings[key]


def decimal_mark(options: ReadOptions) -> str | None:
    """The chosen decimal mark, as a character."""
    return choice("decimal", options.decimal, {"point": ".", "comma": ",", ".": ".", ",": ","})


def ordinal(text: str) -> int | None:
    """A row, column or sheet number, if the text is one."""
    digits = str(text).strip()
    return int(digits) if digits.isdecimal() and len(digits) < 10 else None
