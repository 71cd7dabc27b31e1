"""Routes that keep a file for a while."""

from contextlib import aclosing
from typing import Annotated

from fastapi import APIRouter, Request, Response
from pydantic_core import to_json

from paleopix.codecs.pipeline import (
    ANY_OPTION,
    COMMON_OPTIONS,
    FRAME,
    PREVIEW_OPTIONS,
    READING_OPTIONS,
    Info,
    conversion_options,
    preview_options,
    safe_path,
)

from ..http.caching import cached_reply, caching, is_cached
from ..http.dependencies import TheService, UntilReplied, Work, posted
from ..http.openapi import ANY_FILE, PNG_FILE, operation
from ..http.replies import relay, warnings_header
from ..http.schemas import Upload, UploadLinks
from ..http.stored import TheUpload, keep, stored
from ..jobs import tasks

router = APIRouter(tags=["uploads"])

_REMEMBERED = {option.name for option in READING_OPTIONS if option is not FRAME}


@router.put("/upload", include_in_schema=False)
@router.post("/upload", **operation(COMMON_OPTIONS, Upload, body=True, status=201))
async def upload(work: Annotated[Work, posted(tasks.info_options)], service: TheService) -> Response:
    """Store a picture that can be read. Reading options given here become the defaults for this upload."""
    info, zipped = await work.run(tasks.prepare_upload)
    options = {name: value for name, value in work.options.given.items() if name in _REMEMBERED}
    file = zipped or work.files[0]
    record = service.store.new_record(file.name, options)
    id = (await keep(record, [file], work.request, service)).id
    links = _links(service.settings.root_path, id)
    content = Upload(id=id, expires_at=record.expires_at, info=info, links=links)
    headers = {"location": links["upload"], **warnings_header(info["warnings"])}
    return Response(to_json(content) + b"\n", 201, headers, "application/json")


@router.get("/upload/{id}", **operation((), ANY_FILE, stored=True))
async def download_upload(upload: TheUpload, request: Request, service: TheService, stack: UntilReplied) -> Response:
    """Return the bytes that were uploaded. An Img set sent as four files comes back as a ZIP of them."""
    if is_cached(request, headers := caching(upload.id)):
        return Response(None, 304, headers)
    chunks = await stack.enter_async_context(aclosing(service.store.stream(upload)))
    return await relay(chunks, upload.size, safe_path(upload.record.name).rpartition("/")[2] or "picture", headers)


@router.delete("/upload/{id}", **operation((), None, stored=True, status=204))
async def delete_upload(upload: TheUpload, service: TheService) -> Response:
    """Delete an upload."""
    await service.store.delete(upload)
    return Response(None, 204)


@router.get("/convert/{id}", **operation(ANY_OPTION, ANY_FILE, stored=True))
async def convert_upload(work: Annotated[Work, stored(conversion_options)]) -> Response:
    """Convert an upload."""
    return await cached_reply(work, tasks.convert)


@router.get("/preview/{id}", **operation(PREVIEW_OPTIONS, PNG_FILE, stored=True))
async def preview_upload(work: Annotated[Work, stored(preview_options)]) -> Response:
    """Preview an upload."""
    return await cached_reply(work, tasks.preview, "inline")


@router.get("/info/{id}", **operation(COMMON_OPTIONS, Info, stored=True))
async def describe_upload(work: Annotated[Work, stored(tasks.info_options)]) -> Response:
    """Describe an upload."""
    return await cached_reply(work, tasks.describe)


def _links(root: str, id: str) -> UploadLinks:
    return {
        "upload": f"{root}/upload/{id}",
        "convert": f"{root}/convert/{id}",
        "preview": f"{root}/preview/{id}",
        "info": f"{root}/info/{id}",
    }
