"""A file with a group column, which is a batch of its groups."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import orjson
from starlette.responses import Response

from hazfit.answers.errors import InputError
from hazfit.api.answers import json_response, to_json
from hazfit.api.limits import Limits
from hazfit.api.plans.batch import runs_of
from hazfit.api.plans.spread import Spread
from hazfit.api.schemas.data import count_rows
from hazfit.api.schemas.options import WithFitOptions
from hazfit.execution.tasks import T, Task
from hazfit.files import Table
from hazfit.reporting.analysis import Question
from hazfit.reporting.file_results import FileGroups, FileResult, file_result, group_result
from hazfit.reporting.groups import GroupOutcome, answer_each_group, parts_of, refuse_if_none_fitted


@dataclass(frozen=True, slots=True)
class FileJob:
    """A question about a file. It is answered on the spot unless the file has groups."""

    question: Question
    table: Table
    request: WithFitOptions
    limits: Limits

    def as_json(self) -> FileResult | Spread:
        if not self.table.groups:
            return file_result(answer_each_group(self.question, self.table), self.table)
        envelope = FileGroups([], self.table.reading, list(self.table.warnings))
        remedy = "Split the file, or stream the groups of /v1/files/read through /v1/batch."
        what = "Too many bytes to answer"
        check_size = partial(self.limits.check, "max_answer_bytes", what=what, remedy=remedy)
        return Spread(self._pieces(_encoded_parts), partial(_joined, envelope), check_size)

    def as_page(self, render: Callable[[list[GroupOutcome]], Response]) -> Response | Spread:
        if not self.table.groups:
            return render(answer_each_group(self.question, self.table))
        return Spread(self._pieces(parts_of), partial(_rendered, render))

    def _pieces(self, work: Callable[[Question, Table], T]) -> Iterator[tuple[Task[T], int]]:
        rows = [count_rows(group.data) for group in self.table.groups]
        for run in runs_of(rows, self.request, self.question.model):
            share = replace(self.table, data={}, groups=self.table.groups[run])
            yield partial(work, self.question, share), len(share.groups)


@dataclass(frozen=True, slots=True)
class _Encoded:
    """Some groups' results as JSON, and those of them that failed."""

    results: list[bytes]
    failed: list[GroupOutcome]


def _encoded_parts(question: Question, table: Table) -> _Encoded:
    parts = parts_of(question, table)
    failed = [part for part in parts if isinstance(part.outcome, InputError)]
    return _Encoded([to_json(group_result(part)) for part in parts], failed)


def _joined(envelope: FileGroups, pieces: list[_Encoded]) -> Response:
    results = [orjson.Fragment(result) for piece in pieces for result in piece.results]
    failed = [part for piece in pieces for part in piece.failed]
    if len(failed) == len(results):
        refuse_if_none_fitted(failed)
    return json_response(envelope.to_dict() | {"groups": results})


def _rendered(
    render: Callable[[list[GroupOutcome]], Response], pieces: list[list[GroupOutcome]]
) -> Response:
    parts = list(chain.from_iterable(pieces))
    refuse_if_none_fitted(parts)
    return render(parts)
