"""Nevada charts and tables of inspections."""

from datetime import date

import pytest

from tests.files.files import answered, codes, read, refusal, units, workbook

# 100, 200 and 300 units, in service for three, two and one periods.
RETURNED = {(0, 1): 7, (1, 2): 5, (2, 3): 3, (3, None): 96, (2, None): 193, (1, None): 296}
BY_DATE = "{},100,1,0,3\n{},200,,2,5\n{},300,,,4\n"
BY_AGE = "{},100,1,0,3\n{},200,2,5,\n{},300,4,,\n"
CHARTS = {
    "months": "Ship month,Shipped,Feb,Mar,Apr\n" + BY_DATE.format("Jan", "Feb", "Mar"),
    "the same month": "Month,Sold,Jan,Feb,Mar\n" + BY_DATE.format("Jan", "Feb", "Mar"),
    "the new year": "Lot,Qty,Dec,Jan,Feb\n" + BY_DATE.format("Nov", "Dec", "Jan"),
    "short years": "Built,Units,Feb-23,Mar-23,Apr-23\n"
    + BY_DATE.format("Jan-23", "Feb-23", "Mar-23"),
    "iso": "cohort,n,2023-12,2024-01,2024-02\n" + BY_DATE.format("2023-11", "2023-12", "2024-01"),
    "us dates": "Date,Volume,2/1/2023,3/1/2023,4/1/2023\n"
    + BY_DATE.format("1/1/2023", "2/1/2023", "3/1/2023"),
    "quarters": "Quarter,Sales,Q4 2023,Q1 2024,Q2 2024\n"
    + BY_DATE.format("Q3 2023", "Q4 2023", "Q1 2024"),
    "years": "Year,Delivered,2021,2022,2023\n" + BY_DATE.format(2020, 2021, 2022),
    "german": ("Monat,Geliefert,Mrz,Apr,Mai\n" + BY_DATE.format("Feb", "Mrz", "Apr")).replace(
        ",", ";"
    ),
    "named lots": "Lot,Size,Returns Feb,Returns Mar,Returns Apr\n" + BY_DATE.format(*"ABC"),
    "numbered periods": "Period,Shipped,1,2,3\n" + BY_DATE.format(1, 2, 3),
    "no corner": ",,Feb,Mar,Apr\n" + BY_DATE.format("Jan", "Feb", "Mar"),
    "zeros": "Month,Shipped,Feb,Mar,Apr\nJan,100,1,0,3\nFeb,200,0,2,5\nMar,300,0,0,4\n",
    "dashes and gaps": "Month,Shipped,Feb,Mar,Apr\nJan,100,1,,3\nFeb,200,-,2,5\nMar,300,-,-,4\n",
    "an empty first month": "Month,Shipped,Jan,Feb,Mar,Apr\nJan,100,,1,0,3\nFeb,200,,,2,5\n"
    "Mar,300,,,,4\n",
    "totals": "Returns, model 7\nMonth,Shipped,Feb,Mar,Apr,Total\nJan,100,1,0,3,4\n"
    "Feb,200,,2,5,7\nMar,300,,,4,4\nTotal,600,1,2,12,15\n",
    "shipped last": "Month,Feb,Mar,Apr,Shipped\nJan,1,0,3,100\nFeb,,2,5,200\nMar,,,4,300\n",
    "no labels": "Shipped,Feb,Mar,Apr\n100,1,0,3\n200,,2,5\n300,,,4\n",
    "newest first": "Month,Shipped,Feb,Mar,Apr\nMar,300,,,4\nFeb,200,,2,5\nJan,100,1,0,3\n",
    "right to left": "Apr,Mar,Feb,Shipped,Month\n3,0,1,100,Jan\n5,2,,200,Feb\n4,,,300,Mar\n",
    "ages": "Ship month,Shipped,1,2,3\n" + BY_AGE.format("Jan", "Feb", "Mar"),
    "ages in words": "Lot,Qty,Month 1,Month 2,Month 3\n" + BY_AGE.format(*"ABC"),
    "ages from 0": "Month,Sold,MIS 0,MIS 1,MIS 2\n"
    + BY_AGE.format("2023-01", "2023-02", "2023-03"),
    "ranges of age": "Month,Sold,0-1,1-2,2-3\n" + BY_AGE.format("Jan", "Feb", "Mar"),
    "short rows": "Month,Sold,M1,M2,M3\nJan,100,1,0,3\nFeb,200,2,5\nMar,300,4\n",
}


UNITS = {"quarters": "quarters", "years": "years", "numbered periods": "periods"}


@pytest.mark.parametrize("name", CHARTS)
def test_nevada_charts(name):
    table = read(CHARTS[name])
    assert units(table.data) == RETURNED
    assert "returns_within_periods" in codes(table)
    assert table.reading.unit == UNITS.get(name, "months")


