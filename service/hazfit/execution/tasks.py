"""What a task is, how it can fail, and how many of them are run at once."""

import asyncio
import itertools
import traceback
from collections.abc import AsyncGenerator, Callable, Iterable
from pathlib import PurePath
from typing import Protocol, TypeAlias, TypeVar

from hazfit.answers.errors import InputError

T = TypeVar("T")

Task: TypeAlias = Callable[[], T]
"""A picklable call with no side effects, so that it can be run again if its worker dies."""


class TaskFailedError(Exception):
    """A task raised an unexpected exception, which is a bug. Holds its `whereabouts`."""


class WorkerLostError(Exception):
    """A task's worker died each time that it was tried."""


class ClusterUnavailableError(Exception):
    """The Dask scheduler can't be reached, has no workers, or is of another version."""


class Executor(Protocol):
    """Somewhere to run tasks."""

    async def capacity(self) -> int:
        """How many tasks can run at once."""

    async def run(self, task: Task[T]) -> T:
        """The task's result. Cancelling the call stops the work."""


def whereabouts(error: BaseException) -> str:
    """An exception's type and stack. Its message is left out, as it may hold a user's data."""
    if isinstance(error, TaskFailedError):
        return str(error)
    frames = reversed(traceback.extract_tb(error.__traceback__))
    places = (f"{'/'.join(PurePath(f.filename).parts[-2:])}:{f.lineno}" for f in frames)
    return f"{type(error).__name__} at {' < '.join(places)}"


def outcome_of(task: Task[T]) -> T | Exception:
    """The task's result, or its failure in a form that can cross to another process."""
    try:
        return task()
    except InputError as error:
        return error
    except MemoryError:
        return MemoryError()  # Without the traceback, whose frames hold the memory.
    except Exception as error:
        return TaskFailedError(whereabouts(error))


def unwrap(outcome: T | Exception) -> T:
    """The result that `outcome_of` gave, or its failure raised here."""
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


async def as_completed(
    executor: Executor, tasks: Iterable[Task[T]], window: int
) -> AsyncGenerator[tuple[int, asyncio.Future[T]], None]:
    """Each task's index and finished future, with at most `window` started and not yet taken.

    A slow consumer therefore pauses the work, and closing the generator cancels it.
    """
    waiting = enumerate(tasks)
    running: dict[asyncio.Task[T], int] = {}
    try:
        while True:
            for index, task in itertools.islice(waiting, window - len(running)):
                running[asyncio.create_task(executor.run(task))] = index
            if not running:
                return
            finished, _ = await asyncio.wait(running, return_when=asyncio.FIRST_COMPLETED)
            for future in finished:
                yield running.pop(future), future
    finally:
        for future in running:
            future.cancel()
        await asyncio.gather(*running, return_exceptions=True)
