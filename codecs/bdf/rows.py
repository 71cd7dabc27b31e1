"""Glyphs as BDF holds them: rows of whole bytes. Those of one width are stacked, to be packed or unpacked at once."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..core.fonts import Glyphs

NAME = "bdf"


def stacks(table: Glyphs) -> Iterator[tuple[int, NDArray[np.intp], NDArray[np.int64]]]:
    """Yield a row's bytes, the places of the glyphs that have such rows, and where each starts and the last ends."""
    row_bytes = np.where(table["height"], (table["width"] + 7) // 8, 0)
    for size in np.unique(row_bytes[row_bytes > 0]).tolist():
        places = np.flatnonzero(row_bytes == size)
        yield size, places, np.append(0, np.cumsum(table["height"][places], dtype=np.int64))
