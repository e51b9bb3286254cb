import asyncio
import os
import socket
from functools import partial

import pytest
from distributed.core import Server

from hazfit.answers.errors import InputError
from hazfit.execution.cluster import Cluster
from hazfit.execution.tasks import ClusterUnavailableError
from tests.execution import chores
from tests.processes import PATIENCE_SECONDS, wait_until

pytestmark = pytest.mark.anyio


@pytest.fixture(scope="module")
def anyio_backend():
    return "asyncio"


@pytest.fixture
async def cluster(dask_cluster):
    async with Cluster(dask_cluster.address, PATIENCE_SECONDS) as connected:
        yield connected


async def test_tasks_run_on_the_clusters_workers(cluster, dask_cluster):
    assert await cluster.capacity() == 2
    assert await cluster.run(os.getpid) in {worker.pid for worker in dask_cluster.workers}
    with pytest.raises(InputError, match="/here: Mend this"):
        await cluster.run(chores.refuse)
    with pytest.raises(MemoryError):
        await cluster.run(chores.exhaust_memory)


async def test_cancelling_a_task_stops_it_on_its_worker(cluster, tmp_path):
    running = asyncio.create_task(cluster.run(partial(chores.run_forever, tmp_path)))
    await asyncio.to_thread(wait_until, lambda: any(tmp_path.iterdir()))
    running.cancel()
    await asyncio.to_thread(wait_until, lambda: not any(tmp_path.iterdir()))
    assert await cluster.capacity() == 2


async def test_a_worker_with_another_hazfit_is_named(cluster, monkeypatch):
    monkeypatch.setattr("hazfit.execution.cluster.__version__", "0.0.1")
    with pytest.raises(ClusterUnavailableError, match=r"Install 0\.0\.1"):
        await cluster.run(os.getpid)


async def test_a_scheduler_of_another_version_is_named():
    def identity():  # As in distributed 2025.1, which has no argument `n_workers`.
        return {}

    async with Server({"identity": identity}) as scheduler:
        await scheduler.listen("tcp://127.0.0.1:0")
        async with Cluster(scheduler.address, PATIENCE_SECONDS) as cluster:
            with pytest.raises(ClusterUnavailableError, match="versions differ"):
                await cluster.capacity()


async def test_a_scheduler_that_is_not_there_is_reported():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        async with Cluster(f"tcp://127.0.0.1:{reserved.getsockname()[1]}", 0.2) as cluster:
            for _ in range(2):
                with pytest.raises(ClusterUnavailableError, match="can't be reached"):
                    await cluster.run(os.getpid)


async def test_a_scheduler_that_dies_fails_its_tasks_until_it_is_back(dask_cluster, tmp_path):
    async with Cluster(dask_cluster.address, 2) as cluster:
        running = asyncio.create_task(cluster.run(partial(chores.run_forever, tmp_path)))
        await asyncio.to_thread(wait_until, lambda: any(tmp_path.iterdir()))
        dask_cluster.scheduler.kill()
        with pytest.raises(ClusterUnavailableError):
            await running
        with pytest.raises(ClusterUnavailableError):
            await cluster.capacity()
        await asyncio.to_thread(dask_cluster.restart)
        assert await cluster.run(os.getpid) in {worker.pid for worker in dask_cluster.workers}


async def test_a_task_fails_soon_after_the_last_worker_dies(dask_cluster, tmp_path):
    async with Cluster(dask_cluster.address, 2) as cluster:
        running = asyncio.create_task(cluster.run(partial(chores.run_forever, tmp_path)))
        await asyncio.to_thread(wait_until, lambda: any(tmp_path.iterdir()))
        for worker in dask_cluster.workers:
            worker.kill()
        with pytest.raises(ClusterUnavailableError, match="no workers"):
            await asyncio.wait_for(running, PATIENCE_SECONDS)
