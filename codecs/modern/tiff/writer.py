"""Writes TIFF with LZW. Each strip is coded on its own, so no page is held whole and idle cores can share the work."""

import struct
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from ...core.errors import Unsupported
from ...core.job import Job
from ...core.model import Array, Header, Picture
from ...core.parallel import map_in_order
from ...core.source import Source
from ...core.spool import Spool
from ...pixels import exif
from ...pixels.alpha import with_straight_alpha
from ...pixels.color import without_palette
from ...pixels.cut import in_strips
from ...pixels.samples import pack_grey
from ..encoding import joined_comments, resolution_within
from . import _lzw, pages
from .directories import ASCII, LONG, MAGIC, NAME, RATIONAL, SHORT, Field, Tag, field_of, link_at, packed

_ORDER = "<"
_STRIP_BYTES = 1 << 18
_LARGEST_LONG = 0xFFFFFFFF

_field = partial(field_of, _ORDER)


def write(picture: Picture, sink: Spool, job: Job) -> None:
    write_pages([picture], sink, job)


def write_pages(pictures: Sequence[Picture], sink: Spool, job: Job) -> None:
    sink.write(MAGIC[_ORDER] + bytes(4))
    link = len(MAGIC[_ORDER])
    for picture in pictures:
        job.check_whole(picture.header.width, picture.header.height)  # or we could not read it back
        fields = _write_strips(picture, sink, job) | _descriptive_fields(picture.header, job)
        sink.write(bytes(sink.size % 2))
        offset = sink.size
        sink.write(packed(_ORDER, fields, offset))
        sink.seek(link)
        sink.write(struct.pack(_ORDER + "I", offset))
        sink.seek(sink.size)
        link = offset + link_at(fields)


def _write_strips(picture: Picture, sink: Spool, job: Job) -> dict[int, Field]:
    """Return the fields that describe them."""
    picture = with_straight_alpha(without_palette(picture) if picture.layout.transparent else picture, job)
    header, layout = picture.header, picture.layout
    bits = 1 if layout.depth == 1 else 8
    as_differences = layout.depth == 8 and not layout.palette  # only smooth shades gain by it
    rows = min(header.height, max(1, _STRIP_BYTES // (header.width * layout.channels)))

    def compress(strip: Array) -> bytes:
        return _lzw.compress((_differences(strip) if as_differences else pack_grey(strip, bits)).ravel())

    offsets, counts = [], []
    for coded in map_in_order(compress, in_strips(picture.bands(), rows), job.allowance.threads):
        offsets.append(sink.size)
        counts.append(sink.write(coded))
        if sink.size > _LARGEST_LONG - 2 * job.limits.max_metadata_bytes:
            raise Unsupported(NAME, "a file may be at most 4 GiB")
    photometric = {"grey": pages.BLACK_IS_ZERO, "palette": pages.PALETTE, "rgb": pages.RGB}[layout.color]
    fields: dict[int, Field] = {
        Tag.ImageWidth: _field(LONG, [header.width]),
        Tag.ImageLength: _field(LONG, [header.height]),
        Tag.BitsPerSample: _field(SHORT, [bits] * layout.channels),
        Tag.Compression: _field(SHORT, [pages.LZW]),
        Tag.PhotometricInterpretation: _field(SHORT, [photometric]),
        Tag.StripOffsets: _field(LONG, offsets),
        Tag.SamplesPerPixel: _field(SHORT, [layout.channels]),
        Tag.RowsPerStrip: _field(LONG, [rows]),
        Tag.StripByteCounts: _field(LONG, counts),
        Tag.PlanarConfiguration: _field(SHORT, [pages.INTERLEAVED]),
    }
    if as_differences:
        fields[Tag.Predictor] = _field(SHORT, [pages.DIFFERENCES])
    if layout.alpha:
        fields[Tag.ExtraSamples] = _field(SHORT, [pages.STRAIGHT])
    if layout.palette:
        palette = layout.palette.ljust(768, b"\0")
        fields[Tag.ColorMap] = _field(SHORT, [257 * level for color in range(3) for level in palette[color::3]])
    return fields


def _differences(strip: Array) -> Array:
    out = np.empty_like(strip)
    out[:, 0] = strip[:, 0]
    np.subtract(strip[:, 1:], strip[:, :-1], out=out[:, 1:])
    return out


def _descriptive_fields(header: Header, job: Job) -> dict[int, Field]:
    fields: dict[int, Field] = {}
    if comment := joined_comments(header):
        fields[Tag.ImageDescription] = Field(ASCII, Source.of(comment.replace(b"\0", b" ") + b"\0"))
    resolution = resolution_within(1e6, header, job)
    if density := resolution or header.aspect:
        fields[Tag.ResolutionUnit] = _field(SHORT, [exif.INCH if resolution else exif.NO_UNIT])
        for tag, value in zip((Tag.XResolution, Tag.YResolution), density, strict=True):
            ratio = Fraction(value).limit_denominator(max(1, int(_LARGEST_LONG / (value + 1))))
            fields[tag] = _field(RATIONAL, ratio.as_integer_ratio())
    return fields
