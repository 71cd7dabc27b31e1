"""How a layout is stored in PNG: the chunks before the pixels, and the packing of rows."""

from collections.abc import Iterator

import numpy as np

from ..core.model import Array, Header, Layout, Picture
from ..pixels.samples import pack, pack_grey
from .chunks import ALPHA, GREY, IHDR, PALETTE, RGB, SIGNATURE, chunk


def bit_depth(layout: Layout) -> int:
    if layout.color == "palette":
        return next(depth for depth in (1, 2, 4, 8) if len(layout.palette) <= 3 << depth)
    return layout.depth if layout.channels == 1 else 8


def start_of_file(header: Header) -> bytes:
    layout = header.layout
    color = {"grey": GREY, "palette": PALETTE, "rgb": RGB}[layout.color] | (ALPHA if layout.alpha else 0)
    return SIGNATURE + chunk(b"IHDR", IHDR.pack(header.width, header.height, bit_depth(layout), color, 0, 0, 0))


def palette_chunks(layout: Layout) -> bytes:
    opacity = layout.opacity.rstrip(b"\xff")
    return (chunk(b"PLTE", layout.palette) if layout.palette else b"") + (chunk(b"tRNS", opacity) if opacity else b"")


def packed_rows(picture: Picture) -> Iterator[tuple[Array, Array]]:
    """Yield each band's rows of bytes, and the row above them."""
    layout, depth = picture.layout, bit_depth(picture.layout)
    above = None
    for band in picture.bands():
        if depth == 8:
            rows = band.reshape(len(band), -1)
        else:
            rows = pack(band[:, :, 0], depth) if layout.color == "palette" else pack_grey(band, depth)
        yield rows, np.zeros(rows.shape[1], np.uint8) if above is None else above
        above = rows[-1]
