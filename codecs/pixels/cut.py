"""Cutting: a rectangle out of a picture, and bands to another height."""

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


def in_strips(bands: Bands, rows: int) -> Bands:
    """Cut the bands anew, so that each but the last has that many rows."""
    waiting: list[Array] = []
    count = 0
    for band in bands:
        while count + len(band) >= rows:
            part, band = band[: rows - count], band[rows - count :]
            yield np.concatenate([*waiting, part]) if waiting else part
            waiting, count = [], 0
        if len(band):
            waiting.append(band)
            count += len(band)
    if waiting:
        yield np.concatenate(waiting)
