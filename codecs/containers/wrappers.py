"""Unix compress (.Z) and gzip."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import cast

import ncompress
from isal import isal_zlib

from ..core.errors import Damaged, Unsupported
from ..core.job import Job
from ..core.limits import MIB
from ..core.notices import Notice
from ..core.source import CHUNK_BYTES, Source, SourceFile
from ..core.spool import Spool
from ._lzw import Measurer

COMPRESS_MAGIC = b"\x1f\x9d"
GZIP_MAGIC = b"\x1f\x8b"
MOST_WRAPPERS = 4
InflateError = cast(type[Exception], isal_zlib.error)  # its stub calls it an instance

_SUFFIX = re.compile(r"\.(z|gz)$", re.IGNORECASE)
_GZIP_STEP = 1 << 16
_UNCOUNTED_BYTES = 32 * MIB


def without_wrapper_suffix(name: str) -> str:
    return _SUFFIX.sub("", name)


def unwrap(source: Source, job: Job) -> tuple[Source, list[str]]:
    """Return what is inside, and the wrappers' names from the outermost in."""
    wrappers: list[str] = []
    while (magic := source.read(0, 2)) in (COMPRESS_MAGIC, GZIP_MAGIC):
        wrappers.append("compress" if magic == COMPRESS_MAGIC else "gzip")
        if len(wrappers) > MOST_WRAPPERS:
            raise Unsupported(wrappers[-1], f"the file is compressed more than {MOST_WRAPPERS} times over")
        source = unwrap_once(source, job)
    return source, wrappers


def unwrap_once(source: Source, job: Job) -> Source:
    sink = job.working_spool()
    try:
        (_uncompress if source.read(0, 2) == COMPRESS_MAGIC else _gunzip)(source, sink, job)
    except Damaged as damage:
        job.tolerate(damage, anything_read=sink.size > 0)
    return sink.source(without_wrapper_suffix(source.name))


def compress(source: Source, sink: Spool) -> None:
    ncompress.compress(SourceFile(source), sink)


def _uncompress(source: Source, sink: Spool, job: Job) -> None:
    if source.size < 3:
        raise Damaged("compress", "the file ends within the header", source.size)
    flags = source.read(2, 1)[0]
    if not 9 <= flags & 0x1F <= 16:
        raise Damaged("compress", f"codes have up to {flags & 0x1F} bits, not 9 to 16", 2)
    measurer, start = Measurer(flags & 0x1F, bool(flags & 0x80)), -1
    while measurer.offset > start and not measurer.fault:
        start = measurer.offset
        measurer.measure(source.read(start, CHUNK_BYTES))
        job.check_unpacked(measurer.size)
    job.spend_unpacked(measurer.size)
    sound = source.slice(0, measurer.offset + 1 if measurer.fault else None)
    if measurer.size:
        ncompress.decompress(SourceFile(sound), sink)
    if measurer.fault:
        raise Damaged("compress", measurer.fault, measurer.offset)


def _gunzip(source: Source, sink: Spool, job: Job) -> None:
    for data in _inflated(source, job):
        if sink.size <= _UNCOUNTED_BYTES < sink.size + len(data):
            # Counting is many times as fast as writing, and spares the disk a bomb.
            count = 0
            with suppress(Damaged):
                for counted in _inflated(source, job):
                    job.check_unpacked((count := count + len(counted)) - sink.size)
        job.spend_unpacked(len(data))
        sink.write(data)


def _inflated(source: Source, job: Job) -> Iterator[bytes]:
    offset = 0
    while source.read(offset, 2) == GZIP_MAGIC:
        member = isal_zlib.decompressobj(wbits=31)
        while not member.eof:
            given = source.read(offset, _GZIP_STEP)
            try:
                data = member.decompress(given, CHUNK_BYTES)
            except InflateError as why:
                raise Damaged("gzip", f"the stream is corrupt: {why}", offset) from None
            if not (given or data or member.eof):
                raise Damaged("gzip", "the file ends within the stream", source.size)
            offset += len(given) - len(member.unused_data if member.eof else member.unconsumed_tail)
            yield data
    if not source.only_padding_from(offset):
        job.warn(Notice.TRAILING_DATA, f"{source.size - offset:,} bytes follow the gzip stream")
