"""A Dask cluster as an executor. Needs the `cluster` extra."""

import asyncio
import concurrent.futures
import contextlib
import ctypes
import logging
import pickle
import threading
import time
import uuid
from importlib.metadata import version
from typing import Any, Self

import distributed

from hazfit.execution.tasks import (
    ClusterUnavailableError,
    T,
    Task,
    WorkerLostError,
    outcome_of,
    unwrap,
    whereabouts,
)
from hazfit.version import __version__

_log = logging.getLogger(__name__)
_CANCELLATION_CHECK_SECONDS = 0.1
_WORKER_CHECK_SECONDS = 0.5


class Cluster:
    """Connects on first use and again after an outage, so the service can start without it."""

    def __init__(self, address: str, timeout: float) -> None:
        self._address = address
        self._timeout = timeout
        self._client: distributed.Client | None = None
        self._connecting = asyncio.Lock()
        self._workers_last_seen = time.monotonic()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._disconnect()

    async def capacity(self) -> int:
        client = await self._connected()
        try:
            async with asyncio.timeout(self._timeout):
                threads: dict[str, int] = await client.nthreads()
        except OSError:
            raise ClusterUnavailableError("The Dask scheduler does not answer.") from None
        except Exception as error:
            raise _mismatch("The Dask scheduler", error) from None
        if not threads:
            raise ClusterUnavailableError("The Dask cluster has no workers.")
        self._workers_last_seen = time.monotonic()
        return sum(threads.values())

    async def run(self, task: Task[T]) -> T:
        client = await self._connected()
        # As bytes under a random key, Dask neither searches nor hashes the user's data.
        future = client.submit(
            _run_until_cancelled, __version__, pickle.dumps(task), key=_new_key()
        )
        try:
            outcome: T | Exception = pickle.loads(await self._while_workers_last(future))
        except distributed.KilledWorker:
            raise WorkerLostError from None
        except (ClusterUnavailableError, MemoryError):
            raise
        except (OSError, concurrent.futures.CancelledError):
            raise ClusterUnavailableError("The link to the Dask scheduler was lost.") from None
        except Exception as error:  # Such as a worker without hazfit.
            raise _mismatch("A Dask worker", error) from None
        finally:
            future.release()
        return unwrap(outcome)

    async def _while_workers_last(self, future: "distributed.Future[bytes]") -> bytes:
        """Dask would keep the task for ever. A worker gets only the timeout in which to return."""
        started = time.monotonic()
        result: asyncio.Future[bytes] = asyncio.ensure_future(future)
        try:
            while not (await asyncio.wait([result], timeout=_WORKER_CHECK_SECONDS))[0]:
                if time.monotonic() - self._workers_last_seen < _WORKER_CHECK_SECONDS:
                    continue  # Another task has just looked.
                try:
                    await self.capacity()
                except ClusterUnavailableError:
                    if time.monotonic() - max(started, self._workers_last_seen) > self._timeout:
                        raise
            return result.result()
        finally:
            result.cancel()

    async def _connected(self) -> distributed.Client:
        try:
            async with asyncio.timeout(self._timeout), self._connecting:
                if self._client is None or self._client.status != "running":
                    await self._disconnect()
                    self._client = distributed.Client(
                        self._address,
                        asynchronous=True,
                        set_as_default=False,
                        timeout=self._timeout,
                    )
                    await self._client
                return self._client
        except OSError:
            raise ClusterUnavailableError("The Dask scheduler can't be reached.") from None
        except Exception as error:
            raise _mismatch("The Dask scheduler", error) from None

    async def _disconnect(self) -> None:
        client, self._client = self._client, None
        if client is not None:
            with contextlib.suppress(Exception):  # It may never have connected.
                await client.close(timeout=self._timeout)


def _mismatch(who: str, error: Exception) -> ClusterUnavailableError:
    _log.error("%s did not understand a call", who, extra={"error": whereabouts(error)})
    return ClusterUnavailableError(
        f"{who} did not understand this service ({type(error).__name__}), as when versions differ. "
        f"Install hazfit {__version__} and distributed {version('distributed')} on every machine."
    )


def _new_key() -> str:
    return f"hazfit-{uuid.uuid4().hex}"


def _run_until_cancelled(hazfit_version: str, pickled_task: bytes) -> bytes:
    """Run a task on a Dask worker. Dask only marks a running task as cancelled; this stops it."""
    if hazfit_version != __version__:  # Its answers could differ from the service's own.
        raise ClusterUnavailableError(
            f"A Dask worker has hazfit {__version__}. Install {hazfit_version} on every machine."
        )
    task = pickle.loads(pickled_task)
    outcomes: list[Any] = []
    thread = threading.Thread(target=lambda: outcomes.append(outcome_of(task)), daemon=True)
    worker = distributed.get_worker()
    state = worker.state.tasks[worker.get_current_task()]
    thread.start()
    while thread.is_alive():
        if state.state == "cancelled" and thread.ident is not None:
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(thread.ident), ctypes.py_object(SystemExit)
            )
        thread.join(_CANCELLATION_CHECK_SECONDS)
    if not outcomes:  # Should the scheduler want the task after all, it starts afresh.
        raise distributed.Reschedule
    return pickle.dumps(outcomes[0])
