"""One page as a TIFF of its own, which is what Pillow gets.

Given the whole file, it would read all of it for every page, and could find neither a SubIFD nor a big-endian BigTIFF's
directories.
"""

import io
import struct
from collections.abc import Mapping, Sequence

from PIL import ImageFile, TiffImagePlugin

from ...core.errors import Damaged
from ...core.source import Source
from .directories import FIRST_OFFSET, LONG, MAGIC, NAME, SHORT, Directory, Field, Tag, field_of, packed
from .pages import OLD_JPEG, UNCOMPRESSED

Changes = Mapping[int, Sequence[int]]  # no values drop the tag

_T4_OPTIONS, _T6_OPTIONS = 292, 293
_SHORTS = (
    *(Tag.BitsPerSample, Tag.Compression, Tag.PhotometricInterpretation, Tag.FillOrder, Tag.SamplesPerPixel),
    *(Tag.PlanarConfiguration, Tag.Predictor, Tag.ExtraSamples, Tag.YCbCrSubSampling, Tag.YCbCrPositioning),
    *(Tag.JPEGProc, Tag.JpegRestartInterval),
)
_LONGS = (Tag.ImageWidth, Tag.ImageLength, Tag.RowsPerStrip, Tag.TileWidth, Tag.TileLength, _T4_OPTIONS, _T6_OPTIONS)
_AS_THEY_ARE = (Tag.JPEGTables, Tag.YCbCrCoefficients, Tag.ReferenceBlackWhite, Tag.WhitePoint)
_COUNTS_OF = {Tag.StripOffsets: Tag.StripByteCounts, Tag.TileOffsets: Tag.TileByteCounts}
_OLD_JPEG_TABLES = (Tag.JpegQTables, Tag.JpegDCTables, Tag.JpegACTables)
_MOST_SAMPLES = 64
_LONGEST_TABLES = 1 << 16


class _ByLibtiff(TiffImagePlugin.TiffImageFile):
    @property
    def use_load_libtiff(self) -> bool:
        """Pillow would read uncompressed data itself, and leave missing strips black."""
        return True

    @use_load_libtiff.setter
    def use_load_libtiff(self, _: bool) -> None:
        pass

    def load_prepare(self) -> None:
        """Our limits are checked already. Pillow's would count each byte of a deep page as a pixel."""
        ImageFile.ImageFile.load_prepare(self)


def without_pixels(page: Directory) -> TiffImagePlugin.TiffImageFile:
    """Enough for Pillow to say what it would make of the page."""
    return _ByLibtiff(io.BytesIO(_start(page.order, _layout_fields(page, {}))))


def with_pixels(page: Directory, source: Source, changes: Changes) -> TiffImagePlugin.TiffImageFile:
    """The stretch of the file that holds the page's data follows its directory, so that a cut file stays cut."""
    places, start, end = _places(page, source)
    fields = _layout_fields(page, changes)
    for tag in (*_COUNTS_OF.values(), Tag.JpegIFByteCount):
        if counts := page.integers(tag):
            fields[tag] = field_of(page.order, LONG, counts)

    def moved(by: int) -> bytes:
        offsets = {tag: field_of(page.order, LONG, [at and at + by for at in each]) for tag, each in places.items()}
        return _start(page.order, fields | offsets)

    return _ByLibtiff(io.BytesIO(moved(len(moved(-start)) - start) + source.read(start, end - start)))


def _start(order: str, fields: Mapping[int, Field]) -> bytes:
    return MAGIC[order] + struct.pack(order + "I", FIRST_OFFSET) + packed(order, fields, FIRST_OFFSET)


def _layout_fields(page: Directory, changes: Changes) -> dict[int, Field]:
    fields: dict[int, Field] = {}
    for tag in (*_SHORTS, *_LONGS):
        if values := changes.get(tag, page.integers(tag, _MOST_SAMPLES)):
            fields[tag] = field_of(page.order, SHORT if tag in _SHORTS else LONG, values)
    for tag in _AS_THEY_ARE:
        if field := page.fields.get(tag):
            fields[tag] = Field(field.kind, field.data.slice(0, _LONGEST_TABLES))
    if colors := page.integers(Tag.ColorMap, 3 * 256):
        # Quirk, narrow map: old programs put 8-bit values in the 16-bit color map.
        fields[Tag.ColorMap] = field_of(page.order, SHORT, [257 * c for c in colors] if max(colors) < 256 else colors)
    return fields


def _places(page: Directory, source: Source) -> tuple[dict[int, tuple[int, ...]], int, int]:
    """The fields that point at the page's data, and where that starts and ends."""
    compression = page.integer(Tag.Compression, UNCOMPRESSED)
    tags = (*_COUNTS_OF, Tag.JpegIFOffset, *_OLD_JPEG_TABLES) if compression == OLD_JPEG else _COUNTS_OF
    places: dict[int, tuple[int, ...]] = {tag: page.integers(tag) for tag in tags if tag in page}
    if not (offsets := [at for each in places.values() for at in each if at]):
        raise Damaged(NAME, "the directory does not say where the pixels are", page.offset)
    counts = [count for tag in _COUNTS_OF.values() for count in page.integers(tag)]
    longest = max(counts, default=0)
    if compression == OLD_JPEG or not longest:
        longest = source.size
    elif compression == UNCOMPRESSED:  # libtiff mends a count that is too small
        row_bits = (
            page.integer(Tag.ImageWidth) * page.integer(Tag.SamplesPerPixel, 1) * page.integer(Tag.BitsPerSample, 1)
        )
        longest = max(longest, (row_bits + 7) // 8 * page.integer(Tag.ImageLength))
    return places, min(offsets), max(offsets) + longest
