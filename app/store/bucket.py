"""Uploads in an S3 bucket, which is then all that replicas share.

Each is one object, PREFIX/v1/uploads/ID, with the same bytes as its file in a folder.
"""

import asyncio
import math
import secrets
import time
from collections.abc import AsyncGenerator, AsyncIterator, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import NamedTuple

import anyio

from paleopix.codecs.pipeline import IN_MEMORY_BYTES, MIB, Source

from ..errors import InternalError, Problem
from ..settings import BadSetting, Settings
from .interface import STEP_BYTES, Store
from .layout import ID, LAYOUT, Record, Upload, end_to_end, in_blocks
from .s3 import asking, connect

_UPLOADS = f"{LAYOUT}/uploads"
_RECORD_BYTES = 4096  # a first guess
_PART_BYTES, _PARTS_AT_ONCE, _LARGE_WRITES_AT_ONCE = 5 * MIB, 2, 4
_REMOVALS_AT_ONCE = 16


class _Listed(NamedTuple):
    size: int
    written: float


class BucketStore(Store):
    """There is no lock between replicas. Each knows what it last listed, and what it has itself written since."""

    def __init__(self, url: str, settings: Settings) -> None:
        super().__init__(settings)
        self._url, self._client = url, connect(url)
        self._large_writes = anyio.Semaphore(_LARGE_WRITES_AT_ONCE)  # each holds some parts in memory
        self._counting = anyio.Lock()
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
            if self._listed_bytes is None:
                await self._count()
            if self._used() + in_blocks(length) > self._max_bytes:
                await self.sweep()
            with self._claim(upload.id, in_blocks(length)):
                if length <= IN_MEMORY_BYTES:
                    await self._client.put_async(key, b"".join(end_to_end(upload.line, sources)))
                    return
                async with self._large_writes:
                    chunks = _in_turns(end_to_end(upload.line, sources))
                    await self._client.put_async(key, chunks, chunk_size=_PART_BYTES, max_concurrency=_PARTS_AT_ONCE)

    async def delete(self, upload: Upload) -> None:
        await self._remove(upload.id)
        self._unlisted.pop(upload.id, None)

    async def ids(self) -> list[str]:
        return list(await self._list())

    async def sweep(self) -> None:
        """The age only says which objects to look into: a copy, or another replica, may have set any expiry."""
        old = [id for id, listed in (await self._count()).items() if listed.written + self._ttl_seconds <= time.time()]
        for start in range(0, len(old), _REMOVALS_AT_ONCE):
            await asyncio.gather(*map(self._remove_if_expired, old[start : start + _REMOVALS_AT_ONCE]))
        if old:
            await self._count()

    async def check(self) -> None:
        probe = f"{LAYOUT}/check-{secrets.token_hex(8)}"
        try:
            with self._asking():
                await self._client.list(probe).collect_async()  # first: some servers make a bucket that is written to
                await self._client.put_async(probe, b"paleopix")
                await self._client.get_async(probe)
                await self._client.delete_async(probe)
        except Problem as problem:
            advice = "check the bucket's name, AWS_ENDPOINT_URL, AWS_REGION and the keys"
            raise BadSetting(f"{self._url!r} cannot be used: {problem.detail}; {advice}") from None

    async def _find(self, id: str) -> Upload | None:
        with self._asking():
            return await self._look_into(id)

    async def _look_into(self, id: str) -> Upload:
        count = _RECORD_BYTES
        while True:
            reply = await self._client.get_async(_key(id), options={"range": (0, count)})
            length = reply.meta["size"]
            text, newline, _ = bytes(await reply.bytes_async()).partition(b"\n")
            if newline or count >= min(length, MIB):
                return Upload(id, Record.parse(text), text + newline, length - len(text + newline))
            count *= 16

    async def _remove_if_expired(self, id: str) -> None:
        # Another replica may be first, and what has no record is not ours to remove.
        with suppress(InternalError), self._asking(), suppress(FileNotFoundError):
            if (await self._look_into(id)).record.has_expired():
                await self._remove(id)

    async def _count(self) -> dict[str, _Listed]:
        """List the bucket, and count it anew. A write that ends meanwhile counts once, whether it is listed or not."""
        async with self._counting:
            written = self._unlisted.keys() - self._being_written
            uploads = await self._list()
            self._unlisted = {id: size for id, size in self._unlisted.items() if id not in written}
            self._listed_bytes = sum(in_blocks(uploads[id].size) for id in uploads.keys() - self._unlisted.keys())
            return uploads

    async def _list(self) -> dict[str, _Listed]:
        found: dict[str, _Listed] = {}
        pages = self._client.list(_UPLOADS, chunk_size=1000)
        while True:
            with self._asking():
                page = await anext(pages, None)
            if page is None:
                return found
            for entry in page:
                if ID.fullmatch(id := entry["path"].removeprefix(f"{_UPLOADS}/")):
                    found[id] = _Listed(entry["size"], entry["last_modified"].timestamp())

    async def _remove(self, id: str) -> None:
        with self._asking(), suppress(FileNotFoundError):
            await self._client.delete_async(_key(id))

    def _asking(self) -> AbstractContextManager[None]:
        return asking(self._timeout_seconds)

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


async def _in_turns(chunks: Iterator[bytes]) -> AsyncIterator[bytes]:
    """obstore then reads the files on the event loop, and never in a thread that outlives the request."""
    for chunk in chunks:
        yield chunk
