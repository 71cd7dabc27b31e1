"""The upload store: a plain folder that workers and replicas share, with no other service.

    DATA_DIR/v1/uploads/ID    a line of JSON, then the original bytes; the file's mtime is its expiry
    DATA_DIR/v1/incoming/ID   the same while it is written, locked by its writer
    DATA_DIR/v1/usage         the bytes in both, and the lock under which they are counted

An upload is synced and then renamed into place, so it is either whole or absent.
"""

import fcntl
import json
import math
import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO

from paleopix.codecs.core.job import Job
from paleopix.codecs.core.source import Source

from ..http.problems import Problem

LAYOUT = "v1"
ID = re.compile(r"[0-9a-f]{32}")


@dataclass(frozen=True)
class Record:
    name: str
    expires: float  # Unix time
    options: dict[str, str]  # how the file was read, and so is read again


class Store:
    def __init__(self, data_dir: Path, ttl_seconds: float, max_bytes: int) -> None:
        self._root = data_dir / LAYOUT
        self._uploads, self._incoming = self._root / "uploads", self._root / "incoming"
        self._ttl_seconds, self._max_bytes = ttl_seconds, max_bytes

    def prepare(self) -> None:
        for folder in (self._uploads, self._incoming):
            folder.mkdir(0o770, parents=True, exist_ok=True)

    def put(self, source: Source, options: dict[str, str], job: Job) -> tuple[str, Record]:
        id, record = secrets.token_hex(16), Record(source.name, math.ceil(time.time() + self._ttl_seconds), options)
        line = json.dumps(asdict(record)).encode() + b"\n"
        draft, size = self._incoming / id, len(line) + source.size
        with self._claim(draft, size) as file:
            try:
                file.write(line)
                for chunk in source.chunks():
                    job.check()
                    file.write(chunk)
                file.flush()
                os.utime(file.fileno(), (record.expires, record.expires))
                os.fsync(file.fileno())
                job.check()
                draft.rename(self._uploads / id)
            except BaseException:
                self._remove(draft)
                raise
        _sync_folder(self._uploads)
        return id, record

    def get(self, id: str, job: Job) -> tuple[Source, Record]:
        """The source stays readable until the job closes, even if the upload goes meanwhile."""
        with suppress(FileNotFoundError):
            if ID.fullmatch(id):
                file = job.closing((self._uploads / id).open("rb"))
                line = file.readline()
                record = Record(**json.loads(line))
                if time.time() < record.expires:
                    return Source.of(file).slice(len(line), name=record.name), record
        raise Problem("not-found", "there is no such upload; it may have expired or been deleted")

    def delete(self, id: str) -> None:
        with Job() as job:
            self.get(id, job)
        self._remove(self._uploads / id)
        _sync_folder(self._uploads)

    def sweep(self) -> None:
        with self._usage() as usage:
            _write_count(usage, self._sweep_and_count())

    @contextmanager
    def _usage(self) -> Iterator[int]:
        self.prepare()
        descriptor = os.open(self._root / "usage", os.O_RDWR | os.O_CREAT, 0o660)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            yield descriptor
        finally:
            os.close(descriptor)

    def _claim(self, draft: Path, size: int) -> IO[bytes]:
        with self._usage() as usage:
            used = _read_count(usage)
            if used is None or used + size > self._max_bytes:
                used = self._sweep_and_count()
            _write_count(usage, used if used + size > self._max_bytes else used + size)
            if used + size > self._max_bytes:
                detail = f"the store holds {used:,} of {self._max_bytes:,} bytes, and this needs {size:,}"
                raise Problem("storage-full", f"{detail}; delete uploads, or raise PALEOPIX_MAX_STORE_BYTES")
            file = draft.open("xb")
            fcntl.flock(file, fcntl.LOCK_EX)
            file.truncate(size)  # so that a recount sees all that was claimed
            return file

    def _remove(self, path: Path) -> None:
        with self._usage() as usage, suppress(FileNotFoundError):
            size = path.stat().st_size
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
                        used += path.stat().st_size
        return used


def _is_abandoned(path: Path) -> bool:
    with path.open("r+b") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
    return True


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
