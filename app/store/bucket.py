"""Uploads in an S3 bucket, which is then all that replicas share.

    PREFIX/v1/uploads/ID   a line of JSON, then the original bytes
    PREFIX/v1/deleted/ID   empty: that upload is gone, and its object stays only for the reads under way

Some servers break off a download when its object is removed. So a large one is removed by a sweep, some time after it
has expired or been deleted.
"""

import math
import secrets
import time
from collections.abc import AsyncGenerator, AsyncIterator, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

import anyio

from paleopix.codecs.pipeline import IN_MEMORY_BYTES, MIB, Source

from ..errors import InternalError, Problem
from ..settings import BadSetting, Settings
from .interface import STEP_BYTES, Store
from .layout import ID, LAYOUT, Record, Upload, end_to_end, in_blocks
from .s3 import asking, connect

GRACE_SECONDS = 900

_UPLOADS, _DELETED = f"{LAYOUT}/uploads", f"{LAYOUT}/deleted"
_RECORD_BYTES = 4096  # a first guess
_PART_BYTES, _PARTS_AT_ONCE, _LARGE_WRITES_AT_ONCE = 5 * MIB, 2, 4


class _Listed(NamedTuple):
    size: int
    written: float


class BucketStore(Store):
    """There is no lock between replicas. Each knows what it last listed, and what it has itself written since."""

    def __init__(self, url: str, settings: Settings) -> None:
        super().__init__(settings)
        self._url, self._client = url, connect(url)
        self._large_writes = anyio.Semaphore(_LARGE_WRITES_AT_ONCE)  # each holds some parts in memory
        self._sweeping = anyio.Lock()
        self._listed_bytes: int | None = None
        self._unlisted: dict[str, int] = {}  # sizes, by id
        self._being_written: set[str] = set()

    async def stream(
        self, upload: Upload, offset: int = 0, size: int | None = None, patience: float = math.inf
    ) -> AsyncGenerator[bytes, None]:
        span, chunks = upload.span(offset, size), None
        left = len(span)
        while left:
            asked = time.monotonic()
            with asking(min(patience, self._timeout_seconds)):
                if chunks is None:
                    reply = await self._client.get_async(_key(upload.id), options={"range": (span.start, span.stop)})
                    chunks = reply.stream(STEP_BYTES)
                chunk = bytes(await anext(chunks, b""))
            if not chunk:
                raise Problem("store-unavailable", "the upload store failed: it sent too few bytes")
            patience -= time.monotonic() - asked
            left -= len(chunk)
            yield chunk

    async def write(self, upload: Upload, sources: Sequence[Source]) -> None:
        key, length = _key(upload.id), upload.span().stop
        with self._asking():
            if self._listed_bytes is None or self._used() + in_blocks(length) > self._max_bytes:
                await self.sweep()
            with self._claim(upload.id, in_blocks(length)):
                if not _is_large(length):
                    await self._client.put_async(key, b"".join(end_to_end(upload.line, sources)))
                    return
                async with self._large_writes:
                    await self._client.delete_async(f"{_DELETED}/{upload.id}")  # a copy may bring it back
                    chunks = _in_turns(end_to_end(upload.line, sources))
                    await self._client.put_async(key, chunks, chunk_size=_PART_BYTES, max_concurrency=_PARTS_AT_ONCE)

    async def delete(self, upload: Upload) -> None:
        with self._asking():
            if _is_large(upload.span().stop):
                await self._client.put_async(f"{_DELETED}/{upload.id}", b"")
            else:
                await self._client.delete_async(_key(upload.id))
        self._unlisted.pop(upload.id, None)

    async def ids(self) -> list[str]:
        return list(await self._list(_UPLOADS))

    async def sweep(self) -> None:
        async with self._sweeping:
            written = self._unlisted.keys() - self._being_written
            deleted, uploads = await self._list(_DELETED), await self._list(_UPLOADS)
            for id, mark in deleted.items():
                if mark.written + GRACE_SECONDS <= time.time():
                    await self._remove(_key(id))
                    await self._remove(f"{_DELETED}/{id}")
            live = [id for id, listed in uploads.items() if id not in deleted and not await self._expire(id, listed)]
            self._unlisted = {id: size for id, size in self._unlisted.items() if id not in written}
            self._listed_bytes = sum(in_blocks(uploads[id].size) for id in live if id not in self._unlisted)

    async def check(self) -> None:
        probe = f"{LAYOUT}/check-{secrets.token_hex(8)}"
        try:
            await self._list(_DELETED)  # first, since some servers make a bucket that is written to
            with self._asking():
                await self._client.put_async(probe, b"paleopix")
                await self._client.get_async(probe)
                await self._client.delete_async(probe)
        except Problem as problem:
            advice = "check the bucket's name, AWS_ENDPOINT_URL, AWS_REGION and the keys"
            raise BadSetting(f"{self._url!r} cannot be used: {problem.detail}; {advice}") from None

    async def _find(self, id: str) -> Upload | None:
        with self._asking():
            upload = await self._look_into(id)
            if _is_large(upload.span().stop):
                with suppress(FileNotFoundError):
                    await self._client.head_async(f"{_DELETED}/{id}")
                    return None
        return upload

    async def _look_into(self, id: str) -> Upload:
        count = _RECORD_BYTES
        while True:
            reply = await self._client.get_async(_key(id), options={"range": (0, count)})
            length = reply.meta["size"]
            text, newline, _ = bytes(await reply.bytes_async()).partition(b"\n")
            if newline or count >= min(length, MIB):
                return Upload(id, Record.parse(text), text + newline, length - len(text + newline))
            count *= 16

    async def _expire(self, id: str, listed: _Listed) -> bool:
        """Say whether it has expired, and remove it when that is due. Its age only says which to look into."""
        if listed.written + self._ttl_seconds > time.time():
            return False
        with self._asking():
            try:
                record = (await self._look_into(id)).record
            except FileNotFoundError:  # another replica was first
                return True
            except InternalError:
                return False
        if record.expires + GRACE_SECONDS * _is_large(listed.size) <= time.time():
            await self._remove(_key(id))
        return record.has_expired()

    async def _list(self, folder: str) -> dict[str, _Listed]:
        found: dict[str, _Listed] = {}
        pages = self._client.list(folder, chunk_size=1000)
        while True:
            with self._asking():
                page = await anext(pages, None)
            if page is None:
                return found
            for entry in page:
                if ID.fullmatch(id := entry["path"].removeprefix(f"{folder}/")):
                    found[id] = _Listed(entry["size"], entry["last_modified"].timestamp())

    async def _remove(self, key: str) -> None:
        with self._asking(), suppress(FileNotFoundError):
            await self._client.delete_async(key)

    @contextmanager
    def _asking(self) -> Iterator[None]:
        with asking(self._timeout_seconds):
            yield

    @contextmanager
    def _claim(self, id: str, size: int) -> Iterator[None]:
        """A write that failed may yet have been stored, so it too counts until the next listing."""
        self._check_room(self._used(), size)
        self._unlisted[id] = size
        self._being_written.add(id)
        try:
            yield
        finally:
            self._being_written.discard(id)

    def _used(self) -> int:
        return (self._listed_bytes or 0) + sum(self._unlisted.values())


def _key(id: str) -> str:
    return f"{_UPLOADS}/{id}"


def _is_large(length: int) -> bool:
    return length > IN_MEMORY_BYTES


async def _in_turns(chunks: Iterator[bytes]) -> AsyncIterator[bytes]:
    """obstore then reads the files on the event loop, and never in a thread that outlives the request."""
    for chunk in chunks:
        yield chunk
