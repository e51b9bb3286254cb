"""Puts the service together."""

import gc
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware

from hazfit.api.logs import configure_logs
from hazfit.api.metrics import Metrics
from hazfit.api.middleware.failures import Failures, answer_framework_error
from hazfit.api.middleware.guard import Guard, Load
from hazfit.api.middleware.observer import Observer
from hazfit.api.openapi import publish_schema
from hazfit.api.routes import ROUTERS
from hazfit.api.settings import Settings
from hazfit.execution.dispatcher import open_dispatcher


def create_app(settings: Settings) -> FastAPI:
    """The ASGI application. Its workers start and stop with its lifespan."""
    load, metrics = Load(), Metrics()

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        async with open_dispatcher(
            settings.workers,
            partial(configure_logs, settings.log_level),
            settings.dask_scheduler,
            settings.dask_timeout_seconds,
        ) as app.state.dispatcher:
            metrics.watch(load, app.state.dispatcher.pool)
            settings.announce()
            gc.freeze()  # A full collection of all that was imported would stall the loop.
            yield

    app = FastAPIOffline(
        title="hazfit",
        redoc_url=None,
        static_url="/docs/static",
        swagger_ui_parameters={"validatorUrl": None, "displayRequestDuration": True},
        redirect_slashes=False,
        lifespan=lifespan,
        middleware=[
            *_cors(settings.cors_origins),
            Middleware(Observer, metrics),
            Middleware(Failures),
            Middleware(Guard, settings, load),
        ],
        exception_handlers=dict.fromkeys(
            (HTTPException, RequestValidationError), answer_framework_error
        ),
    )
    app.state.settings, app.state.load, app.state.metrics = settings, load, metrics
    for router in ROUTERS:
        app.routes.extend(router.routes)  # `include_router` would build every route again.
    publish_schema(app, secured=bool(settings.api_keys), root_path=settings.root_path)
    return app


def _cors(origins: list[str]) -> list[Middleware]:
    if not origins:
        return []
    return [
        Middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=("GET", "POST"),
            allow_headers=("Authorization", "Content-Encoding", "X-API-Key", "X-Request-ID"),
            expose_headers=("Retry-After", "X-Request-ID"),
        )
    ]
