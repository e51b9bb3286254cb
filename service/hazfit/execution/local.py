"""A pool of worker processes on this machine.

The standard library's pool can't stop a running task, and breaks when a worker dies.
"""

import asyncio
import contextlib
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Self

from hazfit.execution.tasks import Executor, T, Task, WorkerLostError, unwrap, whereabouts
from hazfit.execution.worker import Worker

_log = logging.getLogger(__name__)
_PAUSE_AFTER_FAILED_START = 1.0


class LocalPool:
    """Runs each task in a worker of its own, and kills the worker to cancel the task."""

    def __init__(self, size: int, prepare: Task[object] = object) -> None:
        """`prepare` is run in each new worker before it takes tasks."""
        self.busy = 0
        self.restarts = 0
        self._size = size
        self._prepare = prepare
        self._workers: set[Worker] = set()
        self._idle: asyncio.Queue[Worker] = asyncio.LifoQueue()  # The last one used is warm.
        self._keepers: list[asyncio.Task[None]] = []
        # For each worker, one thread waits for its answer and another for its death.
        self._threads = ThreadPoolExecutor(2 * size, "worker")

    async def __aenter__(self) -> Self:
        self._keepers = [asyncio.create_task(self._keep_a_worker()) for _ in range(self._size)]
        for worker in [await self._idle.get() for _ in range(self._size)]:
            self._idle.put_nowait(worker)
        return self

    async def __aexit__(self, *_: object) -> None:
        for keeper in self._keepers:
            keeper.cancel()
        await asyncio.gather(*self._keepers, return_exceptions=True)
        self._threads.shutdown()

    @property
    def alive(self) -> int:
        """Workers that are running, busy or not."""
        return len(self._workers)

    @property
    def idle(self) -> int:
        """Workers that could start a task now."""
        return self._idle.qsize()

    async def capacity(self) -> int:
        return self._size

    async def run(self, task: Task[T]) -> T:
        try:
            return await self._run_on(await self._idle_worker(), task)
        except WorkerLostError:
            # Only once more: the task itself may be what kills its worker.
            _log.warning("A worker died; its task is run again")
            return await self._run_on(await self._answering_worker(), task)

    async def _idle_worker(self) -> Worker:
        while not (worker := await self._idle.get()).alive:
            pass
        return worker

    async def _answering_worker(self) -> Worker:
        """Workers often die together, and a last attempt must not go to one that is dying."""
        while True:
            worker = await self._idle_worker()
            with contextlib.suppress(WorkerLostError):
                await self._call(worker, object)
                return worker

    async def _run_on(self, worker: Worker, task: Task[T]) -> T:
        outcome = await self._call(worker, task)
        self._idle.put_nowait(worker)
        return unwrap(outcome)

    async def _call(self, worker: Worker, task: Task[T]) -> T | Exception:
        self.busy += 1
        try:
            return await self._in_thread(partial(worker.call, task))
        except BaseException:
            worker.kill()
            raise
        finally:
            self.busy -= 1

    async def _keep_a_worker(self) -> None:
        while True:
            try:
                await self._host(Worker())
            except Exception as error:
                _log.error("A worker did not start", extra={"error": whereabouts(error)})
                await asyncio.sleep(_PAUSE_AFTER_FAILED_START)
            self.restarts += 1

    async def _host(self, worker: Worker) -> None:
        try:
            await self._in_thread(worker.start)
            unwrap(await self._in_thread(partial(worker.call, self._prepare)))
            self._workers.add(worker)
            self._idle.put_nowait(worker)
            await self._in_thread(worker.wait_for_death)
        finally:
            self._workers.discard(worker)
            worker.close()
            self._forget_the_dead()

    def _forget_the_dead(self) -> None:
        """One that died idle would lie at the bottom of the stack, and hold its descriptors."""
        stacked = [self._idle.get_nowait() for _ in range(self.idle)]
        for worker in reversed(stacked):
            if worker.alive:
                self._idle.put_nowait(worker)

    async def _in_thread(self, call: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._threads, call)


class Share:
    """A part of another executor's capacity, so that the rest stays free for other work."""

    def __init__(self, executor: Executor, size: int) -> None:
        self._executor = executor
        self._size = size
        self._slots = asyncio.Semaphore(size)

    async def capacity(self) -> int:
        return self._size

    async def run(self, task: Task[T]) -> T:
        async with self._slots:
            return await self._executor.run(task)
