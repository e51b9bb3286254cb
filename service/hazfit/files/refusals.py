"""How the reader says no, and how it asks."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from hazfit.answers.errors import InputError
from hazfit.answers.records import Record

_MOST_LISTED = 10
_OPTION = re.compile(r"""(?<!\w)'.*?'(?!\w)|".*?"|`(\w+)`""")  # A user's text is passed over.


class FileError(InputError):
    """A fault that no option mends: the file itself must change."""

    def __init__(self, detail: str, pointer: str = "/file") -> None:
        super().__init__(detail, pointer)


class OptionError(InputError):
    """An ambiguity or a fault that an option settles. It points at the first option named."""

    def __init__(self, detail: str, pointer: str = "") -> None:
        super().__init__(
            detail, pointer or "/" + next(filter(None, _OPTION.findall(detail)), "file")
        )


@dataclass(frozen=True, slots=True)
class Choice(Record):
    """One answer to a question about a file."""

    label: str
    """The answer, for people."""
    fields: dict[str, str]
    """The form fields that give this answer. Send them with those that were sent before."""


@dataclass(frozen=True, slots=True)
class OpenQuestion(Record):
    """Something that the file leaves open, and that would change the fit."""

    text: str
    """The question, for people."""
    remedy: str
    """Which fields answer it, in words."""
    pointer: str
    """The first of those fields, as a JSON pointer."""
    choices: tuple[Choice, ...]
    """The likely answers, in no order of preference."""
    field: str | None
    """A form field in which another answer can be typed, such as `as_of` for a date."""


class QuestionsError(InputError):
    """A file that could be read in several ways."""

    def __init__(self, questions: list[OpenQuestion]) -> None:
        details = [f"{question.text} {question.remedy}" for question in questions]
        super().__init__(" Also: ".join(details), questions[0].pointer)
        self.questions = questions
        self.errors = [InputError(d, q.pointer) for d, q in zip(details, questions, strict=True)]
        self.args = (questions,)  # What pickle passes to the constructor.


def ask(text: str, remedy: str, *choices: Choice, field: str | None = None) -> QuestionsError:
    return QuestionsError([OpenQuestion(text, remedy, OptionError(remedy).pointer, choices, field)])


def offer(label: str, **fields: str) -> Choice:
    return Choice(label, fields)


def listed(items: Iterable[object]) -> str:
    """The first few items, for a message."""
    first = list(map(str, islice(items, _MOST_LISTED + 1)))
    return ", ".join(first[:_MOST_LISTED]) + " and more" * (len(first) > _MOST_LISTED)
