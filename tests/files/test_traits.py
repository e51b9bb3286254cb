"""Modes, covariates, weights and cutoffs; and the warnings for units that are not alike."""

import numpy as np
import pytest

from tests.files.files import answered, codes, read, refusal, units

MODES = "Hours,{},Status\n1,Crack,F\n2,Wear,F\n3,Crack,F\n4,{},S\n"
CRACK = {(1, 1): 1, (3, 3): 1, (2, None): 1, (4, None): 1}


def modes(table):
    return [row.get("mode") for row in table.data["observations"]]


@pytest.mark.parametrize("heading", ["Failure mode", "Cause", "Failure type", "Ausfallart", "Mode"])
@pytest.mark.parametrize("none", ["", "None", "Censored", "-"])
def test_modes(heading, none):
    text = MODES.format(heading, none)
    assert modes(read(text)) == ["Crack", "Wear", "Crack", None]
    crack, wear = read(text, group_column=heading).groups
    assert (crack.name, units(crack.data)) == ("Crack", CRACK)
    assert units(wear.data) == {(2, 2): 1, (1, None): 1, (3, None): 1, (4, None): 1}
    assert read(text, mode_column="none").data == {"failures": [1, 2, 3], "right_censored": [4]}


def test_modes_under_any_heading():
    text = MODES.format("What broke", "")
    assert units(read(text, group_column="What broke").groups[0].data) == CRACK
    assert modes(read(text, mode_column="What broke")) == ["Crack", "Wear", "Crack", None]


@pytest.mark.parametrize("options", [{}, {"suspension_value": "running", "failure_value": "other"}])
def test_modes_that_are_the_status_too(options):
    text = "Hours,Failure mode\n1,Crack\n2,Wear\n3,crack\n4,Running\n"
    assert modes(read(text, **options)) == ["Crack", "Wear", "Crack", None]
    assert units(read(text, group_column="2", **options).groups[0].data) == CRACK


@pytest.mark.parametrize("none", ["", "None", "Planned removal", "0"])
def test_modes_that_may_hide_survivors(none):
    text = f"Hours,Cause\n1,Crack\n2,Wear\n3,Crack\n4,{none}\n"
    assert units(answered(text, "It is the status", group_column="Cause").groups[0].data) == CRACK


def test_modes_that_only_sound_like_survival():
    assert len(modes(read("Hours,Failure mode\n1,Open\n2,No output\n3,Open\n"))) == 3


def test_a_group_is_no_mode_if_survivors_have_it():
    assert len(read(MODES.format("Vendor", "Wear"), group_column="2").groups[0].data) == 1
    text = MODES.format("Failure mode", "Wear")
    assert answered(text, "Its group", group_column="2").groups[0].data == {"failures": [1, 3]}
    assert units(answered(text, "What it failed of", group_column="2").groups[0].data) == CRACK


def test_a_failure_of_another_mode_is_suspended_when_last_seen_working():
    text = "Lower,Upper,Cause\n2,4,A\n3,6,B\n,5,B\n7,8,unknown\n"
    table = read(text, group_column="Cause")
    assert units(table.groups[0].data) == {(2, 4): 1, (3, None): 1, (0, None): 1, (7, None): 1}
    assert "modes_unknown" in codes(table)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["85", "125,5"], [85, 125.5]),
        (["85 °C", "125°C"], [85, 125]),
        (["1A", "None"], ["1A", "None"]),
        (["A", "B"], ["A", "B"]),
    ],
)
def test_covariates(cells, values):
    text = "Level (x);Hours\n{};5\n{};6\n".format(*cells)
    for name in ("Level (x)", "level"):
        rows = read(text, [name]).data["observations"]
        assert [row["covariates"] for row in rows] == [{name: value} for value in values]


@pytest.mark.parametrize("heading", ["Group", "Age", "Soak hours", "Treated", "n", "Load, kN"])
def test_any_column_may_be_a_covariate(heading):
    table = read(f'"{heading}",Hours\n0,5\n1,6\n', covariate_columns=heading)
    assert table.data["observations"][1] == {"lower": 6, "upper": 6, "covariates": {heading: 1}}
    assert (table.groups, codes(table)) == ((), [])


@pytest.mark.parametrize("cell", ["", "12O", "85 F", ">85"])
def test_a_bad_covariate_is_named(cell):
    first = "85 C" if "F" in cell else "85"
    assert (
        "Row 3, column 'Temp'"
        in refusal(f"Temp,Hours\n{first},5\n{cell},6\n", covariates=["Temp"]).detail
    )


def test_weights_and_cutoffs():
    text = "Hours,W,Limit\n5,0.5,9\n6,2,\n"
    assert read(text, weight_column="W", cutoff_column="Limit").data["observations"] == [
        {"lower": 5, "upper": 5, "weight": 0.5, "cutoff": 9},
        {"lower": 6, "upper": 6, "weight": 2},
    ]
    assert "Row 2, column 'W'" in refusal(text, cutoff_column="W").detail
    assert "Row 3, column 'Limit'" in refusal(text, weight_column="Limit").detail


@pytest.mark.parametrize(
    ("heading", "kinds"), [("Maker", "AB"), ("Part", ["seal", "shaft"]), ("kV", [30, 38])]
)
def test_unlike_groups(heading, kinds):
    lives = [(0, 31), (0, 42), (0, 50), (1, 810), (1, 940), (1, 1180)]
    text = f"{heading},Hours,Status\n" + "".join(f"{kinds[k]},{time},F\n" for k, time in lives)
    message = next(w.message for w in read(text).warnings if w.code == "unlike_groups")
    assert all(word in message for word in (heading, "`group_column`", "`terms`"))
    assert codes(read(text, group_column=heading)) == codes(read(text, [heading])) == []


def test_one_kind_failed_and_the_other_did_not():
    text = "Coating,Hours\n" + "zinc,310\nzinc,420\nzinc,505\n" + "paint,600+\n" * 3
    assert "unlike_groups" in codes(read(text))


def test_like_groups_are_seldom_called_unlike():
    random, alarms = np.random.default_rng(1), 0
    for _ in range(200):
        rows = zip(random.choice([*"ABC"], 30), random.weibull(2, 30), strict=True)
        text = "".join(f"{k},{min(t, 1.2):.4f},{'FS'[int(t > 1.2)]}\n" for k, t in rows)
        alarms += "unlike_groups" in codes(read(f"Rig,Hours,Status\n{text}"))
    assert alarms <= 8  # About 2 are expected at the 1% level.


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("Serial", [907, 311]),
        ("Crane", ["C-1", "C-2"]),
        ("Truck", "AB"),
        ("Winch", ["North", "South"]),
    ],
)
def test_repairs_of_one_unit(heading, names):
    rows = "{0},410,1\n{0},980,1\n{0},1500,0\n{1},620,1\n{1},1500,0\n".format(*names)
    table = read(f"{heading},Hours,Event\n{rows}")
    assert heading in next(w.message for w in table.warnings if w.code == "repeated_units")


def test_only_failures_of_one_unit():
    assert "repeated_units" in codes(read("Asset ID,Hours\nA7,410\nA7,980\nA9,50\n"))


def test_a_batch_is_not_a_repaired_unit():
    assert "repeated_units" not in codes(
        read("Batch,Hours,Event\nB1,4,1\nB1,9,0\nB2,6,1\nB2,9,0\n")
    )
