"""Reads GIF as browsers show it: what no frame covers, and what a frame's disposal takes away, is clear."""

import io
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import accumulate

import numpy as np
from PIL import GifImagePlugin, Image

from ...core.errors import Damaged
from ...core.job import Job
from ...core.model import GREY, RGB, Array, Header, Layout, Picture
from ...core.notices import Notice
from ...core.source import Source
from ...pixels import exif, srgb
from ...pixels.palette import MOST_ENTRIES
from ..decoding import Decoder
from ..modes import Samples, checked_indices
from . import blocks
from .blocks import NAME, Disposal
from .parsing import GREYS, Contents, Frame

_RGBA = Layout("rgb", "straight")
_ALL_GREYS = Layout("palette", palette=GREYS)


def read(source: Source, job: Job) -> Iterator[Picture]:
    contents = Contents(source, job)
    if contents.frames:
        yield from _pictures(contents, Decoder(NAME, source, job), job)
    if contents.damage or not contents.frames:
        raise contents.damage or Damaged(NAME, "the file has no picture", source.size)


def _pictures(contents: Contents, decoder: Decoder, job: Job) -> Iterator[Picture]:
    frames, first = contents.frames, contents.frames[0]
    width, height = max(contents.width, first.left + first.width), max(contents.height, first.top + first.height)
    decoder.admit(width, height)
    screen = Header(width, height, _RGBA, comments=tuple(contents.comments))
    if contents.aspect:
        screen = exif.with_density(screen, 64, contents.aspect + 15, exif.NO_UNIT)
    conversion = srgb.from_profile(contents.profile, "rgb", job) if contents.profile else None
    canvas = _Canvas(frames, screen, decoder, job)
    for number, (frame, layout) in enumerate(zip(frames, _layouts(frames, screen), strict=True)):
        header = replace(screen, layout=layout)
        if len(frames) > 1:
            header = replace(header, delay=frame.control.delay, loop=contents.plays)
        load = partial(canvas.first_as_indices, layout) if layout.palette else partial(canvas.after, number)
        picture = decoder.picture(header, Samples(layout), load, job, offset=frame.start)
        picture = srgb.in_srgb(picture, conversion, job)
        yield picture.mapped(GREY) if picture.layout == _ALL_GREYS else picture


def _layouts(frames: list[Frame], screen: Header) -> Iterator[Layout]:
    """The first keeps its palette where it can. Later ones may mix several palettes."""
    clear_below = True
    for number, frame in enumerate(frames):
        covers = frame.left == frame.top == 0 and frame.width >= screen.width and frame.height >= screen.height
        clear = clear_below and not (covers and frame.control.transparent is None)
        own = _palette_of(frame)
        if number == 0 and (covers or own.opacity):
            yield own
        elif number == 0 and len(own.entries) < MOST_ENTRIES:
            yield _with_clear(frame.palette, len(own.entries))
        else:
            yield _RGBA if clear else RGB
        if frame.control.disposal != Disposal.RESTORE:
            clear_below = clear or frame.control.disposal == Disposal.CLEAR


def _palette_of(frame: Frame) -> Layout:
    index = frame.control.transparent
    return Layout("palette", palette=frame.palette) if index is None else _with_clear(frame.palette, index)


def _with_clear(palette: bytes, index: int) -> Layout:
    palette = palette.ljust(3 * index + 3, b"\0")
    return Layout("palette", palette=palette, opacity=(b"\xff" * index + b"\0").ljust(len(palette) // 3, b"\xff"))


class _Canvas:
    def __init__(self, frames: list[Frame], screen: Header, decoder: Decoder, job: Job) -> None:
        self._frames, self._screen, self._decoder, self._job = frames, screen, decoder, job
        self._pixels_up_to = list(accumulate(frame.width * frame.height for frame in frames))  # some may stick out
        self._next = 0
        self._below: Array | None = None  # what the next frame is drawn on

    def first_as_indices(self, layout: Layout) -> Image.Image:
        pixels = np.full((self._screen.height, self._screen.width), max(0, layout.opacity.find(0)), np.uint8)
        if (area := _area(self._frames[0], pixels)).size:
            area[:] = self._indices(self._frames[0])
        return Image.fromarray(pixels)

    def after(self, number: int) -> Image.Image:
        self._decoder.admit_frames_up_to(number, self._screen)
        self._job.limits.check(
            "max_pixels", self._pixels_up_to[number], f"pixels in the animation up to frame {number}"
        )
        if self._below is None or self._next > number:
            self._next, self._below = 0, np.zeros((self._screen.height, self._screen.width, 4), np.uint8)
        while True:
            frame, shown = self._frames[self._next], self._below.copy()
            self._draw(frame, _area(frame, shown))
            if frame.control.disposal == Disposal.CLEAR:
                _area(frame, self._below)[:] = 0
            elif frame.control.disposal != Disposal.RESTORE:
                _area(frame, self._below)[:] = _area(frame, shown)
            self._next += 1
            if self._next > number:
                return Image.fromarray(shown)

    def _draw(self, frame: Frame, area: Array) -> None:
        if area.size < 4 * frame.width * frame.height:
            self._job.warn(Notice.TRUNCATED, "part of a frame lies outside the GIF's canvas")
        if area.size:
            indices = self._indices(frame)[: area.shape[0], : area.shape[1], None]
            colors = np.insert(_palette_of(frame).entries, 3, 255, axis=1).view(np.uint32)
            drawn = True if frame.control.transparent is None else indices != frame.control.transparent
            np.copyto(area.view(np.uint32), colors.take(indices), where=drawn)

    def _indices(self, frame: Frame) -> Array:
        """Pillow gets the frame as a file of its own."""
        self._job.hold_whole(frame.width, frame.height)
        alone = (
            blocks.SCREEN.pack(b"GIF89a", frame.width, frame.height, 0, 0, 0),
            blocks.IMAGE,
            blocks.DESCRIPTOR.pack(0, 0, frame.width, frame.height, blocks.INTERLACED * frame.interlaced),
            self._decoder.source.read(frame.start, frame.end - frame.start),
        )
        image = GifImagePlugin.GifImageFile(io.BytesIO(b"".join(alone)))
        return checked_indices(np.asarray(image), _palette_of(frame))


def _area(frame: Frame, canvas: Array) -> Array:
    return canvas[frame.top : frame.top + frame.height, frame.left : frame.left + frame.width]
