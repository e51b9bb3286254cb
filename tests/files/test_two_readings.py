"""Files that could pass for a plain table of failures, and are something else."""

import numpy as np
import pytest

import hazfit
from hazfit.answers.errors import InputError
from tests.files.files import answered, codes, read, refusal, units


def table_of(headings, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([headings, *rows, ""])


DATES = ["2021-01-01", "2021-01-01", "2021-02-01"], ["2021-04-11", "2021-07-20", "2021-11-28"]


@pytest.mark.parametrize("dates", ["In service,Failed on", "Fitted,Broke"])
@pytest.mark.parametrize("heading", ["Crew hours", "Days to fix", "Duration", "Failure hours"])
def test_dates_beside_another_duration(dates, heading):
    text = table_of(f"{dates},{heading}", *DATES, [6, 2.5, 4])
    assert answered(text, "runs from").data == {"failures": [100, 200, 300]}
    assert answered(text, "Each life is in").data == {"failures": [6, 2.5, 4]}


@pytest.mark.parametrize(
    ("heading", "lives"),
    [("Days", [101, 201, 301]), ("Hours", [2400, 4800, 7200]), ("Life", [3.3, 6.6, 9.9])],
)
def test_dates_that_agree_with_the_lives(heading, lives):
    assert read(table_of(f"Start,End,{heading}", *DATES, lives)).data == {"failures": lives}


def test_the_dates_of_a_repair_are_no_life():
    text = table_of("Failed on,Repaired on,Hours", *DATES, [6, 2.5, 4])
    assert read(text).data == {"failures": [6, 2.5, 4]}


@pytest.mark.parametrize("unit", ["", " °C"])
@pytest.mark.parametrize("term", [{}, {"relation": "arrhenius", "unit": "celsius"}])
def test_a_word_among_the_numbers_of_a_covariate(unit, term):
    levels = [f"{level}{unit}" for level in (85, 85, 125, 125)]
    text = table_of("Temp,Hours", [*levels, "TBD", "TBD"], [900, 700, 90, 60, 300, 200])
    assert read(text, ["Temp"]).warnings[0].message.startswith("Row 6, column 'Temp': 'TBD'")
    model = {"family": "weibull", "terms": [{"covariate": "Temp", **term}]}
    with pytest.raises(InputError, match="Row 6: "):
        hazfit.fit(hazfit.read(text.encode()), model)
    model["terms"] = [{"covariate": "Temp", "relation": "categorical"}]
    assert hazfit.fit(hazfit.read(text.encode()), model).n == 6


@pytest.mark.parametrize("levels", [["A", "B", "7"], ["01", "02", "spare"], ["1", "2A", "old"]])
def test_levels_that_are_partly_numbers(levels):
    rows = read(table_of("Lot,Hours", levels, [5, 6, 7]), ["Lot"]).data["observations"]
    assert [row["covariates"]["Lot"] for row in rows] == levels


TIMES, FAILED = [400, 520, 610, 700, 830], [1, 3, 2, 5, 3]
COUNTED = {(time, time): count for time, count in zip(TIMES, FAILED, strict=True)}


@pytest.mark.parametrize("heading", ["f", "k", "m", "Anz"])
def test_counts_under_a_terse_heading(heading):
    text = table_of(f"t,{heading}", TIMES, FAILED)
    assert units(answered(text, "number of units").data) == COUNTED


@pytest.mark.parametrize("left", [[18, 15, 13, 8, 5], [19, 18, 15, 13, 8]], ids=["after", "before"])
@pytest.mark.parametrize("headings", ["f,K", "d,n", "Lost,Stock"])
def test_a_life_table_under_any_headings(headings, left):
    text = table_of(f"h,{headings}", TIMES, FAILED, left)
    assert units(answered(text, "listed times").data) == COUNTED | {(830, None): 5}


def test_terse_failures_and_withdrawals():
    text = table_of("t,d,c", TIMES, FAILED, [0, 2, 0, 0, 7])
    table = answered(text, "the suspensions", time_column="t")
    assert units(table.data) == COUNTED | {(520, None): 2, (830, None): 7}


@pytest.mark.parametrize("flags", [("TRUE", "FALSE"), (1, 0)])
@pytest.mark.parametrize("heading", ["dead", "gone"])
def test_a_flag_beside_a_number_of_events(heading, flags):
    serials, marks = [9001, 9007, 9003, 9014], [*flags, *flags]
    text = table_of(f"SN,days,max_events,{heading}", serials, TIMES[:4], [2, 0, 1, 3], marks)
    only = f"status is in the column 'gone'. Only '{flags[0]}'"
    table = read(text) if heading == "dead" else answered(text, only)
    assert table.data == {"failures": [400, 610], "right_censored": [520, 700]}
    assert [column.names_rows for column in table.reading.columns] == [True, False, False, False]


def test_serial_numbers_are_no_units_at_risk():
    text = table_of("Ref,Hours,Failures", range(9001, 9006), TIMES, FAILED)
    assert units(read(text).data) == COUNTED


@pytest.mark.parametrize("codes_", [[1, 1, 1, 0, 0], [1, 1, 1, 2, 2]])
def test_a_tag_that_marks_the_survivors(codes_):
    table = answered(table_of("Miles,Tag", [5, 6, 7, 9, 9], codes_), "Only '1'")
    assert table.data == {"failures": [5, 6, 7], "right_censored": [9, 9]}


@pytest.mark.parametrize(
    ("lives", "is_doubted"),
    [
        ([2210000, 870000, 395000, 5000000, 5000000], True),
        ([310, 4420, 6105, 8760, 8760, 8760], True),
        ([3, 3, 3, 5, 5, 5, 8, 8], False),
        ([310, 442, 617, 617], False),
        ([310, 442, 617, "1000+", "1000+"], False),
    ],
)
def test_runouts_tied_at_the_greatest_time(lives, is_doubted):
    assert codes(read(table_of("Cycles", lives))) == ["possible_runouts"] * is_doubted


@pytest.mark.parametrize(
    ("headings", "times", "values"),
    [
        ("t,rel", [1, 2, 3, 4], [0.98, 0.955, 0.92, 0.88]),
        ("Time,R(t)", [10, 20, 30, 40], [0.9, 0.65, 0.4, 0.15]),
        ("Hours,F", [10, 20, 50, 100], [0.01, 0.04, 0.2, 0.55]),
        ("Months,Still going", [6, 12, 18, 24], [99.5, 97, 91.2, 80]),
        ("Months,Returned", [1, 3, 12, 24], ["1%", "2%", "7%", "19%"]),
        ("Period,y", [1, 2, 3, 4], [0.98, 0.955, 0.92, 0.88]),
    ],
)
def test_a_curve_is_no_table_of_lives(headings, times, values):
    assert "points of a curve" in refusal(table_of(headings, times, values)).detail


@pytest.mark.parametrize(
    "values",
    [(np.arange(1, 6) - 0.3) / 5.4, (np.arange(1, 6) - 0.3) / 50.4, [0.7, 0.6, 0.4, 0.35, 0.3]],
)
def test_plotting_positions_and_strains_stand_beside_lives(values):
    assert read(table_of("Hours,p", TIMES, np.round(values, 3))).data == {"failures": TIMES}


@pytest.mark.parametrize(
    ("text", "is_doubted"),
    [
        ("Repairs of compressor 2\n\n" + table_of("Y", TIMES), True),
        (table_of("Cumulative hours", TIMES), True),
        (table_of("Hours,Gap", TIMES, [400, 120, 90, 90, 130]), True),
        (table_of("Hours", TIMES), False),
        ("Non-repairable units\n\n" + table_of("Y", TIMES), False),
        ("Hours between repairs\n\n" + table_of("Y", [400, 120, 90, 95, 130]), False),
    ],
)
def test_ages_of_one_machine_at_its_repairs(text, is_doubted):
    assert ("repeated_units" in codes(read(text))) == is_doubted
