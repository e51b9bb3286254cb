"""What a row says of its units beside their lives: failure mode, covariates and weight."""

import re

import numpy as np

from hazfit.answers.records import Caveat
from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import Cell, text_of
from hazfit.files.cells.kinds import folded, is_missing, is_number, resembles_value, status_meaning
from hazfit.files.cells.numerals import read_numbers
from hazfit.files.cells.statuses import may_be_no_fault
from hazfit.files.cells.vocabulary import NO_MODE
from hazfit.files.layouts.roles import Roles
from hazfit.files.layouts.rows import RowReader
from hazfit.files.options import NONE
from hazfit.files.refusals import ask, offer
from hazfit.numerics.arrays import Array, Mask

_MOST_MODES = 50
_NUMBERED_NAME = re.compile(r"0\d+")
# Without a space, only a usual unit: 1A and 2A are more likely names than currents.
_MEASURED = re.compile(
    r"(.*\d)(?: ?([°º][CFK]?|%|[CFK]|[km]?V|[kMG]Pa|k?N|[kM]?Hz|rpm|[pk]si|mA)| ([^\W\d_]{1,4}))"
)


def cast_mode(roles: Roles, failed: Mask, suspended: Mask) -> None:
    """Find the column of failure modes, given which rows hold failures and which suspensions."""
    if not roles.is_open("mode"):
        return
    if (group := roles.get("group")) and _is_grouped_by_mode(group, failed, suspended):
        roles["mode"] = group
        return
    for column in [*roles.free, *filter(None, [roles.get("status")])]:
        if column.heading.names_modes:
            modes = [mode for mode in modes_in(column, failed) if mode]
            distinct = set(modes)
            are_kinds = 1 < len(distinct) < min(len(modes), _MOST_MODES)
            if are_kinds and distinct.isdisjoint(modes_in(column, suspended & ~failed)):
                roles["mode"] = column
                return


def _is_grouped_by_mode(group: Column, failed: Mask, suspended: Mask) -> bool:
    """A unit that has not failed has no mode, while it does have a vendor or a site."""
    cells, heading = np.array(group.cells(), dtype=object), group.heading
    of_failures, of_suspensions = set(cells[failed]), set(cells[suspended & ~failed])
    if of_suspensions and all(may_be_no_fault(c) or status_meaning(c) for c in of_suspensions):
        # Not so for a dose of 0 or a coating of "none" at which no unit happened to fail.
        unmistakable = all(cell == "" or status_meaning(cell) for cell in of_suspensions)
        if heading.names_modes or unmistakable:
            return True
        if of_failures.isdisjoint(of_suspensions):
            raise _mode_or_group(group)
    if not heading.names_modes:
        return False
    if of_failures.isdisjoint(of_suspensions) and (heading.words != ["mode"] or of_suspensions):
        return not (failed & suspended).any()
    if heading.words == ["mode"] and of_suspensions:
        return False
    raise _mode_or_group(group)


def _mode_or_group(group: Column) -> Exception:
    return ask(
        f"Does the {group} say what a unit failed of, or which group it belongs to?",
        "For the first, name it as `mode_column` too. For the second, set that to `none`.",
        offer("What it failed of: fit each mode to all the units", mode_column=group.key),
        offer("Its group: fit each group to its own rows", mode_column=NONE),
    )


def modes_in(column: Column, rows: Mask) -> list[str | None]:
    """The mode in each of these rows. None where it is not given, or not known."""
    cells = np.array(column.cells(), dtype=object)[rows].tolist()
    spellings: dict[str, str] = {}  # "Wear" and "wear" are one mode.
    modes = {
        cell: None if _is_no_mode(cell) else spellings.setdefault(_spelling(cell), text_of(cell))
        for cell in dict.fromkeys(cells)
    }
    return [modes[cell] for cell in cells]


def _spelling(cell: Cell) -> str:
    return folded(cell).rstrip(".")


def _is_no_mode(cell: Cell) -> bool:
    suspends = status_meaning(cell) == "right_censored" and len(text_of(cell)) > 1
    return is_missing(cell) or folded(cell) in NO_MODE or (suspends and folded(cell) != "right")


def covariate_in(column: Column, decimal: str, cells: list[Cell]) -> list[float | str]:
    """Numbers, which may all carry one unit as 85 °C does; or else text.

    A word among numbers stays a word, so that a term can name its row or take it for a level.
    """
    distinct = dict.fromkeys(cells)
    empty = [cell for cell in distinct if is_missing(cell) and folded(cell) != NONE]
    if empty:
        problem = "gives no value for the covariate. Fill it in or remove the row."
        raise column.error(cells.index(empty[0]), problem)
    measured = {cell: _MEASURED.fullmatch(text_of(cell)) for cell in distinct}
    bare = {cell: found[1] for cell, found in measured.items() if found and is_number(found[1])}
    words = {cell for cell in distinct if not resembles_value(cell) and cell not in bare}
    if words:  # Then 2A is no slip either.
        words = {cell for cell in distinct if not is_number(cell) and cell not in bare}
    values = [cell for cell in distinct if cell not in words]
    is_named = any(_NUMBERED_NAME.fullmatch(text_of(cell)) for cell in values)
    if words and (is_named or 2 * sum(cell in words for cell in cells) > len(cells)):
        return list(map(text_of, cells))
    if values and len(bare) == len(values):
        units = [(found[2] or found[3]).lstrip("°º") for c in values if (found := measured[c])]
        if len(set(units)) > 1:
            odd = next(c for c, unit in zip(values, units, strict=True) if unit != units[0])
            raise column.error(cells.index(odd), "is not in the unit of the cells above.")
    elif any(map(is_number, values)) and not (words and bare):
        bare = {}  # Among numbers, 12O is a slip and not a level of its own.
    else:
        return list(map(text_of, cells))
    numbers = read_numbers(column, decimal, ["" if c in words else bare.get(c, c) for c in cells])
    column.refuse(numbers.above | numbers.below, "is not an exact value, as a covariate must be.")
    pairs = zip(cells, numbers.values.tolist(), strict=True)
    return [text_of(cell) if cell in words else number for cell, number in pairs]


def covariates_of(rows: RowReader) -> list[dict[str, float | str]]:
    """Each row's covariates, by name."""
    roles, read = rows.roles, []
    for column in roles.covariates.values():
        read.append(values := covariate_in(column, rows.decimal, column.cells()))
        is_word = [isinstance(value, str) for value in values]
        if any(is_word) and not all(is_word):
            message = (
                f"{column.cell_at(is_word.index(True))} is a word among numbers. Correct it, or "
                "give the term the relation `categorical`."
            )
            roles.grid.warnings.append(Caveat("mixed_covariate", message))
    return [dict(zip(roles.covariates, row, strict=True)) for row in zip(*read, strict=True)]


def weights_of(rows: RowReader) -> Array | None:
    if "weight" not in rows.roles:
        return None
    weights = read_numbers(rows.roles["weight"], rows.decimal).values
    rows.refuse("weight", ~(weights > 0) | np.isinf(weights), "is not a positive number.")
    return weights
