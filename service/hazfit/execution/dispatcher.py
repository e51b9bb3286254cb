"""Sends each task to the right place for its size."""

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from enum import IntEnum, auto

from hazfit.execution.local import LocalPool, Share
from hazfit.execution.quick_lane import QuickLane
from hazfit.execution.short_lane import ShortLane
from hazfit.execution.tasks import ClusterUnavailableError, Executor, T, Task


class Effort(IntEnum):
    """How much work a task is, which decides where it runs."""

    QUICK = auto()
    """Less than the hop to a worker: it runs on the event loop, unless many are waiting."""
    ORDINARY = auto()
    """About a second at most: it runs in any local worker, and becomes `LONG` if it takes more."""
    LONG = auto()
    """It may run long: in a local worker, but never the spare one."""
    BULK = auto()
    """A batch, bootstrap or simulation: on the cluster if there is one, and otherwise as `LONG`."""


class Dispatcher:
    """The local pool, of which one worker is spare, and the cluster if there is one."""

    def __init__(self, pool: LocalPool, workers: int, cluster: Executor | None) -> None:
        self.pool = pool
        self.long = Share(pool, workers)
        self.bulk = cluster or self.long
        self.is_wide = workers > 1 or cluster is not None
        self._short = ShortLane(pool, self.long)
        self._quick = QuickLane(pool, helpers=workers if workers > 1 else 0)

    async def run(self, task: Task[T], effort: Effort = Effort.ORDINARY) -> T:
        match effort:
            case Effort.QUICK:
                return await self._quick.run(task)
            case Effort.ORDINARY:
                return await self._short.run(task)
            case Effort.LONG:
                return await self.long.run(task)
            case Effort.BULK:
                await self.bulk.capacity()  # Fails at once on a cluster with no workers.
                return await self.bulk.run(task)

    async def widest(self, effort: Effort) -> Executor:
        """Where to spread work. Only bulk work insists on a cluster that is out of order."""
        try:
            await self.bulk.capacity()
        except ClusterUnavailableError:
            if effort is Effort.BULK:
                raise
            return self.long
        return self.bulk


@asynccontextmanager
async def open_dispatcher(
    workers: int, prepare: Task[object], scheduler: str | None, scheduler_timeout: float
) -> AsyncIterator[Dispatcher]:
    """Start the workers. There is one more than long work may use, so a fit never waits for it."""
    async with AsyncExitStack() as stack:
        pool = await stack.enter_async_context(LocalPool(workers + 1, prepare))
        cluster = None
        if scheduler:
            from hazfit.execution.cluster import Cluster  # An optional dependency.

            cluster = await stack.enter_async_context(Cluster(scheduler, scheduler_timeout))
        yield Dispatcher(pool, workers, cluster)
