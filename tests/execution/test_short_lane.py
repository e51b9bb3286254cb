import asyncio
import os
from functools import partial

import psutil
import pytest

from hazfit.answers.errors import InputError
from hazfit.execution.dispatcher import Effort, open_dispatcher
from hazfit.execution.local import LocalPool, Share
from hazfit.execution.short_lane import ShortLane
from hazfit.execution.worker import preload
from tests.execution import chores
from tests.processes import PATIENCE_SECONDS, is_running, wait_until

pytestmark = pytest.mark.anyio


@pytest.fixture(scope="module")
def anyio_backend():
    preload("tests.execution.chores")
    return "asyncio"


class Scene:
    """One worker for long work and a spare one. Its long tasks run until they are told to stop."""

    def __init__(self, pool, folder):
        self.pool, self.folder, self.long = pool, folder, Share(pool, 1)
        self.short = ShortLane(pool, self.long, allowance=0.1)

    def send(self, lane, name):
        (self.folder / name).mkdir()
        return asyncio.create_task(lane.run(partial(chores.run_until_told, self.folder / name)))

    def attempts(self, name):
        return [int(marker.name) for marker in (self.folder / name).iterdir()]

    async def start(self, lane, name):
        running = self.send(lane, name)
        await until(lambda: self.attempts(name))
        return running

    def stop(self):
        (self.folder / "stop").touch()


@pytest.fixture
async def scene(tmp_path):
    async with LocalPool(2) as pool:
        yield Scene(pool, tmp_path)


async def until(condition):
    await asyncio.to_thread(wait_until, condition)


async def soon(awaitable):
    return await asyncio.wait_for(awaitable, PATIENCE_SECONDS)


async def test_a_task_that_proves_long_takes_the_room_for_long_work_and_goes_on(scene):
    misjudged = await scene.start(scene.short, "misjudged")
    await until(scene.long.slots.locked)
    long = scene.send(scene.long, "long")
    assert await soon(scene.short.run(os.getpid)) not in scene.attempts("misjudged")
    assert not scene.attempts("long")
    scene.stop()
    assert [await misjudged] == scene.attempts("misjudged")
    assert [await long] == scene.attempts("long")


async def test_without_room_it_gives_way_and_is_run_again_as_long_work(scene):
    long = await scene.start(scene.long, "long")
    misjudged = await scene.start(scene.short, "misjudged")
    (first,) = scene.attempts("misjudged")
    assert await soon(scene.short.run(os.getpid)) != first
    assert scene.attempts("misjudged") == [first]
    scene.stop()
    assert await misjudged != first
    assert [await long] == scene.attempts("long")


async def test_it_is_not_stopped_while_nothing_waits(scene):
    async with scene.long.slots:
        misjudged = await scene.start(scene.short, "misjudged")
        await asyncio.sleep(0.3)
        scene.stop()
        assert [await soon(misjudged)] == scene.attempts("misjudged")
    assert scene.pool.restarts == 0


async def test_a_short_task_does_not_wait_for_each_of_a_crowd_to_prove_long(scene):
    long = await scene.start(scene.long, "long")
    crowd = [scene.send(scene.short, str(index)) for index in range(6)]

    def tried():
        return [index for index in range(6) if scene.attempts(str(index))]

    # Its own allowance is long, so that a slow machine can't demote it too.
    await soon(asyncio.create_task(ShortLane(scene.pool, scene.long, 60).run(os.getpid)))
    assert set(tried()) <= {0, 5}
    scene.stop()
    await soon(asyncio.gather(long, *crowd))
    assert tried() == list(range(6))


async def test_the_newest_stay_first_however_often_the_queue_is_ordered():
    order = []
    async with LocalPool(1) as pool:
        runs = [pool.run(os.getpid, on_start=partial(order.append, index)) for index in range(4)]
        all_done = asyncio.gather(*runs)
        await asyncio.sleep(0)
        pool.put_newest_first()
        pool.put_newest_first()
        await all_done
    assert order == [0, 3, 2, 1]


async def test_cancelling_stops_a_task_that_is_queued_or_demoted(scene):
    demoted = await scene.start(scene.short, "demoted")
    await until(scene.long.slots.locked)
    other = await scene.start(scene.pool, "other")
    queued = scene.send(scene.short, "queued")
    await until(lambda: scene.pool.waiting)
    queued.cancel()
    await until(lambda: not scene.pool.waiting)
    worker = psutil.Process(*scene.attempts("demoted"))
    demoted.cancel()
    await until(lambda: not is_running(worker))
    with pytest.raises(InputError, match="Mend this"):
        await soon(scene.short.run(chores.refuse))
    assert await soon(scene.long.run(partial(pow, 2, 3))) == 8
    assert not scene.attempts("queued")
    other.cancel()


async def test_ordinary_work_is_demoted(tmp_path):
    async with open_dispatcher(1, object, None, 1) as dispatcher:
        endless = partial(chores.run_forever, tmp_path)
        both = [asyncio.create_task(dispatcher.run(endless, Effort.ORDINARY)) for _ in range(2)]
        await until(lambda: dispatcher.pool.busy == 2)
        assert await soon(dispatcher.run(partial(pow, 2, 3))) == 8
        for task in both:
            task.cancel()
