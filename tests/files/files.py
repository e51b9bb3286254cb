"""Making files in memory, and reading them."""

import io
from collections import Counter

import openpyxl
import pytest

from hazfit.answers.errors import InputError
from hazfit.files import ReadOptions, read_table


def read(content, covariates=(), **options):
    content = content.encode() if isinstance(content, str) else content
    return read_table(content, ReadOptions(**options), covariates=covariates)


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


def units(data):
    """(lower, upper) → the number of units, however the data are packed."""
    found = Counter()
    found.update((time, time) for time in data.get("failures", ()))
    found.update((time, None) for time in data.get("right_censored", ()))
    found.update((None, time) for time in data.get("left_censored", ()))
    found.update(map(tuple, data.get("interval_censored", ())))
    for row in data.get("observations", ()):
        found[row["lower"], row["upper"]] += row.get("count", 1)
    return dict(found)


def answered(content, *words, **options):
    """The table after one refusal, with each question answered by the choice that has its words."""
    questions = refusal(content, **options).questions
    assert len(questions) == len(words), [question.text for question in questions]
    for question, wanted in zip(questions, words, strict=True):
        if question.field and not any(wanted in choice.label for choice in question.choices):
            options[question.field] = wanted
            continue
        (choice,) = (choice for choice in question.choices if wanted in choice.label)
        options |= choice.fields
    return read(content, **options)
