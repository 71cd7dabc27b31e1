"""Writes GIF a frame at a time. Pillow's own animations merge equal frames, and choose a palette for each."""

import struct
from collections.abc import Sequence

import numpy as np
from PIL import GifImagePlugin, Image

from ...core.job import Job
from ...core.model import Array, Header, Layout, Picture
from ...core.spool import Spool
from ...pixels.whole import to_array
from ..encoding import changed_box, delay_within, joined_comments, loop_within
from . import blocks
from .blocks import Disposal
from .colors import indexed_frames

_EIGHT_BITS_A_PRIMARY = 0x70


def write(picture: Picture, sink: Spool, job: Job) -> None:
    job.hold_whole(picture.header.width, picture.header.height)
    (frame,) = indexed_frames([picture], job)
    sink.write(_start(frame.header, plays=1))
    _write_image(to_array(frame, job), frame.layout, sink)
    sink.write(blocks.TRAILER)


def write_animation(pictures: Sequence[Picture], sink: Spool, job: Job) -> None:
    job.hold_whole(pictures[0].header.width, pictures[0].header.height)
    frames = indexed_frames(pictures, job)
    first = frames[0].header
    sink.write(_start(first, loop_within(1 << 16, first, job)))
    # A clear pixel would show the frame before, so then each frame is whole, and is cleared away after its time.
    disposal = Disposal.CLEAR if any(frame.layout.opacity for frame in frames) else Disposal.KEEP
    before = None
    for frame in frames:
        indices = to_array(frame, job)
        colors = frame.layout.entries.take(indices[:, :, 0], axis=0, mode="clip")
        left, top, right, bottom = changed_box(before, colors)
        before = colors if disposal is Disposal.KEEP else None
        _write_image(
            indices[top:bottom, left:right],
            frame.layout,
            sink,
            offset=(left, top),
            duration=delay_within(0xFFFF * blocks.TICK, blocks.TICK, frame.header, job),
            disposal=disposal,
            include_color_table=frame.layout.palette != first.layout.palette,
        )
    sink.write(blocks.TRAILER)


def _start(header: Header, plays: int) -> bytes:
    layout = header.layout
    size = max(1, (len(layout.entries) - 1).bit_length() - 1)
    flags = blocks.HAS_PALETTE | _EIGHT_BITS_A_PRIMARY | size
    start = blocks.SCREEN.pack(b"GIF89a", header.width, header.height, flags, max(0, layout.opacity.find(0)), 0)
    start += layout.palette.ljust(6 << size, b"\0")
    if plays != 1:  # GIF counts the repeats
        start += _extension(blocks.APPLICATION, [blocks.LOOPING, struct.pack("<BH", 1, max(0, plays - 1))])
    if comment := joined_comments(header):
        start += _extension(blocks.COMMENT, [comment[at : at + 255] for at in range(0, len(comment), 255)])
    return start


def _extension(label: bytes, parts: list[bytes]) -> bytes:
    return blocks.EXTENSION + label + b"".join(bytes([len(part)]) + part for part in parts) + b"\0"


def _write_image(indices: Array, layout: Layout, sink: Spool, offset: tuple[int, int] = (0, 0), **control: int) -> None:
    image = Image.fromarray(np.ascontiguousarray(indices[:, :, 0]))
    image.putpalette(layout.palette)
    if layout.opacity:
        control["transparency"] = layout.opacity.index(0)
    parts = GifImagePlugin.getdata(image, offset, **control)
    sink.write(b"".join(parts))
    parts.clear()  # the list belongs to a class, which only the garbage collector frees
