"""The upload store: a plain folder that replicas share, with no other service.

    DATA_DIR/v1/uploads/ID    a line of JSON, then the original bytes; the file's mtime is its expiry
    DATA_DIR/v1/incoming/ID   the same while it is written, locked by its writer
    DATA_DIR/v1/usage         the disk that both take, and the lock under which they are counted

An upload is synced and then renamed into place, so it is either whole or absent.
"""

import fcntl
import json
import math
import os
import re
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, TypeVar

import anyio

from paleopix.codecs.pipeline import DiskFile, Source

from ..errors import Problem
from ..settings import PREFIX

LAYOUT = "v1"
ID = re.compile(r"[0-9a-f]{32}")

_BLOCK_BYTES = 4096  # the least that a file takes on the usual file systems
_THREADS = 8
_POLL_SECONDS = 0.005

T = TypeVar("T")


@dataclass(frozen=True)
class Record:
    name: str
    expires: float  # Unix time
    options: dict[str, str]  # how the file was read, and so is read again


class Store:
    """It works in threads of its own, so a slow disk or a stuck lock holds up only the routes that need them."""

    def __init__(self, data_dir: Path, ttl_seconds: float, max_bytes: int, timeout_seconds: float) -> None:
        self._root = data_dir / LAYOUT
        self._uploads, self._incoming = self._root / "uploads", self._root / "incoming"
        self._ttl_seconds, self._max_bytes = ttl_seconds, max_bytes
        self._timeout_seconds = timeout_seconds
        self._readers, self._writers = anyio.CapacityLimiter(_THREADS), anyio.CapacityLimiter(_THREADS)

    def check(self) -> None:
        """Raise OSError unless the folder can be written to."""
        os.close(self._open_usage())

    async def put(self, source: Source, options: dict[str, str]) -> tuple[str, Record]:
        return await self._change(lambda deadline: self._put(source, options, deadline), self._timeout_seconds)

    async def get(self, id: str) -> tuple[Source, Record]:
        """The source stays readable in this process, even if the upload goes meanwhile."""
        return await anyio.to_thread.run_sync(self._get, id, limiter=self._readers)

    async def delete(self, id: str) -> None:
        await self.get(id)
        await self._change(lambda deadline: self._delete(id, deadline), self._timeout_seconds)

    async def sweep(self, patience: float) -> None:
        await self._change(self._sweep, patience)

    async def _change(self, work: Callable[[float], T], seconds: float) -> T:
        return await anyio.to_thread.run_sync(work, time.monotonic() + seconds, limiter=self._writers)

    def _put(self, source: Source, options: dict[str, str], deadline: float) -> tuple[str, Record]:
        id, record = secrets.token_hex(16), Record(source.name, math.ceil(time.time() + self._ttl_seconds), options)
        line = json.dumps(asdict(record)).encode() + b"\n"
        draft, size = self._incoming / id, len(line) + source.size
        with self._claim(draft, size, deadline) as file:
            try:
                file.write(line)
                for chunk in source.chunks():
                    _check(deadline)
                    file.write(chunk)
                file.flush()
                os.utime(file.fileno(), (record.expires, record.expires))
                os.fsync(file.fileno())
                draft.rename(self._uploads / id)
            except BaseException:
                with suppress(Problem):  # then the next sweep takes it
                    self._remove(draft, deadline)
                raise
        _sync_folder(self._uploads)
        return id, record

    def _get(self, id: str) -> tuple[Source, Record]:
        with suppress(FileNotFoundError):
            if ID.fullmatch(id):
                whole = Source.of(stored := DiskFile(self._uploads / id))
                with open(stored.fileno(), "rb", closefd=False) as file:
                    line = file.readline()
                record = Record(**json.loads(line))
                if time.time() < record.expires:
                    return whole.slice(len(line), name=record.name), record
        raise Problem("not-found", "there is no such upload; it may have expired or been deleted")

    def _delete(self, id: str, deadline: float) -> None:
        self._remove(self._uploads / id, deadline)
        _sync_folder(self._uploads)

    def _sweep(self, deadline: float) -> None:
        with self._usage(deadline) as usage:
            _write_count(usage, self._sweep_and_count())

    def _open_usage(self) -> int:
        for folder in (self._uploads, self._incoming):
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
            used, size = _read_count(usage), _on_disk(length)
            if used is None or used + size > self._max_bytes:
                used = self._sweep_and_count()
            _write_count(usage, used if used + size > self._max_bytes else used + size)
            if used + size > self._max_bytes:
                detail = f"the store holds {used:,} of {self._max_bytes:,} bytes, and this needs {size:,}"
                raise Problem("storage-full", f"{detail}; delete uploads, or raise {PREFIX}MAX_STORE_BYTES")
            file = draft.open("xb")
            fcntl.flock(file, fcntl.LOCK_EX)
            file.truncate(length)  # so that a recount sees all that was claimed
            return file

    def _remove(self, path: Path, deadline: float) -> None:
        with self._usage(deadline) as usage, suppress(FileNotFoundError):
            size = _on_disk(path.stat().st_size)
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
                        used += _on_disk(path.stat().st_size)
        return used


def _on_disk(length: int) -> int:
    return -(-length // _BLOCK_BYTES) * _BLOCK_BYTES


def _check(deadline: float) -> None:
    if time.monotonic() > deadline:
        raise Problem("timeout", f"the upload store is locked or slow; {PREFIX}TIMEOUT_SECONDS allows more")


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
    with path.open("rb") as file, suppress(ValueError, KeyError):
        return bool(json.loads(file.readline())["expires"] <= time.time())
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