def test_a_chart_in_a_workbook():
    months = [date(2023, month, 1) for month in (1, 2, 3, 4)]
    rows = [
        [months[0], 100, 1, 0, 3],
        [months[1], 200, None, 2, 5],
        [months[2], 300, None, None, 4],
    ]
    content = workbook([[None, None, "Returns"], ["Month", "Shipped", *months[1:]], *rows])
    assert units(read(content).data) == RETURNED


def test_returns_at_the_ends_of_their_periods():
    table = read(CHARTS["months"], returns_at="period_end")
    assert units(table.data) == {(b or a, b): count for (a, b), count in RETURNED.items()}
    assert codes(table) == []
    assert "at the end of its period" in " ".join(table.reading.sentences)


def test_a_month_without_a_shipment_and_one_too_new_for_returns():
    table = read("Month,Shipped,Feb,Mar,Apr\nJan,100,1,0,3\nMar,300,,,4\nApr,50,,,\n")
    assert units(table.data) == {(0, 1): 5, (2, 3): 3, (3, None): 96, (1, None): 296, (0, None): 50}


def test_a_last_cell_left_empty_for_no_returns():
    table = read("Month,Sold,1,2,3\nJan,100,1,,3\nFeb,200,2,,\nMar,300,4,,\n")
    assert units(table.data)[2, None] == 198


def test_a_chart_filled_with_zeros_is_asked_about():
    text = "Month,Sold,1,2,3\nJan,100,1,0,3\nFeb,200,2,5,0\nMar,300,4,0,0\n"
    assert units(answered(text, "one age").data) == RETURNED


@pytest.mark.parametrize("shipped", ["1,500", "1.500", "1 500"])
def test_thousands_shipped(shipped):
    assert units(read(f"Month;Sold;Feb;Mar\nJan;{shipped};1;2\n").data)[2, None] == 1497


def test_a_chart_for_each_product():
    text = "Product,Month,Sold,Feb,Mar\nA,Jan,10,1,2\nA,Feb,10,,1\nB,Feb,20,,3\n"
    groups = read(text, group_column="Product").groups
    assert units(groups[1].data) == {(0, 1): 3, (1, None): 17}


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("Month,Shipped,Feb,Mar\nJan,3,2,2\nFeb,9,,1\n", {}, "less than the returns"),
        ("Month,Shipped,Apr,May\nJan,30,2,2\nFeb,9,1,1\n", {}, "earlier returns are unknown"),
        ("Month,Shipped,Feb,Mar,Apr\n" + BY_AGE.format("Jan", "Feb", "Mar"), {}, "own period"),
        ("Month,Feb,Mar,Apr\nJan,1,0,3\nFeb,,2,5\nMar,,,4\n", {}, "no numbers shipped"),
        ("Month,Shipped,Feb,Mar,May\n" + BY_DATE.format("Jan", "Feb", "Mar"), {}, "one another"),
        ("Cumulative returns\n" + CHARTS["ages"], {}, "running totals"),
        (CHARTS["months"], {"returns_at": "period_end", "as_of": "2024-01-01"}, "no meaning"),
        ("Hours,Status\n5,F\n", {"returns_at": "period_end"}, "for a Nevada chart"),
    ],
)
def test_charts_that_are_refused(text, options, cause):
    assert cause in refusal(text, **options).detail


def test_numbered_columns_beside_lives_are_no_chart():
    assert read("Hours,Qty,M1,M2,M3\n5,1,3,4,5\n6,1,7,8,9\n7,1,1,1,1\n").data == {
        "failures": [5, 6, 7]
    }


ONCE = {(400, None): 29, (None, 400): 1, (1000, None): 42, (None, 1000): 3}


@pytest.mark.parametrize(
    "headings",
    ["hours,inspected,failed", "Age,Wheels examined,Cracked", "Months,No. checked,No. defective"],
)
def test_units_inspected_once(headings):
    assert units(read(f"{headings}\n400,30,1\n1000,45,3\n").data) == ONCE


@pytest.mark.parametrize("headings", ["Tested,Failed", "Sample size,Failures", "n,Failures"])
def test_other_numbers_of_units_are_asked_about(headings):
    assert units(answered(f"Hours,{headings}\n400,30,1\n1000,45,3\n", "once").data) == ONCE


def test_falling_numbers_inspected_may_be_one_set_of_units():
    text = "Hours,Inspected,Failed\n400,30,2\n1000,25,3\n"
    followed = {(None, 400): 2, (400, None): 3, (400, 1000): 3, (1000, None): 22}
    assert units(answered(text, "found at inspections").data) == followed
    assert units(answered(text, "once").data)[400, None] == 28


@pytest.mark.parametrize(
    "text", ["Hours,On test,Failures\n5,20,2\n9,20,3\n", "Hours,At risk,Deaths\n5,20,2\n9,18,3\n"]
)
def test_survivors_are_worked_out_from_the_units_at_risk(text):
    assert units(answered(text, "listed times").data) == {(5, 5): 2, (9, 9): 3, (9, None): 15}


