"""Routes about the service itself."""

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic_core import to_json

from paleopix.codecs.batch import BATCH_OPTIONS
from paleopix.codecs.pipeline import describe_abilities

from ..errors import Problem
from ..http.dependencies import TheService
from ..http.openapi import FORMATS_JSON, METRICS_TEXT, STATUS_JSON, plain_operation
from ..server import metrics

router = APIRouter(tags=["the service"])

_PUBLIC_SETTINGS = {"max_upload_bytes", "timeout_seconds", "batch_timeout_seconds", "upload_ttl_seconds"}


@router.get("/formats", **plain_operation(FORMATS_JSON, 401))
async def formats(service: TheService) -> Response:
    """List the formats, their options, the warnings and the limits."""
    abilities = describe_abilities(service.pool.limits)
    abilities["limits"] |= service.settings.model_dump(include=_PUBLIC_SETTINGS)
    abilities["batch_options"] = [option.describe() for option in BATCH_OPTIONS]
    return Response(to_json(abilities) + b"\n", media_type="application/json")


@router.get("/healthz", **plain_operation(STATUS_JSON))
async def healthz() -> Response:
    """Answer as long as the process lives, however busy it is."""
    return JSONResponse({"status": "ok"})


@router.get("/readyz", **plain_operation(STATUS_JSON, 503))
async def readyz(service: TheService) -> Response:
    """Answer 503 once the server has been told to stop."""
    if service.is_draining:
        raise Problem("draining", "the server is finishing its requests, and will then stop")
    return JSONResponse({"status": "ok"})


@router.get("/metrics", **plain_operation(METRICS_TEXT, 401))
async def prometheus_metrics() -> Response:
    """Report metrics for Prometheus."""
    return Response(generate_latest(metrics.REGISTRY), media_type=CONTENT_TYPE_LATEST)
