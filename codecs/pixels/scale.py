"""Scaling a picture, band by band. Only the size and the layout in its header change here."""

import math
from dataclasses import replace

import numpy as np

from ..core.job import Job
from ..core.model import Bands, Header, Picture, band_rows
from .alpha import with_alpha_as, within_alpha
from .blend import blended
from .color import without_palette
from .cut import numbered
from .filters import Axis, Filter

# Decoding smaller is a rough average, so the filter is left at least this much of the reduction.
FILTERED_RATIO = 3
# Beyond this, unequal resolutions are likelier a mistake in the header than the shape of a pixel.
MOST_PIXEL_ASPECT = 4

_LEAST_REDUCED_SIDE = 16  # below it, a reduced picture's size does not tell its factor


def has_a_likely_aspect(header: Header) -> bool:
    across, down = header.resolution or header.aspect or (1, 1)
    return max(across, down) <= MOST_PIXEL_ASPECT * min(across, down)


def shown_size(header: Header) -> tuple[float, float]:
    """The size in square pixels, each as large as the longer side of the picture's own."""
    across, down = (has_a_likely_aspect(header) and (header.resolution or header.aspect)) or (1, 1)
    return header.width / max(1, across / down), header.height / max(1, down / across)


def whole_side(length: float) -> int:
    return max(1, round(length))


def shrunk(picture: Picture, most: int, job: Job) -> Picture:
    """Averaged to the largest size within most × most that has square pixels and enlarges neither side."""
    header = picture.header
    width, height = shown_size(header)
    scale = min(1, most / max(width, height))
    across, down = (
        Axis.whole(header.width, whole_side(width * scale)),
        Axis.whole(header.height, whole_side(height * scale)),
    )
    return resampled(picture, across, down, "area", job, filtered_ratio=1)


def resampled(
    picture: Picture, across: Axis, down: Axis, filter: Filter, job: Job, filtered_ratio: int = FILTERED_RATIO
) -> Picture:
    """`nearest` keeps the layout. The others blend, with color weighted by alpha."""
    if across.is_unchanged and down.is_unchanged:
        return picture
    if filter == "nearest":
        return _nearest(picture, across, down)
    picture, across, down = _decoded_smaller(picture, across, down, filtered_ratio)
    # Blending loses more than rounding does, so that is not worth a warning.
    picture = with_alpha_as("premultiplied", within_alpha(without_palette(picture), job), job.child())
    return blended(picture, across, down, filter, job)


def _nearest(picture: Picture, across: Axis, down: Axis) -> Picture:
    step = band_rows(across.count * picture.layout.channels)

    def bands() -> Bands:
        columns, done = across.nearest(0, across.count), 0
        for top, band in numbered(picture.bands()):
            while len(rows := (wanted := down.nearest(done, step) - top)[wanted < len(band)]):
                distinct, repeats = np.unique(rows, return_inverse=True)
                yield band[distinct].take(columns, axis=1)[repeats]
                done += len(rows)

    return Picture(replace(picture.header, width=across.count, height=down.count), bands)


def _decoded_smaller(picture: Picture, across: Axis, down: Axis, filtered_ratio: int) -> tuple[Picture, Axis, Axis]:
    if not picture.reduced:
        return picture, across, down
    least = (max(_LEAST_REDUCED_SIDE, math.ceil(axis.size / axis.ratio * filtered_ratio)) for axis in (across, down))
    small = picture.reduced(*least)

    def reduced(axis: Axis, size: int) -> Axis:
        factor = math.ceil(axis.size / size)
        return Axis(size, axis.begin / factor, axis.end / factor, axis.count)

    return small, reduced(across, small.header.width), reduced(down, small.header.height)
