"""The browser page and the API's docs. All that they load is served from here."""

from importlib.resources import files
from importlib.resources.abc import Traversable

from fastapi import APIRouter, Response

from ..errors import Problem
from ..http.dependencies import TheService
from ..service import Service

router = APIRouter(include_in_schema=False)

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:{}; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_WEB = files("paleopix.app") / "web"
_SWAGGER = files("fastapi_swagger") / "resources"
_ASSETS: dict[str, Traversable] = {
    **{file.name: file for file in _WEB.iterdir() if not file.name.endswith(".html")},
    **{
        f"examples/{file.name}": file
        for file in files("paleopix.examples").iterdir()
        if ".py" not in file.name and file.is_file()
    },
    **{name: _SWAGGER / name for name in ("swagger-ui-bundle.js", "swagger-ui.css")},
}
_TYPES = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}


@router.get("/")
async def page(service: TheService) -> Response:
    return _html("index.html", _POLICY.format(""), service)


@router.get("/docs")
async def docs(service: TheService) -> Response:
    return _html("docs.html", _POLICY.format(" data:"), service)


@router.get("/assets/{name:path}")
async def asset(name: str) -> Response:
    if name not in _ASSETS:
        raise Problem("not-found", "the page has no such file")
    media_type = _TYPES.get(name.rpartition(".")[2], "application/octet-stream")
    return Response(_ASSETS[name].read_bytes(), 200, {"cache-control": "no-cache"}, media_type)


def _html(name: str, policy: str, service: Service) -> Response:
    text = (_WEB / name).read_text("utf-8").replace("{root}", service.settings.root_path)
    return Response(text, 200, {"content-security-policy": policy, "referrer-policy": "no-referrer"}, "text/html")
