import asyncio
import os
from functools import partial

import pytest

from hazfit.answers.errors import InputError
from hazfit.execution.dispatcher import Effort, open_dispatcher
from hazfit.execution.worker import preload
from tests.execution import chores

pytestmark = pytest.mark.anyio


@pytest.fixture(scope="module")
def anyio_backend():
    preload("tests.execution.chores")
    return "asyncio"


@pytest.fixture
async def quickly():
    async with open_dispatcher(2, object, None, 1) as dispatcher:
        yield lambda task: asyncio.create_task(dispatcher.run(task, Effort.QUICK))


async def test_one_task_runs_here_and_a_crowd_is_shared_with_the_workers(quickly):
    assert await quickly(os.getpid) == os.getpid()
    processes = set(await asyncio.gather(*(quickly(os.getpid) for _ in range(100))))
    assert os.getpid() in processes
    assert len(processes) > 1


async def test_each_gets_its_own_outcome_though_others_fail_or_leave(quickly):
    leaving, refused = quickly(os.getpid), quickly(chores.refuse)
    squares = [quickly(partial(pow, number, 2)) for number in range(100)]
    for _ in range(3):  # Until the first bundle has gone.
        await asyncio.sleep(0)
    leaving.cancel()
    squares.pop().cancel()
    assert await asyncio.gather(*squares) == [number**2 for number in range(99)]
    with pytest.raises(InputError, match="Mend this"):
        await refused


async def test_on_one_core_nothing_is_handed_over():
    async with open_dispatcher(1, object, None, 1) as dispatcher:
        crowd = (dispatcher.run(os.getpid, Effort.QUICK) for _ in range(20))
        assert set(await asyncio.gather(*crowd)) == {os.getpid()}
