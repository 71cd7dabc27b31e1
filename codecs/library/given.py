"""What a caller hands to `save`, as pictures and headers."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Real
from operator import index
from typing import Any

import numpy as np

from ..core.errors import BadOption
from ..core.model import COORDINATES, Array, Header, Picture, is_a_likely_number
from ..pixels.whole import LAYOUT_OF_CHANNELS, from_array


def picture_of(array: Array) -> Picture:
    pixels = np.atleast_3d(array)
    if pixels.dtype != np.uint8 or np.ndim(array) not in (2, 3) or not pixels.size or pixels.shape[2] > 4:
        raise ValueError(f"an array of {pixels.dtype} shaped {np.shape(array)} is not a picture of bytes")
    return from_array(Header(pixels.shape[1], len(pixels), LAYOUT_OF_CHANNELS[pixels.shape[2]]), pixels)


def delay_of(duration: Any) -> int:
    """Pillow's `duration` is whatever a caller has put there."""
    if not (isinstance(duration, Real) and 0 <= float(duration) < math.inf):
        raise BadOption(f"an image's duration must be milliseconds from 0, not {duration!r}")
    return round(float(duration))


def split_metadata(keywords: Mapping[str, object]) -> tuple[Callable[[Picture], Picture], dict[str, object]]:
    """Return what puts the metadata among these keywords into a picture, and the other keywords."""
    fields: dict[str, Any] = {}
    options = dict(keywords)
    for name, (parse, valid) in _METADATA.items():
        if (value := options.pop(name, None)) is not None:
            try:
                fields |= parse(value)
            except (TypeError, ValueError):
                raise BadOption(f"{name} must be {valid}") from None
    return lambda picture: replace(picture, header=replace(picture.header, **fields)), options


def _origin(value: Any) -> dict[str, object]:
    x, y = map(index, value)
    if x not in COORDINATES or y not in COORDINATES:
        raise ValueError(value)
    return {"origin": (x, y), "origin_is_asked": True}


def _resolution(value: Any) -> dict[str, object]:
    across, down = map(float, value if np.ndim(value) else (value, value))
    if not (is_a_likely_number(across) and is_a_likely_number(down)):
        raise ValueError(value)
    return {"resolution": (across, down), "aspect": None}


def _comments(value: Any) -> dict[str, object]:
    texts = [value] if isinstance(value, str | bytes) else value
    return {"comments": tuple(text.encode() if isinstance(text, str) else bytes(memoryview(text)) for text in texts)}


_METADATA = {
    "origin": (_origin, "a pair of whole numbers, each within 32 bits"),
    "resolution": (_resolution, "the pixels an inch: a number over 0, or a pair of them"),
    "comments": (_comments, "a text or bytes, or a list of them"),
}
