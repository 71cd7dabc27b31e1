"""Routes that take a file and keep nothing."""

from typing import Annotated

from fastapi import APIRouter, Response

from paleopix.codecs.pipeline import (
    ANY_OPTION,
    COMMON_OPTIONS,
    PREVIEW_OPTIONS,
    Info,
    conversion_options,
    preview_options,
)

from ..http.dependencies import Work, posted
from ..http.openapi import ANY_FILE, PNG_FILE, operation
from ..http.replies import reply
from ..jobs import tasks

router = APIRouter(tags=["one file"])


@router.put("/convert", operation_id="convert_put", **operation(ANY_OPTION, ANY_FILE, body=True))
@router.post("/convert", **operation(ANY_OPTION, ANY_FILE, body=True))
async def convert(work: Annotated[Work, posted(conversion_options)]) -> Response:
    """Convert a picture to the format that `to` names."""
    return reply(await work.run(tasks.convert))


@router.put("/preview", include_in_schema=False)
@router.post("/preview", **operation(PREVIEW_OPTIONS, PNG_FILE, body=True))
async def preview(work: Annotated[Work, posted(preview_options)]) -> Response:
    """Make a PNG that fits `size` × `size`: averaged by area, and never enlarged."""
    return reply(await work.run(tasks.preview), "inline")


@router.put("/info", include_in_schema=False)
@router.post("/info", **operation(COMMON_OPTIONS, Info, body=True))
async def info(work: Annotated[Work, posted(tasks.info_options)]) -> Response:
    """Describe a file and each of its pictures."""
    return reply(await work.run(tasks.describe))
