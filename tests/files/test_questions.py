"""Whatever could change the answer is asked about, all at once, and the answers read the file."""

import pickle

import pytest

from tests.files.files import answered, codes, read, refusal, units, workbook

COUNTED = {(310, 310): 2, (540, 540): 1, (820, 820): 1, (1500, None): 18}


def with_column(heading, cells=(2, 1, 1, 18)):
    rows = zip(("310,F", "540,F", "820,F", "1500,S"), cells, strict=True)
    return f"Hours,Status,{heading}\n" + "".join(f"{row},{cell}\n" for row, cell in rows)


@pytest.mark.parametrize(
    "heading",
    [
        "Sample",
        "Samples",
        "Weight",
        "wt",
        "No.",
        "Unit total",
        "Pieces",
        "Stk",
        "k",
        "Lkm",
        "",
        "Item",
        "Lot size",
    ],
)
def test_counts_under_any_heading(heading):
    assert units(answered(with_column(heading), "number of units").data) == COUNTED
    assert sum(units(answered(with_column(heading), "something else").data).values()) == 4


@pytest.mark.parametrize("heading", ["Frequencies", "Quantities", "Multiplicity"])
def test_counts_that_need_no_question(heading):
    assert units(read(with_column(heading)).data) == COUNTED


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Sample", (1, 2, 3, 4)),
        ("Sample", (101, 102, 107, 110)),
        ("Sample", (1, 1, 2, 2)),
        ("Weight", (71, 64, 80, 92)),
        ("Weight (g)", (2, 1, 1, 18)),
        ("Size", (10, 20, 10, 30)),
        ("Oven", (1, 2, 1, 3)),
        ("Load", (2, 1, 1, 18)),
    ],
)
def test_what_is_no_count(heading, cells):
    assert sum(units(read(with_column(heading, cells)).data).values()) == 4


def test_counts_with_no_single_failure():
    assert (
        answered(with_column("Kpl", (2, 3, 4, 18)), "number of units").data["failures"][:2]
        == [310] * 2
    )


def test_fractional_weights():
    table = answered(with_column("Weight", (0.5, 1, 1.5, 2)), "statistical weight")
    assert [row["weight"] for row in table.data["observations"]] == [0.5, 1, 1.5, 2]


@pytest.mark.parametrize("headings", ["event,n_events", "Failed,No. of failures", "dead,deaths"])
def test_a_count_beside_its_flag(headings):
    text = f"time,{headings}\n310,1,2\n540,1,1\n820,1,1\n1500,0,18\n"
    assert units(answered(text, "number of units").data) == COUNTED


@pytest.mark.parametrize(
    "headings",
    [
        "Install hours,Failure hours",
        "Odometer in,Odometer out",
        "Start km,End km",
        "Initial reading,Hours",
        "Meter at fitment,Hours at removal",
        "Hours when installed,Hours",
        "TIME0,TIME1",
        "Fitted at km,Removed at km",
    ],
)
def test_readings_of_a_meter(headings):
    text = f"{headings},Status\n1200,4300,F\n0,2800,F\n3300,8000,S\n"
    questions = refusal(text).questions
    (choice, *_) = (c for c in questions[0].choices if "readings of a meter" in c.label)
    table = read(text, **choice.fields)
    assert table.data == {"failures": [3100, 2800], "right_censored": [4700]}


def test_naming_the_times_does_not_hide_their_start():
    text = "start,stop,event,age\n0,50,1,31\n12,90,0,44\n"
    table = answered(text, "was observed", time_column="stop")
    assert [row["entry"] for row in table.data["observations"]] == [0, 12]


@pytest.mark.parametrize(
    "headings", ["Install year,Failure year", "Built,Replaced", "Baujahr,Ausfalljahr"]
)
def test_calendar_years(headings):
    table = answered(
        f"Asset,{headings}\nT1,1971,2009\nT2,1968,\nT3,1980,2016\n", "runs from", "2020"
    )
    assert table.data == {"failures": [38, 36], "right_censored": [52]}
    assert table.reading.unit == "years"


def test_bounds_that_may_be_years():
    assert answered("From,To\n1971,2009\n", "runs from").data == {"failures": [38]}


def test_the_year_of_a_failure_alone_is_no_life():
    text = "Asset,Failure year\nT1,2009\nT2,2016\n"
    assert "calendar years" in refusal(text).detail
    assert "calendar_years" in codes(read(text, time_column="Failure year"))


def test_lives_that_only_look_like_years():
    assert read("Hours\n1971\n2009\n").data == {"failures": [1971, 2009]}


def test_whole_months():
    table = answered("Installed,Removed\n2020-01,2021-03\n2020-11,\n", "runs from", "2021-12-31")
    assert (table.data, table.reading.unit) == (
        {"failures": [14], "right_censored": [13]},
        "months",
    )


@pytest.mark.parametrize(
    "never",
    [
        "9999-12-31",
        "12/31/9999",
        "2999-01-01",
        "2099-12-31",
        "2050-12-31",
        "1900-01-01",
        "0000-00-00",
    ],
)
@pytest.mark.parametrize("status", [("", "", ""), (",Status", ",Failed", ",Active")])
def test_a_date_that_stands_for_none(never, status):
    text = "Install date,End date{}\n2020-01-01,2020-01-06{}\n2020-01-04,{never}{}\n"
    text = text.format(*status, never=never)
    assert never in refusal(text).detail
    assert answered(text, "2020-01-10").data == {"failures": [5], "right_censored": [6]}


