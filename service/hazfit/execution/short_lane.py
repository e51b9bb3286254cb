"""Tasks that are expected to be short, and what happens to those that prove long."""

import asyncio
import logging

from hazfit.execution.local import LocalPool, Share
from hazfit.execution.tasks import T, Task

_log = logging.getLogger(__name__)
_ALLOWANCE_SECONDS = 1.0
_CHECK_SECONDS = 0.05


class ShortLane:
    """Runs tasks on any worker, and demotes to long work those that outlast their allowance.

    Such a task goes on where it is if the share for long work has room, or while no other task
    waits. Otherwise it is stopped, and starts again when its turn comes in that share.
    """

    def __init__(self, pool: LocalPool, long: Share, allowance: float = _ALLOWANCE_SECONDS) -> None:
        self._pool = pool
        self._long = long
        self._allowance = allowance

    async def run(self, task: Task[T]) -> T:
        started = asyncio.Event()
        running = asyncio.create_task(self._pool.run(task, on_start=started.set))
        try:
            await started.wait()  # Time in the queue says nothing about the task.
            patience = self._allowance
            while not (await asyncio.wait([running], timeout=patience))[0]:
                if not self._long.slots.locked():
                    async with self._long.slots:
                        return await running
                if self._pool.waiting:
                    break
                patience = _CHECK_SECONDS
            if running.done():
                return running.result()
        finally:
            running.cancel()
        _log.info("Short work proved long; it is run again as long work")
        # Tasks that came together are often alike, and each would use up an allowance in turn.
        self._pool.put_newest_first()
        return await self._long.run(task)
