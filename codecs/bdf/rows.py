"""Glyphs as BDF holds them: rows of whole bytes. Those of one width are stacked, to be packed or unpacked at once."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..core.fonts import Glyphs

NAME = "bdf"

# Lines of the header that are no properties. They are kept among them, since no property has such a name.
HEADER_LINES = ("FONT", "SIZE")


def stacks(table: Glyphs) -> Iterator[tuple[int, NDArray[np.intp], NDArray[np.int64]]]:
    """Yield a row's bytes, the places of the glyphs that have such rows, and where each starts and the last ends."""
    row_bytes = np.where(table["height"], (table["width"] + 7) // 8, 0)
    for size in np.unique(row_bytes[row_bytes > 0]).tolist():
        places = np.flatnonzero(row_bytes == size)
        yield size, places, np.append(0, np.cumsum(table["height"][places], dtype=np.int64))


def default_name(character: int) -> str:
    return "unencoded" if character < 0 else f"uni{character:04X}" if character <= 0xFFFF else f"u{character:X}"
