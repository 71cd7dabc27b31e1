"""PNG's row filters, over whole bands."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ..core.model import Array


class Filter(IntEnum):
    NONE = 0
    SUB = 1
    UP = 2
    AVERAGE = 3
    PAETH = 4


def filtered(filter: Filter, rows: Array, above: Array, pixel_bytes: int) -> Array:
    """Return the rows as PNG stores them, each after its filter's number. `above` is the row before the first."""
    out = np.empty((len(rows), 1 + rows.shape[1]), np.uint8)
    out[:, 0] = filter
    data = out[:, 1:]
    if filter is Filter.NONE:
        data[:] = rows
    elif filter is Filter.UP:
        np.subtract(rows[0], above, data[0])
        np.subtract(rows[1:], rows[:-1], data[1:])
    elif filter is Filter.SUB:
        data[:, :pixel_bytes] = rows[:, :pixel_bytes]
        np.subtract(rows[:, pixel_bytes:], rows[:, :-pixel_bytes], data[:, pixel_bytes:])
    else:
        framed = np.pad(np.vstack([above, rows]), ((0, 0), (pixel_bytes, 0))).astype(np.int16)
        left, up, corner = framed[1:, :-pixel_bytes], framed[:-1, pixel_bytes:], framed[:-1, :-pixel_bytes]
        data[:] = rows - (left + up >> 1 if filter is Filter.AVERAGE else _paeth(left, up, corner))
    return out


def _paeth(left: NDArray[np.int16], up: NDArray[np.int16], corner: NDArray[np.int16]) -> NDArray[np.int16]:
    from_left, from_up, from_corner = np.abs(up - corner), np.abs(left - corner), np.abs(left + up - 2 * corner)
    return np.where(from_left <= np.minimum(from_up, from_corner), left, np.where(from_up <= from_corner, up, corner))


def filtered_by_row(rows: Array, above: Array, pixel_bytes: int) -> Array:
    """Give each row the filter that leaves it the smallest sum, as the PNG standard suggests."""
    each = np.stack([filtered(filter, rows, above, pixel_bytes) for filter in Filter])
    best = np.abs(each[:, :, 1:].view(np.int8)).view(np.uint8).sum(axis=2, dtype=np.uint32).argmin(axis=0)
    chosen: Array = each[best, np.arange(len(rows))]
    return chosen
