"""A long fit or comparison, whose loops over models or replicates are shared among the workers."""

import math
import pickle
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing
from functools import partial
from typing import Any

from starlette.responses import Response

from hazfit.api.plans.plan import Plan, progress_line, results_of
from hazfit.execution.dispatcher import Dispatcher, Effort
from hazfit.numerics.pieces import Loop, run_span, run_to_next_loop

_MOST_SPANS = 64
_FEWEST_STEPS_OF_PROGRESS = 4


def answer_or_share(compute: Callable[[], Response | Plan], effort: Effort) -> Response | Plan:
    """The answer of `compute`, or where it comes to a loop, the plan to go on from there."""
    outcome = run_to_next_loop(compute, ())
    return _SharedLoops(compute, outcome, effort) if isinstance(outcome, Loop) else outcome


class _SharedLoops(Plan):
    def __init__(self, compute: Callable[[], Response | Plan], first: Loop, effort: Effort) -> None:
        self._compute = pickle.dumps(compute)
        self._first = first
        self.effort = effort

    async def whole(self, dispatcher: Dispatcher) -> Response:
        *_, answer = [step async for step in self._steps(dispatcher, fewest_spans=1)]
        assert isinstance(answer, Response)
        return answer

    async def lines(self, dispatcher: Dispatcher) -> AsyncGenerator[list[bytes], None]:
        async with aclosing(self._steps(dispatcher, _FEWEST_STEPS_OF_PROGRESS)) as steps:
            async for step in steps:
                yield [bytes(step.body) if isinstance(step, Response) else step]

    async def _steps(
        self, dispatcher: Dispatcher, fewest_spans: int
    ) -> AsyncGenerator[bytes | Response, None]:
        """Lines of progress, whose total grows with each further loop, and then the answer."""
        executor = await dispatcher.widest(self.effort)
        finished: list[list[bytes]] = []
        outcome: Loop | Response = self._first
        done = total = 0
        while isinstance(outcome, Loop):
            total += outcome.turns
            yield progress_line(done, total)
            spans = _spans(outcome, max(fewest_spans, await executor.capacity()))
            tasks = (partial(_span, self._compute, finished, span) for span in spans)
            results = [b""] * len(spans)
            async with aclosing(results_of(executor, tasks)) as coming:
                async for index, future in coming:
                    results[index] = future.result()
                    done += len(spans[index])
                    yield progress_line(done, total)
            finished = [*finished, results]
            outcome = await dispatcher.run(partial(_go_on, self._compute, finished), Effort.LONG)
        yield outcome


def _spans(loop: Loop, enough: int) -> list[range]:
    grains = math.ceil(loop.turns / loop.grain)
    count = min(grains, enough if loop.is_slow_to_reach else max(enough, _MOST_SPANS))
    cuts = [min(grains * index // count * loop.grain, loop.turns) for index in range(count + 1)]
    return list(map(range, cuts, cuts[1:]))


# Results stay pickled while the server holds them, so that they cost its event loop nothing.
def _span(compute: bytes, finished: list[list[bytes]], span: range) -> bytes:
    return pickle.dumps(run_span(pickle.loads(compute), _joined(finished), span))


def _go_on(compute: bytes, finished: list[list[bytes]]) -> Loop | Response:
    outcome: Loop | Response = run_to_next_loop(pickle.loads(compute), _joined(finished))
    return outcome


def _joined(finished: list[list[bytes]]) -> list[list[Any]]:
    return [[result for span in loop for result in pickle.loads(span)] for loop in finished]
