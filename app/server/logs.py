"""Logs: one JSON object a line, on standard error."""

import asyncio
import logging
import select
import sys
import time
from collections import deque
from contextlib import suppress
from functools import lru_cache

from pydantic_core import to_json

_unwritten: deque[str] = deque()


@lru_cache(maxsize=1)
def _iso(second: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(second))


def _line(level: str, fields: dict[str, object]) -> str:
    second, milliseconds = divmod(time.time_ns() // 1_000_000, 1000)
    return to_json({"time": f"{_iso(second)}.{milliseconds:03}Z", "level": level, **fields}, ensure_ascii=True).decode()


def log(level: str, **fields: object) -> None:
    """Called on the event loop. The lines of one turn of it are written together."""
    if not _unwritten:
        asyncio.get_running_loop().call_soon(_write)
    _unwritten.append(_line(level, fields) + "\n")


def _write() -> None:
    with suppress(OSError):  # a full disk or a closed pipe must not stop the service
        while _unwritten:
            # A pipe keeps a write whole among the other workers' only up to this size.
            text = _unwritten.popleft()
            while _unwritten and len(text) + len(_unwritten[0]) <= select.PIPE_BUF:
                text += _unwritten.popleft()
            sys.stderr.write(text)
    _unwritten.clear()


class JsonFormatter(logging.Formatter):
    """For what uvicorn and other libraries log."""

    def format(self, record: logging.LogRecord) -> str:
        trace = {"exception": self.formatException(record.exc_info)} if record.exc_info else {}
        return _line(record.levelname.lower(), {"message": record.getMessage(), "logger": record.name, **trace})


CONFIG = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": JsonFormatter}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"uvicorn.error": {"level": "INFO"}},
}
