"""Chunks: making them, and walking over a file's."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

from isal import isal_zlib

from ..core.errors import Damaged, quoted
from ..core.source import Source

NAME = "png"
SIGNATURE = b"\x89PNG\r\n\x1a\n"
IHDR = struct.Struct(">IIBBBBB")
GREY, RGB, PALETTE, ALPHA = 0, 2, 3, 4


def chunk(kind: bytes, *pieces: bytes) -> bytes:
    check = isal_zlib.crc32(kind)
    for piece in pieces:
        check = isal_zlib.crc32(piece, check)
    return b"".join((sum(map(len, pieces)).to_bytes(4), kind, *pieces, check.to_bytes(4)))


END = chunk(b"IEND", b"")


@dataclass(frozen=True, slots=True)
class Chunk:
    kind: bytes
    offset: int
    data: Source

    def read(self) -> bytes:
        return self.data.read(0, self.data.size)


def walk(source: Source) -> Iterator[Chunk]:
    """Yield each chunk before IEND. Pixel data that is cut is yielded before the error, for salvage."""
    offset = len(SIGNATURE)
    while True:
        head = source.read(offset, 8)
        if len(head) < 8:
            raise Damaged(NAME, "the file ends before IEND", source.size)
        length, kind = int.from_bytes(head[:4]), head[4:]
        if not kind.isalpha():
            raise Damaged(NAME, f"{quoted(kind)} is not a chunk's name", offset + 4)
        found = Chunk(kind, offset, source.slice(offset + 8, length))
        offset += length + 12
        if offset > source.size:
            if kind == b"IDAT":
                yield found
            raise Damaged(NAME, f"the file ends within chunk {kind.decode()}", source.size)
        check = isal_zlib.crc32(kind)
        for data in found.data.chunks():
            check = isal_zlib.crc32(data, check)
        if check.to_bytes(4) != source.read(offset - 4, 4):
            raise Damaged(NAME, f"chunk {kind.decode()} fails its checksum", found.offset)
        if kind == b"IEND":
            return
        yield found
