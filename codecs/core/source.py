"""Sources: bounded, seekable bytes, in memory or in a file."""

import io
import os
import weakref
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any, ClassVar

CHUNK_BYTES = 1 << 20


class DiskFile:
    """A file that is opened when first read, and so can be handed to another process."""

    _all_open: ClassVar["weakref.WeakSet[DiskFile]"] = weakref.WeakSet()

    def __init__(self, path: Path) -> None:
        self.path = path
        self._descriptor: int | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return DiskFile, (self.path,)

    def fileno(self) -> int:
        if self._descriptor is None:
            self._descriptor = descriptor = os.open(self.path, os.O_RDONLY)
            self._closer = weakref.finalize(self, os.close, descriptor)
            self._all_open.add(self)
        return self._descriptor

    def close(self) -> None:
        """A deleted file keeps its space while it is open, and the garbage collector may be long in coming."""
        if self._descriptor is not None:
            self._descriptor = None
            self._all_open.discard(self)
            self._closer()

    @classmethod
    def close_all(cls) -> None:
        """For a process that runs one job at a time, between them."""
        for file in list(cls._all_open):
            file.close()


@dataclass(frozen=True)
class Source:
    """A stretch of bytes or of a file. It has no position, so threads may share it."""

    store: bytes | IO[bytes] | DiskFile
    size: int
    name: str = ""
    start: int = 0

    @staticmethod
    def of(store: bytes | IO[bytes] | DiskFile, name: str = "") -> "Source":
        return Source(store, len(store) if isinstance(store, bytes) else os.fstat(store.fileno()).st_size, name)

    def release(self) -> None:
        """Close the file, if it is one that the source opened itself."""
        if isinstance(self.store, DiskFile):
            self.store.close()

    def read(self, offset: int, count: int) -> bytes:
        """Return `count` bytes, or as many as there are."""
        count = min(count, self.size - offset)
        if count <= 0:
            return b""
        offset += self.start
        if isinstance(self.store, bytes):
            return self.store[offset : offset + count]
        return os.pread(self.store.fileno(), count, offset)

    def chunks(self, offset: int = 0) -> Iterator[bytes]:
        for start in range(offset, self.size, CHUNK_BYTES):
            yield self.read(start, CHUNK_BYTES)

    def slice(self, offset: int, size: int | None = None, name: str | None = None) -> "Source":
        rest = max(0, self.size - offset)
        size = rest if size is None else min(size, rest)
        return Source(self.store, size, self.name if name is None else name, self.start + offset)

    def reopened(self) -> "Source":
        """The same bytes, by a descriptor that closes with the copy, so that a long list of sources holds none."""
        return replace(self, store=DiskFile(self.store.path)) if isinstance(self.store, DiskFile) else self

    def only_padding_from(self, offset: int, padding: bytes = b"\0\r\n\x1a") -> bool:
        """Tapes, editors and file transfers add such bytes to a file's end."""
        return not any(chunk.translate(None, padding) for chunk in self.chunks(offset))


class SourceFile(io.RawIOBase):
    """A source as a file, for other libraries. `before_read` sees the size of each read, and may refuse it."""

    def __init__(self, source: Source, before_read: Callable[[int], None] | None = None) -> None:
        self._source = source
        self._position = 0
        self._before_read = before_read

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        position = offset + (0, self._position, self._source.size)[whence]
        if position < 0:
            raise OSError("an offset points before the start of the file")
        self._position = position
        return position

    def read(self, size: int | None = -1) -> bytes:
        rest = max(0, self._source.size - self._position)
        size = rest if size is None or size < 0 else min(size, rest)
        if self._before_read:
            self._before_read(size)
        data = self._source.read(self._position, size)
        self._position += len(data)
        return data

    def readinto(self, buffer: Any) -> int:
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)
