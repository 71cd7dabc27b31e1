"""Resampling that blends pixels: one pass across and one down, over a stream of bands."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ..core.job import Job
from ..core.model import Array, Bands, Layout, Picture, band_rows
from ..core.parallel import map_in_order
from . import _scale
from .cut import cut, in_strips, numbered
from .filters import Axis, Filter

# A steeper reduction takes two steps, which bounds both the rows that are held and the error of a sum.
STEEPEST = 128

_MOST_ROWS_AT_ONCE = 256
_LANCZOS_BYTES_A_COLUMN = 256  # while its weights are worked out

Sums = NDArray[np.float32]
T = TypeVar("T", bound=NDArray[Any])


def blended(picture: Picture, across: Axis, down: Axis, filter: Filter, job: Job) -> Picture:
    """The picture is grey or RGB, and any alpha is premultiplied."""
    # Lanczos overshoots, and is clipped after each pass, so their order shows. This is Pillow's choice of it.
    down_first = down.size - down.count > max(0, 2 * (across.size - across.count))
    if max(across.ratio, down.ratio) > STEEPEST:
        (first_across, across), (first_down, down) = _in_two_steps(across), _in_two_steps(down)
        picture = blended(picture, first_across, first_down, "area", job)
    columns, rows = across.needed(filter), down.needed(filter)
    picture, across, down = cut(picture, columns, rows), across.within(columns), down.within(rows)
    layout, threads = Layout(picture.layout.color, picture.layout.alpha), job.allowance.threads
    widest = max(across.size, across.count)

    def area() -> Bands:
        sums = _go_down(picture.bands(), down, filter, widest * layout.channels)  # the cheaper pass comes first
        return map(_way_across(across, filter), sums)

    def lanczos() -> Bands:
        job.reserve(widest * _LANCZOS_BYTES_A_COLUMN)
        bands = picture.bands()
        if down_first:
            bands = map(_rounded, _go_down(bands, down, filter, widest * layout.channels))
            bands = map_in_order(_way_across(across, filter), bands, threads)
        else:
            step = band_rows(across.count * layout.channels)
            pieces = (band[top : top + step] for band in bands for top in range(0, len(band), step))
            bands = map_in_order(_way_across(across, filter), pieces, threads)
            bands = map(_rounded, _go_down(bands, down, filter, across.count * layout.channels))
        return map(_without_overshoot, bands) if layout.alpha else bands

    def bands() -> Bands:
        """Thin ones would cost a writer more than their pixels do."""
        return in_strips(area() if filter == "area" else lanczos(), band_rows(across.count * layout.channels))

    return Picture(replace(picture.header, width=across.count, height=down.count, layout=layout), bands)


def _in_two_steps(axis: Axis) -> tuple[Axis, Axis]:
    if axis.ratio <= STEEPEST:
        return Axis.whole(axis.size, axis.size), axis
    between = axis.count * STEEPEST // 2
    return replace(axis, count=between), Axis.whole(between, axis.count)


def _way_across(axis: Axis, filter: Filter) -> Callable[[Array | Sums], Array]:
    starts, weights = axis.taps(filter, 0, axis.count)

    def go_across(rows: Array | Sums) -> Array:
        out = np.empty((len(rows), axis.count, rows.shape[2]), np.uint8)
        _scale.across(_flat(rows), starts, weights, rows.shape[2], _flat(out))
        return out

    return go_across


def _go_down(bands: Bands, axis: Axis, filter: Filter, row_size: int) -> Iterator[Sums]:
    """Yield the new rows, a few at a time. A band is held only while later rows have a share in it."""
    step = min(_MOST_ROWS_AT_ONCE, band_rows(row_size * np.float32().itemsize))
    coming = numbered(bands)
    held = [next(coming)]
    for first in range(0, axis.count, step):
        starts, weights = axis.taps(filter, first, step)
        sums = np.zeros((len(starts), *held[0][1].shape[1:]), np.float32)
        earlier, held = held, []
        for top, band in chain(earlier, coming):
            _scale.add_rows(_flat(band), starts - top, weights, _flat(sums))
            if top + len(band) > starts[-1]:
                held.append((top, band))
            if top + len(band) >= starts[-1] + weights.shape[1]:
                break
        yield sums
    for _ in coming:  # a checksum may lie at the end
        pass


def _rounded(sums: Sums) -> Array:
    _scale.rounded(_flat(sums), _flat(band := np.empty(sums.shape, np.uint8)))
    return band


def _flat(rows: T) -> T:
    return cast(T, rows.reshape(len(rows), -1))


def _without_overshoot(band: Array) -> Array:
    """Lanczos can lift a color above its alpha."""
    for channel in range(band.shape[2] - 1):
        np.minimum(band[:, :, channel], band[:, :, -1], out=band[:, :, channel])
    return band
