"""Cutting and resampling pixels, band by band. Only the size in a header changes here."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ..core.job import Job
from ..core.model import Array, Bands, Header, Layout, Picture, band_rows
from ..core.notices import Notice
from ..core.parallel import map_in_order
from . import _scale
from .alpha import with_alpha_as
from .color import without_palette
from .filters import Axis, Filter
from .samples import planes_of

# A steeper reduction takes two steps, which bounds both the rows that are held and the error of a sum.
STEEPEST = 128
# Decoding smaller is a rough average, so the filter is left at least this much of the reduction.
FILTERED_RATIO = 3
# Beyond this, unequal resolutions are likelier a mistake in the header than the shape of a pixel.
MOST_PIXEL_ASPECT = 4

_LEAST_REDUCED_SIDE = 16  # below it, a reduced picture's size does not tell its factor
_MOST_ROWS_AT_ONCE = 256
_LANCZOS_BYTES_A_COLUMN = 256  # while its weights are worked out

Sums = NDArray[np.float32]
T = TypeVar("T", bound=NDArray[Any])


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


def cut(picture: Picture, columns: range, rows: range) -> Picture:
    header = picture.header
    if (len(columns), len(rows)) == (header.width, header.height):
        return picture

    def bands() -> Bands:
        for top, band in _numbered(picture.bands()):  # to the end, since a checksum may lie there
            part = band[max(0, rows.start - top) : max(0, rows.stop - top), columns.start : columns.stop]
            if len(part):
                yield np.ascontiguousarray(part)

    return Picture(replace(header, width=len(columns), height=len(rows)), bands)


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
    picture = with_alpha_as("premultiplied", without_palette(picture), job.child())
    return _blended(picture, across, down, filter, job)


def _numbered(bands: Bands) -> Iterator[tuple[int, Array]]:
    top = 0
    for band in bands:
        yield top, band
        top += len(band)


def _nearest(picture: Picture, across: Axis, down: Axis) -> Picture:
    step = band_rows(across.count * picture.layout.channels)

    def bands() -> Bands:
        columns, done = across.nearest(0, across.count), 0
        for top, band in _numbered(picture.bands()):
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


def _blended(picture: Picture, across: Axis, down: Axis, filter: Filter, job: Job) -> Picture:
    if max(across.ratio, down.ratio) > STEEPEST:
        (first_across, across), (first_down, down) = _in_two_steps(across), _in_two_steps(down)
        picture = _blended(picture, first_across, first_down, "area", job)
    columns, rows = across.needed(filter), down.needed(filter)
    picture, across, down = cut(picture, columns, rows), across.within(columns), down.within(rows)
    layout = Layout(picture.layout.color, picture.layout.alpha)
    if filter == "lanczos":
        job.reserve(max(across.size, across.count) * _LANCZOS_BYTES_A_COLUMN)

    def bands() -> Bands:
        channels, threads = layout.channels, job.allowance.threads
        starts, weights = across.taps(filter, 0, across.count)

        def go_across(rows: Array | Sums) -> Array:
            out = np.empty((len(rows), across.count, channels), np.uint8)
            _scale.across(_flat(rows), starts, weights, channels, _flat(out))
            return out

        if filter == "area":  # going down is the cheaper pass, so it comes first
            widest = max(across.size, across.count) * channels
            yield from map_in_order(go_across, _go_down(picture.bands(), down, filter, widest), threads)
            return
        # Overshoot is clipped after each pass, so the order shows. This one is Pillow's.
        step = band_rows(across.count * channels)
        given = _noting_excess(picture.bands(), job) if layout.alpha else picture.bands()
        pieces = (band[top : top + step] for band in given for top in range(0, len(band), step))
        for sums in _go_down(map_in_order(go_across, pieces, threads), down, filter, across.count * channels):
            _scale.rounded(_flat(sums), _flat(band := np.empty(sums.shape, np.uint8)))
            yield _within_alpha(band) if layout.alpha else band

    return Picture(replace(picture.header, width=across.count, height=down.count, layout=layout), bands)


def _in_two_steps(axis: Axis) -> tuple[Axis, Axis]:
    if axis.ratio <= STEEPEST:
        return Axis.whole(axis.size, axis.size), axis
    between = axis.count * STEEPEST // 2
    return replace(axis, count=between), Axis.whole(between, axis.count)


def _go_down(bands: Bands, axis: Axis, filter: Filter, row_size: int) -> Iterator[Sums]:
    """Yield the new rows, a few at a time. A band is held only while later rows have a share in it."""
    step = min(_MOST_ROWS_AT_ONCE, band_rows(row_size * np.float32().itemsize))
    coming = _numbered(bands)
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


def _flat(rows: T) -> T:
    return cast(T, rows.reshape(len(rows), -1))


def _noting_excess(bands: Bands, job: Job) -> Bands:
    """`_within_alpha` is for the filter's own overshoot, and must not hide the input's."""
    for band in bands:
        *colors, alpha = planes_of(band)
        if any((color > alpha).any() for color in colors):
            job.warn(Notice.ALPHA_CLAMPED, "some colors exceed their alpha; alpha=straight keeps them")
        yield band


def _within_alpha(band: Array) -> Array:
    for channel in range(band.shape[2] - 1):
        np.minimum(band[:, :, channel], band[:, :, -1], out=band[:, :, channel])
    return band
