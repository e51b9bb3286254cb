"""What every plan has, and how a stream is sent."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import AsyncGenerator, Iterable
from contextlib import aclosing
from dataclasses import dataclass

from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from hazfit.answers.records import Record
from hazfit.api.answers import NDJSON, to_json
from hazfit.api.problems import Problem
from hazfit.execution.dispatcher import Dispatcher, Effort
from hazfit.execution.tasks import Executor, T, Task, as_completed

_TASKS_AHEAD = 2  # For each worker, so that none waits while a result is sent on.
_COMPLETE = to_json({"complete": True})


@dataclass(frozen=True, slots=True)
class Progress(Record):
    """How far a stream has come, in data sets, groups, models or replicates."""

    done: int
    """Finished so far."""
    total: int
    """Asked for."""


@dataclass(frozen=True, slots=True)
class StreamProgress(Record):
    """A line of a stream that reports progress."""

    progress: Progress
    """How far the work has come."""


@dataclass(frozen=True, slots=True)
class StreamEnd(Record):
    """The last line of a stream. A stream without one was cut off."""

    complete: bool
    """Whether every result was sent."""
    error: Problem | None = None
    """Why the stream is not complete."""


class Plan(ABC):
    """What a route returns in place of a result. It is made in a worker, and run by the server."""

    effort = Effort.BULK

    @abstractmethod
    async def whole(self, dispatcher: Dispatcher) -> Response:
        """The answer in one piece."""

    @abstractmethod
    def lines(self, dispatcher: Dispatcher) -> AsyncGenerator[list[bytes], None]:
        """The answer as groups of JSON lines, as they come."""

    async def respond(self, dispatcher: Dispatcher, *, streamed: bool) -> Response:
        if self.effort is Effort.BULK:
            await dispatcher.bulk.capacity()  # A missing cluster is then a 503, not a cut stream.
        if streamed:
            return _Stream(self.lines(dispatcher))
        return await self.whole(dispatcher)


async def results_of(
    executor: Executor, tasks: Iterable[Task[T]]
) -> AsyncGenerator[tuple[int, asyncio.Future[T]], None]:
    """Each task's index and finished future, with enough under way to keep every worker busy."""
    window = _TASKS_AHEAD * await executor.capacity()
    async with aclosing(as_completed(executor, tasks, window)) as finished:
        async for result in finished:
            yield result


def progress_line(done: int, total: int) -> bytes:
    return to_json(StreamProgress(Progress(done, total)))


def as_stream(answer: Response) -> Response:
    """A JSON answer that needed no plan, for a client that asked for a stream."""
    lines = (progress_line(1, 1), answer.body, _COMPLETE)
    return Response(b"\n".join(lines) + b"\n", media_type=NDJSON)


class _Stream(Response):
    """Unlike Starlette's streaming response, it always closes its source, which stops the work."""

    def __init__(self, groups: AsyncGenerator[list[bytes], None]) -> None:
        self._groups = groups
        self.status_code = 200

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = [(b"content-type", NDJSON.encode()), (b"x-accel-buffering", b"no")]
        await send({"type": "http.response.start", "status": self.status_code, "headers": headers})
        async with aclosing(self._groups) as groups:
            async for lines in groups:
                text = b"\n".join([*lines, b""])
                await send({"type": "http.response.body", "body": text, "more_body": True})
        await send({"type": "http.response.body", "body": _COMPLETE + b"\n"})
