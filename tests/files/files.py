"""Making files in memory, and reading them."""

import io

import openpyxl
import pytest

from hazfit.errors import InputError
from hazfit.files import ReadOptions, read_table


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_table(content, ReadOptions(**options))


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    return caught.value


def codes(result):
    return [warning.code for warning in result.warnings]


def workbook(rows=None, **sheets):
    """An xlsx file of one sheet of rows, or of several by name."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in (sheets or {"Data": rows}).items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    return saved(book)


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
