"""Routes about the service itself."""

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic_core import to_json

from paleopix.codecs.batch import BATCH_OPTIONS
from paleopix.codecs.pipeline import describe_abilities

from ..errors import Problem
from ..http.dependencies import TheService
from ..http.openapi import METRICS_TEXT, plain_operation
from ..http.schemas import Formats, Health
from ..server.metrics import REGISTRY

router = APIRouter(tags=["the service"])

_PUBLIC_SETTINGS = {"max_upload_bytes", "timeout_seconds", "batch_timeout_seconds", "upload_ttl_seconds"}


@router.get("/formats", **plain_operation(Formats, 401))
async def formats(service: TheService) -> Response:
    """List the formats, their options, the warnings and the limits."""
    abilities = describe_abilities(service.pool.limits)
    abilities["limits"] |= service.settings.model_dump(include=_PUBLIC_SETTINGS)
    content: Formats = {**abilities, "batch_options": [option.describe() for option in BATCH_OPTIONS]}
    return Response(to_json(content) + b"\n", media_type="application/json")


@router.get("/healthz", **plain_operation(Health))
async def healthz() -> Response:
    """Answer as long as the process lives, however busy it is."""
    return JSONResponse(Health(status="ok"))


@router.get("/readyz", **plain_operation(Health, 503))
async def readyz(service: TheService) -> Response:
    """Answer 503 once the server has been told to stop."""
    if service.is_draining:
        raise Problem("draining", "the server is finishing its requests, and will then stop")
    return JSONResponse(Health(status="ok"))


@router.get("/metrics", **plain_operation(METRICS_TEXT, 401))
async def metrics() -> Response:
    """Report metrics for Prometheus."""
    return Response(generate_latest(REGISTRY), media_type=CONTENT_TYPE_LATEST)
