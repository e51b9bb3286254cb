"""A unit keeps its scale, however it is written."""

import pytest

from tests.files.files import read, refusal

SPELLINGS = {
    "thousand cycles": [
        *("Thousands of Cycles", "kcycles", "kCycles", "K cycles", "Kilocycles", "Cycles (k)"),
        *("Cycles (x1000)", "Cycles x 1,000", "Cycles (000s)", "Cycles ('000)", "Cycles/1000"),
        *("Cycles (thousands)", "cycles_in_thousands", "Life (10^3 cycles)", "Cycles [1e3]"),
        *("1000 cycles", "1000s of cycles", "Life (1,000 cycles)", "Cycles ×10³", "cycles_k"),
        *("ThousandCycles", "Cycles to failure (in 1000s)", "Life (kcycles)", "cycles_x1000"),
        *("Cycles (1000's)", "Cycles*1000", "Cycles (1000)", "Life, in units of 1000 cycles"),
    ],
    "million cycles": [
        *("Millions of cycles", "Mcycles", "Megacycles", "Cycles (M)", "Cycles (10⁶)"),
        *("Cycles x10^6", "Cycles (1E+06)", "Cycles in millions", "Life (1,000,000 cycles)"),
    ],
    "hundred hours": ["Hundreds of Hours", "Hours (100s)", "Time (100 hours)", "Hours x100"],
    "ten thousand miles": ["Tens of thousands of miles", "Miles (10^4)"],
    "thousand km": ["Laufleistung (Tsd. km)", "Distance (1.000 km)", "Mileage [1000 km]"],
    "thousand h": ["Time (kh)", "Life (10^3 h)"],
    "thousand heures": ["Milliers d'heures"],
    "thousand horas": ["Miles de horas"],
    "million rev": ["Life (Mrev)"],
    "thousand pages": ["Thousands of pages"],
    "thousands": ["Life (thousands)", "Mileage (000s)", "Time x1000"],
    "× 50 hours": ["Hours (x50)"],
    "log10 cycles": ["log10(cycles)", "Log10 cycles"],
    "hours": [
        *("Hours at 1000 rpm", "Hours at 400 K", "B10 hours", "Hours (approx.)", "Test 100: hours"),
        "Hours at 100 C",
    ],
    "km": ["km", "Distance (km)"],
    "ms": ["Time (ms)"],
    "m": ["Distance (m)"],
    "min": ["Time (min)"],
    "months": ["Months"],
    "miles": ["Miles"],
}


@pytest.mark.parametrize(("unit", "heading"), [(u, h) for u in SPELLINGS for h in SPELLINGS[u]])
def test_the_scale_in_a_heading(unit, heading):
    table = read(f"{heading}\tStatus\n94\tF\n300\tS\n")
    assert table.reading.unit == unit
    assert table.data == {"failures": [94], "right_censored": [300]}


@pytest.mark.parametrize(
    "text",
    [
        "Hours,Status\n(x1000),\n94,F\n",
        "Life,Status\nthousand hours,\n94,F\n",
        "All lives in thousands of hours\nLife,Status\n94,F\n",
        "Times in thousands\nHours,Status\n94,F\n",
        "Hours,Status\n94,F\n95,S\n\nNote: thousands of hours\n",
        "Life,Unit,Status\n94,thousand hours,F\n",
        "Life (x1000),Status\n94 hours,F\n",
    ],
)
def test_the_scale_elsewhere(text):
    assert read(text).reading.unit == "thousand hours"


@pytest.mark.parametrize("title", ["Test of 1000 hours", "Cost in thousands of dollars"])
def test_a_title_that_states_no_scale(title):
    assert read(f"{title}\nHours,Status\n94,F\n").reading.unit == "hours"


@pytest.mark.parametrize(
    "text",
    [
        "Failure miles,Suspension miles (x1000)\n410,2.5\n",
        "Lower (kcycles),Upper (cycles)\n4,8000\n",
        "Life\n5 kcycles\n6000 cycles\n",
    ],
)
def test_mixed_scales_are_refused(text):
    assert "Use one" in refusal(text).detail


def test_one_scale_in_two_spellings():
    assert read("Failures (khr),Suspensions (1000 h)\n4,8\n").reading.unit == "thousand hr"
