"""What routes ask FastAPI for when the path names something in the store."""

import re
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import AsyncExitStack
from dataclasses import dataclass, field
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request
from pydantic import WithJsonSchema
from starlette.requests import ClientDisconnect

from paleopix.codecs.batch import batch_options
from paleopix.codecs.pipeline import Source

from ..errors import Problem
from ..jobs.archives import member_sources
from ..jobs.child import OptionChecker
from ..jobs.ticket import Ticket
from ..service import Service
from ..store import Record, Stretch, Upload
from ..store.archive import Archive
from .dependencies import TheService, UntilReplied, Work
from .intake import query_of

T = TypeVar("T")
Fetch = Callable[[Sequence[Stretch]], Awaitable[list[Source]]]

_ROW = re.compile(r"[0-9]{1,9}")


async def keep(record: Record, sources: Sequence[Source], request: Request, service: Service) -> Upload:
    kept = await service.store.put(record, sources)
    if await request.is_disconnected():  # nobody would ever learn its id
        await service.store.delete(kept)
        raise ClientDisconnect
    return kept


async def _upload(id: str, service: TheService) -> Upload:
    upload = await service.store.find(id)
    if upload.record.archive:
        routes = "/archive/{id} lists or deletes it, and /convert/{id}/{n} and the like take one of its files"
        raise Problem("bad-request", f"this id is an archive's: {routes}")
    return upload


async def _archive(id: str, service: TheService) -> Archive:
    return Archive.of(await service.store.find(id))


async def _uploads(ids: str, service: TheService) -> list[Upload]:
    """Of either kind, and each once. A problem never quotes an id, for it would reach the log."""
    listed, found = ids.split(","), {}
    for id in dict.fromkeys(listed):
        try:
            found[id] = await service.store.find(id)
        except Problem as problem:
            if problem.code != "not-found":
                raise
    if missing := [place for place, id in enumerate(listed) if id not in found]:
        detail = f"of the {len(listed)} ids, {len(missing)} name no upload; those may have expired or been deleted"
        raise Problem("not-found", detail, missing=missing)
    return list(found.values())


async def _number(n: Annotated[str, WithJsonSchema({"type": "integer", "minimum": 0})]) -> int | None:
    """Anything else names no row, and so is a 404."""
    return int(n) if _ROW.fullmatch(n) else None


TheUpload = Annotated[Upload, Depends(_upload)]
TheArchive = Annotated[Archive, Depends(_archive)]
TheUploads = Annotated[list[Upload], Depends(_uploads)]
_TheNumber = Annotated[int | None, Depends(_number)]


@dataclass
class StoredWork(Work):
    """Its files are fetched only if a job is to run, and outside the queue, which a slow store must not fill."""

    fetch: Callable[[], Awaitable[list[Source]]]

    async def run_steps(self, steps: Callable[[Ticket, list[Source]], Awaitable[T]]) -> T:
        self.ticket.pool.check_room()
        self.files = self.files or await self.fetch()
        return await super().run_steps(steps)


@dataclass
class _Asking:
    """A request for stored work. Its query overrides the options that an upload remembers."""

    request: Request
    service: Service
    stack: AsyncExitStack
    timeout: str = field(default="timeout_seconds", kw_only=True)

    async def work(
        self,
        remembered: Mapping[str, str],
        check_options: OptionChecker,
        files: Callable[[Fetch], Awaitable[list[Source]]],
    ) -> StoredWork:
        service, given = self.service, {**remembered, **query_of(self.request)}
        folder = await self.stack.enter_async_context(service.new_spool_folder())

        async def fetch(stretches: Sequence[Stretch]) -> list[Source]:
            return await self.stack.enter_async_context(service.store.fetch_all(stretches, folder))

        ticket = Ticket(service.pool, folder, given, check_options, self.timeout)
        return StoredWork(self.request, ticket, [], check_options(given), lambda: files(fetch))


def stored(check_options: OptionChecker) -> Any:
    """The work is the upload that the path names."""

    async def dependency(request: Request, upload: TheUpload, service: TheService, stack: UntilReplied) -> Work:
        asking = _Asking(request, service, stack)
        return await asking.work(upload.record.options, check_options, lambda fetch: fetch([upload.whole]))

    return Depends(dependency)


def stored_member(check_options: OptionChecker, borrows: bool = True) -> Any:
    """The work is one row of an archive, with or without the files of other rows that it needs."""

    async def dependency(
        request: Request, archive: TheArchive, n: _TheNumber, service: TheService, stack: UntilReplied
    ) -> Work:
        if n is None or n >= archive.rows:
            raise Problem("not-found", f"there is no such file: the archive has {archive.rows:,}, numbered from 0")

        async def files(fetch: Fetch) -> list[Source]:
            entry = await archive.entry(n, service.store)
            packed = entry["files"] + entry["borrowed"] * borrows
            stretches = [archive.data.part(file["offset"], file["size"]) for file in packed]
            return member_sources(packed, await fetch(_bounded(stretches, service)))

        return await _Asking(request, service, stack).work(archive.upload.record.options, check_options, files)

    return Depends(dependency)


def stored_batch() -> Any:
    """The work is all the uploads that the path names: one source for a picture, and two for an archive."""

    async def dependency(request: Request, uploads: TheUploads, service: TheService, stack: UntilReplied) -> Work:
        stretches: list[Stretch] = []
        for upload in uploads:
            archive = Archive.of(upload) if upload.record.archive else None
            stretches += [archive.contents, archive.data] if archive else [upload.whole]
        shared = dict(set.intersection(*(set(upload.record.options.items()) for upload in uploads)))
        asking = _Asking(request, service, stack, timeout="batch_timeout_seconds")
        return await asking.work(shared, batch_options, lambda fetch: fetch(_bounded(stretches, service)))

    return Depends(dependency)


def _bounded(stretches: list[Stretch], service: Service) -> list[Stretch]:
    """A short request may name any amount of the store. It may fetch what could be sent and then unpacked."""
    size = sum(stretch.size for stretch in stretches) - service.settings.max_upload_bytes
    service.pool.limits.check("max_unpacked_bytes", size, "bytes to fetch, beyond the largest upload")
    return stretches
