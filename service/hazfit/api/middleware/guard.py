"""Stands before /v1: API keys, admission, the size of the body, and the deadline."""

import asyncio
import hashlib
import hmac
import io
from dataclasses import dataclass

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hazfit.api.problems import RefusalError
from hazfit.api.settings import Settings

GUARDED_PREFIX = "/v1/"


@dataclass
class Load:
    """What the admitted requests hold at this moment."""

    requests: int = 0
    buffered_bytes: int = 0


class Guard:
    def __init__(self, app: ASGIApp, settings: Settings, load: Load) -> None:
        self._app = app
        self._settings = settings
        self._load = load
        self._key_digests = [_digest(key.encode()) for key in settings.api_keys]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not scope["path"].startswith(GUARDED_PREFIX):
            await self._app(scope, receive, send)
            return
        headers = Headers(scope=scope)
        self._check_key(headers)
        self._check_size(int(headers.get("content-length", 0)))
        if self._load.requests >= self._settings.max_requests:
            raise self._overloaded("The queue is full.", "max_requests")
        body = io.BytesIO()
        self._load.requests += 1
        try:
            async with asyncio.timeout(self._settings.deadline_seconds):
                await self._read(receive, body)
                await self._serve_while_connected(scope, body.getvalue(), receive, send)
        except TimeoutError:
            raise RefusalError(
                "deadline_exceeded",
                f"The work was stopped after {self._settings.deadline_seconds:g} s "
                "(HAZFIT_DEADLINE_SECONDS). Ask for less at a time.",
            ) from None
        finally:
            self._load.requests -= 1
            self._load.buffered_bytes -= body.tell()

    def _check_key(self, headers: Headers) -> None:
        if not self._key_digests:
            return
        scheme, _, token = headers.get("authorization", "").partition(" ")
        key = headers.get("x-api-key") or (token.strip() if scheme.lower() == "bearer" else "")
        # Digests have one length, and all are compared, so timing reveals nothing about a key.
        offered = _digest(key.encode("latin-1"))
        if not sum(hmac.compare_digest(offered, known) for known in self._key_digests):
            raise RefusalError(
                "unauthorized",
                "Give a valid key in the X-API-Key header, or as `Authorization: Bearer KEY`.",
            )

    def _check_size(self, size: int) -> None:
        if size > self._settings.max_body_bytes:
            raise RefusalError(
                "body_too_large",
                f"The body has too many bytes. {self._settings.state('max_body_bytes')} "
                "Group equal rows into one with a `count`, or split the request.",
            )

    def _overloaded(self, cause: str, limit: str) -> RefusalError:
        return RefusalError("overloaded", f"{cause} {self._settings.state(limit)} Try again soon.")

    async def _read(self, receive: Receive, body: io.BytesIO) -> None:
        while True:
            message = await receive()
            if message["type"] == "http.disconnect":
                raise ClientDisconnect
            self._load.buffered_bytes += body.write(message.get("body", b""))
            self._check_size(body.tell())
            held = self._load.buffered_bytes
            if held > self._settings.max_buffered_bytes and held > body.tell():
                raise self._overloaded("Too many bytes are waiting.", "max_buffered_bytes")
            if not message.get("more_body"):
                return

    async def _serve_while_connected(
        self, scope: Scope, body: bytes, receive: Receive, send: Send
    ) -> None:
        """Run the route, which gets its body in one piece. A client that leaves cancels it."""
        unread: list[Message] = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return unread.pop() if unread else await asyncio.Future[Message]()

        async def interrupt_on_disconnect() -> None:
            await receive()
            interruption.reschedule(0)

        try:
            async with asyncio.timeout(None) as interruption:
                watcher = asyncio.create_task(interrupt_on_disconnect())
                try:
                    await self._app(scope, replay, send)
                finally:
                    watcher.cancel()
        except TimeoutError:
            raise ClientDisconnect from None


def _digest(key: bytes) -> bytes:
    return hashlib.sha256(key).digest()
