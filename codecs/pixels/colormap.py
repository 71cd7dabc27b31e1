"""Color maps as Utah RLE and picfile have them: a table of 256 for each of red, green and blue."""

from dataclasses import replace

import numpy as np

from ..core.job import Job
from ..core.model import Array, Picture
from ..core.notices import Notice
from .color import as_rgb
from .palette import onto_palette
from .samples import interleave, look_up, planes_of


def _through_curves(curves: Array, band: Array) -> Array:
    planes = planes_of(band)
    return interleave([look_up(curve, plane) for curve, plane in zip(curves, planes, strict=False)] + planes[3:])


def through_map(tables: Array, stored: Picture) -> Picture:
    """Show stored values. One channel indexes all three tables, and three channels each have their own."""
    if stored.layout.color == "grey":
        shown = stored.mapped(replace(stored.layout, color="palette", depth=8, palette=tables.T.tobytes()))
    else:
        shown = stored.mapped(stored.layout, lambda band: _through_curves(tables, band))
    return replace(shown, stored=stored.stored)


def back_through_map(tables: Array, colors: int, picture: Picture, job: Job) -> Picture:
    """Find the values to store, in one channel or three, that `through_map` would show as this picture."""
    if colors == 1:
        return onto_palette(tables.T.tobytes(), picture, job)
    picture = as_rgb(picture)
    distances = np.abs(np.arange(256)[None, :, None] - tables[:, None, :])
    inverse = distances.argmin(axis=2).astype(np.uint8)

    def invert(band: Array) -> Array:
        stored = _through_curves(inverse, band)
        if not np.array_equal(_through_curves(tables, stored), band):
            job.warn(Notice.COLORS_REDUCED, "colors were fitted to the color map")
        return stored

    return picture.mapped(picture.layout, invert)
