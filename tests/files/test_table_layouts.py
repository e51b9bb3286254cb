"""Files as people save them, each with the life data that its author meant."""

import json

import pytest

from tests.files.files import codes, read, refusal
from tests.references import COMMITTED

FILES = COMMITTED / "files"
EXPECTED = json.loads((FILES / "expected.json").read_text())
READABLE = sorted({path.name for path in FILES.iterdir()} - {*EXPECTED, "expected.json"})


@pytest.mark.parametrize("name", READABLE)
def test_reference_files(name):
    assert read((FILES / name).read_bytes()).data == EXPECTED["every file but the two below"]


def test_reference_flag_is_asked_about_and_then_read():
    content = (FILES / "ambiguous_flag.csv").read_bytes()
    error = refusal(content)
    assert error.pointer == "/failure_value"
    assert "'flag'" in error.detail
    assert read(content, failure_value="1").data == EXPECTED["every file but the two below"]


def test_reference_bad_cell_is_named():
    assert "Row 3, column 'time': '76O'" in refusal((FILES / "bad_cell.csv").read_bytes()).detail


TWO_FAILED_ONE_SUSPENDED = {
    "maintenance export": (
        "Serial No,Operating Hours,Failure Mode,Failed?\n"
        "1001,412.5,seal,Y\n1002,900,,N\n1003,1180,bearing,Y\n"
    ),
    "fatigue log": (
        "Specimen,Stress (MPa),Frequency (Hz),Cycles to failure,Runout\n"
        '1,300,20,412.5,no\n2,250,20,900,yes\n3,280,30,"1,180",no\n'
    ),
    "german lab": "Probe;Lastspiele;Bruch\n1;412,5;ja\n2;900;nein\n3;1.180;ja\n",
    "french lab": "Durée (h);État\n412,5;Panne\n900;Suspendu\n1\u202f180;Panne\n",
    "pandas": ",duration,observed\n0,412.5,True\n1,900.0,False\n2,1180.0,True\n",
    "r": '"","time","event"\n"1",412.5,1\n"2",900,0\n"3",1180,1\n',
    "numpy": "# time event\n4.125e+02 F\n9.000e+02 S\n1.180e+03 F\n",
    "titled list": "Failure times in hours\n412.5 900+ 1180\n",
    "titled pairs": "# made on the rig\n412.5 F\n900 S\n1180 F\n",
    "markdown": "| hours | status |\n|---|---|\n| 412.5 | F |\n| 900 | S |\n| 1180 | F |\n",
    "aligned": "Unit name   Hours    State\npump a      412.5    F\npump b      900      S\n"
    "pump c      1180     F\n",
    "excel hint": "sep=;\nhours;censored\n412.5;0\n900;1\n1180;0\n",
    "legend": "Time (min),Status (1=failed)\n412.5,1\n900,0\n1180,1\n",
    "ticks": "time,Censored?\n412.5,\n900,x\n1180,\n",
    "pass and fail": "Hours,Result\n412.5,Fail\n900,Pass\n1180,Fail\n",
    "own columns": "Asset,Time to failure,Suspension time\nP1,412.5,\nP2,,900\nP3,1180,\n",
    "no header": "1,412.5,F\n2,900,S\n3,1180,F\n",
    "units in cells": "Life\n412.5 h\n>900 h\n1180 h\n",
    "row of units": "time,event\nh,-\n412.5,1\n900,0\n1180,1\n",
    "row of dashes": "time,event\n-,-\n412.5,1\n900,0\n1180,1\n",
    "title and notes": "Rig 4, 2024\n\nhours,status\n412.5,F\n\n900,S\n1180,F\nTotal,2492.5\n"
    "Checked against the log\n",
    "joined files": "hours,status\n412.5,F\n900,S\nhours,status\n1180,F\n",
    "durations": "Run time,Failed\n412:30:00,yes\n900:00:00,no\n1180:00:00,yes\n",
    "full-width digits": "時間,状態\n４１２．５,F\n９００,S\n１１８０,F\n",
    "year of build": "Year,Life,Status\n2019,412.5,F\n2020,900,S\n2020,1180,F\n",
    "stress ratio": "Cycles,R,Status\n412.5,0.1,F\n900,0.1,S\n1180,0.1,F\n",
    "numbered failures": "Failure No.,Hours\n1,412.5\n2,900+\n3,1180\n",
    "repairs": "Number of repairs,hours,status\n2,412.5,F\n0,900,S\n3,1180,F\n",
    "column of units": "Time,Units,Status\n412.5,h,F\n900,h,S\n1180,h,F\n",
    "sex": "Sex,Days\nF,412.5\nM,900+\nF,1180\n",
    "list with decimal commas": "412,5; 900+; 1180\n",
}