@pytest.mark.parametrize("heading", ["FAILSTART", "Breakdown"])
def test_failure_dates_beside_end_dates(heading):
    text = f"start,end,{heading}\n2020-01-01,2020-01-20,2020-01-06\n2020-01-04,2020-01-10,\n"
    assert answered(text, "No: only").data == {"failures": [5], "right_censored": [6]}


@pytest.mark.parametrize("headings", ["Ship date,Return date", "Date sold,Claim date"])
def test_warranty_dates(headings):
    table = answered(f"{headings}\n2020-01-01,2020-01-06\n2020-01-04,\n", "2020-01-10")
    assert table.data == {"failures": [5], "right_censored": [6]}


@pytest.mark.parametrize(
    "text",
    [
        "Status,Hours,Notes\nF,410,seal\nF,1,200\nS,950,\n",
        "Status,Hours,Site,Remarks\nF,410,a,\nF,1,200,b\nS,950,a,\n",
        "Status,Hours,Temp,Notes\nF,410,85,\nF,1,200,85\nS,950,85,\n",
        "Hours,Status,Comment\n410,F,\n1,200,F\n950,S,\n",
        "Status,Hours,\nF,410,\nF,1,200\nS,950,\n",
    ],
)
def test_an_unquoted_thousand(text):
    assert "Row 3" in refusal(text).detail
    assert answered(text, "1200").data == {"failures": [410, 1200], "right_censored": [950]}


def test_two_cells_that_only_look_like_a_thousand():
    assert read("Hours,Temp,Notes\n410,150,\n90,175,hot\n").data == {"failures": [410, 90]}
    assert answered("Hours,Notes\n1,404\n9,x\n", "Two cells").data == {"failures": [1, 9]}


@pytest.mark.parametrize(
    "headings",
    [
        "age,time",
        "Age,Time (days)",
        "age,futime",
        "age,follow-up",
        "year,time",
        "t5,time",
        "wait.time,time",
    ],
)
def test_a_plain_time_beside_an_age(headings):
    table = read(f"{headings},death\n64,310,1\n58,870,0\n")
    assert table.data == {"failures": [310], "right_censored": [870]}


@pytest.mark.parametrize(
    "first",
    [
        ["age", 64, 71, 58, 49, 66, 75],
        ["Bake time", 2, 2, 2, 4, 4, 4],
        ["Outage hours", 1, 7, 3, 4, 2, 9],
    ],
    ids=str,
)
def test_a_weak_heading_beside_an_unknown_one(first):
    columns = first, ["os", 310, 95, 870, 1204, 402, 188], ["death", 1, 1, 0, 0, 1, 1]
    text = "".join("{},{},{}\n".format(*row) for row in zip(*columns, strict=True))
    assert answered(text, "is in the column 'os'").data["right_censored"] == [870, 1204]


def test_one_refusal_asks_everything():
    text = 'Miles,Hours,Status,Sample\n"1,200",31,1,2\n"3,400",20,0,18\n"2,100",50,1,1\n'
    error = refusal(text)
    assert [question.pointer for question in error.questions] == [
        *("/time_column", "/decimal", "/failure_value", "/count_column"),
    ]
    assert all(question.remedy in error.detail for question in error.questions)
    table = answered(text, "is in the column 'Miles'", "It is 1200", "Only '1'", "number of units")
    assert units(table.data) == {(1200, 1200): 2, (2100, 2100): 1, (3400, None): 18}
    assert pickle.loads(pickle.dumps(error)).questions == error.questions


def test_an_answer_that_depends_on_another_comes_with_it():
    text = "time,status,censor\n5,1,7\n6,0,8\n"
    table = answered(text, "'censor' (7, 8…). Only '7'")
    assert table.data == {"failures": [5], "right_censored": [6]}


def test_questions_reach_past_the_choice_of_a_sheet():
    rows = [["Hours", "Status"], [5, 1], [6, 0]]
    table = answered(workbook(Old=rows, New=rows), "New", "Only '1'")
    assert (table.reading.sheet, table.data["failures"]) == ("New", [5])


def test_a_large_file_asks_everything_too():
    rows = "".join(f"{n},{2 * n % 997},{n % 2}\n" for n in range(5000, 25_000))
    assert len(refusal(f"Miles,Hours,Status\n{rows}").questions) == 2


def test_unknown_statuses_leave_the_known_ones_alone():
    table = answered("time,status\n5,F\n6,L\n7,moved\n", "Suspensions: 'moved'")
    assert table.data == {"failures": [5], "right_censored": [7], "left_censored": [6]}


def test_minus_one_as_an_open_bound():
    table = read("left,right\n5,15\n40,-1\n")
    assert table.data == {"right_censored": [40], "interval_censored": [[5, 15]]}
    assert codes(table) == codes(read("hours\n12\n40\n99999\n")) == ["placeholders"]


def test_the_first_rows_and_each_columns_values():
    reading = read("Rig 4\nOven;Temp;Hours\nB;125 °C;4,5\nA;85 °C;9\nB;85 °C;7\n").reading
    assert [(c.name, c.role, c.kind, c.values) for c in reading.columns] == [
        ("Oven", "ignored", "text", ("B", "A")),
        ("Temp", "ignored", "number", (85, 125)),
        ("Hours", "time", "number", (4.5, 7, 9)),
    ]
    assert (reading.first_rows[0].number, reading.first_rows[0].cells) == (
        3,
        ("B", "125 °C", "4,5"),
    )
