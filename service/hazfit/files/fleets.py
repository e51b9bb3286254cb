"""A fleet from a file: a row for each unit in service, with its age and its covariates."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hazfit.answers.errors import InputError, quoted
from hazfit.answers.records import Caveat
from hazfit.files.caveats import skipped_rows
from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import Grid, SizeLimits, text_of
from hazfit.files.cells.numerals import find_decimal, read_numbers
from hazfit.files.cells.units import BRACKETED
from hazfit.files.formats import workbook
from hazfit.files.formats.decoding import decode
from hazfit.files.formats.delimited import read_text
from hazfit.files.layouts.roles import Roles
from hazfit.files.layouts.sheets import settle_cells, sheet_of_lives
from hazfit.files.layouts.traits import covariate_in
from hazfit.files.layouts.trimming import trim
from hazfit.files.options import ReadOptions, choice, names_set
from hazfit.files.refusals import FileError, OptionError, listed

_OPTIONS = ("time_column", "decimal", "separator", "encoding", "sheet", "header", "last_row")
_ID_HEADINGS = ("id", "serial", "serial number", "unit")
_NUMERIC_FIELDS = ("count", "usage_rate", "age_limit")


@dataclass(frozen=True, slots=True)
class FleetFile:
    units: dict[str, Any]
    """As the columns of a request's `units`."""
    rows: "array[int]"
    warnings: list[Caveat]

    def locate(self, error: InputError, pointer: str) -> InputError:
        """An error about `units`, restated to name the row of the file."""
        if not error.pointer.startswith("/units/"):
            return error
        index = error.pointer.rpartition("/")[2]
        row = f"Row {self.rows[int(index)]}: " if index.isdecimal() else ""
        return InputError(row + error.detail, pointer)


def read_fleet(
    content: bytes,
    options: ReadOptions,
    covariates: Sequence[str],
    optional: Sequence[str],
    limits: SizeLimits,
) -> FleetFile:
    """The `optional` covariates need no column. With no ids, a unit's is its row's number."""
    for name in (name for name in names_set(options) if name not in _OPTIONS):
        raise OptionError(f"`{name}` is for life data, and this file is a fleet. Leave it out.")
    if content.startswith(workbook.SIGNATURES):
        grid = sheet_of_lives(workbook.read_sheets(content, options.sheet, limits), options)
    else:
        grid = read_text(decode(content, options.encoding), options, limits)
    trim(grid, replace(options, layout="columns"), limits)
    headings = {_bare(heading) for heading in grid.headings}
    needed = [name for name in covariates if name not in optional or _bare(name) in headings]
    roles = _roles(grid, options, needed)
    if grid.sheet is not None:
        settle_cells(roles)
    ids = roles.pop("id", None)
    numeric = [*roles.values(), *(c for c in roles.covariates.values() if c.holds_numbers)]
    decimal = choice(options, "decimal") or find_decimal(numeric, grid)
    units: dict[str, Any] = {name: _numbers(column, decimal) for name, column in roles.items()}
    units["id"] = [text_of(cell) or None for cell in ids.cells()] if ids else grid.numbers.tolist()
    units["covariates"] = {
        name: covariate_in(column, decimal, column.cells())
        for name, column in roles.covariates.items()
    }
    warnings = [*grid.warnings, *skipped_rows(grid)]
    if unused := [column for column in roles.free if column is not ids]:
        message = f"Every row of the fleet is a unit in service. Not read: {listed(unused)}."
        warnings.append(Caveat("columns_ignored", message))
    return FleetFile(units, grid.numbers, warnings)


def _roles(grid: Grid, options: ReadOptions, covariates: Sequence[str]) -> Roles:
    try:
        roles = Roles(grid, options, covariates)
    except InputError as error:
        if error.pointer != "/terms":
            raise
        raise FileError(f"The fleet needs a column for each covariate. {error.detail}") from None
    free = {_bare(c.name): c for c in roles.free}
    timed = roles.headed("time") or roles.free * (len(roles.columns) == 1)
    age = roles.pop("time", None) or free.get("age") or (timed[0] if len(timed) == 1 else None)
    if age is None:
        columns = listed(roles.columns)
        raise FileError(f"Head the fleet's column of ages {quoted('age')}. It has {columns}.")
    roles["age"] = age
    roles.update({name: free[name] for name in _NUMERIC_FIELDS if name in free})
    if named := [free[name] for name in _ID_HEADINGS if name in free]:
        roles["id"] = named[0]
    return roles


def _bare(heading: str) -> str:
    return BRACKETED.sub("", heading).strip().lower()


def _numbers(column: Column, decimal: str) -> Any:
    numbers = read_numbers(column, decimal)
    column.refuse(~np.isfinite(numbers.values) | numbers.below, "gives no number. Fill it in.")
    return numbers.values
