"""One output: writing it without harm to any input, or checking it."""

import errno
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from paleopix.codecs import PaleopixError
from paleopix.codecs.pipeline import Job, Source, read_path, staleness, write_atomically

from .exits import name_as_text
from .inputs import STANDARD_STREAM


class Stale(PaleopixError):
    """An output is missing, or does not show its input."""

    code = "stale"


class Originals:
    """The files that are never replaced. They are known by what they are, so no other name or link gets past."""

    def __init__(self, paths: Iterable[str]) -> None:
        self._paths = paths  # gone through once, and only if an output exists

    @cached_property
    def _identities(self) -> set[tuple[int, int] | None]:
        return {_identity(0 if path == STANDARD_STREAM else path) for path in self._paths} - {None}

    def __contains__(self, path: Path) -> bool:
        return os.path.isfile(path) and _identity(path) in self._identities

    def refuse(self, path: Path) -> None:
        if path in self:
            raise OSError(errno.EPERM, "it is among the inputs, which are never replaced; write elsewhere", str(path))


def _identity(file: str | Path | int) -> tuple[int, int] | None:
    with suppress(OSError):
        status = os.stat(file)
        return status.st_dev, status.st_ino
    return None


def write(path: Path, data: Source, originals: Originals, force: bool) -> None:
    """A file that has these bytes already is left as it is."""
    if os.path.isfile(path):
        if _holds(path, data):
            return
        originals.refuse(path)
    write_atomically(path, data.chunks(), force)


def write_or_print(output: str, data: Source, originals: Originals, force: bool) -> None:
    if output == STANDARD_STREAM:
        sys.stdout.buffer.writelines(data.chunks())
        sys.stdout.buffer.flush()
    else:
        write(Path(output), data, originals, force)


def check(path: Path, data: Source, conversion: Job) -> None:
    if not os.path.isfile(path):
        raise Stale(f"{name_as_text(str(path))} is missing")
    with conversion.child() as job:
        if why := staleness(read_path(path, job), data, job):
            raise Stale(f"{name_as_text(str(path))} is stale: {why}")


def _holds(path: Path, data: Source) -> bool:
    with suppress(PermissionError), path.open("rb") as file:
        same_size = os.fstat(file.fileno()).st_size == data.size
        return same_size and all(file.read(len(chunk)) == chunk for chunk in data.chunks())
    return False
