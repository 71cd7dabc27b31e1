"""Pages of 16-bit samples, and 8-bit ones in planes that have alpha or are Lab.

Pillow keeps only the high byte of deep color, gets those planes wrong, and lacks several layouts. Called 8-bit grey,
the same data comes through whole, as the bytes that the file holds.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ...core.model import Array, band_rows
from ...core.source import Source
from ..modes import narrowed
from . import copies, pages
from .directories import Directory, Field, Tag

Narrow = Callable[[NDArray[Any]], Array]

_MODES = {pages.WHITE_IS_ZERO: "L", pages.BLACK_IS_ZERO: "L", pages.RGB: "RGB", pages.CMYK: "CMYK"}
_ALPHAS = {pages.PREMULTIPLIED: "a", pages.STRAIGHT: "A"}
_MOST_SAMPLES = 6
_WITHOUT_PREDICTOR = (0, pages.UNCOMPRESSED, pages.JPEG, 32773)  # the last is PackBits
_PIECES = (Tag.StripOffsets, Tag.StripByteCounts, Tag.TileOffsets, Tag.TileByteCounts)


def is_needed(page: Directory) -> bool:
    bits = page.integer(Tag.BitsPerSample)
    if bits == 8 and page.integer(Tag.PlanarConfiguration) == pages.PLANAR:
        return page.integer(Tag.ExtraSamples) in _ALPHAS or page.integer(Tag.PhotometricInterpretation) == pages.LAB
    return bits == 16


def mode_of(page: Directory) -> str:
    """Pillow's mode for the page, once it has 8 bits."""
    modes = _MODES | ({pages.LAB: "LAB"} if page.integer(Tag.BitsPerSample) == 8 else {})
    colors, samples = modes.get(page.integer(Tag.PhotometricInterpretation), ""), page.integer(Tag.SamplesPerPixel, 1)
    alpha = _ALPHAS.get(page.integer(Tag.ExtraSamples, pages.STRAIGHT), "") if samples > len(colors) else ""
    if not colors or not len(colors) <= samples <= _MOST_SAMPLES or (alpha and colors in ("CMYK", "LAB")):
        raise pages.unknown_layout(page)
    return colors + alpha


def load(page: Directory, source: Source, mode: str, narrow: Narrow | None = None) -> Image.Image:
    samples = page.integer(Tag.SamplesPerPixel, 1)
    if page.integer(Tag.PlanarConfiguration) == pages.PLANAR:
        stored = [_samples(_plane(page, number, samples), source, 1) for number in range(len(mode))]
    else:
        stored = [_samples(page, source, samples)[:, :, : len(mode)]]
    pixels = np.empty((*stored[0].shape[:2], len(mode)), np.uint8)
    step = band_rows(pixels[0].size)
    for top in range(0, len(pixels), step):
        band = np.concatenate([each[top : top + step] for each in stored], axis=2)
        pixels[top : top + step] = narrow(band) if narrow else narrowed(band, 8 * band.itemsize)
    return Image.frombytes(mode, (pixels.shape[1], pixels.shape[0]), pixels.data)


def _plane(page: Directory, number: int, planes: int) -> Directory:
    fields = dict(page.fields)
    for tag in fields.keys() & _PIECES:
        kind, data = fields[tag]
        fields[tag] = Field(kind, data.slice(data.size // planes * number, data.size // planes))
    return replace(page, fields=fields)


def _samples(page: Directory, source: Source, count: int) -> NDArray[Any]:
    width, tile_width = page.integer(Tag.ImageWidth), page.integer(Tag.TileWidth)
    size = page.integer(Tag.BitsPerSample) // 8
    as_grey: copies.Changes = {
        Tag.ImageWidth: [width * count * size],
        Tag.TileWidth: [tile_width * count * size] if tile_width else [],
        Tag.BitsPerSample: [8],
        Tag.PhotometricInterpretation: [pages.BLACK_IS_ZERO],
        **dict.fromkeys((Tag.SamplesPerPixel, Tag.PlanarConfiguration, Tag.ExtraSamples, Tag.Predictor), ()),
    }
    image = copies.with_pixels(page, source, as_grey)
    samples = np.asarray(image).view(f"{page.order}u{size}").astype(f"u{size}").reshape(-1, width, count)
    if page.integer(Tag.Predictor) == pages.DIFFERENCES and page.integer(Tag.Compression) not in _WITHOUT_PREDICTOR:
        for left in range(0, width, tile_width or width):
            tile = samples[:, left : left + (tile_width or width)]
            np.cumsum(tile, axis=1, dtype=tile.dtype, out=tile)
    return samples
