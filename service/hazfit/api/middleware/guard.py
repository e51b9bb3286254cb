"""Stands before all but a few open paths: API keys, admission, the body's size, the deadline."""

import asyncio
import hashlib
import hmac
import io
from collections.abc import AsyncIterator
from dataclasses import dataclass

from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hazfit.api.middleware.compression import gunzipped, is_gzipped
from hazfit.api.problems import RefusalError
from hazfit.api.settings import Settings

# Nothing here may take a body or do any work: it has no key, no deadline and no limit.
_OPEN_PATHS = {"/", "/app", "/docs", "/health", "/metrics", "/openapi.json", "/ready"}
_OPEN_FOLDERS = ("/app/", "/docs/")


def is_open(path: str) -> bool:
    return path in _OPEN_PATHS or path.startswith(_OPEN_FOLDERS)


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
        root = scope.get("root_path", "")
        if scope["type"] != "http" or is_open(scope["path"].removeprefix(root)):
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
                await self._read(receive, headers, body)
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

    async def _read(self, receive: Receive, headers: Headers, body: io.BytesIO) -> None:
        pieces = self._pieces(receive)
        is_packed = is_gzipped(",".join(headers.getlist("content-encoding")))
        async for piece in gunzipped(pieces) if is_packed else pieces:
            self._load.buffered_bytes += body.write(piece)
            self._check_size(body.tell())
            held = self._load.buffered_bytes
            if held > self._settings.max_buffered_bytes and held > body.tell():
                raise self._overloaded("Too many bytes are waiting.", "max_buffered_bytes")
            if is_packed:
                await asyncio.sleep(0)  # Little that is packed can be much to unpack.

    async def _pieces(self, receive: Receive) -> AsyncIterator[bytes]:
        size, more = 0, True
        while more:
            message = await receive()
            if message["type"] == "http.disconnect":
                raise ClientDisconnect
            piece, more = message.get("body", b""), message.get("more_body", False)
            size += len(piece)
            self._check_size(size)
            yield piece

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
