"""The layouts in which PNG can hold a picture exactly."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..core.model import Layout, Picture
from ..pixels.color import LUMA, is_grey, without_palette
from ..pixels.palette import exactly_indexed
from ..pixels.samples import look_up, select


def exact_forms(picture: Picture) -> Iterator[Picture]:
    """Those that may be the smallest. The picture is read several times."""
    direct = _with_fewest_samples(without_palette(picture))
    yield direct
    if picture.layout.color == "palette":
        yield picture  # its own order may be the best
    indexed = picture if picture.layout.color == "palette" else exactly_indexed(direct)
    if indexed:
        yield _by_brightness(indexed)


def _counts(picture: Picture) -> NDArray[np.intp]:
    counts: NDArray[np.intp] = np.sum([np.bincount(band.ravel(), minlength=256) for band in picture.bands()], axis=0)
    return counts


def _with_fewest_samples(picture: Picture) -> Picture:
    layout = picture.layout
    grey = layout.color == "grey" or all(map(is_grey, picture.bands()))
    alpha = layout.alpha if layout.alpha and any(band[:, :, -1].min() < 255 for band in picture.bands()) else None
    channels = ([0] if grey else [0, 1, 2]) + ([layout.channels - 1] if alpha else [])
    picture = picture.mapped(Layout("grey" if grey else "rgb", alpha), lambda band: select(band, channels))
    if len(channels) > 1:
        return picture
    levels = np.flatnonzero(_counts(picture))
    depth = next(depth for depth in (1, 2, 4, 8) if not (levels % (255 // ((1 << depth) - 1))).any())
    return picture.mapped(replace(picture.layout, depth=depth))


def _by_brightness(picture: Picture) -> Picture:
    """Only the entries that are used, in an order that suits filters.

    The clear come first, for a short tRNS. Before them comes a background, whose runs then go on through the zero
    that starts each row.
    """
    layout, counts = picture.layout, _counts(picture)
    used = np.flatnonzero(counts)
    opacity = np.frombuffer(layout.opacity.ljust(len(layout.entries), b"\xff"), np.uint8)
    order = used[np.lexsort((-(layout.entries[used] @ LUMA), opacity[used], counts[used] < counts.sum() / 3))]
    numbers = np.zeros(256, np.uint8)
    numbers[order] = range(len(order))
    veils = opacity[order].tobytes() if opacity[order].min() < 255 else b""
    ordered = Layout("palette", palette=layout.entries[order].tobytes(), opacity=veils)
    return picture.mapped(ordered, lambda band: look_up(numbers, band))
