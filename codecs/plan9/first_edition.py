"""The color map of Plan 9's first edition. No header tells it from the later one, so the pixels have to."""

from contextlib import suppress

import numpy as np

from ..core.errors import Damaged
from ..core.model import Bands
from ..core.options import choice
from ..pixels.samples import widened
from .chan import RGBV

MAP = choice("map", "The color map of an ldepth 3 image. By default, the one that fits it better.", ["rgbv", "rgb332"])


def _rgb332(index: int) -> list[int]:
    if index in (85, 170):  # greys, which three bits and two cannot make
        return [index] * 3
    return [widened(3)[index >> 5], widened(3)[index >> 2 & 7], widened(2)[index & 3]]


RGB332 = bytes(part for index in range(256) for part in _rgb332(index))
PALETTES = {"rgbv": RGBV, "rgb332": RGB332}


def looks_like_first_edition(indices: Bands) -> bool:
    """Under its own map, a picture's neighbors in a row differ far less than under the other."""
    pairs = np.zeros(1 << 16, np.int64)
    with suppress(Damaged):  # the sound rows decide, and decoding reports the rest
        for band in indices:
            pairs += np.bincount((band[:, :-1].astype(np.uint16) << 8 | band[:, 1:]).ravel(), minlength=len(pairs))
    seen = np.flatnonzero(pairs)

    def roughness(palette: bytes) -> int:
        colors = np.frombuffer(palette, np.uint8).reshape(-1, 3).astype(np.int64)
        return int(abs(colors[seen >> 8] - colors[seen & 255]).sum(axis=1) @ pairs[seen])

    return 2 * roughness(RGB332) < roughness(RGBV)
