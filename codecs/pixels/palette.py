"""Choosing a palette, and fitting pixels to one."""

from dataclasses import replace

import numpy as np

from ..core.job import Job
from ..core.model import Bands, Layout, Picture
from ..core.notices import Notice
from ..core.options import DITHER
from ._colors import FewColors
from ._reduce import Nearest
from .color import as_rgb, without_palette
from .depth import no_errors
from .quantize import representative_colors
from .samples import interleave

MOST_ENTRIES = 256
SAMPLED_PIXELS = 1 << 17


def onto_palette(palette: bytes, picture: Picture, job: Job) -> Picture:
    """Give each pixel its nearest entry. An alpha channel is left as it is."""
    given = picture.layout
    if given.color == "palette" and not given.opacity and palette.startswith(given.palette):
        return picture.mapped(replace(given, palette=palette))
    picture = as_rgb(picture)
    layout = Layout("palette", picture.layout.alpha, palette=palette)

    def bands() -> Bands:
        nearest = Nearest(layout.entries)
        errors = no_errors(picture.header.width, 3) if job.options.get(DITHER) else None
        for band in picture.bands():
            indices = np.empty((*band.shape[:2], 1), np.uint8)
            if not nearest.index(band, indices, errors):
                job.warn(Notice.COLORS_REDUCED, f"colors were fitted to a palette of {len(layout.entries)}")
            yield interleave([indices[:, :, 0], band[:, :, 3]]) if layout.alpha else indices

    return Picture(replace(picture.header, layout=layout), bands)


def exactly_indexed(picture: Picture) -> Picture | None:
    """The picture with a palette of just its own colors, if they are few enough. Any alpha must be straight."""
    picture = without_palette(picture)
    colors = FewColors()
    if not all(map(colors.add, picture.bands())):
        return None
    entries = colors.number()
    opacity = entries[:, 3].tobytes() if entries[0, 3] < 255 else b""
    return picture.mapped(Layout("palette", palette=entries[:, :3].tobytes(), opacity=opacity), colors.index)


def good_palette(picture: Picture, size: int = MOST_ENTRIES) -> bytes:
    """Chosen from an even sample of the pixels."""
    header = picture.header
    stride = header.width * header.height // SAMPLED_PIXELS | 1
    while np.gcd(stride, header.width) > 1:  # or the sample would miss whole columns
        stride += 2
    taken = [band.reshape(-1, band.shape[2])[::stride, :3].copy() for band in as_rgb(picture).bands()]
    return representative_colors(np.concatenate(taken), size).tobytes()


def indexed(picture: Picture, job: Job) -> Picture:
    """An opaque picture with a palette: its own, else an exact one, else a good one."""
    if picture.layout.color == "palette":
        return picture
    return exactly_indexed(picture) or onto_palette(good_palette(picture), picture, job)
