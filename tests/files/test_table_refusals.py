"""What the reader refuses, and that the remedy it names works."""

import pytest

from hazfit import fit
from hazfit.answers.errors import InputError
from hazfit.files import read_table
from tests.files.files import read, refusal

ONE_OF_EACH = {"failures": [5], "right_censored": [6]}
THREE_FAILED = {"failures": [5, 6, 6]}


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("time,status\n5,1\n6,0\n", {"failure_value": "1"}, ONE_OF_EACH),
        ("time,censor\n5,0\n6,1\n", {"failure_value": "0"}, ONE_OF_EACH),
        ("time,event\n5,2\n6,1\n", {"failure_value": "2"}, ONE_OF_EACH),
        ("5.0,1\n6.0,0\n", {"failure_value": "1"}, ONE_OF_EACH),
        ("time\n1,234\n900\n", {"decimal": "point"}, {"failures": [1234, 900]}),
        ("time\n1,234\n900\n", {"decimal": "comma"}, {"failures": [1.234, 900]}),
        ("Zeit;Status\n1.234;F\n", {"decimal": "comma"}, {"failures": [1234]}),
        ("412,1\n760,1\n", {"separator": "none"}, {"failures": [412.1, 760.1]}),
        ("9.5, 1,200, 30\n", {"separator": "comma-space"}, {"failures": [9.5, 1200, 30]}),
        ("9.5, 1,200, 30\n", {"separator": "comma"}, {"failures": [9.5, 1, 200, 30]}),
        ("start,end\n01/02/2020,03/02/2020\n", {"date_order": "dmy"}, {"failures": [2]}),
        ("start,end\n01/02/2020,03/02/2020\n", {"date_order": "mdy"}, {"failures": [60]}),
        (
            "Installed,Failed on\n2020-01-01,2020-01-06\n2020-01-04,\n",
            {"as_of": "2020-01-10"},
            ONE_OF_EACH,
        ),
        ("Miles,Time,Status\n55,5,F\n60,6,S\n", {"time_column": "Time"}, ONE_OF_EACH),
        ("Number,hours,status\n1041,5,F\n2210,6,S\n", {"count_column": "none"}, ONE_OF_EACH),
        ("Number of teeth,hours\n20,5\n20,6+\n", {"count_column": "none"}, ONE_OF_EACH),
        ("Number of pumps,hours\n2,5\n", {"count_column": "1"}, {"failures": [5, 5]}),
        (
            "Start,End\n1,5\n",
            {"lower_column": "Start", "upper_column": "End"},
            {"interval_censored": [[1, 5]]},
        ),
        (
            "Hours,Failure mode\n5,seal\n6,\n7,shaft\n",
            {"status_column": "2", "suspension_value": "blank", "failure_value": "other"},
            {"failures": [5, 7], "right_censored": [6]},
        ),
        (
            "Cycles,Comment\n5,\n6,stopped: no failure\n",
            {"status_column": "Comment", "failure_value": "blank"},
            ONE_OF_EACH,
        ),
        (
            "Hours,Cumulative failures\n5,1\n6,2\n",
            {"failures_column": "none", "status_column": "none"},
            {"failures": [5, 6]},
        ),
        (
            "Hours,Status,Sample size\n5,F,2\n6,S,3\n",
            {"count_column": "Sample size"},
            {"failures": [5, 5], "right_censored": [6, 6, 6]},
        ),
        *(
            (f"Hours,{units},Failures\n5,20,1\n6,19,2\n", {"count_column": "none"}, THREE_FAILED)
            for units in ("Sample size", "At risk", "Qty", "Units in service", "Fleet", "Sample")
        ),
        (
            "Month,At risk,Failed,Withdrawn\n5,100,1,0\n6,99,0,1\n",
            {"count_column": "none"},
            ONE_OF_EACH,
        ),
        (
            "Hours,Qty,Failures\n5,1,1\n6,1,0\n",
            {"status_column": "Failures"},
            ONE_OF_EACH,
        ),
        (
            "Serial,Hours,In service\nA1,5,no\nA2,6,yes\n",
            {"status_column": "In service", "failure_value": "no"},
            ONE_OF_EACH,
        ),
        *(
            (
                f"{times},Remarks\n5,\n6,{remark}\n",
                {"status_column": "Remarks", "failure_value": "blank"},
                ONE_OF_EACH,
            )
            for times in ("Hours", "Cycles to failure")
            for remark in (
                *("not broken", "end of test", "still going", "test stopped", "no crack"),
                "Intact",
            )
        ),
        (
            "Hours,Failures,Survivors\n5,1,2\n6,1,1\n",
            {"suspensions_column": "Survivors"},
            {"failures": [5, 6], "right_censored": [5, 5, 6]},
        ),
    ],
)
def test_two_readings_are_settled_by_the_option_named(text, options, expected):
    error, first = refusal(text), next(iter(options))
    assert error.pointer == f"/{first}"
    assert f"`{first}`" in error.detail
    assert read(text, **options).data == expected


