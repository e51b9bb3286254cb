"""Routes for those who run the service. They need no API key."""

from dataclasses import dataclass
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse, RedirectResponse
from prometheus_client import generate_latest

from hazfit.answers.records import Record
from hazfit.api.answers import json_response
from hazfit.api.openapi import problem_response
from hazfit.api.problems import RefusalError

router = APIRouter(tags=["Operation"])

_PROBE = ["GET", "HEAD"]


@dataclass(frozen=True, slots=True)
class Health(Record):
    """The state of the service."""

    status: Literal["ok"]
    """Always `ok`: trouble is a problem document, or no answer."""
    workers: int
    """Local worker processes alive."""


@router.get("/", include_in_schema=False)
async def home(request: Request) -> Response:
    return RedirectResponse(request.scope.get("root_path", "") + "/docs")


@router.api_route(
    "/health", methods=_PROBE, summary="Check that the service is alive", response_model=Health
)
async def health(request: Request) -> Response:
    """Liveness. It answers as soon as the service can fit, and at once however busy it is."""
    return json_response(Health("ok", request.app.state.dispatcher.pool.alive))


@router.api_route(
    "/ready",
    methods=_PROBE,
    summary="Check that the service can take a request",
    response_model=Health,
    responses={503: problem_response("The queue is full, or no worker is alive.")},
)
async def ready(request: Request) -> Response:
    """Readiness, for a load balancer. It does not depend on the cluster: fits work without it."""
    state = request.app.state
    if not state.dispatcher.pool.alive:
        raise RefusalError("worker_lost", "No worker is alive. They are being replaced.")
    if state.load.requests >= state.settings.max_requests:
        raise RefusalError("overloaded", "The queue is full.")
    return await health(request)


@router.api_route(
    "/metrics", methods=_PROBE, summary="Read the metrics", response_class=PlainTextResponse
)
async def metrics(request: Request) -> Response:
    """Requests, durations, problems, load and workers, in Prometheus's text format."""
    text = generate_latest(request.app.state.metrics.registry)
    return Response(text, media_type="text/plain; version=0.0.4")
