"""Choosing a palette, and fitting pixels to one."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..core.job import Job
from ..core.model import Array, Bands, Layout, Picture
from ..core.notices import Notice
from ..core.options import DITHER
from ._reduce import Nearest
from .color import as_rgb, without_palette
from .depth import no_errors
from .quantize import representative_colors
from .samples import interleave, select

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


def _keys(band: Array) -> NDArray[np.uint32]:
    """Each pixel as one number, with alpha highest so that transparent colors sort first."""
    channels = band.shape[2]
    rgba = np.full((*band.shape[:2], 4), 255, np.uint8)
    rgba[:, :, :3] = band[:, :, :3] if channels > 2 else band[:, :, :1]
    if channels % 2 == 0:
        rgba[:, :, 3] = band[:, :, -1]
    return rgba.view("<u4")


def exactly_indexed(picture: Picture) -> Picture | None:
    """The picture with a palette of just its own colors, if they are few enough. Any alpha must be straight."""
    picture = without_palette(picture)
    colors = np.empty(0, "<u4")
    for band in picture.bands():
        colors = np.union1d(colors, _keys(band))
        if len(colors) > MOST_ENTRIES:
            return None
    entries = colors.astype("<u4").view(np.uint8).reshape(-1, 4)
    opacity = entries[:, 3].tobytes() if entries[0, 3] < 255 else b""
    layout = Layout("palette", palette=entries[:, :3].tobytes(), opacity=opacity)
    return picture.mapped(layout, lambda band: np.searchsorted(colors, _keys(band)).astype(np.uint8))


def good_palette(picture: Picture, size: int = MOST_ENTRIES) -> bytes:
    """Chosen from an even sample of the pixels."""
    header = picture.header
    stride = header.width * header.height // SAMPLED_PIXELS | 1
    while np.gcd(stride, header.width) > 1:  # or the sample would miss whole columns
        stride += 2
    taken = [select(band, range(3)).reshape(-1, 3)[::stride].copy() for band in as_rgb(picture).bands()]
    return representative_colors(np.concatenate(taken), size).tobytes()


def indexed(picture: Picture, job: Job) -> Picture:
    """An opaque picture with a palette: its own, else an exact one, else a good one."""
    if picture.layout.color == "palette":
        return picture
    return exactly_indexed(picture) or onto_palette(good_palette(picture), picture, job)