def test_other_takes_any_number_of_values():
    rows = "".join(f"{hours},cause {hours}\n" for hours in range(1, 100))
    table = read(
        f"hours,cause\n{rows}100,\n",
        status_column="cause",
        suspension_value="blank",
        failure_value="other",
    )
    assert table.data == {"failures": list(range(1, 100)), "right_censored": [100]}


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("76O\n5\n6\n", "Row 1, column 1: '76O'"),
        ("Rig 4\n\nhours\n5\n\n#DIV/0!\n", "Row 6, column 'hours': '#DIV/0!'"),
        ("Run time\n12:30\n", "Row 2, column 'Run time': '12:30'"),
        ("hours,status\n5,F\n,S\n", "Row 3, column 'hours': the empty cell"),
        ("hours,status\n5,F\n6,\n7,S\n", "Row 3, column 'status': the empty cell"),
        ("hours,status\n5,F\n6,Q\n7,S\n", "Row 3, column 'status': 'Q'"),
        ("hours,status\n5+,F\n", "Row 2, column 'hours': '5+'"),
        ("hours\n1e999\n", "Row 2, column 'hours': '1e999'"),
        ("hours;status\n1.5;F\n2,5;F\n", "Row 3, column 'hours': '2,5'"),
        ("life\n5 h\n6 days\n", "Row 3, column 'life': '6 days'"),
        ("life,unit\n5,hours\n6,days\n", "Row 3, column 'unit': 'days'"),
        ("hours,count\n5,1.5\n", "Row 2, column 'count': '1.5'"),
        ("lower,upper\n5,4\n", "Row 2, column 'upper': '4'"),
        ("entry,time\n7,5\n", "Row 2, column 'entry': '7'"),
        ("start,end\n2020-02-01,2020-02-30\n", "Row 2, column 'end': '2020-02-30'"),
        ("start,end\n2020-02-01,2020-01-30\n", "Row 2, column 'end': '2020-01-30'"),
        ("group,hours\nA,5\n,6\n", "Row 3, column 'group': the empty cell"),
        ("status,time\nF,1,200\nS,950\n", "Row 2 has 3 cells"),
        ('time,note\n5,"open\n6,b\n7,c\n', "Row 2 opens a quotation"),
    ],
)
def test_a_bad_cell_is_named(text, place):
    assert place in refusal(text).detail


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "no rows of data"),
        (b"time,status\n", "no rows of data"),
        (b"%PDF-1.7", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "xls"),
        (b'{"hours": [1]}', "JSON"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_what_is_no_table(content, cause):
    assert cause in refusal(content).detail


@pytest.mark.parametrize(
    "option",
    [
        *("time_column", "group_column", "failure_value", "decimal", "date_order", "separator"),
        *("encoding", "header", "last_row", "layout"),
    ],
)
def test_a_bad_option_is_named(option):
    assert refusal("hours,status\n5,F\n", **{option: "nonsense"}).pointer == f"/{option}"


@pytest.mark.parametrize("joint", ["\n", ", "])
def test_the_limit_on_rows(joint):
    content = joint.join(["1.5"] * 500).encode()
    assert len(read_table(content, max_rows=500).data["failures"]) == 500
    with pytest.raises(InputError, match="limit of 499 rows"):
        read_table(content, max_rows=499)


def test_an_error_about_an_observation_is_traced_to_its_row():
    table = read("Rig 4\ngroup,hours,status\nA,5,S\nB,7,F\n\nA,6,F\nB,0,F\n")
    for group in (None, table.groups[1]):
        with pytest.raises(InputError) as caught:
            fit((group or table).data, "weibull")
        located = table.locate(caught.value, group)
        assert located.detail.startswith("Row 7: ")
        assert "failure at time 0" in located.detail
        assert located.pointer == "/file"


@pytest.mark.parametrize(
    ("text", "failures"),
    [
        ("Month,Failed\n1,2\n2,3\n3,1\n", [1, 1, 2, 2, 2, 3]),
        ("Month,Failed\n1,0\n2,1\n3,2\n", [2, 3, 3]),
        ("Hours,Qty,Failed\n5,2,2\n6,3,3\n", [5, 5, 6, 6, 6]),
    ],
)
def test_numbers_that_are_no_status_may_be_failures(text, failures):
    assert "`failures_column`" in refusal(text).detail
    assert read(text, failures_column="Failed").data == {"failures": failures}


@pytest.mark.parametrize("options", [{}, {"failures_column": "3"}, {"count_column": "Qty"}])
def test_failures_are_never_multiplied_by_the_units_tested(options):
    error = refusal("Hours,Qty,Failures\n100,20,1\n200,20,3\n", **options)
    assert "`failures_column`" in error.detail
    assert "`suspensions_column`" in error.detail


def test_numbers_withdrawn_are_not_taken_for_the_status():
    text = "Month,Condition,Failed,Withdrawn\n1,wet,2,1\n2,dry,3,0\n"
    assert refusal(text).pointer == "/status_column"
    data = read(text, failures_column="Failed").data
    assert data == {"failures": [1, 1, 2, 2, 2], "right_censored": [1]}


def test_ones_and_zeros_beside_units_at_risk_may_be_counts():
    text = "Month,At risk,Failed\n5,2,1\n6,1,0\n"
    assert refusal(text).pointer == "/failures_column"
    assert read(text, status_column="Failed").data == ONE_OF_EACH
