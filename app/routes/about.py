"""Routes about the service itself."""

import asyncio

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_LATEST

from paleopix.codecs.batch import BATCH_OPTIONS
from paleopix.codecs.pipeline.describing import describe_abilities

from ..http.openapi import FORMATS_JSON, METRICS_TEXT, STATUS_JSON, plain_operation
from ..http.problems import Problem
from ..server import metrics
from ..service import exchange_of
from .actions import json_reply

router = APIRouter(tags=["the service"])

_PUBLIC_SETTINGS = {"max_upload_bytes", "timeout_seconds", "batch_timeout_seconds", "upload_ttl_seconds"}


@router.get("/formats", **plain_operation(FORMATS_JSON, 401))
async def formats(request: Request) -> Response:
    """List the formats, their options, the warnings and the limits."""
    exchange = exchange_of(request)
    abilities = describe_abilities(exchange.service.limits)
    abilities["limits"] |= exchange.service.settings.model_dump(include=_PUBLIC_SETTINGS)
    return json_reply(abilities | {"batch_options": [option.describe() for option in BATCH_OPTIONS]}, exchange.job)


@router.get("/healthz", **plain_operation(STATUS_JSON))
async def healthz() -> Response:
    """Answer as long as the process lives, however busy it is."""
    return JSONResponse({"status": "ok"})


@router.get("/readyz", **plain_operation(STATUS_JSON, 503))
async def readyz(request: Request) -> Response:
    """Answer 503 once the server has been told to stop."""
    if exchange_of(request).service.is_draining:
        raise Problem("draining", "the server is finishing its requests, and will then stop")
    return JSONResponse({"status": "ok"})


@router.get("/metrics", **plain_operation(METRICS_TEXT, 401))
async def prometheus_metrics() -> Response:
    """Report metrics for Prometheus, summed over the workers."""
    return Response(await asyncio.to_thread(metrics.exposition), media_type=CONTENT_TYPE_LATEST)
