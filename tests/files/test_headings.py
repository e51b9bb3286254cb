"""Telling headings from titles above them, and from the first row of data below."""

import pytest

from tests.files.files import codes, read, refusal

NOTES = (
    "DATA FILE     RIG4.DAT\nNUMBER OF UNITS = 3\nNUMBER OF VALUES = 3\n"
    'NOTE--A 6" COUPON, SEE\n   PAGE 25\n   READ RIG4.DAT Y TAG X\n'
)
ROWS = "  A1       412.5   F\n  A2         900   S\n  A3        1180   F\n"
LIVES = {"failures": [412.5, 1180], "right_censored": [900]}


def names(table):
    return [column.name for column in table.reading.columns]


@pytest.mark.parametrize("above", ["", "Belt test\n\n", "Belt test\n=========\n\n", NOTES])
@pytest.mark.parametrize("rule", ["-" * 24, "=" * 24, "----   ---------   ------"])
@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        ("Unit       Hours   State", ["Unit", "Hours", "State"]),
        ("Unit Hours State", ["Unit", "Hours", "State"]),
        ("Unit   Run hours   State", ["Unit", "Run hours", "State"]),
        ("        MILES TO\nUNIT     FAILURE   STATE", ["UNIT", "MILES TO FAILURE", "STATE"]),
        ("PART    MILES TO   STATE\n  ID     FAILURE", ["PART ID", "MILES TO FAILURE", "STATE"]),
        ("Unit        Life   State\n             (h)", ["Unit", "Life (h)", "State"]),
    ],
)
def test_aligned_headings(above, rule, headings, expected):
    table = read(f"{above}{headings}\n{rule}\n{ROWS}")
    assert (table.data, names(table), codes(table)) == (LIVES, expected, [])


@pytest.mark.parametrize(
    "text",
    [
        "UNIT    MILES TO   STATE\n         FAILURE\n" + ROWS,
        "Unit,Miles to,State\n,failure,\nA1,412.5,F\nA2,900,S\nA3,1180,F\n",
    ],
)
def test_two_lines_of_headings_with_no_rule(text):
    table = read(text)
    assert (table.data, names(table)[1].lower()) == (LIVES, "miles to failure")


def test_the_header_option_leaves_out_an_upper_line():
    text = f"Belt       March\nUnit       Hours   State\n{'-' * 24}\n{ROWS}"
    assert names(read(text, header="2")) == ["Unit", "Hours", "State"]


@pytest.mark.parametrize(
    "top",
    [
        "Life of coupons\n  run order chart\n  6-PANEL\nEnd of notes\n\nStrength\n--------\n",
        NOTES + "Strength\n--------\n",
        "Life of coupons\n\nStrength\n",
        "2\n\nStrength\n",
    ],
)
def test_a_title_is_no_heading(top):
    table = read(f"{top}31.5\n28.1\n")
    assert (table.data, names(table)) == ({"failures": [31.5, 28.1]}, ["Strength"])


@pytest.mark.parametrize(
    "text",
    [
        "Failure times in hours\n----------------------\n412.5 900+ 1180\n",
        "Hours\n412.5\n-----\n900+\n1180\n",
        "Hours\n412.5\n900+\n1180\n-----\nTotal 2492.5\n",
        "Hours\n-----\n412.5\n\nHours\n-----\n900+\n1180\n",
        "Unit  Hours  State\nA1  412.5  F\nA2  900  S\nA3  1180  F\n-------\nTotal  2492.5\n",
    ],
)
def test_rules_elsewhere_lose_no_row(text):
    assert read(text).data == LIVES


@pytest.mark.parametrize("gap", [",", "   "])
@pytest.mark.parametrize("heading", ["Serial,Hours,Status,Note\n", "a,b,e,g\n", ""])
@pytest.mark.parametrize("first", ["SN-1,{},Failed,Low cycle fatigue", "Age-1,{},Failed,end"])
def test_a_first_row_with_a_word_of_time(gap, heading, first):
    text = f"{heading}{first}\nU2,900,Suspended,ok\nU3,1180,Failed,Wear\n".replace(",", gap)
    assert read(text.format(412.5)).data == LIVES
    if "Hours" in heading:
        assert "Row 2, column 'Hours': 'TBD'" in refusal(text.format("TBD")).detail


def test_a_control_character_is_named_by_its_row():
    text = "Cable bend test (\0 of cycles)\n\nCycles\n------\n 41200\n 47850\n 52300\n 60950\n"
    table = read(text)
    assert table.data == {"failures": [41200, 47850, 52300, 60950]}
    assert "row 1," in table.warnings[0].message
    assert refusal(text.replace("478", "47\0")).detail.startswith("Row 6")
    assert "binary" in refusal(bytes(range(40)) * 3).detail


@pytest.mark.parametrize("top", ["3\n\n", "4\n", "12\n---\n"])
def test_a_lone_number_above_the_data(top):
    text = f"{top}410\n385\n520\n466\n"
    (warning,) = read(text).warnings
    assert warning.message.startswith("Row 1 ")
    assert read(text, header="1").data == {"failures": [410, 385, 520, 466]}
    table = read(f"{top}410 F\n385 S\n520 F\n466 F\n")
    assert table.data == {"failures": [410, 520, 466], "right_censored": [385]}
    assert "row 1 " in table.warnings[-1].message


def test_double_spaced_times_have_no_lone_number():
    assert codes(read("410\n\n385\n\n520\n\n466\n")) == []


@pytest.mark.parametrize("brackets", ["（）", "［］", "【】"])
def test_full_width_brackets(brackets):
    text = "温度{0}°C{1},寿命{0}h{1}\n85,5\n125,6\n".format(*brackets)
    table = read(text, ["温度"])
    assert (table.reading.unit, table.data["observations"][0]["covariates"]) == ("h", {"温度": 85})
