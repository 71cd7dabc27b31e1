"""Which rows are true in a JPEG whose end mark is missing or comes too early.

libjpeg makes up whatever is missing, and does not say so. So the file is ended in several ways: what is the
same in all came from the file.
"""

import io
import re
import string
from collections.abc import Iterator

from PIL import ImageChops, JpegImagePlugin

from ...core.source import Source
from .markers import END, FIRST_RESTART, Outline

_FILLERS = tuple(bytes([byte]) * 512 for byte in (0x00, 0x55, 0xAA, 0xFE))
_RESTART = re.compile(rb"\xff[\xd0-\xd7]")
_NO_CODE = re.compile(rb"\xff[^\0\xd0-\xd7\xff]")
_TEXT = string.printable.encode()
_BY_CHANCE = 8  # so many of the last bytes of code may look like the zeros or the text that follow them
_BLOCK = 8


class LastScan:
    def __init__(self, source: Source, outline: Outline) -> None:
        self._outline, data = outline, source.read(0, outline.end)
        stop = _NO_CODE.search(data, outline.last_scan)
        self._data = data[: stop.start()] if stop else data
        self._is_followed = source.size > len(self._data) + 1
        # A download that stopped leaves zeros or an error's text, which libjpeg would take for pixels.
        self._filling = max(outline.last_scan, len(self._data.rstrip(_TEXT if self._data[-1] else b"\0")))

    def ended(self, end: int | None = None, filler: bytes = _FILLERS[0]) -> JpegImagePlugin.JpegImageFile:
        data = self._data[:end].rstrip(b"\xff")
        restarts = sum(1 for _ in _RESTART.finditer(data, self._outline.last_scan))
        next_restart = bytes([0xFF, FIRST_RESTART + restarts % 8])  # without it, a missing interval is always grey
        return opened(data + filler + next_restart + filler + END)

    def is_whole(self, end: int | None = None) -> bool:
        """Whether the bytes before `end` hold all the picture."""
        return self._outline.has_every_scan and next(self._first_differences(end), None) is None

    def is_whole_before_other_bytes(self) -> bool:
        end = self._filling + (_BY_CHANCE if self._data[-1] else 0)  # code seldom ends in a zero
        return self.is_whole(min(end, len(self._data) - len(END) * (not self._is_followed)))

    def true_rows(self) -> int | None:
        """None for all."""
        if not self._outline.has_every_scan:
            return 0
        size = len(self._data)
        if self.is_whole() and (size - self._filling <= _BY_CHANCE or not self.is_whole(size - len(END))):
            return None  # a flat bottom is coded as zeros too, but then the picture ends just where they do
        if (top := min(self._first_differences(self._filling), default=None)) is None:
            return None
        blocks_down = max(sampling & 15 for sampling in self._outline.frame[7::3])
        blended = blocks_down > 1  # the row above takes some of its color from the blocks below
        top += blended
        return max(0, top - top % (_BLOCK * blocks_down) - blended)

    def _first_differences(self, end: int | None) -> Iterator[int]:
        """The first row that each other ending changes."""
        first = self.ended(end)
        for filler in _FILLERS[1:]:
            if box := ImageChops.difference(first, self.ended(end, filler)).getbbox(alpha_only=False):
                yield box[1]


def opened(data: bytes) -> JpegImagePlugin.JpegImageFile:
    image = JpegImagePlugin.JpegImageFile(io.BytesIO(data))
    image.decodermaxblock = len(data)  # arithmetic decoding cannot pause for more
    return image
