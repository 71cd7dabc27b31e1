"""Writes WebP. An animation goes a frame at a time: libwebp's own holds them all, and merges equal ones."""

import struct
from collections.abc import Sequence
from typing import Any

from PIL import Image

from ...core.errors import Unsupported
from ...core.job import Job
from ...core.model import Header, Picture
from ...core.notices import Notice
from ...core.options import number
from ...core.source import Source
from ...core.spool import Spool
from ...pixels.alpha import with_alpha_channel
from ...pixels.color import as_rgb
from ...pixels.whole import to_array, to_pillow
from ..encoding import changed_box, delay_within, encoded, loop_within, save
from .chunks import DOES_NOT_BLEND, HAS_ALPHA, IS_ANIMATED, NAME, chunk, pack_24, walk

QUALITY = number("quality", "Higher is larger, and nearer the original. Without it, WebP is lossless.", 1, 100)

_LOSSLESS_BYTES_A_PIXEL = 32


def write(picture: Picture, sink: Spool, job: Job) -> None:
    settings = _settings(picture.header, job)
    save(to_pillow(as_rgb(picture), job), sink.as_file(), "WEBP", **settings)


def write_animation(frames: Sequence[Picture], sink: Spool, job: Job) -> None:
    first = frames[0].header
    settings, transparent = _settings(first, job), any(frame.layout.transparent for frame in frames)
    flags = struct.pack("<I", IS_ANIMATED | HAS_ALPHA * transparent)
    sink.write(b"RIFF\0\0\0\0WEBP" + chunk(b"VP8X", flags + pack_24(first.width - 1, first.height - 1)))
    sink.write(chunk(b"ANIM", struct.pack("<IH", 0, loop_within(0xFFFF, first, job))))
    before = None
    for frame in map(as_rgb, frames):
        pixels = to_array(with_alpha_channel("straight", frame, job) if transparent else frame, job)
        left, top, right, bottom = changed_box(before, pixels)
        before = pixels
        image = Image.fromarray(pixels[top & ~1 : bottom, left & ~1 : right])  # a frame starts at even numbers
        delay = delay_within(0xFFFFFF, 1, frame.header, job)
        place = pack_24(left // 2, top // 2, image.width - 1, image.height - 1, delay) + bytes([DOES_NOT_BLEND])
        still = walk(Source.of(encoded(image, "WEBP", **settings)))
        coded = (chunk(kind, data.read(0, data.size)) for kind, data in still if kind != b"VP8X")
        sink.write(chunk(b"ANMF", place + b"".join(coded)))
    if sink.size >= 1 << 32:
        raise Unsupported(NAME, "a file may be at most 4 GiB")
    sink.seek(4)
    sink.write(struct.pack("<I", sink.size - 8))


def _settings(header: Header, job: Job) -> dict[str, Any]:
    if quality := job.options.get(QUALITY):
        job.warn(Notice.LOSSY_COMPRESSION, f"WebP at quality {quality}")
        return {"quality": quality}
    job.check_whole(header.width, header.height)
    job.reserve(_LOSSLESS_BYTES_A_PIXEL * header.width * header.height)
    # For lossless WebP, quality is effort, which a large picture cannot afford.
    quality, method = (50, 3) if header.width * header.height < 1 << 22 else (0, 0)
    return {"lossless": True, "exact": True, "quality": quality, "method": method}
