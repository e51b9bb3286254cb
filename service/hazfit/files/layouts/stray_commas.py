"""An unquoted 1,200, whose second half has slid into the next column."""

import re

from hazfit.answers.errors import quoted
from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import Grid, Row
from hazfit.files.cells.kinds import is_number
from hazfit.files.cells.vocabulary import REMARKS
from hazfit.files.layouts.roles import SIDES, Roles
from hazfit.files.options import NONE, choice
from hazfit.files.refusals import ask, offer

_THOUSANDS = re.compile(r"[<>]?[1-9]\d{0,2},\d{3}(\.\d+)?\+?").fullmatch
_DECIMALS = re.compile(r"[<>]?\d+,\d+\+?").fullmatch


def mend_stray_commas(roles: Roles) -> bool:
    """Ask about split numbers, or join them as the user said. Whether any row changed."""
    grid, meaning = roles.grid, choice(roles.options, "stray_commas")
    if grid.separator != "," or meaning == NONE:
        return False
    for role in ("time", "lower", "upper", *SIDES, "count"):
        if role in roles and (split := _split_rows(roles, roles[role])):
            at = roles[role].index
            if meaning is None:
                raise _question(grid, roles[role], split[0])
            for index in split:
                row = grid.rows[index]
                if meaning == "thousands" and not _THOUSANDS(_pair(row, at)):
                    raise roles[role].error(index, "is not followed by three digits of thousands.")
                number = _pair(row, at).replace(",", "" if meaning == "thousands" else ".")
                grid.rows[index] = (*row[:at], number, *row[at + 2 :])
            grid.remarks.append(f"In the {roles[role]}, {len(split):,} split numbers were joined.")
            return True
    return False


def _pair(row: Row, at: int) -> str:
    return ",".join(map(str, row[at : at + 2]))


def _split_rows(roles: Roles, column: Column) -> list[int]:
    """Rows with a number in a later column that has none in the rows that can't be split."""
    at, rows = column.index, roles.grid.rows
    later = [other for other in roles.free if other.index > at]
    remarks = [other for other in later if other.heading.has(REMARKS) or not other.name]
    if not later:
        return []
    is_split = _DECIMALS if remarks and remarks[0].index == at + 1 else _THOUSANDS
    for other in later:
        cells = other.cells()
        numbers = {cell for cell in set(cells) if cell and is_number(cell)}
        numeric = [index for index, cell in enumerate(cells) if cell in numbers] if numbers else []
        if numeric and all(is_split(_pair(rows[index], at)) for index in numeric):
            has_witness = not all(is_split(_pair(row, at)) for row in rows)
            if has_witness or (other in remarks and other.name):
                return numeric
    return []


def _question(grid: Grid, column: Column, index: int) -> Exception:
    pair = _pair(grid.rows[index], column.index)
    thousands = offer(f"One number, {pair.replace(',', '')}", stray_commas="thousands")
    return ask(
        f"Row {grid.numbers[index]}, {column}: {quoted(pair)} may be one number that its comma "
        "has split over two cells.",
        "Put quotation marks around such numbers, or set `stray_commas` to `thousands` or "
        "`decimal`. If they are two cells, set it to `none`.",
        *[thousands] * bool(_THOUSANDS(pair)),
        offer(f"One number, {pair.replace(',', '.')}", stray_commas="decimal", decimal="point"),
        offer("Two cells", stray_commas=NONE),
    )
