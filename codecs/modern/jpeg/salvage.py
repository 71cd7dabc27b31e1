"""Which rows of a JPEG without its end mark are true.

libjpeg makes up whatever is missing, and does not say so. So the file is ended in several ways: what is the
same in all came from the file.
"""

import io
import re

from PIL import ImageChops, JpegImagePlugin

from ...core.source import Source
from .markers import END, FIRST_RESTART, Outline

_FILLERS = tuple(bytes([byte]) * 512 for byte in (0x00, 0x55, 0xAA, 0xFE))
_RESTART = re.compile(rb"\xff[\xd0-\xd7]")
_BLOCK = 8


def ended(source: Source, outline: Outline, filler: bytes = _FILLERS[0]) -> JpegImagePlugin.JpegImageFile:
    data = source.read(0, outline.end).rstrip(b"\xff")
    restarts = sum(1 for _ in _RESTART.finditer(data, outline.last_scan))
    next_restart = bytes([0xFF, FIRST_RESTART + restarts % 8])  # without it, a missing interval is grey every time
    return opened(data + filler + next_restart + filler + END)


def opened(data: bytes) -> JpegImagePlugin.JpegImageFile:
    image = JpegImagePlugin.JpegImageFile(io.BytesIO(data))
    image.decodermaxblock = len(data)  # arithmetic decoding cannot pause for more
    return image


def true_rows(source: Source, outline: Outline) -> int:
    if not outline.has_every_scan:
        return 0
    first, others = ended(source, outline), (ended(source, outline, filler) for filler in _FILLERS[1:])
    boxes = [ImageChops.difference(first, other).getbbox(alpha_only=False) for other in others]
    if not any(boxes):
        return first.height
    blocks_down = max(sampling & 15 for sampling in outline.frame[7::3])
    blended = blocks_down > 1  # the row above takes some of its color from the blocks below
    top = min(box[1] for box in boxes if box) + blended
    return max(0, top - top % (_BLOCK * blocks_down) - blended)
