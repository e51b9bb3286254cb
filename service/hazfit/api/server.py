"""Runs the service until it is told to stop."""

import math
import os
import sys
import tempfile

from hazfit.answers.errors import InputError
from hazfit.execution.worker import preload

_KEEP_ALIVE_SECONDS = 75  # Longer than a load balancer's usual 60, so that it closes first.
_SHUTDOWN_GRACE_SECONDS = 5
# A socket's path holds about 100 bytes, and multiprocessing adds 32 to the directory's.
_LONGEST_DIRECTORY = 70
_SHORT_DIRECTORIES = ("/tmp", "/var/tmp")


def prepare_workers() -> None:
    """Starts the workers' imports, so that they run beside the server's own on another core."""
    _require_temporary_directory()
    os.environ["PYTHONSAFEPATH"] = "1"  # Or workers would import from the current directory.
    preload("hazfit.api.routes")


def serve(host: str, port: int) -> None:
    """Serve HTTP. On SIGTERM or Ctrl-C, finish the requests in flight and stop the workers."""
    prepare_workers()

    import uvicorn

    from hazfit.api.app import create_app
    from hazfit.api.http_protocol import HttpProtocol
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
        http=HttpProtocol,
        ws="none",
        root_path=settings.root_path,
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=math.ceil(settings.deadline_seconds) + _SHUTDOWN_GRACE_SECONDS,
    )


def _require_temporary_directory() -> None:
    try:
        directory = tempfile.gettempdirb()
    except FileNotFoundError:
        raise InputError(
            "The service needs a writable temporary directory, for the socket that starts its "
            "workers and for the font cache. Mount a tmpfs at /tmp, or name a directory in TMPDIR."
        ) from None
    if len(directory) > _LONGEST_DIRECTORY and sys.platform != "win32":
        usable = [short for short in _SHORT_DIRECTORIES if os.access(short, os.W_OK | os.X_OK)]
        if not usable:
            raise InputError(
                "The path in TMPDIR is too long for the socket that starts the workers. Name a "
                f"directory of at most {_LONGEST_DIRECTORY} characters, or make /tmp writable."
            )
        tempfile.tempdir = usable[0]
