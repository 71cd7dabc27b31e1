"""Routes that take a file and keep nothing."""

from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute
from starlette.types import Receive, Scope, Send

from ..intake import take_input
from ..openapi import ANY_FILE, INFO_JSON, PNG_FILE, operation
from .actions import CONVERT, INFO, PREVIEW


class _DirectRoute(APIRoute):
    """These endpoints take only the request. Resolving no dependencies takes FastAPI longer than an icon takes us."""

    async def handle(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["method"] in (self.methods or ()):
            await (await self.endpoint(Request(scope, receive)))(scope, receive, send)
        else:
            await super().handle(scope, receive, send)


router = APIRouter(tags=["one file"], route_class=_DirectRoute)


@router.put("/convert", operation_id="convert_put", **operation(CONVERT.options, ANY_FILE, body=True))
@router.post("/convert", **operation(CONVERT.options, ANY_FILE, body=True))
async def convert(request: Request) -> Response:
    """Convert a picture to the format that `to` names."""
    return await CONVERT.perform(request, await take_input(request, CONVERT.check_options))


@router.put("/preview", include_in_schema=False)
@router.post("/preview", **operation(PREVIEW.options, PNG_FILE, body=True))
async def preview(request: Request) -> Response:
    """Make a PNG that fits `size` × `size`: averaged by area, and never enlarged."""
    return await PREVIEW.perform(request, await take_input(request, PREVIEW.check_options))


@router.put("/info", include_in_schema=False)
@router.post("/info", **operation(INFO.options, INFO_JSON, body=True))
async def info(request: Request) -> Response:
    """Describe a file and each of its pictures."""
    return await INFO.perform(request, await take_input(request, INFO.check_options))
