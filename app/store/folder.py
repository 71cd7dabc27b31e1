"""Uploads in a plain folder, which replicas may share, with no other service.

    DATA_DIR/v1/uploads/ID    a line of JSON, then the original bytes; the file's mtime is its expiry
    DATA_DIR/v1/incoming/NAME the same while it is written, locked by its writer
    DATA_DIR/v1/usage         the disk that both take, and the lock under which they are counted
    DATA_DIR/v1/reading/NAME  a hard link to a large upload while it is read, locked by its reader

An upload is synced and then renamed into place, so it is either whole or absent.
"""

import fcntl
import math
import os
import secrets
import time
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager, suppress
from pathlib import Path
from typing import IO, TypeVar, TypeVarTuple

import anyio

from paleopix.codecs.pipeline import IN_MEMORY_BYTES, DiskFile, Source

from ..errors import InternalError, Problem
from ..jobs.spooling import SpoolFolder
from ..settings import BadSetting, Settings
from .interface import STEP_BYTES, Store, too_slow
from .layout import ID, LAYOUT, Record, Upload, end_to_end, in_blocks, no_such_upload

_THREADS = 8
_POLL_SECONDS = 0.005
_SWEEP_PATIENCE_SECONDS = 1

Arguments = TypeVarTuple("Arguments")
T = TypeVar("T")


