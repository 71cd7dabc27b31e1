"""Spools: where bytes wait, in memory while few and in a nameless temporary file after that."""

import io
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, cast

from .source import Source

IN_MEMORY_BYTES = 1 << 19


class Spool(io.RawIOBase):
    """A seekable file. `before_write` sees the size that each write would reach, and may refuse it.

    It has no `fileno`, so that no library can write past that check.
    """

    def __init__(self, before_write: Callable[[int], None]) -> None:
        self._file: IO[bytes] = io.BytesIO()
        self._before_write = before_write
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
        self._before_write(size)
        if size > IN_MEMORY_BYTES and isinstance(memory := self._file, io.BytesIO):
            self._file = tempfile.TemporaryFile(prefix="paleopix-")  # noqa: SIM115 (closed with the spool)
            self._file.write(memory.getbuffer())
            self._file.seek(memory.tell())
        self.size = size
        return self._file.write(data)

    def as_file(self) -> IO[bytes]:
        return cast(IO[bytes], self)

    def source(self, name: str = "") -> Source:
        """What has been written. It is valid until the spool is closed."""
        self._file.flush()
        return Source(self._file.getvalue() if isinstance(self._file, io.BytesIO) else self._file, self.size, name)

    def close(self) -> None:
        with suppress(OSError):  # a full disk refuses the last buffered bytes, which nobody will read
            self._file.close()
        super().close()
