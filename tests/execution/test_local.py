import asyncio
import os
import signal
from functools import partial

import psutil
import pytest

from hazfit.answers.errors import InputError
from hazfit.execution.dispatcher import Effort, open_dispatcher
from hazfit.execution.local import LocalPool
from hazfit.execution.tasks import TaskFailedError, WorkerLostError
from hazfit.execution.worker import preload
from tests.execution import chores
from tests.processes import is_running, wait_until

pytestmark = pytest.mark.anyio


@pytest.fixture(scope="module")
def anyio_backend():
    preload("tests.execution.chores")
    return "asyncio"


@pytest.fixture
async def pool():
    async with LocalPool(1) as running:
        yield running


async def processes_running_forever(folder, count):
    await asyncio.to_thread(wait_until, lambda: len(list(folder.iterdir())) == count)
    return [psutil.Process(int(marker.name)) for marker in folder.iterdir()]


async def test_a_task_runs_in_another_process_with_one_blas_thread(pool):
    assert await pool.run(os.getpid) != os.getpid()
    assert await pool.run(partial(os.getenv, "OPENBLAS_NUM_THREADS")) == "1"


async def test_large_messages_arrive_whole(pool):
    message = os.urandom(5_000_000)
    assert await pool.run(partial(bytes.upper, message)) == message.upper()


async def test_an_input_error_crosses_over_and_the_worker_lives_on(pool):
    before = await pool.run(os.getpid)
    with pytest.raises(InputError) as raised:
        await pool.run(chores.refuse)
    assert (raised.value.detail, raised.value.pointer) == ("Mend this.", "/here")
    assert await pool.run(os.getpid) == before


async def test_a_bug_is_reported_by_place_and_without_its_message(pool):
    with pytest.raises(TaskFailedError, match=r"KeyError at execution/chores\.py") as raised:
        await pool.run(partial(chores.crash, "serial 12345"))
    assert "12345" not in str(raised.value)


async def test_cancelling_a_task_kills_its_worker_and_another_takes_its_place(pool, tmp_path):
    running = asyncio.create_task(pool.run(partial(chores.run_forever, tmp_path)))
    (worker,) = await processes_running_forever(tmp_path, 1)
    running.cancel()
    await asyncio.to_thread(wait_until, lambda: not is_running(worker))
    assert await pool.run(os.getpid) != worker.pid


async def test_a_task_whose_worker_dies_is_run_again(pool, tmp_path):
    assert await pool.run(partial(chores.die_the_first_time, tmp_path / "died")) == "survived"


async def test_the_second_attempt_is_not_spent_on_a_worker_that_died_unnoticed():
    async with LocalPool(3) as pool:
        pids = await asyncio.gather(*(pool.run(os.getpid) for _ in range(3)))
        for pid in pids:
            os.kill(pid, signal.SIGKILL)
        assert await pool.run(os.getpid) not in pids


async def test_a_task_that_kills_every_worker_is_given_up(pool):
    with pytest.raises(WorkerLostError):
        await pool.run(chores.die)
    assert await pool.run(partial(pow, 2, 10)) == 1024
    assert pool.restarts == 2


async def test_workers_that_die_idle_leave_no_descriptors(pool):
    async def descriptors_after(deaths):
        for _ in range(deaths):
            restarts = pool.restarts
            os.kill(await pool.run(os.getpid), signal.SIGKILL)
            await asyncio.to_thread(wait_until, lambda n=restarts: pool.restarts > n and pool.alive)
        return psutil.Process().num_fds()

    before = await descriptors_after(2)
    assert await descriptors_after(10) <= before + 4


async def test_closing_the_pool_ends_its_workers():
    async with LocalPool(1) as pool:
        worker = psutil.Process(await pool.run(os.getpid))
    assert wait_until(lambda: not is_running(worker))


async def test_long_and_bulk_work_always_leaves_a_worker_free(tmp_path):
    async with open_dispatcher(2, object, None, 1) as dispatcher:
        endless = partial(chores.run_forever, tmp_path)
        efforts = [Effort.BULK, Effort.LONG] * 3
        bulk = [asyncio.create_task(dispatcher.run(endless, effort)) for effort in efforts]
        busy = await processes_running_forever(tmp_path, 2)
        assert await dispatcher.run(os.getpid) not in {os.getpid(), *(p.pid for p in busy)}
        assert await dispatcher.run(os.getpid, Effort.QUICK) == os.getpid()
        for task in bulk:
            task.cancel()
