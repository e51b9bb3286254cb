"""The questions that would follow the first, found by trying its answers."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any

from hazfit.answers.errors import InputError
from hazfit.files.options import ReadOptions
from hazfit.files.refusals import Choice, OpenQuestion, QuestionsError

_MOST_CHOICES = 16
_SLIP = re.compile(r"Row (?!.* contradicts the status)")
_OF_THE_FILE = ("/decimal", "/date_order")  # These hold whichever columns are chosen.
_STAND_INS = {"as_of": "2098-12-31"}  # For an answer that is typed, and bears on no other.


class UntriedError(Exception):
    """The file is too large to try an answer on."""


class FollowUps:
    """Reads the file again under each answer, at most `attempts` times in all."""

    def __init__(self, read: Callable[[ReadOptions], object], attempts: int) -> None:
        self._read, self._attempts = read, attempts

    def after(self, first: OpenQuestion, options: ReadOptions) -> list[OpenQuestion]:
        """The question, without the answers that fail, and those that follow it."""
        return self._followed(first, options)[0]

    def _followed(
        self, first: OpenQuestion, options: ReadOptions
    ) -> tuple[list[OpenQuestion], str | None]:
        """The questions; and, if no answer is left, why the first one fails.

        One that is the same whatever the answer stands beside it. One that depends on the answer
        is folded into its choices, so that no two answers can be at odds unnoticed.
        """
        tried = [(choice, self._asked(options, choice.fields)) for choice in first.choices]
        failed = [(choice, end) for choice, end in tried if isinstance(end, str)]
        live = [(choice, end) for choice, end in tried if not isinstance(end, str)]
        # A slip in one cell may be all that stops the right answer, so it is told of.
        for choice, why in [fault for fault in failed if not live or _SLIP.match(fault[1])][:1]:
            first = replace(first, text=f"{first.text} The answer “{choice.label}” fails: {why}")
        first = replace(first, choices=tuple(choice for choice, _ in live))
        branches = [questions for _, questions in live if questions is not None]
        if first.field in _STAND_INS and not branches:
            typed = self._asked(options, {first.field: _STAND_INS[first.field]})
            branches = [typed] if isinstance(typed, list) else []
        asked = [question for questions in branches for question in questions]
        shared = [
            question
            for index, question in enumerate(asked)
            if question not in asked[:index]
            and (asked.count(question) >= min(len(branches), 2) or question.pointer in _OF_THE_FILE)
            and all(other == question for other in asked if other.pointer == question.pointer)
            and not _fields_of(question) & _fields_of(first)
            and not any(
                self._clash(options, c, question) for c, q in live if question not in (q or ())
            )
        ]
        choices = [
            combined
            for choice, questions in live
            for combined in _combined(choice, [q for q in questions or () if q not in shared])
        ]
        choices = list({frozenset(choice.fields.items()): choice for choice in choices}.values())
        fits = len(choices) <= _MOST_CHOICES
        cause = failed[0][1] if failed and not (live or first.field) else None
        return [replace(first, choices=tuple(choices)) if fits else first, *shared], cause

    def _clash(self, options: ReadOptions, choice: Choice, question: OpenQuestion) -> bool:
        """Whether a choice that doesn't raise a question fails beside some answer to it."""
        answers = (choice.fields | answer.fields for answer in question.choices)
        return any(isinstance(self._asked(options, fields), str) for fields in answers)

    def _asked(
        self, options: ReadOptions, fields: dict[str, Any]
    ) -> list[OpenQuestion] | str | None:
        """The questions that an answer leaves, or why it fails. None if it could not be tried."""
        if self._attempts <= 0:
            return None
        self._attempts -= 1
        options = replace(options, **fields)
        try:
            self._read(options)
        except QuestionsError as error:
            questions, cause = self._followed(error.questions[0], options)
            return cause or questions
        except InputError as error:
            return error.detail
        except UntriedError:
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
