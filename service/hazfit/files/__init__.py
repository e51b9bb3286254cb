"""Life data from a CSV, text or xlsx file, with an account of how it was read.

The steps, a module each: `decoding` and `delimited`, or `workbook`, give a grid of cells;
`header` and `frame` find the table in it; `roles` says what each column is; `lifetimes` reads
the rows; `packing` and `account` make the result. Where two readings would give different
fits, a step refuses and names the option that settles it.
"""

from hazfit.files.options import ReadOptions
from hazfit.files.reader import read_table
from hazfit.files.results import Group, Reading, Table

__all__ = ["Group", "ReadOptions", "Reading", "Table", "read_table"]
