"""The disk on which bodies, unpacked files and results wait: a folder for the server, and in it one a request.

The budget counts the files that are there, so every process sees the same sum, and a killed job leaves none wrong.
"""

import asyncio
import fcntl
import os
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from paleopix.codecs.pipeline import MIB

from ..errors import Problem
from ..settings import PREFIX

_NAME_PREFIX = "paleopix-spool-"
_BYTES_BETWEEN_COUNTS = 2 * MIB
_POLL_SECONDS = 0.05


class SpoolFull(Exception):
    """A job must wait for room. Its one argument is how many bytes it had come to write."""


class SpoolFolder:
    """One request's files. The folder is made when the first is too large for memory."""

    def __init__(self, parent: Path | str, budget: int, name: str = "") -> None:
        self._parent, self._name, self._budget = str(parent), name or secrets.token_hex(8), budget
        self._credit = 0  # bytes that may be written before the next count
        self._written = 0

    def afresh(self) -> "SpoolFolder":
        """The same folder, for a writer that has yet to count."""
        return SpoolFolder(self._parent, self._budget, self._name)

    def new_path(self) -> Path:
        folder = Path(self._parent, self._name)
        folder.mkdir(0o700, exist_ok=True)
        return folder / secrets.token_hex(8)

    def before_growing(self, count: int) -> None:
        if not self._has_room(count):
            raise SpoolFull(self._written + count)
        self._credit -= count
        self._written += count

    async def make_room(self, count: int, patience: float) -> None:
        """Wait until `count` more bytes may be written."""
        give_up = time.monotonic() + patience
        while not self._has_room(count):
            if time.monotonic() > give_up:
                raise Problem("busy", f"other requests hold the spool space ({PREFIX}SPOOL_BUDGET_BYTES); try again")
            await asyncio.sleep(_POLL_SECONDS)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        if os.path.exists(folder := f"{self._parent}/{self._name}"):
            await asyncio.to_thread(shutil.rmtree, folder, ignore_errors=True)

    def _has_room(self, count: int) -> bool:
        if count > self._credit:
            sizes = {name: _bytes_in(f"{self._parent}/{name}") for name in self._all_folders()}
            # The request that holds the most always goes on, so two never wait for each other.
            holds_the_most = sizes.get(self._name, 0) == max(sizes.values(), default=0)
            if holds_the_most or sum(sizes.values()) + count <= self._budget:
                self._credit = count + _BYTES_BETWEEN_COUNTS
        return count <= self._credit

    def _all_folders(self) -> list[str]:
        try:
            return os.listdir(self._parent)
        except FileNotFoundError:  # cleaners of temporary files take a folder that has long been empty
            Path(self._parent).mkdir(0o700, exist_ok=True)
            return []


def _bytes_in(folder: str) -> int:
    total = 0
    with suppress(FileNotFoundError), os.scandir(folder) as files:
        for file in files:
            with suppress(FileNotFoundError):
                total += file.stat().st_size
    return total


def free_spool_space() -> int:
    return shutil.disk_usage(tempfile.gettempdir()).free


@contextmanager
def server_folder() -> Iterator[Path]:
    """It is locked while its server lives, so the next server knows which were left by a kill, and removes them."""
    parent = Path(tempfile.gettempdir())
    for other in parent.glob(f"{_NAME_PREFIX}*"):
        with suppress(OSError), _locked(other):
            shutil.rmtree(other)
    # It gets the name that others look for only once it is locked.
    draft = Path(tempfile.mkdtemp(prefix="paleopix-"))
    with _locked(draft):
        folder = draft.rename(parent / f"{_NAME_PREFIX}{secrets.token_hex(8)}")
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield
    finally:
        os.close(descriptor)
