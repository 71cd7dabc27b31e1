"""Pages of 16-bit samples.

Pillow keeps only the high byte of deep color, and lacks several layouts. Called grey, the same data comes through
whole, as the numbers that the file holds.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...core.source import Source
from ..modes import narrowed
from . import copies, pages
from .directories import Directory, Field, Tag

_MODES = {pages.WHITE_IS_ZERO: "L", pages.BLACK_IS_ZERO: "L", pages.RGB: "RGB", pages.CMYK: "CMYK"}
_ALPHAS = {pages.PREMULTIPLIED: "a", pages.STRAIGHT: "A"}
_MOST_SAMPLES = 6
_WITHOUT_PREDICTOR = (0, pages.UNCOMPRESSED, 32773)  # the last is PackBits
_PIECES = (Tag.StripOffsets, Tag.StripByteCounts, Tag.TileOffsets, Tag.TileByteCounts)


def mode_of(page: Directory) -> str:
    """Pillow's mode for the page, once it has 8 bits."""
    colors, samples = _MODES.get(page.integer(Tag.PhotometricInterpretation), ""), page.integer(Tag.SamplesPerPixel, 1)
    alpha = _ALPHAS.get(page.integer(Tag.ExtraSamples, pages.STRAIGHT), "") if samples > len(colors) else ""
    if not colors or not len(colors) <= samples <= _MOST_SAMPLES or (alpha and colors == "CMYK"):
        raise pages.unknown_layout(page)
    return colors + alpha


def load(page: Directory, source: Source, mode: str) -> Image.Image:
    samples = page.integer(Tag.SamplesPerPixel, 1)
    if page.integer(Tag.PlanarConfiguration) == pages.PLANAR:
        stored = [_samples(_plane(page, number, samples), source, 1) for number in range(len(mode))]
    else:
        stored = [_samples(page, source, samples)[:, :, : len(mode)]]
    pixels = np.concatenate([narrowed(each, 16) for each in stored], axis=2)
    return Image.frombytes(mode, (pixels.shape[1], pixels.shape[0]), pixels.data)


def _plane(page: Directory, number: int, planes: int) -> Directory:
    fields = dict(page.fields)
    for tag in fields.keys() & _PIECES:
        kind, data = fields[tag]
        fields[tag] = Field(kind, data.slice(data.size // planes * number, data.size // planes))
    return replace(page, fields=fields)


def _samples(page: Directory, source: Source, count: int) -> NDArray[np.uint16]:
    width, tile_width = page.integer(Tag.ImageWidth), page.integer(Tag.TileWidth)
    as_grey: copies.Changes = {
        Tag.ImageWidth: [width * count],
        Tag.TileWidth: [tile_width * count] if tile_width else [],
        Tag.BitsPerSample: [16],
        Tag.PhotometricInterpretation: [pages.BLACK_IS_ZERO],
        **dict.fromkeys((Tag.SamplesPerPixel, Tag.PlanarConfiguration, Tag.ExtraSamples, Tag.Predictor), ()),
    }
    image = copies.with_pixels(page, source, as_grey)
    samples = np.asarray(image).astype(np.uint16).reshape(-1, width, count)
    if page.integer(Tag.Predictor) == pages.DIFFERENCES and page.integer(Tag.Compression) not in _WITHOUT_PREDICTOR:
        for left in range(0, width, tile_width or width):
            tile = samples[:, left : left + (tile_width or width)]
            np.cumsum(tile, axis=1, dtype=np.uint16, out=tile)
    return samples
