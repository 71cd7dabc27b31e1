"""Text chunks, and the inflating of compressed metadata within the limit."""

import zlib
from collections.abc import Iterable, Iterator

from ..core.errors import LimitExceeded, quoted
from ..core.job import Job
from ..core.memory import require_room
from ..core.model import readable
from ..core.notices import Notice
from .chunks import Chunk, ChunkFile, chunk

KINDS = (b"tEXt", b"zTXt", b"iTXt")

_LONGEST_PLAIN_TEXT = 1024
_STEP_BYTES = 1 << 14


def text_chunk(keyword: bytes, text: bytes) -> bytes:
    packed = len(text) > _LONGEST_PLAIN_TEXT
    data = zlib.compress(text) if packed else text
    if text.isascii():
        return chunk(b"zTXt" if packed else b"tEXt", keyword + bytes(1 + packed) + data)
    return chunk(b"iTXt", keyword + bytes([0, packed, 0, 0, 0]) + data)


class Room:
    """How many bytes some metadata may take. What was inflated counts even if it then proves corrupt."""

    def __init__(self, what: str, size: int) -> None:
        self._what, self._size, self._used = what, size, 0

    def spend(self, count: int) -> None:
        self._used += count
        if self._used > self._size:
            raise LimitExceeded(f"bytes of {self._what} in the PNG", self._used, self._size, "max_metadata_bytes")

    def inflate(self, data: bytes) -> bytes | None:
        """None if the data is corrupt or cut."""
        inflater, parts = zlib.decompressobj(), []
        try:
            for start in range(0, len(data), _STEP_BYTES):
                given = data[start : start + _STEP_BYTES]
                while not inflater.eof and (part := inflater.decompress(given, _STEP_BYTES)):
                    self.spend(len(part))
                    parts.append(part)
                    given = inflater.unconsumed_tail
        except zlib.error:
            require_room()
            self.spend(_STEP_BYTES)
        return b"".join(parts) if inflater.eof else None


def read_texts(file: ChunkFile, chunks: Iterable[Chunk], room: Room, job: Job) -> Iterator[tuple[bytes, bytes]]:
    """Yield each keyword, and its text in UTF-8."""
    for found in chunks:
        room.spend(found.size)
        keyword, _, data = file.read(found).partition(b"\0")
        packed = found.kind == b"zTXt"
        if found.kind == b"iTXt":
            packed, data = data[:1] == b"\1", data[2:].split(b"\0", 2)[-1]
        elif packed:
            data = data[1:]
        if (text := room.inflate(data) if packed else data) is None:
            job.warn(Notice.METADATA_DROPPED, f"the text {quoted(keyword)} is corrupt")
        else:
            yield keyword, readable(text).encode()
