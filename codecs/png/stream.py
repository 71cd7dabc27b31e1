"""An image's zlib stream, inflated once, a piece at a time."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

from isal import igzip_lib, isal_zlib

from ..containers.streams import InflateError
from ..core.errors import Damaged
from ..core.job import Job
from ..core.memory import native_allocations
from ..core.model import BAND_BYTES
from ..core.notices import Notice
from .chunks import NAME, SEQUENCE_BYTES, ChunkFile
from .contents import Contents, Image

_FED_BYTES = 1 << 18
_PIECES_AHEAD = 3
_HEADER_BYTES, _ADLER_BYTES = 2, 4


def inflated(contents: Contents, image: Image, sizes: Iterable[int], total: int, job: Job) -> Iterator[bytes]:
    """Yield a piece of each size. If the stream is damaged, a shorter piece comes before the error."""
    stream = _Stream(contents, image)
    pieces = stream.pieces(sizes, total)
    adler = 1
    for piece in _made_ahead(pieces) if job.allowance.threads > 1 and total > BAND_BYTES else pieces:
        adler = isal_zlib.adler32(piece, adler)
        yield piece
    if stream.read(1):
        job.warn(Notice.TRAILING_DATA, "the pixel data goes on after the last row")
        return
    rest = stream.rest()
    # Quirk no-adler: some writers never end the stream. Every row is there, and the chunks' checksums vouch for them.
    if len(rest) >= _ADLER_BYTES and int.from_bytes(rest[:_ADLER_BYTES]) != adler:
        raise stream.fault("the pixel data fails its Adler-32 checksum")
    if rest[_ADLER_BYTES:].strip(b"\0"):
        job.warn(Notice.TRAILING_DATA, "other bytes follow the end of the pixel data")


def _made_ahead(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Inflating cannot be divided, so it has a thread to itself while the caller's does all the rest."""
    with ThreadPoolExecutor(1, "paleopix-inflate") as helper:
        with native_allocations():  # the thread's stack
            waiting = deque(helper.submit(next, pieces, None) for _ in range(_PIECES_AHEAD))
        while (piece := waiting.popleft().result()) is not None:
            waiting.append(helper.submit(next, pieces, None))
            yield piece


class _Stream:
    def __init__(self, contents: Contents, image: Image) -> None:
        self._contents, self._image = contents, image
        self._offset = image.start
        self._input = self._without_header(self._gathered())
        # Raw, for an inflater that checks the sum itself withholds the last rows when it fails.
        self._inflater = igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_DEFLATE)

    def fault(self, cause: str) -> Damaged:
        return Damaged(NAME, cause, self._offset)

    def pieces(self, sizes: Iterable[int], total: int) -> Iterator[bytes]:
        done = 0
        for size in sizes:
            yield (piece := self.read(size))
            done += len(piece)
            if len(piece) < size:
                raise self._contents.damage or self.fault(f"the pixel data has {done:,} of {total:,} bytes")

    def read(self, size: int) -> bytes:
        parts, inflater = [], self._inflater
        while size and not inflater.eof:
            given = next(self._input, None) if inflater.needs_input else b""
            try:
                parts.append(inflater.decompress(given or b"", size))
            except InflateError as why:
                raise self.fault(f"the pixel data is corrupt: {why}") from None
            if given is None and not parts[-1]:
                break
            size -= len(parts[-1])
        return b"".join(parts)

    def rest(self) -> bytes:
        """The start of what follows the last block."""
        return self._inflater.unused_data + next(self._input, b"") if self._inflater.eof else b""

    def _without_header(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        first = next(pieces)
        header = int.from_bytes(first[:_HEADER_BYTES])
        if len(first) >= _HEADER_BYTES and (header & 0x8F20 != 0x0800 or header % 31):
            raise self.fault("the pixel data is corrupt: it does not start as a zlib stream does")
        yield first[_HEADER_BYTES:]
        yield from pieces

    def _gathered(self) -> Iterator[bytes]:
        """The chunks' data, in pieces that are worth a call."""
        file, image = ChunkFile(self._contents.source), self._image
        chunks, offset, waiting = file.walk(image.start), image.start, bytearray()
        while offset < image.end:
            found = next(chunks)
            offset = found.end
            if found.kind == image.kind:
                self._offset = found.offset
                for piece in file.pieces(found, SEQUENCE_BYTES if found.kind == b"fdAT" else 0):
                    waiting += piece
                    if len(waiting) >= _FED_BYTES:
                        yield bytes(waiting)
                        waiting.clear()
        yield bytes(waiting)
