"""Files of numbers that are not lives."""

import pytest

from hazfit.answers.errors import InputError
from hazfit.files import ReadOptions, read_table
from hazfit.files.refusals import QuestionsError


def read(text, kind="measurement", **options):
    return read_table(text.encode(), ReadOptions(kind=kind, **options))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("-1.5\n0\n2\n2\n2\n", [-1.5, 0, 2, 2, 2]),
        ("-1.5, 0, 2.5, 4.25", [-1.5, 0, 2.5, 4.25]),
        ("Failures\n0\n1\n0\n1\n", [0, 1, 0, 1]),
        ("Year,Peak\n1990,3.5\n1991,-2\n1992,7\n1993,4\n", [3.5, -2, 7, 4]),
        ("Date;Offset\n2024-01-13;-0,5\n2024-01-14;1,25\n", [-0.5, 1.25]),
        ("Defects,Frequency\n0,2\n1,1\n2,0\n3,1\n", [0, 0, 1, 3]),
    ],
)
def test_values_are_read_as_they_stand(text, values):
    table = read(text)
    assert table.data == {"values": values}
    assert {warning.code for warning in table.warnings} <= {"rows_skipped"}
    assert table.reading.kind == "measurement"
    assert table.reading.sentences[-1].startswith(("Values found", "Skipped"))


def test_detection_limits_are_censored_values():
    table = read("Lead\n<0.5\n0.7\n>200\n< -1\n")
    assert table.data == {"values": [0.7], "right_censored": [200], "left_censored": [0.5, -1]}


def test_a_limit_on_a_count_means_what_it_says():
    table = read("Calls\n<3\n≤2\n<=2\n1\n>4\n>=5\n5+\n", "count")
    assert table.data == {"values": [1], "right_censored": [4] * 3, "left_censored": [2] * 3}


@pytest.mark.parametrize(
    "text",
    [
        "Length,Width\n1.5,2.5\n1.7,2.2\n1.1,2.9\n",
        "k,count\n0,9\n1,14\n2,6\n3,2\n",
        "Lead,Censored\n0.5,TRUE\n0.7,FALSE\n1.9,FALSE\n",
    ],
)
def test_two_readings_are_a_question_whose_first_answer_works(text):
    with pytest.raises(QuestionsError) as refusal:
        read(text)
    assert read(text, **refusal.value.questions[0].choices[0].fields).data["values"]


def test_bad_cells_and_kinds_are_refused_by_name():
    with pytest.raises(InputError, match="Row 3"):
        read("Lead\n0.7\nND\n0.9\n")
    with pytest.raises(InputError, match="`kind` is 'counts'"):
        read("1\n2\n", "counts")
