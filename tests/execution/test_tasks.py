import asyncio
from contextlib import aclosing
from functools import partial

from hazfit.execution.tasks import as_completed


class Recorder:
    """An executor whose tasks give the number of loop turns to take."""

    def __init__(self):
        self.started = self.cancelled = 0

    async def run(self, task):
        self.started += 1
        try:
            for _ in range(task()):
                await asyncio.sleep(0)
        except asyncio.CancelledError:
            self.cancelled += 1
            raise
        return task()


def test_every_task_comes_back_once_under_its_index():
    turns = [30, 0, 20, 10, 0, 5]

    async def collect():
        tasks = [partial(int, n) for n in turns]
        return [(i, future.result()) async for i, future in as_completed(Recorder(), tasks, 3)]

    finished = asyncio.run(collect())
    assert finished[0] == (1, 0)
    assert sorted(finished) == list(enumerate(turns))


def test_a_consumer_that_pauses_holds_the_work_back_and_one_that_leaves_cancels_it():
    executor = Recorder()

    async def take_one():
        tasks = [partial(int, n) for n in [0] + [10**9] * 100]
        async with aclosing(as_completed(executor, tasks, 4)) as finished:
            await anext(finished)
            await asyncio.sleep(0.01)

    asyncio.run(take_one())
    assert (executor.started, executor.cancelled) == (4, 3)
