"""Routes that keep a file for a while."""

import asyncio
import hashlib
from datetime import UTC, datetime
from importlib.metadata import version

from fastapi import APIRouter, Request, Response

from paleopix.codecs.containers.zip_writer import ZipWriter, safe_path
from paleopix.codecs.core.job import Job
from paleopix.codecs.core.options import FRAME
from paleopix.codecs.core.source import Source
from paleopix.codecs.pipeline.conversion import READING_OPTIONS
from paleopix.codecs.pipeline.describing import describe_file
from paleopix.codecs.pipeline.opening import open_files

from ..http.intake import query_of, take_input
from ..http.openapi import ANY_FILE, INFO_JSON, PNG_FILE, UPLOAD_JSON, operation
from ..http.replies import FileReply, disposition
from ..service import exchange_of
from .actions import CONVERT, INFO, PREVIEW, Action, json_reply

router = APIRouter(tags=["uploads"])

_VERSION = version("paleopix")
_REMEMBERED = {option.name for option in READING_OPTIONS if option is not FRAME}


@router.put("/upload", include_in_schema=False)
@router.post("/upload", **operation(INFO.options, UPLOAD_JSON, body=True, status=201))
async def upload(request: Request) -> Response:
    """Store a picture that can be read. Reading options given here become the defaults for this upload."""
    files = await take_input(request, INFO.check_options)
    exchange = exchange_of(request)
    service = exchange.service

    def work(job: Job) -> Response:
        opened = open_files(files, job)
        exchange.format, info = opened.format.name, describe_file(opened, job)
        options = {name: value for name, value in job.options.given.items() if name in _REMEMBERED}
        id, record = service.store.put(files[0] if len(files) == 1 else _zipped(files, opened.stem, job), options, job)
        links = {name: f"{service.settings.root_path}/{name}/{id}" for name in ("upload", "convert", "preview", "info")}
        expires_at = datetime.fromtimestamp(record.expires, UTC)
        reply = json_reply({"id": id, "expires_at": expires_at, "info": info, "links": links}, job, 201)
        reply.headers["location"] = links["upload"]
        return reply

    return await service.workers.run(work, exchange.job, request.receive)


def _zipped(files: list[Source], stem: str, job: Job) -> Source:
    sink = job.spool()
    with ZipWriter(sink) as archive:
        for file in files:
            archive.add(safe_path(file.name), file)
    return sink.source(f"{stem}.zip")


@router.get("/upload/{id}", **operation((), ANY_FILE, stored=True))
async def original(request: Request, id: str) -> Response:
    """Return the bytes that were uploaded. An Img set sent as four files comes back as a ZIP of them."""
    exchange = exchange_of(request)
    source, _ = await asyncio.to_thread(exchange.service.store.get, id, exchange.job)
    caching = _caching(id)
    if _is_cached(request, caching):
        return Response(None, 304, caching)
    name = safe_path(source.name).rpartition("/")[2] or "picture"
    return FileReply(source, "application/octet-stream", disposition("attachment", name) | caching)


@router.delete("/upload/{id}", **operation((), None, stored=True, status=204))
async def delete(request: Request, id: str) -> Response:
    """Delete an upload."""
    await asyncio.to_thread(exchange_of(request).service.store.delete, id)
    return Response(None, 204)


@router.get("/convert/{id}", **operation(CONVERT.options, ANY_FILE, stored=True))
async def convert_upload(request: Request, id: str) -> Response:
    """Convert an upload."""
    return await _perform(CONVERT, request, id)


@router.get("/preview/{id}", **operation(PREVIEW.options, PNG_FILE, stored=True))
async def preview_upload(request: Request, id: str) -> Response:
    """Preview an upload."""
    return await _perform(PREVIEW, request, id)


@router.get("/info/{id}", **operation(INFO.options, INFO_JSON, stored=True))
async def describe_upload(request: Request, id: str) -> Response:
    """Describe an upload."""
    return await _perform(INFO, request, id)


async def _perform(action: Action, request: Request, id: str) -> Response:
    exchange = exchange_of(request)
    source, record = await asyncio.to_thread(exchange.service.store.get, id, exchange.job)
    options = exchange.job.options = action.check_options(record.options | query_of(request))
    caching = _caching(_VERSION, request.scope["path"], sorted(options.given.items()))
    if _is_cached(request, caching):
        return Response(None, 304, caching)
    reply = await action.perform(request, [source])
    reply.headers.update(caching)
    return reply


def _caching(*all_that_decides_the_bytes: object) -> dict[str, str]:
    """A cache must ask each time, for the upload may have been deleted."""
    tag = hashlib.sha256(ascii(all_that_decides_the_bytes).encode()).hexdigest()[:32]
    return {"etag": f'"{tag}"', "cache-control": "private, no-cache"}


def _is_cached(request: Request, caching: dict[str, str]) -> bool:
    tags = {tag.strip().removeprefix("W/") for tag in request.headers.get("if-none-match", "").split(",")}
    return bool(tags & {caching["etag"], "*"})
