"""Spools: where bytes wait, in memory while few and in a temporary file after that."""

import io
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Protocol, cast

from .source import DiskFile, Source

IN_MEMORY_BYTES = 1 << 19


class Scratch(Protocol):
    """A host's own place for spools. They have names there, so its other processes can read them."""

    def new_path(self) -> Path: ...

    def before_growing(self, count: int) -> None:
        """May refuse that many more bytes on the disk."""


class Spool(io.RawIOBase):
    """A seekable file. `before_write` sees the size that each write would reach, and may refuse it.

    It has no `fileno`, so that no library can write past that check.
    """

    def __init__(
        self,
        before_write: Callable[[int], None] | None = None,
        scratch: Scratch | None = None,
        in_memory: int = IN_MEMORY_BYTES,
    ) -> None:
        self._file: IO[bytes] = io.BytesIO()
        self._before_write, self._scratch, self._in_memory = before_write, scratch, in_memory
        self._path: Path | None = None
        self._is_kept = False
        self.size = 0

    def readable(self) -> bool:
        return True

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._file.tell()

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return self._file.seek(offset, whence)

    def read(self, size: int = -1) -> bytes:
        return self._file.read(size)

    def truncate(self, size: int | None = None) -> int:
        self.size = self._file.truncate(size)
        return self.size

    def write(self, data: Any) -> int:
        size = max(self.size, self._file.tell() + memoryview(data).nbytes)
        if self._before_write:
            self._before_write(size)
        if size > self._in_memory and self._scratch:
            self._scratch.before_growing(size - self.size if self._path else size)
        if size > self._in_memory and isinstance(memory := self._file, io.BytesIO):
            self._path = self._scratch.new_path() if self._scratch else None
            self._file = self._path.open("x+b") if self._path else tempfile.TemporaryFile(prefix="paleopix-")  # noqa: SIM115
            self._file.write(memory.getbuffer())
            self._file.seek(memory.tell())
        self.size = size
        return self._file.write(data)

    def as_file(self) -> IO[bytes]:
        return cast(IO[bytes], self)

    def source(self, name: str = "") -> Source:
        """What has been written. It is valid until the spool is closed."""
        self._file.flush()
        if isinstance(self._file, io.BytesIO):
            return Source.of(self._file.getvalue(), name)
        return Source(DiskFile(self._path) if self._path else self._file, self.size, name)

    def keep(self, source: Source | None = None) -> None:
        """Leave its file in the scratch when it closes; if `source` is given, only where that lies in it."""
        if source is None or (isinstance(source.store, DiskFile) and source.store.path == self._path):
            self._is_kept = True

    def close(self) -> None:
        with suppress(OSError):  # a full disk refuses the last buffered bytes, which nobody will read
            self._file.close()
        if self._path and not self._is_kept:
            self._path.unlink(missing_ok=True)
        super().close()
