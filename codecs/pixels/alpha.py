"""Alpha: multiplied, divided, added and flattened."""

from dataclasses import replace

import numpy as np

from ..core.job import Job
from ..core.model import AlphaKind, Array, Layout, Picture
from ..core.notices import Notice
from ..core.options import BACKGROUND
from . import _samples
from .color import as_rgb, without_palette
from .samples import interleave, planes_of, select

_EXCESS = "some colors exceed their alpha; alpha=straight keeps them"


def with_alpha_as(kind: AlphaKind, picture: Picture, job: Job) -> Picture:
    """Make any transparency a channel of this kind."""
    if not picture.layout.transparent or picture.layout.alpha == kind:
        return picture
    picture = without_palette(picture)
    if picture.layout.alpha == kind:
        return picture

    def convert(band: Array) -> Array:
        out = np.empty_like(band)
        before, after = band.reshape(-1, band.shape[2]), out.reshape(-1, band.shape[2])
        if kind == "straight":
            if _samples.unpremultiply(before, after):
                job.warn(Notice.ALPHA_CLAMPED, _EXCESS)
        elif _samples.premultiply(before, after):
            job.warn(Notice.ALPHA_ROUNDED, "premultiplying rounded some colors; alpha=straight keeps them")
        return out

    return picture.mapped(Layout(picture.layout.color, kind), convert)


def within_alpha(picture: Picture, job: Job) -> Picture:
    """Old files may keep color under clear pixels, though they count as premultiplied. It would blend into a halo."""
    if picture.layout.alpha != "premultiplied":
        return picture

    def clamp(band: Array) -> Array:
        *colors, alpha = planes_of(band)
        if not any((color > alpha).any() for color in colors):
            return band
        job.warn(Notice.ALPHA_CLAMPED, _EXCESS)
        return interleave([*(np.minimum(color, alpha) for color in colors), alpha])

    return picture.mapped(picture.layout, clamp)


def with_straight_alpha(picture: Picture, job: Job) -> Picture:
    """The picture as modern formats hold it: a palette may have transparent entries, but no alpha channel."""
    return picture if picture.layout.alpha is None else with_alpha_as("straight", without_palette(picture), job)


def with_alpha_channel(kind: AlphaKind, picture: Picture, job: Job) -> Picture:
    """Like `with_alpha_as`, but an opaque picture gains a channel too."""
    if picture.layout.transparent:
        return with_alpha_as(kind, picture, job)
    return picture.mapped(
        replace(picture.layout, alpha=kind, depth=8),
        lambda band: interleave([*planes_of(band), np.full(band.shape[:2], 255, np.uint8)]),
    )


def flattened(picture: Picture, job: Job) -> Picture:
    """Lay the picture over the `background` color."""
    if not picture.layout.transparent:
        return picture
    digits = job.options.value(BACKGROUND).lstrip("#")
    background = bytes.fromhex(digits if len(digits) == 6 else "".join(digit * 2 for digit in digits))
    picture = with_straight_alpha(without_palette(picture), job)
    if len(set(background)) > 1:
        picture = as_rgb(picture)

    def flatten(band: Array) -> Array:
        *colors, alpha = planes_of(band)
        if alpha.min() == 255:
            return select(band, range(len(colors)))
        job.warn(Notice.ALPHA_FLATTENED, f"transparent pixels were laid over #{background.hex()}")
        cover = alpha.astype(np.uint16)
        mixed = [
            (top * cover + under * (255 - cover) + 127) // 255 for top, under in zip(colors, background, strict=False)
        ]
        return interleave([plane.astype(np.uint8) for plane in mixed])

    return picture.mapped(Layout(picture.layout.color), flatten)
