"""effort=small: the whole picture is held, and the smallest of several exact encodings wins."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace

import deflate
import numpy as np

from ..core.job import Job
from ..core.memory import require_room
from ..core.model import Array, Layout, Picture
from ..pixels.color import is_grey, without_palette
from ..pixels.palette import exactly_indexed
from ..pixels.samples import select
from ..pixels.whole import from_array, to_array
from .filters import Filter, filtered, filtered_by_row
from .layout import bit_depth, packed_rows, palette_chunks

_TRIAL_LEVEL = 4
_NEARLY_AS_SMALL = 1.03
_MOST_FINALISTS = 3


def smallest(picture: Picture, job: Job) -> tuple[Picture, Iterable[bytes]]:
    picture = from_array(picture.header, to_array(picture, job))
    return _best(list(_exact_forms(picture, job)))


def deflated(picture: Picture, job: Job) -> Iterable[bytes]:
    return _best([from_array(picture.header, to_array(picture, job))])[1]


def _best(forms: list[Picture]) -> tuple[Picture, Iterable[bytes]]:
    trials = []
    for form in forms:
        for filter in (*Filter, None):
            size = len(palette_chunks(form.layout)) + len(_deflated(_data(form, filter), _TRIAL_LEVEL))
            trials.append((size, form, filter))
    trials.sort(key=lambda trial: trial[0])
    files = []
    for size, form, filter in trials[:_MOST_FINALISTS]:
        if size <= trials[0][0] * _NEARLY_AS_SMALL:
            data = _data(form, filter)
            files.append((form, [_deflated(data, 12 if len(data) < 1 << 24 else 7)]))
            files.append((form, [zlib.compress(data)]))
            if len(data) > 1 << 22:
                break
    return min(files, key=lambda file: len(palette_chunks(file[0].layout)) + len(file[1][0]))


def _deflated(data: bytes, level: int) -> bytes:
    require_room(len(data))  # for the output; the binding does not check that it got a compressor
    return bytes(deflate.zlib_compress(data, level))


def _data(picture: Picture, filter: Filter | None) -> bytes:
    def one_band(rows: Array, above: Array) -> Array:
        size = picture.layout.channels
        return filtered_by_row(rows, above, size) if filter is None else filtered(filter, rows, above, size)

    return b"".join(one_band(*band).data for band in packed_rows(picture))


def _exact_forms(picture: Picture, job: Job) -> Iterator[Picture]:
    if picture.layout.color == "palette":
        yield picture  # its own order may be the best
    direct = _with_fewest_samples(without_palette(picture))
    yield from_array(direct.header, to_array(direct, job))
    if (indexed := exactly_indexed(direct)) and bit_depth(indexed.layout) < bit_depth(
        direct.layout
    ) * direct.layout.channels:
        yield from_array(indexed.header, to_array(indexed, job))


def _with_fewest_samples(picture: Picture) -> Picture:
    layout = picture.layout
    grey = layout.color == "grey" or all(map(is_grey, picture.bands()))
    alpha = layout.alpha if layout.alpha and any(band[:, :, -1].min() < 255 for band in picture.bands()) else None
    channels = ([0] if grey else [0, 1, 2]) + ([layout.channels - 1] if alpha else [])
    picture = picture.mapped(Layout("grey" if grey else "rgb", alpha), lambda band: select(band, channels))
    if len(channels) > 1:
        return picture
    levels = np.flatnonzero(sum(np.bincount(band.ravel(), minlength=256) for band in picture.bands()))
    depth = next(depth for depth in (1, 2, 4, 8) if not (levels % (255 // ((1 << depth) - 1))).any())
    return picture.mapped(replace(picture.layout, depth=depth))
