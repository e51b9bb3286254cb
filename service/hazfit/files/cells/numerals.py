"""Columns of numbers, under one decimal mark for the whole file."""

import re
from dataclasses import dataclass
from statistics import median

import numpy as np

from hazfit.answers.records import Caveat
from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import Cell, Grid
from hazfit.files.cells.kinds import DURATION, NUMBER, UNGROUPED, is_missing, undress
from hazfit.files.cells.units import Unit, unit_in
from hazfit.files.cells.vocabulary import INFINITE
from hazfit.files.refusals import ask, offer
from hazfit.numerics.arrays import Array, Mask

# Nearly every cell has this form, which is much quicker to match and can't overflow.
_PLAIN = {
    mark: re.compile(rf"-?[0-9]{{1,99}}(?:[{mark}][0-9]+)?(?:[eE][-+]?[0-9][0-9]?)?").fullmatch
    for mark in ".,"
}
_NOT_A_NUMBER = (
    "is not a number. Correct the cell (a suspension is marked as in 900+), or set `header` or "
    "`last_row` to leave it out."
)


@dataclass(frozen=True, eq=False)
class Numbers:
    """A column's values: NaN where a cell is empty, and infinite where it says so."""

    values: Array
    above: Mask
    """Marked as in 900+ or >900."""
    below: Mask
    """Marked as in <100."""
    unit: Unit | None


def find_decimal(columns: list[Column], grid: Grid) -> str:
    """The decimal mark. A cell that reads only one way, such as 412,5, settles it for all."""
    ambiguous: list[tuple[Column, int, str]] = []
    whole: list[int] = []
    for column in columns:
        for index, cell in enumerate(column.cells()):
            if not isinstance(cell, str) or not cell:
                continue
            plain = cell.isdecimal() or _PLAIN["."](cell)
            digits = cell if plain else (undress(cell) or ("",))[0]
            if "." not in digits and "," not in digits:
                whole += [int(digits[:9])] if digits.isdecimal() else []
                continue
            marks = [mark for mark, form in NUMBER.items() if form.fullmatch(digits)]
            if len(marks) == 1:
                return marks[0]
            if marks and not digits.endswith("."):
                ambiguous.append((column, index, digits))
    if not ambiguous:
        return "."

    column, index, digits = next((cell for cell in ambiguous if "," in cell[2]), ambiguous[0])
    if "," not in digits and grid.separator != ";":
        # 1.312 is nearly always a decimal, unless it stands among the likes of 760.
        typical = median(abs(float(cell[2].translate(UNGROUPED))) for cell in ambiguous)
        if not 20 * typical < max(whole, default=0) < 1000:
            if grid.separator != ",":
                message = f"{digits} was read with a decimal point. If not so, set `decimal`."
                grid.warnings.append(Caveat("decimal_guessed", message))
            return "."
    values = {m: digits.translate(UNGROUPED).replace(other, "") for m, other in (".,", ",.")}
    raise ask(
        f"{column.cell_at(index)} could have a decimal mark or a thousands separator.",
        "Set `decimal` to `point` or `comma`.",
        offer(f"It is {values['.']}: the decimal mark is a point", decimal="point"),
        offer(
            f"It is {values[','].replace(',', '.')}: the decimal mark is a comma", decimal="comma"
        ),
    )


def read_numbers(column: Column, decimal: str, cells: list[Cell] | None = None) -> Numbers:
    """Every cell as a number, or an error that names the first one that is not."""
    cells = cells or column.cells()
    values = [np.nan] * len(cells)
    marks = np.zeros(len(cells), dtype="U1")
    units: dict[str, int] = {}
    is_plain = _PLAIN[decimal]
    for index, cell in enumerate(cells):
        if not isinstance(cell, str):
            values[index], unit = cell, ""
        elif is_plain(cell):
            values[index], unit = float(cell.replace(",", ".")), ""
        elif is_missing(cell):
            continue
        elif cell.lower().removeprefix("-") in INFINITE:
            values[index] = -np.inf if cell[0] == "-" else np.inf
            continue
        else:
            values[index], marks[index], unit = _read_cell(column, index, cell, decimal)
        if unit not in units:
            units[unit] = index
    return Numbers(np.array(values), marks == ">", marks == "<", _one_unit(column, units))


def _read_cell(column: Column, index: int, cell: Cell, decimal: str) -> tuple[float, str, str]:
    if clock := DURATION.fullmatch(str(cell)):
        return int(clock[1]) + int(clock[2]) / 60 + float(clock[3]) / 3600, "", "hours"
    digits, mark, unit = undress(str(cell)) or ("", "", "")
    other = "," if decimal == "." else "."
    if not NUMBER[decimal].fullmatch(digits):
        if NUMBER[other].fullmatch(digits):
            problem = f"doesn't fit the decimal mark {decimal!r}. Use one mark throughout."
            raise column.error(index, problem, "/decimal")
        raise column.error(index, _NOT_A_NUMBER)
    value = float(digits.translate(UNGROUPED).replace(other, "").replace(",", "."))
    if np.isinf(value):
        raise column.error(index, "is too large a number.")
    return value, mark, unit


def _one_unit(column: Column, first_index: dict[str, int]) -> Unit | None:
    """The column's unit. A cell with no unit of its own has the heading's, and all its scale."""
    stated = column.heading.unit or Unit("")
    units = []
    for text, index in first_index.items():
        own = unit_in(text) or stated
        units.append(unit := Unit(own.name, own.scale or stated.scale))
        if not unit.agrees_with(units[0]) or bool(unit.name) != bool(units[0].name):
            raise column.error(index, "is not in the unit of the cells above. Use one throughout.")
    unit = units[0] if units else stated
    return unit if str(unit) else None
