"""Logs as one JSON object a line, on standard error. They never hold a user's data."""

import logging
from contextvars import ContextVar
from datetime import UTC, datetime

import orjson

from hazfit.execution.tasks import whereabouts

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_EXTRAS = ("method", "route", "status", "duration_ms", "problem", "error")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            "request_id": request_id.get(),
            **{name: getattr(record, name, None) for name in _EXTRAS},
        }
        if record.exc_info and record.exc_info[1]:
            entry["error"] = whereabouts(record.exc_info[1])
        return orjson.dumps({k: v for k, v in entry.items() if v is not None}).decode()


def configure_logs(level: str) -> None:
    """Send this process's logs and warnings through the JSON formatter."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    logging.getLogger("python_multipart").setLevel(logging.CRITICAL)  # It quotes bad forms.
    for name in ("hazfit", "uvicorn"):
        logging.getLogger(name).setLevel(level.upper())
