"""Shrinking a picture for a preview."""

import numpy as np

from ..core.job import Job
from ..core.model import Bands, Header, Layout, Picture
from . import _samples
from .alpha import with_alpha_as
from .color import without_palette

# Beyond this, unequal resolutions are likelier a mistake in the header than the shape of a pixel.
MOST_PIXEL_ASPECT = 4


def preview_size(header: Header, most: int) -> tuple[int, int]:
    """The largest size within most × most that has square pixels and enlarges neither side."""
    width, height = float(header.width), float(header.height)
    if header.resolution:
        aspect = header.resolution[0] / header.resolution[1]
        if 1 / MOST_PIXEL_ASPECT <= aspect <= MOST_PIXEL_ASPECT:
            width, height = width / max(1, aspect), height * min(1, aspect)
    scale = min(1, most / max(width, height))
    return max(1, round(width * scale)), max(1, round(height * scale))


def shrunk(picture: Picture, most: int, job: Job) -> Picture:
    """Average by area, with color weighted by alpha. No metadata is kept."""
    header = picture.header
    width, height = preview_size(header, most)
    if (width, height) == (header.width, header.height):
        return Picture(header.stripped(), picture.bands)
    picture = without_palette(picture)
    # Averaging loses more than rounding does, so that is not worth a warning.
    picture = with_alpha_as("premultiplied", picture, job.child())
    channels = picture.layout.channels

    def bands() -> Bands:
        sums = np.zeros(header.width * channels, np.uint64)
        top = 0
        for band in picture.bands():
            out = np.empty((len(band) * height // header.height + 1, width, channels), np.uint8)
            if done := _samples.shrink(band.reshape(len(band), -1), top, header.height, height, sums, out):
                yield out[:done]
            top += len(band)

    return Picture(Header(width, height, Layout(picture.layout.color, picture.layout.alpha)), bands)
