"""Tasks so short that the hop to a worker would take longer, unless many share the hop."""

import asyncio
from collections import deque
from functools import partial
from typing import Any, TypeAlias

from hazfit.execution.local import LocalPool
from hazfit.execution.tasks import T, Task, outcome_of, unwrap

_SMALLEST_BUNDLE = 2  # A hop costs a quarter of a small fit.
_LARGEST_BUNDLE = 16  # It holds a worker for about 20 ms.

_Waiting: TypeAlias = tuple[Task[Any], asyncio.Future[Any]]


class QuickLane:
    """Runs tasks on the event loop. When they queue up, idle workers take them in bundles."""

    def __init__(self, pool: LocalPool, helpers: int) -> None:
        """At most `helpers` of the pool's workers hold a bundle at a time."""
        self._pool = pool
        self._most_helpers = helpers
        self._waiting: deque[_Waiting] = deque()
        self._helpers: set[asyncio.Task[None]] = set()
        self._draining: asyncio.Task[None] | None = None

    async def run(self, task: Task[T]) -> T:
        outcome: asyncio.Future[T | Exception] = asyncio.get_running_loop().create_future()
        self._waiting.append((task, outcome))
        if self._draining is None or self._draining.done():
            self._draining = asyncio.create_task(self._drain())
        return unwrap(await outcome)

    async def _drain(self) -> None:
        while self._waiting:
            if bundle := self._next_bundle():
                helper = asyncio.create_task(self._hand_over(bundle))
                self._helpers.add(helper)
                helper.add_done_callback(self._helpers.discard)
            else:
                task, outcome = self._waiting.popleft()
                if not outcome.cancelled():
                    outcome.set_result(outcome_of(task))
            # One task for each turn of the loop, so that a crowd of them can't hold up its sockets.
            await asyncio.sleep(0)

    def _next_bundle(self) -> list[_Waiting]:
        """Half of the queue, so that the loop has work to do meanwhile."""
        if len(self._helpers) >= self._most_helpers or not self._pool.idle:
            return []
        size = min(len(self._waiting) // 2, _LARGEST_BUNDLE)
        return [self._waiting.popleft() for _ in range(size)] if size >= _SMALLEST_BUNDLE else []

    async def _hand_over(self, bundle: list[_Waiting]) -> None:
        """A client that leaves does not stop the bundle: the others in it still wait."""
        try:
            results = await self._pool.run(partial(_outcomes_of, [task for task, _ in bundle]))
        except Exception as error:
            results = [error] * len(bundle)
        for (_, outcome), result in zip(bundle, results, strict=True):
            if not outcome.cancelled():
                outcome.set_result(result)


def _outcomes_of(tasks: list[Task[Any]]) -> list[Any]:
    return [outcome_of(task) for task in tasks]
