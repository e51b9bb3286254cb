"""Every answer that a question offers leads to a reading, and every remedy gets further."""

import re
from dataclasses import fields
from itertools import product

import pytest

from hazfit.answers.errors import InputError
from hazfit.files import QuestionsError, ReadOptions
from tests.files.files import read, refusal
from tests.references import COMMITTED, SHARED

MADE_UP = [
    'Miles,Hours,Status,Sample\n"1,200",31,1,2\n"3,400",20,0,18\n"2,100",50,1,1\n',
    "Start km,End km,Status\n1200,4300,F\n0,2800,F\n3300,8000,S\n",
    "Month,Sold,1,2,3\nJan,100,1,0,3\nFeb,200,2,5,0\nMar,300,4,0,0\n",
    "Month,Sold,Feb,Mar,Apr\nJan,100,1,2,\nFeb,200,,2,5\nMar,300,,,4\n",
    "Month,Condition,Failed,Withdrawn\n1,wet,2,1\n2,dry,3,0\n",
    "Hours,Inspected,Failed\n400,30,2\n1000,25,3\n",
    "Hours,Qty,Rig,Failures\n100,20,7,1\n200,20,4,3\n",
    "Fitted,Broke,Crew hours\n01/02/2021,03/04/2021,6\n02/02/2021,,\n05/03/2021,06/07/2021,4\n",
    "a,b,c\n410,620,1\n900,350,0\n275,380,1\n",
    "Old,New\n410,620\n900,\n",
    "i,h,f,K\n1,400,1,9\n2,520,3,6\n3,610,2,4\n",
    "t,rel\n1,0.98\n2,0.95\n3,0.91\n4,0.88\n",
    "Status,Hours,Notes\nF,410,seal\nF,1,200\nS,950,\n",
    "412,1\n760,0\n",
    "1.5,2.5\n3.5,4.5,5.5\n",
]
SAMPLES = [pytest.param(text.encode(), id=text.split("\n")[0]) for text in MADE_UP] + [
    pytest.param(path.read_bytes(), id=f"{path.parent.name}/{path.name}")
    for path in sorted([*COMMITTED.glob("files/*"), *SHARED.glob("*_files/*")])
    if path.name != "expected.json"
]
if not SHARED.exists():
    SAMPLES.append(pytest.param(None, marks=pytest.mark.skip("needs ../shared/reference")))
OPTIONS = {field.name for field in fields(ReadOptions)}
TYPED = {"as_of": "2098-01-01", "warranty_limit": "999"}
REMEDY = re.compile(r"[Ss]et `(\w+)` to (?:it, or to )?`([\w-]+)`")


def outcome(content, options):
    try:
        return read(content, **options)
    except InputError as error:
        return error


def dead_ends(content, options, rounds=3):
    """The sets of answers that end in anything but a reading."""
    result = outcome(content, options)
    if not isinstance(result, InputError):
        return []
    answers = [
        [choice.fields for choice in question.choices]
        + ([{question.field: TYPED[question.field]}] if question.field else [])
        for question in getattr(result, "questions", ())
    ]
    if not (answers and all(answers) and rounds):
        return [(options, result.detail)]
    forms = ({k: v for part in parts for k, v in part.items()} for parts in product(*answers))
    return [end for form in forms for end in dead_ends(content, options | form, rounds - 1)]


@pytest.mark.parametrize("content", SAMPLES)
def test_answers_and_remedies(content):
    first = outcome(content, {})
    if not isinstance(first, InputError):
        assert first.data
        return
    if isinstance(first, QuestionsError):
        assert dead_ends(content, {}) == []
    for name, value in REMEDY.findall(first.detail):
        assert name in OPTIONS
        after = outcome(content, {name: value})
        assert getattr(after, "detail", None) != first.detail, (name, value)


def test_a_slip_that_stops_one_answer_is_told_of():
    (question,) = refusal("Miles,Hours\n410,31\n900,2O\n275,50\n").questions
    assert [choice.fields for choice in question.choices] == [{"time_column": "Miles"}]
    assert "Row 3, column 'Hours': '2O'" in question.text


def test_a_slip_that_stops_every_answer_is_told_of():
    (question,) = refusal("Hours,Status\n410,1\n9O0,0\n").questions
    assert (question.choices, "Row 3, column 'Hours'" in question.text) == ((), True)


def test_an_answer_is_kept_if_later_rows_may_bear_it_out():
    text = "Hours,Status\n" + "5,1\n" * 1500 + "6,0\n"
    assert len(refusal(text).questions[0].choices) == 3
