"""Files on disk: read without copying, and written whole or not at all."""

import errno
import fcntl
import os
import re
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from .job import Job
from .members import LocalFile
from .source import Source

_DRAFT_NAME = re.compile(r"\.paleopix-[0-9a-f]{16}")


def read_path(path: str | os.PathLike[str], job: Job, name: str | None = None) -> Source:
    """The source is valid until the job is closed."""
    file = job.closing(open(path, "rb"))  # noqa: SIM115
    name = os.path.basename(path) if name is None else name
    status = os.fstat(file.fileno())
    if not stat.S_ISREG(status.st_mode):
        return read_stream(file, job, name)
    return LocalFile(file, status.st_size, name, folder=Path(path).absolute().parent)


def read_stream(stream: IO[bytes], job: Job, name: str = "") -> Source:
    """A pipe cannot seek, so it is copied first."""
    spool = job.spool(job.check_unpacked)
    shutil.copyfileobj(stream, spool)
    return spool.source(name)


def write_atomically(path: Path, chunks: Iterable[bytes], overwrite: bool) -> None:
    """Nobody ever sees part of the file. Raises FileExistsError rather than replace one unasked.

    A file that is replaced keeps its mode and, where that is allowed, its owner. A symbolic link is written through.
    """
    try:
        old = _status(path)
        if old and not stat.S_ISREG(old.st_mode):  # a device or a pipe must not be replaced
            with path.open("wb") as file:
                file.writelines(chunks)
            return
        target = Path(os.path.realpath(path)) if overwrite else path
        with _new_draft(target.parent, 0o600 if old else 0o666) as (draft, file):
            file.writelines(chunks)
            file.flush()
            if old:
                _inherit(old, file.fileno())
            draft.replace(target) if overwrite else _publish_if_absent(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def remove_dead_drafts(folder: Path) -> None:
    """Those that a killed process left. A draft is locked while its writer lives."""
    with suppress(FileNotFoundError, NotADirectoryError, PermissionError):
        for name in filter(_DRAFT_NAME.fullmatch, os.listdir(folder)):
            with suppress(OSError), (folder / name).open("r+b") as file:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                (folder / name).unlink()


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


@contextmanager
def _new_draft(folder: Path, mode: int) -> Iterator[tuple[Path, IO[bytes]]]:
    while True:
        draft = folder / f".paleopix-{os.urandom(8).hex()}"
        try:
            with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, mode)) as file:
                with suppress(OSError):  # some file systems have no locks
                    fcntl.flock(file, fcntl.LOCK_EX)
                if draft.exists():  # else it was taken for dead before it was locked
                    yield draft, file
                    return
        finally:
            with suppress(OSError):
                draft.unlink()


def _inherit(old: os.stat_result, descriptor: int) -> None:
    for owner in ((-1, old.st_gid), (old.st_uid, -1)):
        with suppress(OSError):
            os.fchown(descriptor, *owner)
    with suppress(OSError):  # some file systems have no modes
        os.fchmod(descriptor, old.st_mode & 0o777)


def _publish_if_absent(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)
    except OSError:  # it exists, or the file system has no hard links
        if os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(path)) from None
        draft.replace(path)
