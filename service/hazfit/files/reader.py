"""The steps of reading a file, in order."""

import numpy as np

from hazfit.errors import InputError
from hazfit.files.account import doubts, reading_of
from hazfit.files.column import Column
from hazfit.files.delimited import read_text
from hazfit.files.frame import frame_of
from hazfit.files.grid import filled
from hazfit.files.lifetimes import LifetimeReader, skip_rows_without_data
from hazfit.files.options import ReadOptions, without_blanks
from hazfit.files.packing import pack, pack_groups
from hazfit.files.results import Table
from hazfit.files.roles import assign_roles
from hazfit.files.sheet_cells import refuse_unsaved_formulas, spread_merged_cells
from hazfit.files.workbook import read_workbook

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
    options = without_blanks(options)
    if content.startswith(b"PK\x03\x04"):
        grid = read_workbook(content, options, max_rows, max_unpacked_bytes)
    else:
        grid = read_text(content, options, max_rows)
    warnings = grid.warnings
    frame = frame_of(grid, options, max_rows)
    every_column = (Column(frame, index) for index in range(len(frame.headings)))
    columns = [c for c in every_column if c.name or c.sample or filled(c.cells())]
    roles = assign_roles(columns, options, warnings)
    if grid.sheet is not None:
        refuse_unsaved_formulas(roles)
        spread_merged_cells(grid, frame, roles)
    skip_rows_without_data(frame, roles)

    reader = LifetimeReader(roles, options, grid.separator, warnings)
    lives = reader.read()
    if not len(lives.source):
        raise InputError("Every row of the file counts 0 units.", "/file")
    file_rows = np.array(frame.numbers)[lives.source]
    data = pack(lives, file_rows, np.arange(len(file_rows)))
    groups = pack_groups(lives, file_rows, roles["group"]) if "group" in roles else ()

    unused = np.flatnonzero(np.bincount(lives.source, minlength=len(frame.rows)) == 0)
    frame.skip(dict.fromkeys(unused.tolist(), "a count of 0"))
    warnings += doubts(frame, columns, roles, lives, int(file_rows[-1]))
    reading = reading_of(grid, frame, columns, roles, reader, lives)
    return Table(data, groups, reading, tuple(warnings))
