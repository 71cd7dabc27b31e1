"""Fewer bits a sample."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..core.job import Job
from ..core.model import Array, Bands, Picture
from ..core.notices import Notice
from ..core.options import DITHER
from . import _reduce
from .alpha import flattened
from .color import as_grey
from .samples import interleave, look_up, planes_of, widened


def no_errors(width: int, channels: int) -> NDArray[np.int32]:
    """The state in which error diffusion starts."""
    return np.zeros((width + 1, channels), np.int32)


@cache
def _top_bits(bits: int) -> Array:
    return np.repeat(widened(bits), 1 << 8 - bits)


@cache
def _nearest_level(bits: int) -> Array:
    levels: Array = widened(bits)[np.abs(np.arange(256)[:, None] - widened(bits)).argmin(axis=1)]
    return levels


def with_bits(bits: Sequence[int], picture: Picture, job: Job) -> Picture:
    """Leave each channel only the levels that its number of bits can hold."""
    layout = picture.layout
    if min(bits) == 8 or (layout.channels == 1 and layout.depth <= bits[0] and bits[0] % layout.depth == 0):
        return picture

    def bands() -> Bands:
        errors = None
        for band in picture.bands():
            cut = interleave([look_up(_top_bits(n), plane) for n, plane in zip(bits, planes_of(band), strict=True)])
            if not np.array_equal(cut, band):
                job.warn(Notice.DEPTH_REDUCED, f"samples were cut to {', '.join(map(str, bits))} bits")
                if job.options.get(DITHER):
                    errors = no_errors(*band.shape[1:]) if errors is None else errors
                    cut = np.empty_like(band)
                    _reduce.diffuse(band, np.stack([_nearest_level(n) for n in bits]), cut, errors)
            yield cut

    depth = bits[0] if layout.channels == 1 and bits[0] in (1, 2, 4) else 8
    return Picture(replace(picture.header, layout=replace(layout, depth=depth)), bands)


def as_opaque_grey(depth: int, picture: Picture, job: Job) -> Picture:
    return with_bits([depth], as_grey(flattened(picture, job), job), job)
