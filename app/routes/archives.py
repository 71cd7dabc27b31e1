"""Routes that keep an archive for a while, and take its files one at a time or all together."""

from collections.abc import AsyncIterator
from contextlib import aclosing
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Request, Response
from fastapi.responses import StreamingResponse
from pydantic_core import to_json

from paleopix.codecs.batch import BATCH_OPTIONS
from paleopix.codecs.pipeline import (
    ANY_OPTION,
    COMMON_OPTIONS,
    PREVIEW_OPTIONS,
    SALVAGE,
    Info,
    conversion_options,
    preview_options,
)

from ..http.caching import cached_reply, caching, is_cached, unless_cached
from ..http.dependencies import TheService, UntilReplied, Work, posted
from ..http.openapi import ANY_FILE, PNG_FILE, ZIP_FILE, operation
from ..http.replies import batch_reply, begun, in_steps, warnings_header
from ..http.schemas import Archive, ArchiveHead, ArchiveLinks
from ..http.stored import TheArchive, TheUploads, keep, stored_batch, stored_member
from ..jobs import archives, tasks
from ..service import Service
from ..store import Upload

router = APIRouter(tags=["stored archives"])


@router.put("/archive", include_in_schema=False)
@router.post("/archive", **operation([SALVAGE], Archive, body=True, status=201))
async def upload_archive(
    work: Annotated[Work, posted(tasks.unpack_options, "batch_timeout_seconds")],
    service: TheService,
    stack: UntilReplied,
) -> Response:
    """Store a zip or tar, or many parts, and list the files. A file's number is its row's place in `files`."""
    surveyed = await work.run_steps(archives.survey)
    record = service.store.new_record(archives.name_of(work.files), work.options.given, surveyed.record_field)
    head = _head(await keep(record, surveyed.sections, work.request, service), service)
    rest = surveyed.sections[0].slice(1)
    stack.callback(rest.release)
    headers = {"location": head["links"]["archive"], **warnings_header(surveyed.warnings)}
    return _joined(head, in_steps(rest), rest.size, 201, headers)


@router.get("/archive/{id}", **operation((), Archive, stored=True))
async def describe_archive(archive: TheArchive, request: Request, service: TheService, stack: UntilReplied) -> Response:
    """List a stored archive's files again."""
    head = _head(archive.upload, service)
    if is_cached(request, headers := caching(head)):
        return Response(None, 304, headers)
    rest = archive.survey.part(1, archive.survey.size - 1)
    chunks = await stack.enter_async_context(aclosing(service.store.stream(*rest)))
    return _joined(head, await begun(chunks), rest.size, 200, headers)


@router.delete("/archive/{id}", **operation((), None, stored=True, status=204))
async def delete_archive(archive: TheArchive, service: TheService) -> Response:
    """Delete a stored archive."""
    await service.store.delete(archive.upload)
    return Response(None, 204)


@router.get("/upload/{id}/{n}", **operation([SALVAGE], ANY_FILE, stored=True))
async def download_member(work: Annotated[Work, stored_member(tasks.unpack_options, borrows=False)]) -> Response:
    """Return one file of a stored archive. An Img set comes back as a ZIP of its files."""
    return await cached_reply(work, partial(archives.with_member, tasks.original))


@router.get("/convert/{id}/{n}", **operation(ANY_OPTION, ANY_FILE, stored=True))
async def convert_member(work: Annotated[Work, stored_member(conversion_options)]) -> Response:
    """Convert one picture of a stored archive."""
    return await cached_reply(work, partial(archives.with_member, tasks.convert))


@router.get("/preview/{id}/{n}", **operation(PREVIEW_OPTIONS, PNG_FILE, stored=True))
async def preview_member(work: Annotated[Work, stored_member(preview_options)]) -> Response:
    """Preview one picture of a stored archive."""
    return await cached_reply(work, partial(archives.with_member, tasks.preview), "inline")


@router.get("/info/{id}/{n}", **operation(COMMON_OPTIONS, Info, stored=True))
async def describe_member(work: Annotated[Work, stored_member(tasks.info_options)]) -> Response:
    """Describe one picture of a stored archive."""
    return await cached_reply(work, partial(archives.with_member, tasks.describe))


@router.get("/batch/{ids}", **operation((*ANY_OPTION, *BATCH_OPTIONS), ZIP_FILE, stored=True))
async def batch_stored(uploads: TheUploads, work: Annotated[Work, stored_batch()]) -> Response:
    """Convert stored archives and uploads, whose ids have commas between, to one ZIP with a manifest.json."""
    kept = [archives.Kept(each.record.name, each.record.options, bool(each.record.archive)) for each in uploads]

    async def convert() -> Response:
        return batch_reply(*await work.run_steps(partial(archives.convert_kept, kept)))

    return await unless_cached(work, convert)


def _head(upload: Upload, service: Service) -> ArchiveHead:
    root, id, record = service.settings.root_path, upload.id, upload.record
    links = ArchiveLinks(archive=f"{root}/archive/{id}", batch=f"{root}/batch/{id}")
    return ArchiveHead(id=id, name=record.name, expires_at=record.expires_at, links=links)


def _joined(head: ArchiveHead, rest: AsyncIterator[bytes], size: int, status: int, headers: dict[str, str]) -> Response:
    """One JSON object. `rest` is the survey without its first brace: it is sent as it is stored, unparsed."""
    start = to_json(head).removesuffix(b"}") + b","

    async def body() -> AsyncIterator[bytes]:
        yield start
        async for chunk in rest:
            yield chunk

    return StreamingResponse(body(), status, {"content-length": str(len(start) + size), **headers}, "application/json")
