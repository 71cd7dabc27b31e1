"""A header's metadata, to and from PNG's chunks."""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..core.errors import quoted
from ..core.job import Job
from ..core.model import Header, readable
from ..core.notices import Notice
from . import carried, color, exif
from .chunks import ChunkFile, chunk
from .contents import Contents
from .texts import Room, read_texts, text_chunk

_COMMENT = b"Comment"
_OFFSET, _DENSITY = struct.Struct(">iiB"), struct.Struct(">IIB")
_NO_UNIT, _METER = 0, 1
_INCH = 0.0254
_PACKETS = (b"XML:", b"Raw profile")  # whole documents in other formats, not comments


def to_chunks(header: Header) -> Iterator[bytes]:
    if any(header.origin) and all(abs(value) < 1 << 31 for value in header.origin):
        yield chunk(b"oFFs", _OFFSET.pack(*header.origin, 0))
    if density := _density(header):
        yield chunk(b"pHYs", density)
    if (gamma := header.gamma) and 0.01 < gamma < 100:
        yield chunk(b"gAMA", round(gamma * color.UNIT).to_bytes(4))
    if header.comments:
        yield text_chunk(_COMMENT, _joined(header.comments))
    if any(header.origin) or header.resolution or header.comments or header.details:
        yield text_chunk(carried.KEYWORD, carried.to_text(header))


def _density(header: Header) -> bytes | None:
    values = [round(value / _INCH) for value in header.resolution] if header.resolution else header.aspect
    if not values or not all(0 < value < 1 << 31 for value in values):
        return None
    return _DENSITY.pack(*values, _METER if header.resolution else _NO_UNIT)


def _joined(comments: Iterable[bytes]) -> bytes:
    return "\n".join(map(readable, comments)).replace("\0", " ").encode()


def from_chunks(contents: Contents, header: Header, job: Job) -> tuple[Header, bytes]:
    """Return the header, and any EXIF data. Standard chunks win over ours, for if they differ, someone edited them."""
    small = contents.small
    room = Room("text", carried.MOST_GROWTH * job.limits.max_metadata_bytes)
    texts = list(read_texts(ChunkFile(contents.source), contents.texts, room, job))
    if ours := next((text for keyword, text in texts if keyword == carried.KEYWORD), None):
        from .carried_back import from_text  # pydantic takes long to import, and most files do not need it

        job.reserve(16 * len(ours))
        header = from_text(ours, header, job)

    comments, echo, exif_data = list(header.comments), _joined(header.comments), small.get(b"eXIf", b"")
    for keyword, text in texts:
        if not exif_data and (found := exif.in_text(keyword, text)):
            exif_data = found
        elif keyword.startswith(_PACKETS):
            job.warn(Notice.METADATA_DROPPED, f"the text {quoted(keyword)}")
        elif keyword != carried.KEYWORD and (keyword, text) != (_COMMENT, echo):
            job.spend_metadata(len(text))
            comments.append(text if keyword == _COMMENT else keyword + b"=" + text)
    if len(offset := small.get(b"oFFs", b"")) == _OFFSET.size and offset[-1] == 0:
        header = replace(header, origin=_OFFSET.unpack(offset)[:2])
    if len(density := small.get(b"pHYs", b"")) == _DENSITY.size and density != _density(header):
        across, down, unit = _DENSITY.unpack(density)
        if across and down and unit != _NO_UNIT:
            header = replace(header, resolution=(_per_inch(across), _per_inch(down)))
        elif across and down and across != down:
            header = replace(header, resolution=None, aspect=(across, down))
    return replace(header, comments=tuple(comments)), exif_data


def _per_inch(per_meter: int) -> float:
    whole = round(per_meter * _INCH)
    return float(whole) if abs(whole / _INCH - per_meter) < 1 and whole else per_meter * _INCH
