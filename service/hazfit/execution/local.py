"""A pool of worker processes on this machine.

The standard library's pool can't stop a running task, and breaks when a worker dies.
"""

import asyncio
import contextlib
import itertools
import logging
from collections import deque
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
        self._idle: list[Worker] = []  # A stack, because the last one used is warm.
        self._queue: deque[tuple[int, asyncio.Future[Worker]]] = deque()
        self._arrivals = itertools.count()
        self._keepers: list[asyncio.Task[None]] = []
        # For each worker, one thread waits for its answer and another for its death.
        self._threads = ThreadPoolExecutor(2 * size, "worker")

    async def __aenter__(self) -> Self:
        self._keepers = [asyncio.create_task(self._keep_a_worker()) for _ in range(self._size)]
        for worker in [await self._idle_worker() for _ in range(self._size)]:
            self._release(worker)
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
        return len(self._idle)

    @property
    def waiting(self) -> int:
        """Tasks that are queued for a worker."""
        return len(self._queue)

    def put_newest_first(self) -> None:
        """Of the tasks that are waiting now, serve the newest first."""
        self._queue = deque(sorted(self._queue, reverse=True))

    async def capacity(self) -> int:
        return self._size

    async def run(self, task: Task[T], on_start: Callable[[], object] = object) -> T:
        """`on_start` is called when the task leaves the queue."""
        worker = await self._idle_worker()
        on_start()
        try:
            return await self._run_on(worker, task)
        except WorkerLostError:
            # Only once more: the task itself may be what kills its worker.
            _log.warning("A worker died; its task is run again")
            return await self._run_on(await self._answering_worker(), task)

    async def _idle_worker(self) -> Worker:
        turn: asyncio.Future[Worker] = asyncio.get_running_loop().create_future()
        place = next(self._arrivals), turn
        self._queue.append(place)
        self._hand_out()
        try:
            return await turn
        except asyncio.CancelledError:
            if not turn.cancelled():  # The worker came just before the cancellation.
                self._release(turn.result())
            elif place in self._queue:
                self._queue.remove(place)
            raise

    def _release(self, worker: Worker) -> None:
        if worker.alive:
            self._idle.append(worker)
            self._hand_out()

    def _hand_out(self) -> None:
        while self._idle and self._queue:
            _, turn = self._queue.popleft()
            if not turn.cancelled():
                turn.set_result(self._idle.pop())

    async def _answering_worker(self) -> Worker:
        """Workers often die together, and a last attempt must not go to one that is dying."""
        while True:
            worker = await self._idle_worker()
            with contextlib.suppress(WorkerLostError):
                await self._call(worker, object)
                return worker

    async def _run_on(self, worker: Worker, task: Task[T]) -> T:
        outcome = await self._call(worker, task)
        self._release(worker)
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
            self._release(worker)
            await self._in_thread(worker.wait_for_death)
        finally:
            self._workers.discard(worker)
            worker.close()
            if worker in self._idle:
                self._idle.remove(worker)

    async def _in_thread(self, call: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._threads, call)


class Share:
    """A part of another executor's capacity, so that the rest stays free for other work."""

    def __init__(self, executor: Executor, size: int) -> None:
        self._executor = executor
        self._size = size
        self.slots = asyncio.Semaphore(size)

    async def capacity(self) -> int:
        return self._size

    async def run(self, task: Task[T]) -> T:
        async with self.slots:
            return await self._executor.run(task)