class FolderStore(Store):
    """It works in threads of its own, so a slow disk or a stuck lock holds up only the routes that need them."""

    def __init__(self, data_dir: Path, settings: Settings) -> None:
        super().__init__(settings)
        self._root = data_dir / LAYOUT
        self._uploads, self._incoming = self._root / "uploads", self._root / "incoming"
        self._reading = self._root / "reading"
        self._readers, self._writers = anyio.CapacityLimiter(_THREADS), anyio.CapacityLimiter(_THREADS)

    @asynccontextmanager
    async def fetch(
        self, upload: Upload, folder: SpoolFolder, offset: int = 0, size: int | None = None
    ) -> AsyncIterator[Source]:
        """A long stretch is read where it lies, unless the file system has no hard links."""
        if len(span := upload.span(offset, size)) > IN_MEMORY_BYTES:
            async with self._held(upload, span) as (_, link):
                if link:
                    source = Source(DiskFile(link), len(span), upload.record.name, span.start)
                    try:
                        yield source
                    finally:
                        source.release()
                    return
        async with super().fetch(upload, folder, offset, size) as source:
            yield source

    async def stream(
        self, upload: Upload, offset: int = 0, size: int | None = None, patience: float = math.inf
    ) -> AsyncGenerator[bytes, None]:
        """A read from a disk cannot be given up, so there is no time-out."""
        async with self._held(upload, span := upload.span(offset, size)) as (file, _):
            for start in span[::STEP_BYTES]:
                yield await self._read(os.pread, file.fileno(), min(STEP_BYTES, span.stop - start), start)

    async def write(self, upload: Upload, sources: Sequence[Source]) -> None:
        await self._change(lambda deadline: self._write(upload, sources, deadline), self._timeout_seconds)

    async def delete(self, upload: Upload) -> None:
        await self._change(lambda deadline: self._delete(upload.id, deadline), self._timeout_seconds)

    async def ids(self) -> list[str]:
        return [name for name in await self._read(os.listdir, str(self._uploads)) if ID.fullmatch(name)]

    async def sweep(self) -> None:
        await self._change(self._sweep, _SWEEP_PATIENCE_SECONDS)

    async def check(self) -> None:
        try:
            os.close(self._open_usage())
        except OSError as error:
            raise BadSetting(f"{str(self._root.parent)!r} is not a writable folder: {error}") from None

    async def _find(self, id: str) -> Upload | None:
        return await self._read(_look_into, self._uploads / id)

    async def _read(self, work: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        return await anyio.to_thread.run_sync(work, *arguments, limiter=self._readers)

    async def _change(self, work: Callable[[float], T], seconds: float) -> T:
        return await anyio.to_thread.run_sync(work, time.monotonic() + seconds, limiter=self._writers)

    @asynccontextmanager
    async def _held(self, upload: Upload, span: range) -> AsyncIterator[tuple[IO[bytes], Path | None]]:
        """An open file is not enough: a job opens it later and by name, and NFS forgets one that has no name."""
        file, link = await self._read(self._hold, upload.id, len(span) > IN_MEMORY_BYTES)
        with file:
            try:
                yield file, link
            finally:
                if link:
                    with anyio.CancelScope(shield=True), suppress(OSError):  # then the next sweep takes it
                        await self._read(link.unlink)

    def _hold(self, id: str, wants_link: bool) -> tuple[IO[bytes], Path | None]:
        try:
            file = (self._uploads / id).open("rb")
        except FileNotFoundError:
            raise no_such_upload() from None
        if wants_link:
            with suppress(OSError):
                fcntl.flock(file, fcntl.LOCK_SH)
                os.link(self._uploads / id, link := self._reading / secrets.token_hex(16))
                return file, link
        return file, None

    def _write(self, upload: Upload, sources: Sequence[Source], deadline: float) -> None:
        draft = self._incoming / secrets.token_hex(16)
        with self._claim(draft, upload.span().stop, deadline) as file:
            try:
                for chunk in end_to_end(upload.line, sources):
                    _check(deadline)
                    file.write(chunk)
                file.flush()
                os.utime(file.fileno(), (upload.record.expires, upload.record.expires))
                os.fsync(file.fileno())
                draft.rename(self._uploads / upload.id)
            except BaseException:
                with suppress(Problem):  # then the next sweep takes it
                    self._remove(draft, deadline)
                raise
        _sync_folder(self._uploads)

    def _delete(self, id: str, deadline: float) -> None:
        self._remove(self._uploads / id, deadline)
        _sync_folder(self._uploads)

    def _sweep(self, deadline: float) -> None:
        with self._usage(deadline) as usage:
            _write_count(usage, self._sweep_and_count())
        for link in self._reading.iterdir():
            with suppress(FileNotFoundError):
                if _is_abandoned(link):
                    link.unlink()

    def _open_usage(self) -> int:
        for folder in (self._uploads, self._incoming, self._reading):
            folder.mkdir(0o770, parents=True, exist_ok=True)
        return os.open(self._root / "usage", os.O_RDWR | os.O_CREAT, 0o660)

    @contextmanager
    def _usage(self, deadline: float) -> Iterator[int]:
        descriptor = self._open_usage()
        try:
            while not _try_to_lock(descriptor):
                _check(deadline)
                time.sleep(_POLL_SECONDS)
            yield descriptor
        finally:
            os.close(descriptor)

    def _claim(self, draft: Path, length: int, deadline: float) -> IO[bytes]:
        with self._usage(deadline) as usage:
            used, size = _read_count(usage), in_blocks(length)
            if used is None or used + size > self._max_bytes:
                used = self._sweep_and_count()
            _write_count(usage, used if used + size > self._max_bytes else used + size)
            self._check_room(used, size)
            file = draft.open("xb")
            fcntl.flock(file, fcntl.LOCK_EX)
            file.truncate(length)  # so that a recount sees all that was claimed
            return file

    def _remove(self, path: Path, deadline: float) -> None:
        with self._usage(deadline) as usage, suppress(FileNotFoundError):
            size = in_blocks(path.stat().st_size)
            path.unlink()
            _write_count(usage, max(0, (_read_count(usage) or 0) - size))

    def _sweep_and_count(self) -> int:
        """Drafts are counted first, so one that is renamed meanwhile counts twice rather than never."""
        used = 0
        for folder, is_dead in ((self._incoming, _is_abandoned), (self._uploads, _has_expired)):
            for path in folder.iterdir():
                with suppress(FileNotFoundError):
                    if ID.fullmatch(path.name) and is_dead(path):
                        path.unlink()
                    else:
                        used += in_blocks(path.stat().st_size)
        return used


def _look_into(path: Path) -> Upload | None:
    with suppress(FileNotFoundError), path.open("rb") as file:
        line = file.readline()
        return Upload(path.name, Record.parse(line), line, os.fstat(file.fileno()).st_size - len(line))
    return None


def _check(deadline: float) -> None:
    if time.monotonic() > deadline:
        raise too_slow()


def _try_to_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _is_abandoned(path: Path) -> bool:
    with path.open("r+b") as file:
        return _try_to_lock(file.fileno())


def _has_expired(path: Path) -> bool:
    """The mtime only says which files to look into: copying a store resets it."""
    if path.stat().st_mtime > time.time():
        return False
    with suppress(InternalError):
        upload = _look_into(path)
        return bool(upload and upload.record.has_expired())
    return False


def _read_count(descriptor: int) -> int | None:
    text = os.pread(descriptor, 20, 0)
    return int(text) if text.isdigit() else None


def _write_count(descriptor: int, count: int) -> None:
    os.pwrite(descriptor, b"%020d" % count, 0)


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
