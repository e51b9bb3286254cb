"""The steps of reading a file, in order."""

import numpy as np

from hazfit.files.account import doubts, reading_of
from hazfit.files.cells.grid import SizeLimits
from hazfit.files.formats.delimited import read_text
from hazfit.files.formats.workbook import read_sheets
from hazfit.files.layouts import sheets
from hazfit.files.layouts.lifetimes import LifetimeReader
from hazfit.files.layouts.roles import Roles
from hazfit.files.layouts.trimming import trim
from hazfit.files.options import ReadOptions
from hazfit.files.packing import pack, pack_groups
from hazfit.files.results import Table

_NO_CHOICES = ReadOptions()


def read_table(
    content: bytes,
    options: ReadOptions = _NO_CHOICES,
    *,
    max_rows: int = 2_000_000,
    max_unpacked_bytes: int = 512 * 2**20,
) -> Table:
    """The life data in a CSV, text or xlsx file.

    Raises `InputError` for a bad cell, and where the file could be read in two ways. Its pointer
    is `/file`, or the option that settles the matter.
    """
    limits = SizeLimits(max_rows, max_unpacked_bytes)
    if content.startswith(b"PK\x03\x04"):
        grid = sheets.sheet_of_lives(read_sheets(content, options.sheet, limits), options)
    else:
        grid = read_text(content, options, limits)
    trim(grid, options, limits)
    roles = Roles(grid, options)
    if grid.sheet is not None:
        sheets.settle_cells(grid, roles)
    reader = LifetimeReader(roles)
    lives = reader.read()
    data = pack(lives, np.arange(len(lives.source)))
    groups = pack_groups(lives, roles["group"]) if "group" in roles else ()

    unused = np.flatnonzero(np.bincount(lives.source, minlength=len(grid.rows)) == 0)
    grid.skip(dict.fromkeys(unused.tolist(), "a count of 0"))
    return Table(data, groups, reading_of(reader, lives), (*grid.warnings, *doubts(roles, lives)))
