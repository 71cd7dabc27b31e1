"""Reads Blit and 5620 fonts: a header, a record for each glyph, and a strip in which 1 is black."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..core.errors import Damaged, UnknownFormat
from ..core.fonts import SUBFONT_RECORD, Subfont
from ..core.job import Job
from ..core.model import BILEVEL, Bands, Details, Header, Picture, band_rows
from ..core.notices import Notice
from ..core.rows import plain_rows
from ..core.source import Source
from ..pixels.samples import unpack_grey

NAME = "blit-font"

_HEADER = struct.Struct(">HBBI")  # n, height, ascent, zero
# The bytes in a record, and the bytes that a row is padded to.
# Quirk "jerq records": the 5620's end in two zero bytes, which its manual omits.
_VARIANTS = ((6, 2), (8, 4))


@dataclass(frozen=True)
class BlitFontDetails(Details):
    kind = NAME
    has_dark_ink = True
    hides_stray_ink = False  # in real fonts, letters reach a row below their stated bottom

    subfont: Subfont

    def describe(self) -> dict[str, object]:
        return self.subfont.describe(self.has_dark_ink)

    def content(self) -> str | None:
        return "subfont metrics"

    def fitted(self, header: Header, resized: bool) -> Self | None:
        return self if self.subfont.fits(header, resized) else None


@dataclass(frozen=True, slots=True)
class _Strip:
    subfont: Subfont
    start: int
    width: int
    row_bytes: int

    @property
    def end(self) -> int:
        return self.start + self.row_bytes * self.subfont.height


def _readings(head: bytes, source: Source) -> Iterator[_Strip]:
    """The variants under which the records are sound."""
    if len(head) < _HEADER.size + 2:
        return
    count, height, ascent, zero = _HEADER.unpack_from(head)
    if zero or not count or not height or any(head[_HEADER.size : _HEADER.size + 2]):
        return
    for record_bytes, padding in _VARIANTS:
        size = record_bytes * (count + 1)
        if _HEADER.size + size > source.size:
            continue
        stored = np.frombuffer(source.read(_HEADER.size, size), np.uint8).reshape(-1, record_bytes)
        records = np.frombuffer(stored[:, [1, 0, 2, 3, 4, 5]].tobytes(), SUBFONT_RECORD)  # x was big-endian
        x, top, bottom = records["x"], records["top"][:-1], records["bottom"][:-1]
        if (width := int(x[-1])) and (x[:-1] <= x[1:]).all() and (top <= bottom).all() and bottom.max() <= height:
            row_bytes = -(-width // (8 * padding)) * padding
            yield _Strip(Subfont(height, ascent, records.tobytes()), _HEADER.size + size, width, row_bytes)


def detect(head: bytes, source: Source) -> bool:
    return any(strip.end == source.size for strip in _readings(head, source))


def read(source: Source, job: Job) -> Iterator[Picture]:
    readings = _readings(source.read(0, _HEADER.size + 2), source)
    strip = min(readings, key=lambda strip: abs(strip.end - source.size), default=None)
    if not strip:
        raise UnknownFormat("the file does not start with the header and the glyphs' records of a Blit font")
    height = strip.subfont.height
    job.limits.check_picture(strip.width, height, 1)
    job.spend_metadata(len(strip.subfont.glyphs))

    def bands() -> Bands:
        for rows in plain_rows(NAME, source, strip.start, strip.row_bytes, height, band_rows(strip.width)):
            yield unpack_grey(~rows, 1, strip.width)

    yield Picture(Header(strip.width, height, BILEVEL, details=BlitFontDetails(strip.subfont)), bands)
    if strip.end > source.size:
        raise Damaged(NAME, f"the strip ends at byte {strip.end:,}, after the file does", source.size)
    if not source.only_padding_from(strip.end):
        job.warn(Notice.TRAILING_DATA, f"{source.size - strip.end:,} bytes follow the font")
