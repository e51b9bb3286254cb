"""R's tables, xls, ods, JSON and columns in memory."""

import io
import json
import zipfile
from datetime import date, timedelta

import numpy as np
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from hazfit.answers.errors import InputError
from hazfit.files import ReadOptions, read_columns, read_table
from tests.files.files import codes, read, refusal

DATA = {"failures": [310, 820], "right_censored": [540]}


@pytest.mark.parametrize("gap", " \t,;")
@pytest.mark.parametrize("quote", ['"', ""])
def test_write_table(gap, quote):
    text = '"hours" "event"\n"1" 310.0 1\n"2" 540.0 0\n"3" 820.0 1\n'
    assert read(text.replace(" ", gap).replace('"', quote)).data == DATA


def test_write_table_with_names_for_rows():
    assert read('"hours"\n"pump a" 310\n"pump b" 820\n').data == {"failures": [310, 820]}


def test_thousands_are_not_the_numbers_of_rows():
    assert "Row 2 has 3 cells" in refusal("hours,status\n1,200,F\n2,300,S\n3,100,F\n").detail


def xls(rows, formats=(), change=lambda sheet: None):
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Lives")
    for at, row in enumerate(rows):
        for column, value in enumerate(row):
            code = dict(formats).get((at, column), "General")
            sheet.write(at, column, value, xlwt.easyxf(num_format_str=code))
    change(sheet)
    book.save(stream)
    return stream.getvalue()


def test_xls():
    table = read(xls([["Hours", "Failed"], [310, True], [540, False], [820, True]]))
    assert (table.data, table.reading.format) == (DATA, "xls")
    assert read(xls([["Hours"], [310], [540], [820]], {(2, 0): '0"+"'})).data == DATA
    dates = [["Installed", "Removed"], [date(2020, 1, 1), date(2020, 3, 1)]]
    assert read(xls(dates, {(1, 0): "M/D/YY", (1, 1): "M/D/YY"})).data == {"failures": [60]}
    assert read(xls([["Run time"], [1.25]], {(1, 0): "[h]:mm:ss"})).data == {"failures": [30]}


def test_an_error_in_xls_is_not_an_open_bound():
    rows = [["lower", "upper"], [1, 2], [3]]
    content = xls(rows, change=lambda sheet: sheet.row(2).set_cell_error(1, "#DIV/0!"))
    assert "Row 3, column 'upper': '#" in refusal(content).detail


def test_the_limits_hold_for_xls():
    with pytest.raises(InputError, match="limit of 100 rows"):
        read_table(xls([["Hours"], [5]], change=lambda s: s.write(60_000, 255, 1)), max_rows=100)
    with pytest.raises(InputError, match="limit of 1,000,000 bytes"):
        read_table(xls([[5, "x" * 10_000]] * 200), max_unpacked_bytes=10**6)


def ods(*rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext")
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Lives">{"".join(rows)}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return stream.getvalue()


def row(*cells, attributes=""):
    return f"<table:table-row {attributes}>{''.join(cells)}</table:table-row>"


def cell(value, shown=None, attributes=""):
    kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
    return (
        f"<table:table-cell office:value-type={kind} {attributes}>"
        f"<text:p>{shown or value}</text:p></table:table-cell>"
    )


EMPTY_REST = row(
    '<table:table-cell table:number-columns-repeated="1024"/>',
    attributes='table:number-rows-repeated="1048000"',
)
HOURS = row(cell("Hours"))


def test_ods():
    hidden = row(cell(820), attributes='table:visibility="filter"')
    table = read(ods(HOURS, row(cell(310)), row(cell(540, "540+")), hidden, EMPTY_REST))
    assert (table.data, table.reading.format, codes(table)) == (DATA, "ods", ["hidden_rows"])
    twice = row(cell(5), attributes='table:number-rows-repeated="2"')
    assert read(ods(HOURS, twice)).data == {"failures": [5, 5]}


@pytest.mark.parametrize(
    "bad",
    [
        cell("", "#DIV/0!", 'calcext:value-type="error"'),
        '<table:table-cell table:formula="of:=[.A3]+1"/>',
    ],
)
def test_a_bad_cell_in_ods_is_not_an_open_bound(bad):
    content = ods(row(cell("lower"), cell("upper")), row(cell(1), cell(2)), row(cell(3), bad))
    assert "Row 3, column 'upper': '#" in refusal(content).detail


@pytest.mark.parametrize(
    "rows",
    [
        [row(cell(5), attributes='table:number-rows-repeated="900000000"')],
        [row(cell(5, attributes='table:number-columns-repeated="900000000"'))],
        [EMPTY_REST, row(cell(5, attributes='table:number-columns-repeated="1000"'))],
        [row(cell("a", 'a<text:s text:c="900000000"/>'))],
        [row(cell("x" * 10_000), attributes='table:number-rows-repeated="100000"')],
    ],
)
def test_the_limits_hold_for_ods(rows):
    assert "limit of" in refusal(ods(HOURS, *rows)).detail


BOOK = xls([["Hours", "Status"], [5, "F"]])


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(st.binary(min_size=1, max_size=8), st.integers(8, len(BOOK)))
def test_a_damaged_xls_gives_data_or_a_refusal(noise, at):
    try:
        outcome = read(BOOK[:at] + noise + BOOK[at + len(noise) :]).data
    except InputError as error:
        outcome = error.detail
    assert outcome


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_our_own_json(encoding):
    for saved in (DATA, {"data": DATA, "model": "weibull"}):
        table = read(json.dumps(saved, indent=1).encode(encoding))
        assert (table.data, table.reading.format) == (DATA, "json")


def test_json_columns():
    columns = {"time": [5, 6], "failed": [True, False], "covariates": {"kV": [30, 38]}}
    assert read(json.dumps({"columns": columns}), ["kV"]).data["observations"] == [
        {"lower": 5, "upper": 5, "covariates": {"kV": 30}},
        {"lower": 6, "upper": None, "covariates": {"kV": 38}},
    ]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ('{"failures": [1,', {}, "not valid JSON"),
        ('{"failures": [1, NaN]}', {}, "null"),
        ('{"failures": [1, "x"]}', {}, "/failures"),
        ('[{"hours": 5}]', {}, "not life data"),
        ('{"failures": [1]}', {"group_column": "a"}, "`group_column`"),
    ],
)
def test_json_that_is_refused(text, options, cause):
    assert cause in refusal(text, **options).detail


def test_columns_in_memory():
    columns = {"Hours": np.array([310, 540, 820]), "failed": np.array([True, False, True])}
    assert read_columns(columns).data == DATA
    bounds = {"lower": [310, 540, 820], "upper": [310, np.inf, 820.0], "note": [None, np.nan, "x"]}
    assert read_columns(bounds).data == DATA
    assert read_columns({"life": [timedelta(days=2)]}).data == {"failures": [48]}
    dates = {
        "installed": np.array(["2020-01-01", "2020-01-04"], "datetime64[ns]"),
        "removed": np.array(["2020-01-06", "NaT"], "datetime64[ns]"),
    }
    table = read_columns(dates, ReadOptions(as_of="2020-01-10"))
    assert table.data == {"failures": [5], "right_censored": [6]}
