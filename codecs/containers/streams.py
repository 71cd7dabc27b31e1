"""gzip, bzip2, xz and zstd: each is one or more streams end to end, unpacked a megabyte at a time."""

import bz2
import lzma
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol, cast

from isal import igzip_lib

from ..core.errors import Damaged
from ..core.job import Job
from ..core.notices import Notice
from ..core.source import CHUNK_BYTES, Source

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

InflateError = cast(type[Exception], igzip_lib.IsalError)  # its stub calls it an instance

_STEP = 1 << 17  # ISA-L needs a gzip header in one piece, and its extra field may have 64 KiB
_FAULTS = (InflateError, OSError, lzma.LZMAError, zstd.ZstdError)
_LARGEST_ZSTD_WINDOW = {zstd.DecompressionParameter.window_log_max.value: 31}  # as `zstd --long=31` writes


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...

    @property
    def needs_input(self) -> bool: ...

    @property
    def unused_data(self) -> bytes: ...

    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


@dataclass(frozen=True)
class StreamKind:
    name: str
    starts: tuple[bytes, ...]  # of a stream
    new: Callable[[], _Decompressor]
    is_padded: bool = False  # zeros may stand between streams

    def unpack(self, source: Source, job: Job) -> Iterator[bytes]:
        offset = 0
        while source.read(offset, 8).startswith(self.starts):
            stream = self.new()
            while not stream.eof:
                is_hungry = stream.needs_input
                given = source.read(offset, _STEP) if is_hungry else b""
                data = self._decompress(stream, given, offset)
                if is_hungry and not (given or data or stream.eof):
                    raise Damaged(self.name, "the file ends within the stream", source.size)
                offset += len(given)
                yield data
            offset -= len(stream.unused_data)
            while self.is_padded and (zeros := _leading_zeros(source.read(offset, _STEP))):
                offset += zeros
        if not source.only_padding_from(offset):
            job.warn(Notice.TRAILING_DATA, f"{source.size - offset:,} bytes follow the {self.name} stream")

    def _decompress(self, stream: _Decompressor, given: bytes, offset: int) -> bytes:
        try:
            return stream.decompress(given, CHUNK_BYTES)
        except _FAULTS as why:
            if "not enough memory" in str(why):  # zstd has no other way to say it
                raise MemoryError(str(why)) from None
            raise Damaged(self.name, f"the stream is corrupt: {why}", offset) from None


def _leading_zeros(data: bytes) -> int:
    return len(data) - len(data.lstrip(b"\0"))


GZIP = StreamKind("gzip", (b"\x1f\x8b",), lambda: igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_GZIP))
BZIP2 = StreamKind("bzip2", (b"BZh",), bz2.BZ2Decompressor)
XZ = StreamKind("xz", (b"\xfd7zXZ\0",), lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ), is_padded=True)
ZSTD = StreamKind(
    "zstd",
    (b"\x28\xb5\x2f\xfd", *(bytes([0x50 + number]) + b"\x2a\x4d\x18" for number in range(16))),  # or a frame to skip
    lambda: zstd.ZstdDecompressor(options=_LARGEST_ZSTD_WINDOW),
)
