"""Sends each task to the right place for its size."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from enum import Enum, auto

from hazfit.execution.local import LocalPool, Share
from hazfit.execution.tasks import Executor, T, Task


class Effort(Enum):
    """How much work a task is, which decides where it runs."""

    QUICK = auto()
    """Less than the hop to a worker: it runs on the event loop."""
    ORDINARY = auto()
    """It runs in a local worker."""
    BULK = auto()
    """A batch, bootstrap or simulation: it runs on the cluster, if there is one."""


class Dispatcher:
    """The local pool, and the executor for bulk work."""

    def __init__(self, pool: LocalPool, bulk: Executor) -> None:
        self.pool = pool
        self.bulk = bulk
        self._loop_turn = asyncio.Lock()

    async def run(self, task: Task[T], effort: Effort = Effort.ORDINARY) -> T:
        if effort is Effort.BULK:
            await self.bulk.capacity()  # Fails at once on a cluster with no workers.
            return await self.bulk.run(task)
        if effort is Effort.ORDINARY:
            return await self.pool.run(task)
        # One task for each turn of the loop, so that a crowd of them can't hold up its sockets.
        async with self._loop_turn:
            await asyncio.sleep(0)
            return task()


@asynccontextmanager
async def open_dispatcher(
    workers: int, prepare: Task[object], scheduler: str | None, scheduler_timeout: float
) -> AsyncIterator[Dispatcher]:
    """Start the workers. There is one more than bulk work may use, so a fit never waits for it."""
    async with AsyncExitStack() as stack:
        pool = await stack.enter_async_context(LocalPool(workers + 1, prepare))
        bulk: Executor = Share(pool, workers)
        if scheduler:
            from hazfit.execution.cluster import Cluster  # An optional dependency.

            bulk = await stack.enter_async_context(Cluster(scheduler, scheduler_timeout))
        yield Dispatcher(pool, bulk)
