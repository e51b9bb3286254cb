"""One answer, made of independent pieces of work and a last step that gathers them."""

import pickle
from collections.abc import AsyncGenerator, Callable, Iterable
from contextlib import aclosing
from functools import partial
from typing import Any

from starlette.responses import Response

from hazfit.api.answers import as_response
from hazfit.api.plans.plan import Plan, progress_line, results_of
from hazfit.execution.dispatcher import Dispatcher, Effort
from hazfit.execution.tasks import T, Task


class Spread(Plan):
    """All stays pickled while the server holds it, so that it costs the event loop nothing."""

    def __init__(
        self,
        pieces: Iterable[tuple[Task[T], int]],
        gather: Callable[[list[T]], object],
        check_size: Callable[[int], None] | None = None,
    ) -> None:
        """Each piece comes with the progress that it stands for. `gather` gets their results in
        order, and returns a record or a `Response`. `check_size` sees the bytes held so far."""
        self._pieces = [(pickle.dumps(task), progress) for task, progress in pieces]
        self._gather = pickle.dumps(gather)
        self._check_size = check_size

    async def whole(self, dispatcher: Dispatcher) -> Response:
        results = [b""] * len(self._pieces)
        async for _ in self._fill(results, dispatcher):
            pass
        return await dispatcher.run(partial(_gather, self._gather, results), Effort.LONG)

    async def lines(self, dispatcher: Dispatcher) -> AsyncGenerator[list[bytes], None]:
        """Progress, and then the whole answer on one line."""
        results = [b""] * len(self._pieces)
        total = sum(progress for _, progress in self._pieces)
        yield [progress_line(0, total)]
        async with aclosing(self._fill(results, dispatcher)) as filling:
            async for done in filling:
                yield [progress_line(done, total)]
        answer = await dispatcher.run(partial(_gather, self._gather, results), Effort.LONG)
        yield [bytes(answer.body)]

    async def _fill(
        self, results: list[bytes], dispatcher: Dispatcher
    ) -> AsyncGenerator[int, None]:
        done = size = 0
        tasks = (partial(_run, task) for task, _ in self._pieces)
        async with aclosing(results_of(dispatcher.bulk, tasks)) as finished:
            async for index, future in finished:
                results[index] = future.result()
                size += len(results[index])
                if self._check_size:
                    self._check_size(size)
                done += self._pieces[index][1]
                yield done


def _run(task: bytes) -> bytes:
    return pickle.dumps(pickle.loads(task)())


def _gather(gather: bytes, results: list[bytes]) -> Response:
    unpickled: list[Any] = [pickle.loads(result) for result in results]
    return as_response(pickle.loads(gather)(unpickled))
