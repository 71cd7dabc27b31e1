"""Chunks: making them, and walking over a file's."""

import struct
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from isal import isal_zlib

from ..core.errors import Damaged, quoted
from ..core.source import Source

NAME = "png"
SIGNATURE = b"\x89PNG\r\n\x1a\n"
IHDR = struct.Struct(">IIBBBBB")
ACTL = struct.Struct(">II")
FCTL = struct.Struct(">IIIIIHHBB")
GREY, RGB, PALETTE, ALPHA = 0, 2, 3, 4
SEQUENCE_BYTES = 4  # the number that starts an fcTL or an fdAT

_HEAD = struct.Struct(">I4s")
_WINDOW_BYTES = 1 << 18


class Disposal(IntEnum):
    NONE = 0
    BACKGROUND = 1
    PREVIOUS = 2


class Blend(IntEnum):
    SOURCE = 0
    OVER = 1


def chunk(kind: bytes, *pieces: bytes | memoryview) -> bytes:
    check = isal_zlib.crc32(kind)
    for piece in pieces:
        check = isal_zlib.crc32(piece, check)
    return b"".join((sum(map(len, pieces)).to_bytes(4), kind, *pieces, check.to_bytes(4)))


END = chunk(b"IEND", b"")


class Chunk(NamedTuple):
    kind: bytes
    offset: int
    size: int  # of its data

    @property
    def end(self) -> int:
        return self.offset + self.size + 12

    @property
    def is_critical(self) -> bool:
        return self.kind[:1].isupper()


class ChunkFile:
    """Reads through a window, for many files hold their pixels in thousands of small chunks."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._start, self._window = 0, memoryview(b"")

    def walk(self, offset: int = len(SIGNATURE)) -> Iterator[Chunk]:
        """Yield each chunk up to and with IEND. Pixel data that is cut is yielded before the error, for salvage."""
        size = self._source.size
        while offset + _HEAD.size <= size:
            length, kind = _HEAD.unpack(self._view(offset, _HEAD.size))
            if not kind.isalpha():
                raise Damaged(NAME, f"{quoted(kind)} is not a chunk's name", offset + 4)
            found = Chunk(kind, offset, length)
            offset = found.end
            if offset <= size or kind in (b"IDAT", b"fdAT"):
                yield found
            if offset > size:
                raise Damaged(NAME, f"the file ends within chunk {kind.decode()}", size)
            if kind == b"IEND":
                return
        raise Damaged(NAME, "the file ends before IEND", size)

    def fails_its_checksum(self, found: Chunk) -> bool:
        if found.end > self._source.size:
            return False
        check = isal_zlib.crc32(found.kind)
        for piece in self.pieces(found):
            check = isal_zlib.crc32(piece, check)
        return check.to_bytes(4) != self._view(found.end - 4, 4)

    def pieces(self, found: Chunk, skip: int = 0) -> Iterator[memoryview]:
        end = min(found.end - 4, self._source.size)
        for start in range(found.offset + _HEAD.size + skip, end, _WINDOW_BYTES):
            yield self._view(start, min(_WINDOW_BYTES, end - start))

    def read(self, found: Chunk, most: int | None = None) -> bytes:
        return self._source.read(found.offset + _HEAD.size, found.size if most is None else min(most, found.size))

    def _view(self, offset: int, count: int) -> memoryview:
        if not self._start <= offset <= self._start + len(self._window) - count:
            self._start, self._window = offset, memoryview(self._source.read(offset, _WINDOW_BYTES))
        return self._window[offset - self._start : offset - self._start + count]
