"""Reading xlsx files."""

from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.formatting.rule import Rule
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat

from hazfit.answers.errors import InputError
from hazfit.files import read_table
from tests.files.files import codes, read, refusal, saved, workbook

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
    book = book_of(ROWS)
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


def book_of(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def with_format(code):
    book = book_of([["Hours"], [100], [200.5]])
    book.active["A3"].number_format = code
    return saved(book)


@pytest.mark.parametrize(
    ("code", "kind"),
    [
        *((code, "right_censored") for code in ('0"+"', r"#,##0.0\+", "General+", '"> "0')),
        ('"<"0', "left_censored"),
    ],
)
def test_a_mark_in_the_number_format_is_read(code, kind):
    assert read(with_format(code)).data == {"failures": [100], kind: [200.5]}


@pytest.mark.parametrize(
    "code", ["0.0E+00", '0" h"', '0" s"', "+0;-0", "[>99]0;0.0", '_(* #,##0_);_(* "-"_)']
)
def test_other_number_formats_change_nothing(code):
    assert read(with_format(code)).data == {"failures": [100, 200.5]}


@pytest.mark.parametrize("code", ['[>=200]0"+";0', '0;0"+"', '0" S"', '0" (runout)"', '0"*"'])
def test_a_number_format_that_may_be_a_mark_is_refused(code):
    detail = refusal(with_format(code)).detail
    assert detail.startswith("Row 3, column 1")
    assert "CSV" in detail


def test_a_mark_from_conditional_formatting_is_refused():
    book = book_of([["Hours"], [100], [200]])
    style = DifferentialStyle(numFmt=NumberFormat(170, '0"+"'))
    book.active.conditional_formatting.add(
        "A2:A3", Rule("expression", dxf=style, formula=["A2>150"])
    )
    assert "conditional formatting" in refusal(saved(book)).detail


def test_a_merged_group_holds_for_each_of_its_rows():
    book = book_of([["Group", "Hours"], ["A", 1], [None, 2], [None, 5], ["B", 4], [None, 9]])
    book.active.merge_cells("A2:A4")
    book.active.merge_cells("A5:A6")
    groups = {group.name: group.data["failures"] for group in read(saved(book)).groups}
    assert groups == {"A": [1, 2, 5], "B": [4, 9]}


def test_a_merged_bound_is_not_an_open_one():
    book = book_of([["lower", "upper"], [1, 5], [2, None]])
    book.active.merge_cells("B2:B3")
    assert "Row 3, column 'upper': the empty cell is merged" in refusal(saved(book)).detail


@pytest.mark.parametrize(
    "rows",
    [
        [["Hours"], [5], ["=A2+1"]],
        [["Hours"], ["=2+3"], ["=A2+1"]],
        [["Hours", "Status"], [5, '=IF(A2>5,"S","F")']],
        [["Failures", "Suspensions"], [5, "=A2+1"]],
    ],
)
def test_a_formula_with_no_saved_value_has_its_remedy(rows):
    assert "Open the workbook" in refusal(workbook(rows)).detail


def test_unsaved_formulas_in_an_unused_column_do_no_harm():
    assert read(workbook([[*ROWS[0], "Cost"], *([*row, "=1+1"] for row in ROWS[1:])])).data == DATA
