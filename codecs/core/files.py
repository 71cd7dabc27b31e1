"""Files on disk: read without copying, and written whole or not at all."""

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO

from .job import Job
from .source import Source


def read_path(path: str | os.PathLike[str], job: Job, name: str | None = None) -> Source:
    """The source is valid until the job is closed."""
    file = job.closing(open(path, "rb"))  # noqa: SIM115
    name = Path(path).name if name is None else name
    return Source.of(file, name) if stat.S_ISREG(os.fstat(file.fileno()).st_mode) else read_stream(file, job, name)


def read_stream(stream: IO[bytes], job: Job, name: str = "") -> Source:
    """A pipe cannot seek, so it is copied first."""
    spool = job.spool(job.check_unpacked)
    shutil.copyfileobj(stream, spool)
    return spool.source(name)


def write_atomically(path: Path, chunks: Iterable[bytes], overwrite: bool) -> None:
    """Nobody ever sees part of the file. Raises FileExistsError rather than replace one unasked."""
    if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
        with path.open("wb") as file:
            file.writelines(chunks)
        return
    draft = path.with_name(f".paleopix-{secrets.token_hex(8)}")
    try:
        with draft.open("xb") as file:
            file.writelines(chunks)
        if overwrite:
            draft.replace(path)
        else:
            _publish_if_absent(draft, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _publish_if_absent(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)
    except OSError:  # it exists, or the file system has no hard links
        if os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(path)) from None
        draft.replace(path)
