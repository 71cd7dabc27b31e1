"""Routes that take a file and keep nothing."""

from fastapi import APIRouter, Request, Response

from ..http.intake import take_input
from ..http.openapi import ANY_FILE, INFO_JSON, PNG_FILE, operation
from .actions import CONVERT, INFO, PREVIEW

router = APIRouter(tags=["one file"])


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
