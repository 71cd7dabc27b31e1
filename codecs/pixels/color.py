"""Between palette, grey and RGB."""

from dataclasses import replace

import numpy as np

from ..core.job import Job
from ..core.model import Array, Layout, Picture
from ..core.notices import Notice
from .samples import interleave, look_up, planes_of, select

# Plan 9's weights, out of 2^19, which are Rec. 601's.
LUMA = (156763, 307758, 59769)


def is_grey(pixels: Array) -> bool:
    return bool((pixels[..., 0] == pixels[..., 1]).all() and (pixels[..., 1] == pixels[..., 2]).all())


def without_palette(picture: Picture) -> Picture:
    """Replace indices by their colors: grey if the palette is."""
    layout = picture.layout
    if layout.color != "palette":
        return picture
    grey = is_grey(layout.entries)
    tables = [layout.entries[:, channel] for channel in range(1 if grey else 3)]
    if layout.opacity:
        tables.append(np.frombuffer(layout.opacity, np.uint8))

    def expand(band: Array) -> Array:
        index, *alpha = planes_of(band)
        return interleave([look_up(table, index) for table in tables] + alpha)

    return picture.mapped(Layout("grey" if grey else "rgb", "straight" if layout.opacity else layout.alpha), expand)


def as_rgb(picture: Picture) -> Picture:
    picture = without_palette(picture)
    if picture.layout.color == "rgb":
        return picture
    channels = [0, 0, 0, 1][: picture.layout.channels + 2]
    return picture.mapped(Layout("rgb", picture.layout.alpha), lambda band: select(band, channels))


def as_grey(picture: Picture, job: Job) -> Picture:
    picture = without_palette(picture)
    if picture.layout.color == "grey":
        return picture

    def weigh(band: Array) -> Array:
        planes = planes_of(band)
        if not is_grey(band):
            job.warn(Notice.COLORS_REDUCED, "color became grey")
            red, green, blue = (plane * np.uint32(weight) for plane, weight in zip(planes, LUMA, strict=False))
            planes[2] = (red + green + blue >> 19).astype(np.uint8)
        return interleave(planes[2:])

    return picture.mapped(replace(picture.layout, color="grey"), weigh)
