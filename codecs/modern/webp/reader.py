"""Reads WebP."""

import io
import struct
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from PIL import Image, WebPImagePlugin

from ...core.errors import Damaged
from ...core.job import Job
from ...core.model import Header, Picture
from ...core.notices import Notice
from ...core.source import Source
from ...pixels import exif
from ..decoding import Decoder
from ..modes import plan
from .chunks import DISPOSES, FLAGS_AT, HAS_ALPHA, NAME, unpack_24, walk

_FRAME_HEADER = 16
_COST_OF_A_CHUNK = 16


def read(source: Source, job: Job) -> Iterator[Picture]:
    decoder, head = Decoder(NAME, source, job, working_bytes=16), source.read(0, 30).ljust(30, b"\0")
    if (end := int.from_bytes(head[4:8], "little") + 8) > source.size:
        raise Damaged(NAME, f"the file ends before the {end:,} bytes that it states", source.size)
    size = _canvas(head)
    decoder.admit(*size)
    job.hold_whole(*size)  # merely opening a WebP allocates its canvas
    job.reserve(2 * source.size)
    if not source.only_padding_from(end):
        job.warn(Notice.TRAILING_DATA, f"{source.size - end:,} bytes follow the WebP's last chunk")
    frames, data = list(_frame_headers(source.slice(0, end), job)), bytearray(source.read(0, end))
    if head[12:16] == b"VP8X" and _leaves_gaps(frames, size):
        data[FLAGS_AT] |= HAS_ALPHA  # or Pillow shows them black
    with decoder.faults_as_damage():
        image = WebPImagePlugin.WebPImageFile(io.BytesIO(data))
        samples = plan(NAME, image, job)
    tags = exif.read_tags(image.info, job)
    header = exif.with_density_in(tags, Header(*size, samples.layout))

    def load(number: int) -> Image.Image:
        decoder.admit_frames_up_to(number, header)
        image.seek(number)
        return image.copy() if len(frames) > 1 else image

    for number in range(max(1, len(frames))):
        if len(frames) > 1:
            header = replace(header, delay=unpack_24(frames[number], 5)[4], loop=image.info["loop"])
        yield decoder.picture(header, samples, partial(load, number), job, exif.orientation_in(tags))


def _canvas(head: bytes) -> tuple[int, int]:
    if head[12:16] == b"VP8X":
        width, height = (side + 1 for side in unpack_24(head[24:], 2))
    elif head[12:16] == b"VP8L":
        width, height = ((int.from_bytes(head[21:25], "little") >> shift & 0x3FFF) + 1 for shift in (0, 14))
    else:
        width, height = (side & 0x3FFF for side in struct.unpack_from("<HH", head, 26))
    return width, height


def _frame_headers(source: Source, job: Job) -> Iterator[bytes]:
    for kind, data in walk(source):
        job.spend_metadata(_COST_OF_A_CHUNK)
        if kind == b"ANMF" and data.size >= _FRAME_HEADER:
            yield data.read(0, _FRAME_HEADER)


def _leaves_gaps(frames: list[bytes], size: tuple[int, int]) -> bool:
    """Whether some frame covers only part of a canvas that is not wholly painted."""
    painted = False
    for frame in frames:
        if not painted and unpack_24(frame, 4)[2:] != [size[0] - 1, size[1] - 1]:
            return True
        painted = not frame[-1] & DISPOSES
    return False
