"""Every error as an RFC 9457 problem document."""

import json
from http import HTTPStatus

from fastapi import Request, Response

from paleopix.codecs import PaleopixError

from ..errors import InternalError
from ..server import metrics
from .schemas import Problem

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
    "store-unavailable": 503,
    "draining": 503,
    "storage-full": 507,
}
HEADERS = {"unauthorized": {"WWW-Authenticate": "Bearer"}, "busy": {"Retry-After": "1"}}


def problem_reply(request: Request, problem: PaleopixError) -> Response:
    """The log and the metrics hear of it too."""
    facts = request.state.facts
    facts |= {"code": problem.code, "detail": problem.message}
    if isinstance(problem, InternalError):
        facts["exception"] = problem.cause
    metrics.REFUSALS.labels(problem.code).inc()
    headers = {"allow": str(problem.facts["allow"])} if "allow" in problem.facts else HEADERS.get(problem.code)
    return Response(document(problem, facts["request_id"]), STATUS[problem.code], headers, MEDIA_TYPE)


def document(problem: PaleopixError, request_id: str | None = None) -> bytes:
    """A request that is refused before its headers are whole has no id."""
    status, code, detail = HTTPStatus(STATUS[problem.code]), problem.code, problem.message
    content = Problem(type="about:blank", title=status.phrase, status=status.value, code=code, detail=detail)
    if request_id:
        content["request_id"] = request_id
    return json.dumps({**content, **problem.facts}).encode() + b"\n"
