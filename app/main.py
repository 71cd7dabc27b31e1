"""Puts the FastAPI application together."""

from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.middleware.cors import CORSMiddleware
from starlette.exceptions import HTTPException
from starlette.routing import Match

from paleopix.codecs import PaleopixError
from paleopix.codecs.pipeline import usable_cpus

from .errors import Problem
from .http.access import CheckToken, Normalize
from .http.components import Json, components
from .http.problems import problem_reply
from .http.recording import Record
from .http.replies import EXPOSED_HEADERS
from .routes import about, archives, batches, pages, posted, uploads
from .service import Service
from .settings import Settings, from_environment

_ROUTES = [route for module in (posted, uploads, batches, archives, about, pages) for route in module.router.routes]


class _Described(FastAPI):
    def openapi(self) -> Json:
        """It is made when first asked for, and then kept."""
        if not self.openapi_schema:
            super().openapi()["components"] = components()
        return super().openapi()


def create_app(settings: Settings | None = None, workers: int | None = None) -> FastAPI:
    settings = settings or from_environment()
    service = Service(settings, workers or usable_cpus())
    app = _Described(
        title="paleopix",
        summary="Converts Plan 9, picfile, Utah RLE and Img pictures to and from modern formats.",
        version=version("paleopix"),
        routes=list(_ROUTES),
        servers=[{"url": settings.root_path or "/"}],
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        lifespan=lambda _: service.running(),
        exception_handlers={PaleopixError: _refuse, HTTPException: _refuse_route},
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.service = service

    # A request meets the last of these first.
    if settings.api_token:
        app.add_middleware(CheckToken, token=settings.api_token.get_secret_value())
    app.add_middleware(Record)
    app.add_middleware(Normalize, root_path=settings.root_path)
    if origins := settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=EXPOSED_HEADERS,
        )
    return app


async def _refuse(request: Request, error: PaleopixError) -> Response:
    return problem_reply(request, error)


async def _refuse_route(request: Request, _: HTTPException) -> Response:
    """The router's only errors are a path or a method that it does not know."""
    fitting = [route for route in _ROUTES if route.matches(request.scope)[0] is Match.PARTIAL]
    if allowed := ", ".join(sorted(method for route in fitting for method in getattr(route, "methods", ()))):
        return problem_reply(request, Problem("method-not-allowed", f"this path takes {allowed}", allow=allowed))
    return problem_reply(request, Problem("not-found", "there is no such route; /docs lists them"))
