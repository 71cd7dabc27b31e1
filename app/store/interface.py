"""What every store does. tests/app/test_store.py is the contract."""

import math
import secrets
import time
from abc import ABC, abstractmethod
from collections.abc import AsyncGenerator, AsyncIterator, Sequence
from contextlib import AsyncExitStack, aclosing, asynccontextmanager

from paleopix.codecs.pipeline import IN_MEMORY_BYTES, Source, Spool

from ..errors import Problem
from ..jobs.spooling import SpoolFolder
from ..settings import PREFIX, Settings
from .layout import ID, Record, Stretch, Upload, no_such_upload

STEP_BYTES = 1 << 19

_FEW = 4


class Store(ABC):
    """An upload is whole or absent, and never changes. A read that has begun outlives its deletion."""

    def __init__(self, settings: Settings) -> None:
        self._ttl_seconds, self._max_bytes = settings.upload_ttl_seconds, settings.max_store_bytes
        self._timeout_seconds = settings.timeout_seconds

    def new_record(self, name: str, options: dict[str, str], archive: dict[str, int] | None = None) -> Record:
        return Record(name, math.ceil(time.time() + self._ttl_seconds), options, archive)

    async def put(self, record: Record, sources: Sequence[Source]) -> Upload:
        """Store the sources end to end, as one upload."""
        upload = Upload(secrets.token_hex(16), record, record.line(), sum(source.size for source in sources))
        await self.write(upload, sources)
        return upload

    async def find(self, id: str) -> Upload:
        """Only the record is read."""
        upload = await self._find(id) if ID.fullmatch(id) else None
        if not upload or upload.record.has_expired():
            raise no_such_upload()
        return upload

    @asynccontextmanager
    async def fetch(
        self, upload: Upload, folder: SpoolFolder, offset: int = 0, size: int | None = None
    ) -> AsyncIterator[Source]:
        """The upload or a stretch of it, as a source that a job can read. Only that stretch is moved."""
        async with self._spooled([Stretch(upload, offset, len(upload.span(offset, size)))], folder) as (source,):
            yield source

    @asynccontextmanager
    async def fetch_all(self, stretches: Sequence[Stretch], folder: SpoolFolder) -> AsyncIterator[list[Source]]:
        """A few are fetched as one is. Many go in one spool, so that they hold one descriptor, and little memory."""
        async with AsyncExitStack() as stack:
            if len(stretches) > _FEW:
                yield await stack.enter_async_context(self._spooled(stretches, folder))
            else:
                fetches = (self.fetch(upload, folder, offset, size) for upload, offset, size in stretches)
                yield [await stack.enter_async_context(fetch) for fetch in fetches]

    async def read(self, stretch: Stretch) -> bytes:
        """For a short one."""
        async with aclosing(self.stream(*stretch, self._timeout_seconds)) as chunks:
            return b"".join([chunk async for chunk in chunks])

    @asynccontextmanager
    async def _spooled(self, stretches: Sequence[Stretch], folder: SpoolFolder) -> AsyncIterator[list[Source]]:
        with Spool(scratch=folder) as spool:
            places = []
            for stretch in stretches:
                places.append((spool.size, stretch.size, stretch.upload.record.name))
                async with aclosing(self.stream(*stretch, self._timeout_seconds)) as chunks:
                    async for chunk in chunks:
                        if spool.size + len(chunk) > IN_MEMORY_BYTES:
                            await folder.make_room(IN_MEMORY_BYTES + len(chunk), self._timeout_seconds)
                        spool.write(chunk)
            whole = spool.source()
            try:
                yield [whole.slice(*place) for place in places]
            finally:
                whole.release()

    @abstractmethod
    def stream(
        self, upload: Upload, offset: int = 0, size: int | None = None, patience: float = math.inf
    ) -> AsyncGenerator[bytes, None]:
        """Each wait for the store has the usual time-out, and all of them together have `patience` seconds."""

    @abstractmethod
    async def write(self, upload: Upload, sources: Sequence[Source]) -> None:
        """Store it under the id and the record that it has. On return it is durable."""

    @abstractmethod
    async def delete(self, upload: Upload) -> None: ...

    @abstractmethod
    async def ids(self) -> list[str]:
        """Some may have expired."""

    @abstractmethod
    async def sweep(self) -> None:
        """Remove what has expired or was left behind. Any number of replicas may do so at once."""

    @abstractmethod
    async def check(self) -> None:
        """Raise BadSetting unless the store can be written to."""

    @abstractmethod
    async def _find(self, id: str) -> Upload | None: ...

    def _check_room(self, used: int, size: int) -> None:
        if used + size > self._max_bytes:
            detail = f"the store holds {used:,} of {self._max_bytes:,} bytes, and this needs {size:,}"
            raise Problem("storage-full", f"{detail}; delete uploads, or raise {PREFIX}MAX_STORE_BYTES")


def too_slow() -> Problem:
    return Problem("timeout", f"the upload store is locked or slow; {PREFIX}TIMEOUT_SECONDS allows more")
