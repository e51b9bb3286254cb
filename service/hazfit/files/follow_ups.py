"""The questions that would follow the first, found by trying its answers."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any

from hazfit.answers.errors import InputError
from hazfit.files.options import ReadOptions
from hazfit.files.refusals import Choice, OpenQuestion, QuestionsError

_MOST_CHOICES = 16
_STAND_INS = {"as_of": "2098-12-31"}  # For an answer that is typed, and bears on no other.


class FollowUps:
    """Reads the file again under each answer, at most `attempts` times in all."""

    def __init__(self, read: Callable[[ReadOptions], object], attempts: int) -> None:
        self._read, self._attempts = read, attempts

    def after(self, first: OpenQuestion, options: ReadOptions) -> list[OpenQuestion]:
        """The question and those that follow it.

        One that is the same whatever the answer stands beside it. One that depends on the answer
        is folded into its choices, so that no two answers can be at odds unnoticed.
        """
        later = [self._asked(options, choice.fields) for choice in first.choices]
        branches = [questions for questions in later if questions is not None]
        if first.field and not branches:
            branches = [self._asked(options, {first.field: _STAND_INS[first.field]}) or []]
        asked = [question for questions in branches for question in questions]
        shared = [
            question
            for index, question in enumerate(asked)
            if question not in asked[:index]
            and asked.count(question) >= min(len(branches), 2)
            and all(other == question for other in asked if other.pointer == question.pointer)
            and not _fields_of(question) & _fields_of(first)
        ]
        choices = [
            combined
            for choice, questions in zip(first.choices, later, strict=True)
            for combined in _combined(choice, [q for q in questions or () if q not in shared])
        ]
        fits = len(choices) <= _MOST_CHOICES
        return [replace(first, choices=tuple(choices)) if fits else first, *shared]

    def _asked(self, options: ReadOptions, fields: dict[str, Any]) -> list[OpenQuestion] | None:
        """None where the answer leads to an error, or could not be tried."""
        if self._attempts <= 0:
            return None
        self._attempts -= 1
        options = replace(options, **fields)
        try:
            self._read(options)
        except QuestionsError as error:
            return self.after(error.questions[0], options)
        except InputError:
            return None
        return []


def _fields_of(question: OpenQuestion) -> set[str]:
    return {name for choice in question.choices for name in choice.fields}


def _combined(choice: Choice, questions: list[OpenQuestion]) -> list[Choice]:
    answers = [
        question.choices for question in questions if question.choices and not question.field
    ]
    return [
        Choice(
            ". ".join(part.label for part in parts),
            {name: value for part in parts for name, value in part.fields.items()},
        )
        for parts in product([choice], *answers[:2])
    ]
