"""The service's own errors, and every error as an RFC 9457 problem document."""

import json
from http import HTTPStatus

from paleopix.codecs import PaleopixError
from paleopix.codecs.core.errors import is_disk_full

MEDIA_TYPE = "application/problem+json"

STATUS = {
    "bad-request": 400,
    "unauthorized": 401,
    "not-found": 404,
    "method-not-allowed": 405,
    "upload-timeout": 408,
    "limit-exceeded": 413,
    "unknown-format": 415,
    "damaged": 422,
    "unsupported": 422,
    "lossy": 422,
    "batch-failed": 422,
    "busy": 429,
    "internal-error": 500,
    "timeout": 503,
    "draining": 503,
    "storage-full": 507,
}
HEADERS = {"unauthorized": {"www-authenticate": "Bearer"}, "busy": {"retry-after": "1"}}


class Problem(PaleopixError):
    """An error that only the service or a batch can have."""

    def __init__(self, code: str, detail: str, **facts: object) -> None:
        super().__init__(detail, **facts)
        self.code = code


def as_problem(error: Exception) -> PaleopixError:
    if isinstance(error, PaleopixError):
        return error
    if is_disk_full(error):
        return Problem("storage-full", "the server's disk is full; try again later")
    if isinstance(error, MemoryError):
        return Problem(
            "limit-exceeded", "the server lacks the memory for this; PALEOPIX_MAX_BUFFERED_PIXELS is too high"
        )
    return Problem("internal-error", "the server failed; its log has the cause, under this request's id")


def document(problem: PaleopixError, **more: object) -> bytes:
    status = HTTPStatus(STATUS[problem.code])
    head = {"type": "about:blank", "title": status.phrase, "status": status.value}
    return json.dumps(head | problem.describe() | more).encode() + b"\n"
