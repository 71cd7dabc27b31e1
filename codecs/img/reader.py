"""Reads color-mapped Img: a signature, then sections, each a name and a length."""

from collections.abc import Iterator

from ..core.errors import Damaged, quoted
from ..core.job import Job
from ..core.model import Bands, Header, Layout, Picture, band_rows
from ..core.notices import Notice
from ..core.rows import plain_rows, warn_of_trailing_data
from ..core.source import Source
from ..core.text_mode import blaming_text_mode, refuse_text_mode_surplus
from .header import ATTRIBUTE_BYTES, MAGIC, NAME, ImgDetails, number, read_size

_SIGNATURE_BYTES, _PREFIX_BYTES = 8, 10


def detect(head: bytes, source: Source) -> bool:
    return head.startswith(MAGIC) and not head[4:_SIGNATURE_BYTES].strip(b" 0123456789")


def read(source: Source, job: Job) -> Iterator[Picture]:
    if (magic := source.read(0, 4)) != MAGIC:
        raise Damaged(NAME, f"the file starts with {quoted(magic)}, not SCMI", 0)
    try:
        sections, start, length = _read_sections(source, job)
    except Damaged as damage:
        raise blaming_text_mode(damage, source) from None
    for name in (b"AT", b"CM"):
        if name not in sections:
            raise Damaged(NAME, f"no {name.decode()} section comes before the pixels", start - _PREFIX_BYTES)
    (attributes, at), (palette, palette_at) = sections[b"AT"], sections[b"CM"]
    width, height = read_size(NAME, attributes, at)
    job.limits.check_picture(width, height, 1)
    colors = len(palette) // 3
    if len(palette) % 3 or not 0 < colors <= 256:
        raise Damaged(NAME, f"the color map has {len(palette):,} bytes, not 3 for each of 1 to 256 colors", palette_at)
    if length > width * height:
        raise Damaged(NAME, f"PD has {length:,} bytes, too many for {width}×{height} pixels", start - _PREFIX_BYTES)
    refuse_text_mode_surplus(NAME, source, start + length)
    warn_of_trailing_data(source, start + length, job)

    def bands() -> Bands:
        top = 0
        for rows in plain_rows(NAME, source.slice(0, start + length), start, width, height, band_rows(width)):
            if rows.max() >= colors:
                y, x = divmod(int((rows >= colors).argmax()), width)
                if y:
                    yield rows[:y, :, None]
                cause = f"pixel ({x}, {top + y}) is color {rows[y, x]}, and the map has {colors}"
                raise Damaged(NAME, cause, start + (top + y) * width + x)
            yield rows[:, :, None]
            top += len(rows)

    details = ImgDetails(attributes[ATTRIBUTE_BYTES:])
    yield Picture(Header(width, height, Layout("palette", palette=palette), details=details), bands)


def _read_sections(source: Source, job: Job) -> tuple[dict[bytes, tuple[bytes, int]], int, int]:
    """Return the data and offset of AT and CM, then the offset and length of PD."""
    sections: dict[bytes, tuple[bytes, int]] = {}
    offset = _SIGNATURE_BYTES
    while True:
        prefix = source.read(offset, _PREFIX_BYTES)
        if len(prefix) < _PREFIX_BYTES:
            raise Damaged(NAME, "the file ends before its pixel data", source.size)
        name, length = prefix[:2], number(prefix[2:])
        if length is None:
            raise Damaged(NAME, f"{quoted(prefix)} is not a section's name and length", offset)
        offset += _PREFIX_BYTES
        if name == b"PD":
            return sections, offset, length
        known = name in (b"AT", b"CM")
        job.spend_metadata(length if known else 0)
        if offset + length > source.size:
            raise Damaged(NAME, f"the file ends within the {length:,} bytes of section {quoted(name)}", source.size)
        if known:
            sections[name] = source.read(offset, length), offset
        else:
            job.warn(Notice.METADATA_DROPPED, f"section {quoted(name)}")
        job.spend_metadata(_PREFIX_BYTES)
        offset += length
