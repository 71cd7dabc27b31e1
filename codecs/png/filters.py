"""PNG's row filters, over whole bands."""

from enum import IntEnum

import numpy as np

from ..core.model import Array
from ._filters import choose_filters, filter_rows


class Filter(IntEnum):
    NONE = 0
    SUB = 1
    UP = 2
    AVERAGE = 3
    PAETH = 4
    # Not PNG's own: each row gets the filter that leaves it the least of something.
    LEAST_SUM = 5
    LEAST_ENTROPY = 6
    FEWEST_PAIRS = 7


def filtered(filter: Filter, rows: Array, above: Array, pixel_bytes: int) -> Array:
    """Return the rows as PNG stores them, each after its filter's number. `above` is the row before the first."""
    rows, stored = np.ascontiguousarray(rows), np.empty((len(rows), 1 + rows.shape[1]), np.uint8)
    if filter > Filter.PAETH:
        choose_filters(rows, above, pixel_bytes, filter, stored)
    else:
        stored[:, 0] = filter
    filter_rows(rows, above, pixel_bytes, stored)
    return stored
