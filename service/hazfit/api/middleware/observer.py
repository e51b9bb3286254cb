"""Gives each request an id, a log line and its place in the metrics."""

import logging
import re
import secrets
import time

from starlette.datastructures import Headers
from starlette.routing import Match
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hazfit.api.logs import request_id
from hazfit.api.metrics import Metrics

_log = logging.getLogger("hazfit.requests")
_SAFE_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
_CLIENT_LEFT = 499  # As in nginx.


class Observer:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        offered = Headers(scope=scope).get("x-request-id", "")
        identity = offered if _SAFE_ID.fullmatch(offered) else secrets.token_hex(16)
        status = _CLIENT_LEFT

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [
                    *message.get("headers", ()),
                    (b"x-request-id", identity.encode()),
                    (b"x-content-type-options", b"nosniff"),
                ]
            await send(message)

        token = request_id.set(identity)
        start = time.perf_counter()
        try:
            return await self._app(scope, receive, send_with_id)
        finally:
            self._record(scope, status, time.perf_counter() - start)
            request_id.reset(token)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        route = _template(scope)
        self._metrics.requests.labels(route, status).inc()
        self._metrics.durations.labels(route).observe(seconds)
        if problem := scope.get("problem"):
            self._metrics.problems.labels(problem).inc()
        facts = {
            "method": scope["method"],
            "route": route,
            "status": status,
            "duration_ms": round(seconds * 1000, 2),
            "problem": problem,
        }
        _log.info("Request", extra=facts)


def _template(scope: Scope) -> str:
    """The route's pattern, as the path itself is a user's text."""
    route = scope.get("route")
    if route is None:  # The guard's refusals never reach the router.
        matching = (r for r in scope["app"].routes if r.matches(scope)[0] is not Match.NONE)
        route = next(matching, None)
    return getattr(route, "path", "other")
