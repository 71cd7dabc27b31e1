"""Taking a rectangle out of a picture."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..core.model import Array, Bands, Picture


def cut(picture: Picture, columns: range, rows: range) -> Picture:
    header = picture.header
    if (len(columns), len(rows)) == (header.width, header.height):
        return picture

    def bands() -> Bands:
        for top, band in numbered(picture.bands()):  # to the end, since a checksum may lie there
            part = band[max(0, rows.start - top) : max(0, rows.stop - top), columns.start : columns.stop]
            if len(part):
                yield np.ascontiguousarray(part)

    return Picture(replace(header, width=len(columns), height=len(rows)), bands)


def numbered(bands: Bands) -> Iterator[tuple[int, Array]]:
    """Each band, after the number of its first row."""
    top = 0
    for band in bands:
        yield top, band
        top += len(band)