@pytest.mark.parametrize("name", TWO_FAILED_ONE_SUSPENDED)
def test_times_and_statuses(name):
    data = read(TWO_FAILED_ONE_SUSPENDED[name]).data
    assert data == {"failures": [412.5, 1180], "right_censored": [900]}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("7\n", {"failures": [7]}),
        ("1.5,2.5,3.5,4.5,\n5.5,6.5\n", {"failures": [1.5, 2.5, 3.5, 4.5, 5.5, 6.5]}),
        ("N,hours\n2,10\n1,20\n3,25\n5,30\n4,40\n", {"failures": [10, 20, 25, 30, 40]}),
        ("unit,hours\nL,10\nM,20\nN,30\n", {"failures": [10, 20, 30]}),
        ("Part Number,Hours,Unit count\n555,5,2\n556,6,1\n", {"failures": [5, 5, 6]}),
        ("hours,n\n5,2\n6,1\n", {"failures": [5, 5, 6]}),
        ("Number,hours\n2,5\n1,6\n1,7\n", {"failures": [5, 5, 6, 7]}),
        (
            "lower,upper\n,5\n2,4\n6,6\n7,inf\n",
            {
                "failures": [6],
                "right_censored": [7],
                "left_censored": [5],
                "interval_censored": [[2, 4]],
            },
        ),
        (
            "Last Inspected,State F or S,State End Time\n100,F,200\n300,S,300\n",
            {"right_censored": [300], "interval_censored": [[100, 200]]},
        ),
        (
            "From,To,Failures\n0,100,1\n100,200,2\n",
            {"interval_censored": [[0, 100], [100, 200], [100, 200]]},
        ),
        (
            "Months,Failed,Withdrawn\n1,2,0\n2,1,2\n",
            {"failures": [1, 1, 2], "right_censored": [2, 2]},
        ),
        (
            "Age at entry,Age at exit,Died\n1,5,yes\n,6,no\n",
            {"right_censored": [6], "observations": [{"lower": 5, "upper": 5, "entry": 1}]},
        ),
        (
            "hours,status,qty\n5,F,1\n9,S,1000000000\n",
            {"failures": [5], "observations": [{"lower": 9, "upper": None, "count": 10**9}]},
        ),
        (
            "In service,End date,Status\n13/01/2020,01/03/2020,F\n01/02/2020,11/02/2020,S\n",
            {"failures": [48], "right_censored": [10]},
        ),
        ("Installed,Failed\n1-Jan-20,5-Mar-21\n", {"failures": [429]}),
    ],
)
def test_other_layouts(text, expected):
    assert read(text).data == expected


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "Größe"),
        ("utf-16", "Größe"),
        ("utf-16-be", "Größe"),
        ("cp1252", "Größe"),
        ("cp1251", "Подшипник первого насоса"),
    ],
)
def test_words_survive_each_encoding(encoding, name):
    table = read(f"group\thours\r\n{name}\t5\r\n".encode(encoding))
    assert [group.name for group in table.groups] == [name]


def test_groups_keep_their_order_and_their_rows():
    table = read("lot,hours,status\nB,1,F\nA,2,S\nB,3,S\nA,4,F\n", group_column="lot")
    assert [(group.name, group.data) for group in table.groups] == [
        ("B", {"failures": [1], "right_censored": [3]}),
        ("A", {"failures": [4], "right_censored": [2]}),
    ]


def test_choices_override_the_guess():
    text = "hours,km,status\n1,10,F\n2,20,S\n"
    assert read(text, time_column="2", status_column="none").data == {"failures": [10, 20]}
    swapped = read(text, time_column="KM", failure_value="S", suspension_value="F")
    assert swapped.data == {"failures": [20], "right_censored": [10]}


def test_the_account_covers_every_row_and_column():
    table = read("Rig 4\nunit;Hours;Status\na;412,5;F\n\nb;900;S\nc;;\nTotal;1312,5;\n")
    reading = table.reading
    assert (reading.separator, reading.decimal, reading.header_row) == (";", ",", 2)
    assert [column.role for column in reading.columns] == ["ignored", "time", "status"]
    assert reading.status_values == {"F": "failure", "S": "right_censored"}
    assert (reading.unit, reading.rows_read, reading.rows_skipped) == ("hours", 2, 4)
    assert [(run.first_row, run.reason) for run in reading.skipped] == [
        (1, "above the header"),
        (4, "empty"),
        (6, "no life data in it"),
        (7, "a total"),
    ]
    assert codes(table) == ["rows_skipped"]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("hours\n1\n2\n4\n7\n", "possible_total"),
        ("hours\n1\n2\n6\n\n3\n", "possible_total"),
        ("hours\n5\n-6\n", "negative_times"),
        ("hours,censored\n5,\n6,\n", "columns_ignored"),
        ("hours,status,weight (kg)\n5,F,3\n6,S,40\n", "columns_ignored"),
        ("Inspection (h),Number failed\n100,2\n200,5\n", "failures_at_listed_times"),
        ("Asset,Failure time,Suspension time\nP1,5,9\nP2,,9\n", "several_units_a_row"),
        ("Installed,Removed\n2020-01-01,2020-02-01\n", "end_dates_are_failures"),
        ("time\n1.234\n2.500\n", "decimal_guessed"),
    ],
)
def test_a_likely_reading_carries_its_doubt(text, code):
    assert codes(read(text)) == [code]


@pytest.mark.parametrize("units", [(5, 2), (3, 2), (5, 5)], ids=["at risk", "in row", "in all"])
def test_a_life_table_that_accounts_for_all_its_units(units):
    text = "Month,Units,Failed,Withdrawn\n1,{},2,1\n2,{},1,1\n".format(*units)
    assert read(text).data == {"failures": [1, 1, 2], "right_censored": [1, 2]}


@pytest.mark.parametrize(
    "text",
    [
        "Hours,Remarks\n100,\n200,fine when we left\n",
        "Hours,Notes\n100,seal\n200,taken off\n",
        "Specimen,Cycles to failure\nA1,100\nA2*,200\n",
        "Last inspected,Hours,Comment\n50,100,\n150,200,fine\n",
    ],
)
def test_any_column_that_could_hide_a_status_is_warned_of(text):
    (warning,) = read(text).warnings
    assert warning.message.startswith("Every row was taken as a failure.")


def test_plain_names_hide_no_status():
    assert codes(read("Serial No,Unit,Hours\n907,pump 9,100\n1003,pump 10,250\n")) == []
