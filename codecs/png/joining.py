"""One zlib stream from parts that were deflated on their own, so that idle cores can share the work.

No part refers to another, which is why the bytes are the same however many threads there are.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from isal import isal_zlib

from ..core.model import Array

EMPTY_LAST_BLOCK = b"\x03\x00"

_ZLIB_HEADER = b"\x78\x01"
_ADLER_BASE = 65521


@dataclass(frozen=True, slots=True)
class Part:
    blocks: bytes  # they end on a byte's boundary
    adler: int
    size: int

    @staticmethod
    def of(data: Array, blocks: bytes) -> "Part":
        return Part(blocks, isal_zlib.adler32(data), data.size)


def joined(parts: Iterable[Part], last_block: bytes = b"") -> Iterator[bytes]:
    adler = 1
    yield _ZLIB_HEADER
    for part in parts:
        low = (adler & 0xFFFF) + (part.adler & 0xFFFF) - 1
        high = (adler >> 16) + (part.adler >> 16) + part.size * ((adler & 0xFFFF) - 1)
        adler = high % _ADLER_BASE << 16 | low % _ADLER_BASE
        yield part.blocks
    yield last_block + adler.to_bytes(4)
