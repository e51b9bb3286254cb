"""Runs the service until it is told to stop."""

import math
import os

from hazfit.execution.worker import preload

_KEEP_ALIVE_SECONDS = 75  # Longer than a load balancer's usual 60, so that it closes first.
_SHUTDOWN_GRACE_SECONDS = 5


def serve(host: str, port: int) -> None:
    """Serve HTTP. On SIGTERM or Ctrl-C, finish the requests in flight and stop the workers."""
    os.environ["PYTHONSAFEPATH"] = "1"  # Or workers would import from the current directory.
    # Before the imports below, so that the workers' imports run beside them on another core.
    # Each worker would otherwise import the command line for itself, as its main module.
    preload("hazfit.api.routes", "hazfit.cli")

    import uvicorn

    from hazfit.api.app import create_app
    from hazfit.api.logs import configure_logs
    from hazfit.api.settings import Settings

    settings = Settings.from_environment()
    configure_logs(settings.log_level)
    uvicorn.run(
        create_app(settings),
        host=host,
        port=port,
        workers=1,  # Whatever WEB_CONCURRENCY says: the work is spread by our own pool.
        lifespan="on",
        ws="none",
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=math.ceil(settings.deadline_seconds) + _SHUTDOWN_GRACE_SECONDS,
    )
