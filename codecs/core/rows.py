"""The two ways that readers get rows of bytes from a source. Both give every sound row before they raise."""

from typing import Protocol

import numpy as np

from .errors import Damaged
from .job import Job
from .model import BAND_BYTES, Array, Bands, band_rows
from .notices import Notice
from .options import number
from .source import Source

WIDTH = number("width", "The width of a picture whose file does not state one.", 1, 1 << 24)


class RowDecoder(Protocol):
    """A kernel that decodes whole rows, and can go on where it stopped."""

    offset: int  # of the next byte that it needs, or of the fault
    fault: str | None

    def decode(self, window: bytes, rows: Array, /) -> int:
        """Fill `rows` from `window`, which starts at `offset`, and return how many are whole."""


def cut_short(format: str, source: Source, rows: int, height: int) -> Damaged:
    return Damaged(format, f"the data ends after {rows:,} of {height:,} rows", source.size)


def warn_of_trailing_data(source: Source, end: int, job: Job) -> None:
    if not source.only_padding_from(end):
        job.warn(Notice.TRAILING_DATA, f"{source.size - end:,} bytes follow the picture")


def plain_rows(format: str, source: Source, offset: int, row_bytes: int, height: int, step: int) -> Bands:
    """Yield arrays of `step` rows, shaped (rows, row_bytes)."""
    for top in range(0, height, step):
        wanted = min(step, height - top)
        data = source.read(offset + top * row_bytes, wanted * row_bytes)
        rows = len(data) // row_bytes
        if rows:
            yield np.frombuffer(data, np.uint8, rows * row_bytes).reshape(rows, row_bytes)
        if rows < wanted:
            raise cut_short(format, source, top + rows, height)


def coded_rows(
    format: str, source: Source, decoder: RowDecoder, row_bytes: int, height: int, longest_code: int, width: int
) -> Bands:
    """Yield arrays shaped (rows, row_bytes), from rows whose codes take at most `longest_code` bytes."""
    step = band_rows(max(row_bytes, width))
    for top in range(0, height, step):
        rows = np.empty((min(step, height - top), row_bytes), np.uint8)
        done = 0
        while done < len(rows):
            start = decoder.offset
            window = source.read(start, BAND_BYTES // 4 + longest_code)
            count = decoder.decode(window, rows[done:])
            done += count
            if decoder.fault or (count == 0 and decoder.offset == start):
                if done:
                    yield rows[:done]
                if decoder.fault or start + len(window) < source.size:
                    raise Damaged(format, decoder.fault or f"row {top + done:,} never ends", decoder.offset)
                raise cut_short(format, source, top + done, height)
        yield rows