def test_running_survivors():
    table = answered("Hours,Failures,Survivors\n5,2,18\n9,3,15\n", "listed times")
    assert units(table.data) == {(5, 5): 2, (9, 9): 3, (9, None): 15}


def test_each_stress_has_its_own_units():
    text = "Temp,Hours,Tested,Failed\n85,5,20,0\n85,9,20,2\n125,5,10,4\n"
    data = read(text, ["Temp"], layout="inspected_repeatedly").data
    assert units(data) == {(5, 9): 2, (9, None): 18, (None, 5): 4, (5, None): 6}


@pytest.mark.parametrize(
    "headings",
    ["Strength Lower (ksi),Strength Upper (ksi)", "Min hours,Max hours", "KV low,KV high"],
)
def test_bounds_with_long_headings(headings):
    table = read(f"{headings},Status\n4,8,Interval\n9,,Right\n")
    assert table.data == {"interval_censored": [[4, 8]], "right_censored": [9]}


def test_a_range_of_temperatures_is_no_pair_of_bounds():
    assert read("Temp low,Temp high,Cycles\n-40,85,700\n").data == {"failures": [700]}


# Four shipments of 1,000 under a warranty of two months.
ENDED = "Month,Shipped,Feb,Mar,Apr,May\nJan,1000,10,20,{0},{0}\nFeb,1000,,10,20,{0}\n"
ENDED += "Mar,1000,,,10,20\nApr,1000,,,,10\n"


@pytest.mark.parametrize("later", ["", "-", "0"])
def test_a_chart_that_stops_at_the_end_of_the_warranty(later):
    table = answered(ENDED.format(later), "up to period 2")
    assert units(table.data) == {(0, 1): 40, (1, 2): 60, (2, None): 2910, (1, None): 990}
    assert table.reading.warranty_limit == 2
    assert units(answered(ENDED.format(later), "no units failed").data)[4, None] == 970


def test_a_chart_by_age_that_stops_at_the_end_of_the_warranty():
    rows = ["8,9,7,", "8,9,7,", "8,9,,", "8,,,"]
    text = "Lot,Sold,M1,M2,M3,M4\n" + "".join(f"L{n},100,{row}\n" for n, row in enumerate(rows))
    assert units(read(text, warranty_limit="3").data)[3, None] == 152


def test_a_few_returns_and_then_none_are_no_end_of_warranty():
    text = "Month,Shipped,Feb,Mar,Apr\nJan,100,,1,\nFeb,200,,1,\nMar,300,,,2\n"
    assert units(read(text).data)[3, None] == 99


@pytest.mark.parametrize(
    ("text", "limit", "cause"),
    [
        (ENDED.format(""), "1", "Row 2, column 'Mar': '20' is after period 1"),
        (ENDED.format(""), "1.5", "whole number"),
        ("Hours\n5\n", "12", "for a Nevada chart"),
    ],
)
def test_a_warranty_limit_that_does_not_fit(text, limit, cause):
    error = refusal(text, warranty_limit=limit)
    assert (cause in error.detail, error.pointer) == (True, "/warranty_limit")


READOUTS = "Hours,Failed\n24,2\n48,3\n96,0\n"


def test_units_on_test():
    found = {(None, 24): 2, (24, 48): 3, (96, None): 45}
    assert units(answered(READOUTS, "at readouts", units_on_test="50").data) == found
    exact = {(24, 24): 2, (48, 48): 3, (96, None): 45}
    assert units(answered(READOUTS, "listed times", units_on_test="50").data) == exact
    bounded = read("From,To,Failures\n0,24,2\n24,48,3\n", units_on_test="50")
    assert units(bounded.data) == {(0, 24): 2, (24, 48): 3, (48, None): 45}
    assert "5 are listed" in refusal(READOUTS, units_on_test="4", layout="at_risk").detail


def test_units_on_test_in_each_group():
    first, second = read("Group,Hours\nA,9\nB,7\nA,5\n", units_on_test="3").groups
    assert first.data == {"failures": [9, 5], "right_censored": [9]}
    assert second.data == {"failures": [7], "right_censored": [7, 7]}


@pytest.mark.parametrize(
    "names",
    ["B,C", "85 °C,105 °C", "Sample 1,Sample 2", "Hours (A),Hours (B)", "Failures A,Failures B"],
)
@pytest.mark.parametrize("first", [("",) * 4, ("No.,", "1,", "2,", "3,")])
def test_a_sample_in_each_column(names, first):
    text = "{}{names}\n{}410,620\n{}900+,350\n{}275,\n".format(*first, names=names)
    table = answered(text, "one group")
    assert [group.name for group in table.groups] == names.split(",")
    assert [group.data for group in table.groups] == [
        {"failures": [410, 275], "right_censored": [900]},
        {"failures": [620, 350]},
    ]
    assert codes(table) == []


def test_a_bad_cell_in_a_sample_is_named():
    assert "Row 3, column 'New'" in refusal("Old,New\n4,6\n9,3O\n", layout="samples").detail
