"""Logs: one JSON object a line, on standard error."""

import logging
import re
import sys
from contextlib import suppress
from datetime import UTC, datetime

from pydantic_core import to_json

_UPLOAD_ID = re.compile(r"\b[0-9a-f]{32}\b")


def _line(level: str, fields: dict[str, object]) -> str:
    for name in fields.keys() & {"message", "exception"}:  # the system's errors quote paths, and an id is a key
        fields[name] = _UPLOAD_ID.sub("ID", str(fields[name]))
    time = datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    return to_json({"time": time, "level": level, **fields}, ensure_ascii=True).decode()


def log(level: str, **fields: object) -> None:
    with suppress(OSError):  # a full disk or a closed pipe must not stop the service
        sys.stderr.write(_line(level, fields) + "\n")


class JsonFormatter(logging.Formatter):
    """For what uvicorn and other libraries log."""

    def format(self, record: logging.LogRecord) -> str:
        trace = {"exception": self.formatException(record.exc_info)} if record.exc_info else {}
        return _line(record.levelname.lower(), {"message": record.getMessage(), "logger": record.name, **trace})


def _is_news(record: logging.LogRecord) -> bool:
    """Java and `curl --http2` offer HTTP/2 with each request, and uvicorn would advise installing WebSockets."""
    return not str(record.msg).startswith(("Unsupported upgrade request", "No supported WebSocket library"))


CONFIG = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": JsonFormatter}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"uvicorn.error": {"level": "INFO", "filters": [_is_news]}},
}
