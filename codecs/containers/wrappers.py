"""What one file may come wrapped in: compress (.Z), gzip, bzip2, xz, zstd and uuencode."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import ncompress

from ..core.errors import Damaged, Unsupported
from ..core.format import HEAD_BYTES
from ..core.job import Job
from ..core.limits import MIB
from ..core.source import CHUNK_BYTES, Source, SourceFile
from ..core.spool import Spool
from ..core.text_mode import added_bytes, text_mode_damage
from . import uuencode
from ._lzw import Measurer
from .streams import BZIP2, GZIP, XZ, ZSTD

COMPRESS_MAGIC = b"\x1f\x9d"
MOST_WRAPPERS = 4
WRAPPER_SUFFIX = r"\.(?:z|gz|bz2|xz|zst|uue?)"
WRAPPED_TAR_SUFFIX = r"\.t(?:gz|az|bz2?|xz|zst)"

_SUFFIXES = re.compile(rf"(?:{WRAPPER_SUFFIX}){{1,{MOST_WRAPPERS}}}$", re.IGNORECASE)
_WRAPPED_TAR = re.compile(rf"{WRAPPED_TAR_SUFFIX}$", re.IGNORECASE)
_UNCOUNTED_BYTES = 32 * MIB
_TOO_MANY_FOR_CHANCE = 3  # CR LF pairs, in codes that have no bare LF

Pieces = Callable[[Source, Job], Iterator[bytes]]


@dataclass(frozen=True)
class _Wrapper:
    name: str
    matches: Callable[[bytes, Source], bool]
    unpack: Callable[[Source, Spool, Job], None]


def without_wrapper_suffix(name: str) -> str:
    return _WRAPPED_TAR.sub(".tar", _SUFFIXES.sub("", name))


def is_wrapped(source: Source) -> bool:
    return _wrapper_of(source) is not None


def unwrap(source: Source, job: Job) -> tuple[Source, list[str]]:
    """Return what is inside, and the wrappers' names from the outermost in."""
    names: list[str] = []
    while wrapper := _wrapper_of(source):
        names.append(wrapper.name)
        if len(names) > MOST_WRAPPERS:
            raise Unsupported(wrapper.name, f"the file is compressed more than {MOST_WRAPPERS} times over")
        source = unwrap_once(source, job)
    return source, names


def unwrap_once(source: Source, job: Job) -> Source:
    if not (wrapper := _wrapper_of(source)):
        return source
    sink = job.working_spool()
    try:
        wrapper.unpack(source, sink, job)
    except Damaged as damage:
        if wrapper.name != uuencode.NAME and added_bytes(source, source.size - 2):
            job.tolerate(text_mode_damage(wrapper.name, 0), anything_read=False)
        job.tolerate(damage, anything_read=sink.size > 0)
    return sink.source(without_wrapper_suffix(source.name))


def _wrapper_of(source: Source) -> _Wrapper | None:
    head = source.read(0, HEAD_BYTES)
    return next((wrapper for wrapper in _WRAPPERS if wrapper.matches(head, source)), None)


def compress(source: Source, sink: Spool) -> None:
    ncompress.compress(SourceFile(source), sink)


def _uncompress(source: Source, sink: Spool, job: Job) -> None:
    if source.size < 3:
        raise Damaged("compress", "the file ends within the header", source.size)
    if added_bytes(source, source.size - 2) >= _TOO_MANY_FOR_CHANCE:  # it has no checksum, and may still decode
        raise text_mode_damage("compress", 0)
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


def _copy(pieces: Pieces, source: Source, sink: Spool, job: Job, counts_first: bool = False) -> None:
    """`counts_first` is for those that unpack many times as fast as a disk writes. It spares the disk a bomb."""
    for data in pieces(source, job):
        if counts_first and sink.size <= _UNCOUNTED_BYTES < sink.size + len(data):
            count = 0
            with suppress(Damaged):
                for counted in pieces(source, job):
                    job.check_unpacked((count := count + len(counted)) - sink.size)
        job.spend_unpacked(len(data))
        sink.write(data)


def _starts(pattern: bytes) -> Callable[[bytes, Source], bool]:
    magic = re.compile(pattern, re.DOTALL)
    return lambda head, _: bool(magic.match(head))


_WRAPPERS = (
    _Wrapper("compress", _starts(COMPRESS_MAGIC), _uncompress),
    _Wrapper(GZIP.name, _starts(GZIP.starts[0]), partial(_copy, GZIP.unpack, counts_first=True)),
    _Wrapper(BZIP2.name, _starts(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"), partial(_copy, BZIP2.unpack)),
    _Wrapper(XZ.name, _starts(XZ.starts[0]), partial(_copy, XZ.unpack)),
    # pzstd starts with a frame to skip.
    _Wrapper(
        ZSTD.name, _starts(rb"(P\*M\x18\x04\0\0\0....)?\(\xb5/\xfd"), partial(_copy, ZSTD.unpack, counts_first=True)
    ),
    _Wrapper(uuencode.NAME, uuencode.matches, partial(_copy, uuencode.unpack)),
)
WRAPPER_NAMES = tuple(wrapper.name for wrapper in _WRAPPERS)
