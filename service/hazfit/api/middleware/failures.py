"""Answers every exception with a problem document, in the middle of a stream too."""

import asyncio
import contextlib

from fastapi.exceptions import RequestValidationError
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hazfit.answers.errors import InputError
from hazfit.api.answers import NDJSON, to_json
from hazfit.api.plans.plan import StreamEnd
from hazfit.api.problems import Problem, problem_for
from hazfit.api.validation import invalid_parameters

_LAST_LINE_SECONDS = 2  # The client may have stopped reading.


class Failures:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started: Message | None = None

        async def send_and_note(message: Message) -> None:
            nonlocal started
            await send(message)
            started = started or message

        try:
            await self._app(scope, receive, send_and_note)
        except ClientDisconnect:
            return
        except Exception as error:
            problem = problem_for(error)
            scope["problem"] = problem.code
            if started is None:
                await problem.response()(scope, receive, send)
            elif Headers(raw=started["headers"]).get("content-type") == NDJSON:
                await _end_stream(send, problem)


async def _end_stream(send: Send, problem: Problem) -> None:
    line = to_json(StreamEnd(complete=False, error=problem)) + b"\n"
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(_LAST_LINE_SECONDS):
            await send({"type": "http.response.body", "body": line})


async def answer_framework_error(request: Request, error: Exception) -> Response:
    """Replaces FastAPI's own answers, which are not problem documents and echo the input."""
    headers = None
    match error:
        case HTTPException(status_code=404):
            problem = Problem.of("not_found", "There is no such route. /docs lists them all.")
        case HTTPException(status_code=405):
            headers = error.headers
            problem = Problem.of("method_not_allowed", "Use a method from the Allow header.")
        case HTTPException():
            problem = problem_for(InputError(f"{error.detail}."))
        case RequestValidationError():
            problem = problem_for(invalid_parameters(error.errors()))
        case _:
            problem = problem_for(error)
    request.scope["problem"] = problem.code
    return problem.response(headers)
