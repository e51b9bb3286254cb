"""From Python's own values, as a workbook or a data frame gives them, to cells."""

import math
from collections.abc import Iterable, Mapping
from datetime import date, time, timedelta
from decimal import Decimal

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.files.cells.grid import Cell, Grid, SizeLimits
from hazfit.files.formats.decoding import INVISIBLE


def cell_of(value: object) -> Cell:
    if isinstance(value, str):
        return INVISIBLE.sub("", value).strip()
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float | Decimal):
        return float(value) if math.isfinite(value) else "#NUM!"
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return value.isoformat() if isinstance(value, date | time) else str(value)


def grid_of_columns(columns: Mapping[str, Iterable[object]], limits: SizeLimits) -> Grid:
    """Named columns as a grid whose rows are numbered from 1."""
    cells = [list(map(_cell_in_memory, values)) for values in columns.values()]
    if len(set(map(len, cells))) > 1:
        raise InputError("The columns differ in length. Fill the shorter ones with None.", "/data")
    grid = Grid(format="columns", headings=[" ".join(str(name).split()) for name in columns])
    grid.fill(enumerate(zip(*cells, strict=True), 1), limits)
    if not grid.rows:
        raise InputError("The table has no rows of data.", "/data")
    return grid


def _cell_in_memory(value: object) -> Cell:
    """Unlike a workbook, a data frame writes NaN for an empty cell, and may hold infinity."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]")
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else "" if math.isnan(value) else str(value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    return cell_of(value)
