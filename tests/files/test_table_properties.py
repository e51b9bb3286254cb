"""However a table is saved, it is read rightly or refused."""

import csv
import io
import json

from hypothesis import given, settings
from hypothesis import strategies as st

from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from tests.files.files import read, refusal, workbook

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=80)
units = st.lists(st.tuples(st.floats(1e-300, 1e300), st.booleans()), min_size=1, max_size=12)
STATUSES = [
    ("Status", "F", "S"),
    ("state", "failed", "SUSPENDED"),
    ("Event", "1", "0"),
    ("CENSORED", "no", "yes"),
]


def meant(lives):
    data = {
        "failures": [time for time, failed in lives if failed],
        "right_censored": [time for time, failed in lives if not failed],
    }
    return {key: times for key, times in data.items() if times}


@st.composite
def saved_tables(draw, lives, write):
    """The bytes of a file of these units, in one of many dialects."""
    heading, failed, suspended = draw(st.sampled_from(STATUSES))
    rows = [["Unit", "Hours", heading]]
    rows += [[f"pümp {n}", write(t), failed if f else suspended] for n, (t, f) in enumerate(lives)]
    order = draw(st.permutations(range(3)))
    rows = [[row[at] for at in order] for row in rows]
    rows.insert(draw(st.integers(0, len(rows))), [])
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=draw(st.sampled_from(",;\t|")),
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows(draw(st.sampled_from([[], [["Rig 4"]], [["Tested", "2024-03-01"], []]])) + rows)
    return text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


@seeded
@given(units, st.sampled_from(".,"), st.data())
def test_every_dialect_gives_the_same_data(lives, mark, data):
    content = data.draw(saved_tables(lives, lambda time: repr(time).replace(".", mark)))
    try:
        table = read(content)
    except InputError as error:
        if error.pointer != "/decimal":
            raise
        table = read(content, decimal=mark)
    assert table.data == meant(lives)
    assert table.reading.rows_read == len(lives)


@seeded
@given(st.lists(st.tuples(st.integers(1, 10**9), st.booleans()), min_size=1), st.data())
def test_thousands_separators(lives, data):
    gap, mark = data.draw(st.sampled_from([",.", ".,", " ,", "'.", "\u00a0,"]))
    marks = str.maketrans(",.", gap + mark)
    content = data.draw(saved_tables(lives, lambda time: f"{time:,.2f}".translate(marks)))
    assert read(content).data == meant(lives)


@seeded
@given(units, st.sampled_from(["76O", "l2", "1..2", "#REF!", "n/a", "soon"]), st.data())
def test_a_bad_time_is_never_passed_over(lives, slip, data):
    times = [repr(time) for time, _ in lives] + ["1.5"]
    row = data.draw(st.integers(0, len(times)))
    times.insert(row, slip)
    error = refusal("hours,status\n" + "".join(f"{time},F\n" for time in times))
    assert error.detail.startswith(f"Row {row + 2}, column 'hours': '{slip}'")


def valid_or_refused(content):
    try:
        table = read(content)
    except InputError as error:
        return error.pointer.startswith("/")
    json.dumps(table.to_dict(), allow_nan=False)
    return Sample.of(table.data).n > 0


WORDS = (
    "time status lower upper count entry failures suspensions start end group number F S 0 1 2 "
    '-3 2.5 1,234 900+ <5 inf NA - " # Total 2020-01-31 01/02/2020 1e308 12:30:00 h'
)
cells = st.sampled_from([*WORDS.split(), ""]) | st.text(max_size=3)


@settings(seeded, max_examples=200)
@given(st.lists(st.lists(cells, max_size=4), max_size=6), st.sampled_from(",;\t "))
def test_any_jumble_gives_valid_data_or_a_refusal(rows, separator):
    assert valid_or_refused("\n".join(map(separator.join, rows)).encode(errors="replace"))


BOOK = workbook([["Hours", "Status"], [5, "F"]])


@seeded
@given(st.binary(max_size=40), st.integers(0, len(BOOK)))
def test_any_bytes_give_valid_data_or_a_refusal(noise, at):
    assert valid_or_refused(noise)
    assert valid_or_refused(BOOK[:at] + noise + BOOK[at + len(noise) :])
