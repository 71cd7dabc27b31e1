"""Puts the FastAPI application together."""

import asyncio
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.middleware.asyncexitstack import AsyncExitStackMiddleware
from fastapi.middleware.cors import CORSMiddleware
from starlette.exceptions import HTTPException
from starlette.middleware.exceptions import ExceptionMiddleware
from starlette.routing import Match
from starlette.types import ASGIApp

from .http.middleware import Gateway
from .http.openapi import SCHEMAS
from .http.problems import Problem
from .http.replies import FAILED_HEADER, WARNINGS_HEADER
from .routes import about, batches, pages, posted, uploads
from .server.logs import log
from .service import Service
from .settings import Settings, from_environment
from .shortcut import Shortcut

_ROUTES = [route for module in (posted, uploads, batches, about, pages) for route in module.router.routes]
_SWEEP_SECONDS = 60
_EXPOSED_HEADERS = [
    WARNINGS_HEADER,
    FAILED_HEADER,
    "Content-Disposition",
    "ETag",
    "Location",
    "Retry-After",
    "X-Request-ID",
]


def create_app(settings: Settings | None = None, run_dir: Path | None = None) -> FastAPI:
    settings = settings or from_environment()
    own_dir = None if run_dir else tempfile.TemporaryDirectory(prefix="paleopix-")
    service = Service(settings, run_dir or Path(own_dir.name if own_dir else ""))

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        sweeper = asyncio.create_task(_sweep_forever(service))
        yield
        sweeper.cancel()
        if own_dir:
            own_dir.cleanup()

    app = FastAPI(
        title="paleopix",
        summary="Converts Plan 9, picfile, Utah RLE and Img pictures to and from modern formats.",
        version=version("paleopix"),
        routes=list(_ROUTES),
        servers=[{"url": settings.root_path or "/"}],
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        lifespan=lifespan,
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.openapi()["components"] = {
        "schemas": SCHEMAS,
        "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
    }
    app.middleware_stack = _layers(app, service)
    return app


def _layers(app: FastAPI, service: Service) -> ASGIApp:
    """In place of FastAPI's own, most of which would only repeat what the gateway does."""
    routed = ExceptionMiddleware(AsyncExitStackMiddleware(app.router), {HTTPException: _raise_as_problem})
    gateway = Gateway(Shortcut(routed, posted.router.routes), service)
    origins = service.settings.cors_origins
    return CORSMiddleware(gateway, origins, ["*"], ["*"], expose_headers=_EXPOSED_HEADERS) if origins else gateway


async def _raise_as_problem(request: Request, error: Exception) -> Response:
    """The router's only errors are a path or a method that it does not know."""
    fitting = [route for route in _ROUTES if route.matches(request.scope)[0] is Match.PARTIAL]
    if allowed := ", ".join(sorted(method for route in fitting for method in getattr(route, "methods", ()))):
        raise Problem("method-not-allowed", f"this path takes {allowed}", allow=allowed)
    raise Problem("not-found", "there is no such route; /docs lists them")


async def _sweep_forever(service: Service) -> None:
    while True:
        try:
            await asyncio.to_thread(service.store.sweep)
        except OSError as error:
            log("warning", message=f"the upload store cannot be swept: {error}")
        await asyncio.sleep(max(1, min(_SWEEP_SECONDS, service.settings.upload_ttl_seconds)))
