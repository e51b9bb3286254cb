"""Life data from a text file or a workbook, with an account of how it was read.

`formats` turns bytes into a grid, `cells` reads single cells and columns, and `layouts` turns the
grid into lives. Where two readings would give different fits, the reader asks which is meant.
"""

from hazfit.files.options import ReadOptions
from hazfit.files.reader import read_columns, read_table
from hazfit.files.refusals import OpenQuestion, QuestionsError
from hazfit.files.results import Group, Reading, Table

__all__ = [
    "Group",
    "OpenQuestion",
    "QuestionsError",
    "ReadOptions",
    "Reading",
    "Table",
    "read_columns",
    "read_table",
]
