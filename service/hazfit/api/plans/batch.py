"""A batch, cut into tasks of several data sets each."""

import asyncio
import logging
import pickle
from collections.abc import AsyncGenerator, Callable, Iterator, Mapping
from contextlib import aclosing
from dataclasses import dataclass
from functools import partial
from typing import Literal

from starlette.responses import Response

import hazfit
from hazfit.analyses.fit.together import can_go_together, fit_together
from hazfit.answers.errors import InputError
from hazfit.api.answers import JSON, to_json
from hazfit.api.limits import Limits
from hazfit.api.plans.plan import Plan, progress_line, results_of
from hazfit.api.problems import InvalidFieldsError, problem_for
from hazfit.api.schemas.batches import BatchRequest, Dataset
from hazfit.api.schemas.data import count_rows
from hazfit.api.schemas.load import FITS_IN_A_POSTERIOR
from hazfit.api.schemas.options import WithFitOptions
from hazfit.api.validation import validate
from hazfit.data.sample import Sample
from hazfit.distributions.model import Model, ModelSpec
from hazfit.execution.dispatcher import Dispatcher
from hazfit.execution.tasks import WorkerLostError
from hazfit.requests.options import FitOptions

# Costs are in rows. A task of Weibull fits should take about 20 ms: long beside the hop to a
# worker, and short enough to keep the cores evenly loaded. Other models can take a hundred times
# as long, so even a small batch of them is spread.
_COST_OF_A_FIT = 200
_COST_OF_A_TASK = 10_000
_FEWEST_TASKS = 32
_QUICKER_TOGETHER = 4


@dataclass(frozen=True, slots=True)
class _Job:
    """What is done to each data set."""

    key: Literal["fit", "comparison"]
    compute: Callable[[Sample], object]
    limits: Limits
    together: Callable[[list[Sample]], Mapping[int, object]] | None = None
    """Answers those of the samples that can be fitted as one array problem."""

    def run(self, first: int, pickled_members: bytes) -> list[bytes]:
        members = dict(enumerate(pickle.loads(pickled_members), first))
        samples, results = dict[int, Sample](), dict[int, bytes]()
        for index, member in members.items():
            try:
                samples[index] = validate(Dataset, member, self.limits).data
            except Exception as error:
                results[index] = _failure(member["id"], _within_batch(index, error))
        answers: Mapping[int, object] = {}
        try:
            answers = self.together(list(samples.values())) if self.together else {}
        except Exception:  # One data set must not fail the others, so each is then fitted alone.
            logging.getLogger(__name__).exception("Fitting data sets together broke down")
        for place, (index, sample) in enumerate(samples.items()):
            name = members[index]["id"]
            try:
                answer = answers.get(place) or self.compute(sample)
                results[index] = to_json({"id": name, self.key: answer})
            except Exception as error:
                results[index] = _failure(name, _within_batch(index, error))
        return [results[index] for index in members]


@dataclass(frozen=True, slots=True)
class _Chunk:
    first: int
    ids: list[str | int]
    pickled_members: bytes
    """Opaque to the server, which would stall on unpickling a million numbers."""


class BatchPlan(Plan):
    def __init__(self, request: BatchRequest, limits: Limits) -> None:
        options, together = FitOptions.of(request.options), None
        if request.model is not None:
            (model,) = request.candidates
            if can_go_together(model, options):
                together = partial(fit_together, model=model, options=options)
            fit = partial(hazfit.fit, model=model, **request.options)
            self._job = _Job("fit", fit, limits, together)
        else:
            shared = {k: v for k, v in request.arguments.items() if k not in ("datasets", "model")}
            compare = partial(hazfit.compare, **shared)
            self._job = _Job("comparison", compare, limits)
        self._total = len(request.datasets)
        self._chunks = list(_cut(request, together is not None))

    async def whole(self, dispatcher: Dispatcher) -> Response:
        parts = [b""] * len(self._chunks)
        size = 0
        async with aclosing(self._results(dispatcher)) as finished:
            async for index, results in finished:
                parts[index] = b",".join(results)
                size += len(parts[index])
                remedy = "Ask for a stream, with `Accept: application/x-ndjson`."
                self._job.limits.check("max_answer_bytes", size, "Too many bytes to answer", remedy)
        parts[0] = b'{"results":[' + parts[0]
        parts[-1] += b"]}"
        joined = await asyncio.to_thread(b",".join, parts)  # A large join releases the GIL.
        return Response(joined, media_type=JSON)

    async def lines(self, dispatcher: Dispatcher) -> AsyncGenerator[list[bytes], None]:
        done = 0
        yield [progress_line(done, self._total)]
        async with aclosing(self._results(dispatcher)) as finished:
            async for _, results in finished:
                done += len(results)
                yield [*results, progress_line(done, self._total)]

    async def _results(
        self, dispatcher: Dispatcher
    ) -> AsyncGenerator[tuple[int, list[bytes]], None]:
        tasks = (partial(self._job.run, c.first, c.pickled_members) for c in self._chunks)
        async with aclosing(results_of(dispatcher.bulk, tasks)) as finished:
            async for index, future in finished:
                try:
                    results = future.result()
                except (WorkerLostError, MemoryError) as error:
                    results = [_failure(name, error) for name in self._chunks[index].ids]
                yield index, results


def _cut(request: BatchRequest, go_together: bool) -> Iterator[_Chunk]:
    rows = [count_rows(member.get("data")) for member in request.datasets]
    for run in runs_of(rows, request, request.model, go_together):
        members = request.datasets[run]
        yield _Chunk(run.start, [member["id"] for member in members], pickle.dumps(members))


def runs_of(
    rows: list[int], request: WithFitOptions, model: ModelSpec | None, go_together: bool = False
) -> Iterator[slice]:
    """Cuts data sets with so many rows into runs, each of which is work enough for a task."""
    fits_of_each = request.model_count * (request.refits + FITS_IN_A_POSTERIOR * request.save)
    costs = [fits_of_each * (_COST_OF_A_FIT + request.points + count) for count in rows]
    enough: float = _COST_OF_A_TASK * (_QUICKER_TOGETHER if go_together else 1)
    if not go_together and (model is None or Model.of(model) != Model("weibull")):
        enough = min(enough, sum(costs) / _FEWEST_TASKS)
    first = cost = 0
    for end, member_cost in enumerate(costs, 1):
        cost += member_cost
        if cost >= enough or end == len(costs):
            yield slice(first, end)
            first, cost = end, 0


def _failure(name: str | int, error: Exception) -> bytes:
    return to_json({"id": name, "error": problem_for(error)})


def _within_batch(index: int, error: Exception) -> Exception:
    """The error, with pointers into a data set made to start at the root of the request."""
    place = f"/datasets/{index}"
    if isinstance(error, InvalidFieldsError):
        return InvalidFieldsError([type(e)(e.detail, place + e.pointer) for e in error.errors])
    if isinstance(error, InputError) and error.pointer.startswith("/data"):
        return InputError(error.detail, place + error.pointer)
    return error
