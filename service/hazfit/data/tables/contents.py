"""What the cells of a column show about its role."""

from hazfit.data.tables import vocabulary as known
from hazfit.data.tables.cells import folded, is_status_word, status_meaning
from hazfit.data.tables.column import Column
from hazfit.data.tables.grid import text_of
from hazfit.data.tables.headings import Heading, names_counts, names_times, role_of
from hazfit.data.tables.statuses import are_flags, status_key
from hazfit.errors import InputError

_MOST_STATUS_VALUES = 12


def numeric(columns: list[Column]) -> list[Column]:
    """Columns that hold any number, so that bad cells are reported and don't hide a column."""
    return [c for c in columns if c.holds_numbers or (not c.holds_dates and c.has_a_number)]


def is_dated(column: Column) -> bool:
    named = "dat" in folded(column.name) or Heading(column.name).has(known.DATE_WORDS)
    return column.holds_dates or (named and column.holds_numbers)


def ages(columns: list[Column]) -> list[Column]:
    return [column for column in numeric(columns) if not is_dated(column)]


def is_serial(column: Column) -> bool:
    """Whether a column just numbers the rows."""
    texts = [text_of(cell) for cell in column.sample]
    counting = ([str(first + step) for step in range(len(texts))] for first in (0, 1))
    return len(texts) > 2 and texts in counting


def _keys(column: Column) -> set[str]:
    """The distinct values of a column that has few."""
    if len(set(column.sample)) > _MOST_STATUS_VALUES:
        return set()
    cells = set(column.cells())
    return set() if len(cells) > _MOST_STATUS_VALUES else set(map(status_key, cells))


def holds_flags(column: Column) -> bool:
    keys = _keys(column)
    return role_of(column.name) != "label" and len(keys) > 1 and are_flags(keys)


def holds_status_words(column: Column) -> bool:
    keys = _keys(column)
    words = {key for key in keys if is_status_word(key)}
    if role_of(column.name) == "label":
        return words == keys and len({status_meaning(word) for word in words}) > 1
    # Lone letters may be grades or positions, so they must make up half of the values.
    if all(len(word) <= 2 or word in ("left", "right") for word in words):
        return bool(words & {"f", "s"}) and 2 * len(words) >= len(keys)
    return True


def holds_times(column: Column) -> bool:
    return column.holds_numbers and names_times(column.name)


def may_be_times(column: Column) -> bool:
    """Whether a column headed Failures or Censored holds times, and not flags or counts."""
    if names_times(column.name):
        return True
    return not names_counts(column.name) and not are_flags(_keys(column))


def is_tally(column: Column) -> bool:
    """Whether a column beside the times counts units, and is not a flag."""
    if names_counts(column.name):
        return True
    if not Heading(column.name).has(known.FAILURES, known.SUSPENSIONS):
        return False
    if holds_flags(column):
        raise InputError(
            f"In the {column}, 0 could mean no units or a unit with the other outcome. Name it as "
            "`status_column` if each row is one unit, or else as `failures_column` or "
            "`suspensions_column`.",
            "/status_column",
        )
    return True
