"""Frames as an animation: on one canvas, in one layout, each with its delay."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.job import Job
from ..core.model import Bands, Header, Picture, band_rows
from ..core.notices import Notice
from ..core.options import Option, flag, number
from ..pixels.alpha import with_alpha_channel
from ..pixels.color import as_rgb, without_palette
from .frames import BYTES_A_COLUMN
from .geometry import counts_from_the_bottom

ANIMATE = flag("animate", "Write all the frames as one animation.")
DELAY = number("delay", "How long each frame is shown, in milliseconds. By default, as in the input.", 0, 0xFFFF, 100)
LOOP = number("loop", "How many times it plays; 0 is for ever. By default, as in the input.", 0, 0xFFFF, 0)
ANIMATION_OPTIONS: tuple[Option[Any], ...] = (ANIMATE, DELAY, LOOP)


def without_a_poster(frames: Sequence[Picture], job: Job) -> Sequence[Picture]:
    if len(frames) < 2 or not frames[0].header.is_poster or frames[1].header.delay is None:
        return frames
    job.warn(Notice.FRAMES_DROPPED, "the first picture is no part of the animation")
    return frames[1:]


def on_one_canvas(frames: Sequence[Picture], job: Job) -> list[Picture]:
    """The canvas is the smallest that holds them all, and is clear where a frame does not cover it."""
    headers = [frame.header for frame in frames]
    left, near = (min(header.origin[axis] for header in headers) for axis in (0, 1))
    width = max(header.origin[0] + header.width for header in headers) - left
    height = max(header.origin[1] + header.height for header in headers) - near
    has_gaps = any((header.width, header.height) != (width, height) for header in headers)
    frames = _in_one_layout(frames, has_gaps, job)
    job.limits.check_picture(width, height, frames[0].layout.channels)
    job.reserve(width * BYTES_A_COLUMN)
    canvas = replace(_shared_header(headers, job), width=width, height=height, origin=(left, near))
    upward = counts_from_the_bottom(headers[0], job)

    def corner(header: Header) -> tuple[int, int]:
        x, y = header.origin[0] - left, header.origin[1] - near
        return x, height - header.height - y if upward else y

    if (headers[0].width, headers[0].height) != (width, height):
        first_x, first_y = corner(headers[0])
        canvas = canvas.moved(lambda x, y: (x + first_x, y + first_y), job.warn)
    return [
        _placed(frame, replace(canvas, layout=frame.layout, delay=frame.header.delay), *corner(frame.header))
        for frame in frames
    ]


def timed(frame: Picture, original: Header, job: Job) -> Picture:
    delay, loop = job.options.value(DELAY, original.delay), job.options.value(LOOP, original.loop)
    return replace(frame, header=replace(frame.header, delay=delay, loop=loop))


def _in_one_layout(frames: Sequence[Picture], has_gaps: bool, job: Job) -> Sequence[Picture]:
    if not has_gaps and len({frame.layout for frame in frames}) == 1:
        return frames
    frames = [without_palette(frame) for frame in frames]
    if any(frame.layout.color == "rgb" for frame in frames):
        frames = [as_rgb(frame) for frame in frames]
    if has_gaps or any(frame.layout.alpha for frame in frames):
        frames = [with_alpha_channel("straight", frame, job) for frame in frames]
    return [frame.mapped(replace(frame.layout, depth=8)) for frame in frames]


def _shared_header(headers: Sequence[Header], job: Job) -> Header:
    """An animation has one header, which is its first frame's."""
    first, comments = headers[0], set(headers[0].comments)
    for header in headers[1:]:
        own = {
            "comments": not comments.issuperset(header.comments),
            "resolution": header.resolution not in (None, first.resolution),
            "pixel aspect": header.aspect not in (None, first.aspect),
        }
        lost = [name for name, differs in own.items() if differs]
        if header.details and header.details != first.details:
            lost += filter(None, [header.details.content()])
        if lost:
            job.warn(Notice.METADATA_DROPPED, f"an animation has no place for later frames' {', '.join(lost)}")
    return first


def _placed(frame: Picture, canvas: Header, left: int, top: int) -> Picture:
    header, channels = frame.header, canvas.layout.channels
    if (header.width, header.height) == (canvas.width, canvas.height):
        return replace(frame, header=canvas)
    step = band_rows(canvas.width * channels)

    def clear(rows: int) -> Bands:
        for done in range(0, rows, step):
            yield np.zeros((min(step, rows - done), canvas.width, channels), np.uint8)

    def bands() -> Bands:
        yield from clear(top)
        for band in frame.bands():
            for index, part in enumerate(clear(len(band))):
                part[:, left : left + header.width] = band[index * step : (index + 1) * step]
                yield part
        yield from clear(canvas.height - top - header.height)

    return Picture(canvas, bands)
