"""Reading xlsx files."""

from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

from hazfit.data.tables import read_table
from hazfit.errors import InputError
from tests.data.files import codes, read, refusal, saved, workbook

ROWS = [["Hours", "Status"], [1.234, "F"], [900, "S"]]
DATA = {"failures": [1.234], "right_censored": [900]}


def test_a_table_away_from_the_corner_beside_other_work():
    rows = [[None, "Test 4"], [], [None, *ROWS[0], None, "Beta", 2.1]]
    table = read(workbook(rows + [[None, *row] for row in ROWS[1:]]))
    assert table.data == DATA
    assert (table.reading.format, table.reading.header_row) == ("xlsx", 3)


def test_cells_of_dates_durations_and_truth_values():
    dates = [["In service", "End date"], [datetime(2020, 1, 1, 12), date(2020, 3, 1)]]
    assert read(workbook(dates)).data == {"failures": [59.5]}
    durations = [["Run time", "Failed"], [timedelta(hours=30), True], [time(5, 30), False]]
    assert read(workbook(durations)).data == {"failures": [30], "right_censored": [5.5]}


def test_the_one_sheet_with_life_data_is_read_and_the_rest_are_named():
    table = read(workbook(Notes=[["Rig", 4]], Lives=ROWS))
    assert (table.data, table.reading.sheet, codes(table)) == (DATA, "Lives", ["sheets_ignored"])


def test_two_sheets_of_life_data_need_a_choice():
    content = workbook(Old=[["Hours"], [5]], New=ROWS)
    assert refusal(content).pointer == refusal(content, sheet="Newer").pointer == "/sheet"
    assert read(content, sheet="new").data == read(content, sheet="2").data == DATA


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A", "=A2+1"])
def test_an_error_or_an_uncomputed_formula_is_not_an_open_bound(cell):
    error = refusal(workbook([["lower", "upper"], [1, 2], [3, cell]]))
    assert "Row 3, column 'upper': '#" in error.detail


def test_hidden_rows_are_read_with_a_warning():
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    table = read(saved(book))
    assert (table.data, codes(table)) == (DATA, ["hidden_rows"])


def test_the_limit_on_unpacked_size_counts_each_use_of_a_text():
    content = workbook([["Hours", "Note"]] + [[5, "x" * 10_000]] * 200)
    assert len(content) < 30_000
    with pytest.raises(InputError, match="limit of 1,000,000 bytes"):
        read_table(content, max_unpacked_bytes=10**6)


def test_a_far_cell_is_refused_before_the_sheet_is_loaded():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 5
    assert "limit of 30,000,000 cells" in refusal(saved(book)).detail
