"""A header's metadata, to and from PNG's chunks."""

import struct
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..core.errors import LimitExceeded, quoted
from ..core.job import Job
from ..core.memory import require_room
from ..core.model import Header, readable
from ..core.notices import Notice
from . import carried
from .chunks import Chunk, chunk

KINDS = (b"tEXt", b"zTXt", b"iTXt", b"oFFs", b"pHYs", b"gAMA", b"sRGB")

_COMMENT = b"Comment"
_OFFSET, _DENSITY = struct.Struct(">iiB"), struct.Struct(">IIB")
_INCH = 0.0254
_USUAL_GAMMAS = range(45000, 46000)
_LONGEST_PLAIN_TEXT = 1024
_PACKETS = (b"XML:", b"Raw profile")  # whole documents in other formats, not comments


def to_chunks(header: Header) -> Iterator[bytes]:
    if header == header.stripped():
        return
    if any(header.origin) and all(abs(value) < 1 << 31 for value in header.origin):
        yield chunk(b"oFFs", _OFFSET.pack(*header.origin, 0))
    if density := _density(header):
        yield chunk(b"pHYs", density)
    if header.gamma and 0.01 < header.gamma < 100:
        yield chunk(b"gAMA", round(header.gamma * 100_000).to_bytes(4))
    if header.comments:
        yield _text_chunk(_COMMENT, _joined(header.comments))
    yield _text_chunk(carried.KEYWORD, carried.to_text(header))


def _density(header: Header) -> bytes | None:
    values = [round(value / _INCH) for value in header.resolution or ()]
    return _DENSITY.pack(*values, 1) if values and all(0 < value < 1 << 31 for value in values) else None


def _joined(comments: Iterable[bytes]) -> bytes:
    return "\n".join(map(readable, comments)).replace("\0", " ").encode()


def _text_chunk(keyword: bytes, text: bytes) -> bytes:
    packed = len(text) > _LONGEST_PLAIN_TEXT
    data = zlib.compress(text) if packed else text
    if text.isascii():
        return chunk(b"zTXt" if packed else b"tEXt", keyword + bytes(1 + packed) + data)
    return chunk(b"iTXt", keyword + bytes([0, packed, 0, 0, 0]) + data)


def from_chunks(chunks: Iterable[Chunk], header: Header, job: Job) -> Header:
    """Standard chunks win over ours where they differ, for then someone has edited them."""
    texts, fixed = [], {}
    room = carried.MOST_GROWTH * job.limits.max_metadata_bytes
    for found in chunks:
        if not found.kind.endswith(b"Xt"):
            fixed[found.kind] = found.data.read(0, 16)
        elif pair := _read_text(found, room, job):
            texts.append(pair)
            room -= len(pair[1])
    if ours := next((text for keyword, text in texts if keyword == carried.KEYWORD), None):
        job.reserve(16 * len(ours))
        header = carried.from_text(ours, header, job)

    comments, echo = list(header.comments), _joined(header.comments)
    for keyword, text in texts:
        if keyword.startswith(_PACKETS):
            job.warn(Notice.METADATA_DROPPED, f"the text {quoted(keyword)}")
        elif keyword != carried.KEYWORD and (keyword, text) != (_COMMENT, echo):
            job.spend_metadata(len(text))
            comments.append(text if keyword == _COMMENT else keyword + b"=" + text)
    gamma = int.from_bytes(fixed.get(b"gAMA", b""))
    if gamma and gamma not in _USUAL_GAMMAS and b"sRGB" not in fixed and not header.gamma:
        comments.append(b"image_gamma=%g" % (gamma / 100_000))
    if len(offset := fixed.get(b"oFFs", b"")) == _OFFSET.size and offset[-1] == 0:
        header = replace(header, origin=_OFFSET.unpack(offset)[:2])
    if len(density := fixed.get(b"pHYs", b"")) == _DENSITY.size and density != _density(header):
        across, down, in_meters = _DENSITY.unpack(density)
        if across and down and in_meters:
            header = replace(header, resolution=(_per_inch(across), _per_inch(down)))
    return replace(header, comments=tuple(comments))


def _per_inch(per_meter: int) -> float:
    whole = round(per_meter * _INCH)
    return float(whole) if abs(whole / _INCH - per_meter) < 1 and whole else per_meter * _INCH


def _read_text(found: Chunk, room: int, job: Job) -> tuple[bytes, bytes] | None:
    """Return the keyword, and the text in UTF-8."""
    if found.data.size > room:
        raise _too_much(found.data.size, room)
    keyword, _, text = found.read().partition(b"\0")
    packed = found.kind == b"zTXt"
    if found.kind == b"iTXt":
        packed, text = text[:1] == b"\1", text[2:].split(b"\0", 2)[-1]
    elif packed:
        text = text[1:]
    if packed:
        try:
            text = zlib.decompressobj().decompress(text, room + 1)
        except zlib.error:
            require_room()
            job.warn(Notice.METADATA_DROPPED, f"the text {quoted(keyword)} is corrupt")
            return None
        if len(text) > room:
            raise _too_much(len(text), room)
    return keyword, readable(text).encode()


def _too_much(size: int, room: int) -> LimitExceeded:
    return LimitExceeded("bytes of text in the PNG", size, room, "max_metadata_bytes")
