"""Two files' pixels, side by side, a band at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..containers.archives import archive_kind, members
from ..core.errors import PaleopixError
from ..core.fonts import font_of
from ..core.format import HEAD_BYTES
from ..core.job import Job
from ..core.model import RGB, Array, Bands, Header, Picture
from ..core.options import ALPHA, CHANNEL, FRAME, Options
from ..core.source import Source
from ..pixels.alpha import with_straight_alpha
from ..pixels.color import without_palette
from .conversion import READING_OPTIONS
from .frames import prepared, stored_channels
from .opening import Opened, gather, open_files

_MARK = (255, 0, 0)


@dataclass(frozen=True)
class Difference:
    mismatch: str = ""  # why the pixels cannot be paired, if they cannot
    pixels: int = 0
    differing: int = 0  # by more than the tolerance
    largest: int = 0  # in any channel, from 0 to 255
    total: int = 0  # of each differing pixel's largest
    first_frame: int = 0  # the first that differs

    def __bool__(self) -> bool:
        return bool(self.mismatch or self.differing)

    def __str__(self) -> str:
        if self.mismatch:
            return self.mismatch
        if self.differing:
            amounts = f"by up to {self.largest} of 255, and {self.total / self.differing:.1f} on average"
            return f"{self.differing:,} of {self.pixels:,} pixels differ, {amounts}"
        return f"all {self.pixels:,} pixels are " + (f"within {self.largest} of 255" if self.largest else "the same")


def frames_to_compare(opened: Opened, job: Job, other: Opened | None = None) -> list[Picture]:
    """All of them, unless `frame` names one. A lone frame or channel stands for the one chosen from `other`'s."""
    if other:
        given = job.options.given.items()
        unneeded = _choices(other) - _choices(opened)
        job = replace(
            job, options=Options({name: text for name, text in given if name not in unneeded}, READING_OPTIONS)
        )
    if job.options.get(FRAME):
        return opened.chosen(job)
    job.spend_pixels(sum(picture.header.width * picture.header.height for picture in opened.frames))
    return prepared(opened.frames, job)


def _choices(opened: Opened) -> set[str]:
    """The options that have several things in this file to choose from."""
    counts = {FRAME: len(opened.frames), CHANNEL: max(len(stored_channels(frame).names) for frame in opened.frames)}
    return {option.name for option, count in counts.items() if count > 1}


def compare(ours: list[Picture], theirs: list[Picture], job: Job, tolerance: int = 0) -> Difference:
    """Pixels are compared as RGB with straight alpha. The color of a wholly clear pixel does not count."""
    if len(ours) != len(theirs):
        return Difference(f"the numbers of frames differ: {len(ours):,} and {len(theirs):,}")
    for one, other in zip(ours, theirs, strict=True):
        if _size(one) != _size(other):
            return Difference(f"the sizes differ: {_size(one)} and {_size(other)}")
    tally, first_frame = np.zeros(256, np.int64), 0  # how many pixels are how far apart
    for number, (one, other) in enumerate(zip(ours, theirs, strict=True)):
        if not tally[tolerance + 1 :].any():
            first_frame = number
        for _, distances in _paired(one, other, job):
            tally += np.bincount(distances.ravel(), minlength=256)
    pixels, largest = int(tally.sum()), int(np.flatnonzero(tally).max(initial=0))
    tally[: tolerance + 1] = 0
    differing, total = int(tally.sum()), int(tally @ np.arange(256))
    return Difference("", pixels, differing, largest, total, first_frame if differing else 0)


def where_they_differ(one: Picture, other: Picture, job: Job, tolerance: int = 0) -> Picture:
    """The first picture in pale grey, and red where the other differs."""

    def bands() -> Bands:
        for pixels, distances in _paired(one, other, job):
            darkness = (255 - pixels[:, :, :3].mean(axis=2)) * pixels[:, :, 3] / 255
            band = np.repeat((255 - darkness / 3).astype(np.uint8)[:, :, None], 3, axis=2)
            band[distances > tolerance] = _MARK
            yield band

    return Picture(Header(one.header.width, one.header.height, RGB), bands)


def staleness(kept: Source, fresh: Source, conversion: Job) -> str:
    """Why an earlier output does not show what a fresh one does, or "" if it does."""
    if kept.size == fresh.size and all(map(bytes.__eq__, kept.chunks(), fresh.chunks())):
        return ""
    alpha = {name: value for name, value in conversion.options.given.items() if name == ALPHA.name}
    with Job(Options(alpha, [ALPHA]), conversion.limits) as job:
        try:
            (kept_format, ours), (fresh_format, theirs) = _shown_by(kept, job), _shown_by(fresh, job)
            if kept_format != fresh_format:
                return f"it is {kept_format}, not {fresh_format}"
            difference = compare(ours, theirs, job)
        except PaleopixError as error:
            return f"it cannot be read: {error.message.partition('; ')[0]}"
    if difference:
        return str(difference)
    for one, other in zip(ours, theirs, strict=True):
        was, now = _behavior(one.header), _behavior(other.header)
        if changed := [name for name in was if name in now and was[name] != now[name]]:
            return f"its pixels are the same, but not its {changed[0]}"
    return ""


def _behavior(header: Header) -> dict[str, object]:
    """The metadata that says how the pixels are used. An optimizer may strip it, but never changes it."""
    font = font_of(header)
    found = {
        "timing": None if header.delay is None else (header.delay, header.loop),
        "hotspot": header.details and header.details.describe().get("hotspot"),
        "font metrics": font and (font.height, font.ascent, font.glyphs),
    }
    return {name: value for name, value in found.items() if value}


def _shown_by(output: Source, job: Job) -> tuple[str, list[Picture]]:
    """An output may be a ZIP, of one picture's files or of a file for each frame."""
    sources = [output]
    if kind := archive_kind(output.read(0, HEAD_BYTES)):
        files = members(kind, output, job)
        if not gather(files, job):
            sources = [file.open(job) for file in files if file.open] or sources
    opened = [open_files([source], job) for source in sources]
    return opened[0].format.name, [picture for file in opened for picture in frames_to_compare(file, job)]


def _size(picture: Picture) -> str:
    return f"{picture.header.width}×{picture.header.height}"


def _paired(one: Picture, other: Picture, job: Job) -> Iterator[tuple[Array, Array]]:
    """Yield rows of the first picture, and how far each pixel is from the other's. Readers cut bands differently."""
    theirs = _as_rgba(other, job)
    right = np.empty((0, 0, 4), np.uint8)
    for left in _as_rgba(one, job):
        while len(left):
            right = right if len(right) else next(theirs)
            rows = min(len(left), len(right))
            gaps = np.maximum(left[:rows], right[:rows]) - np.minimum(left[:rows], right[:rows])
            yield left[:rows], np.maximum.reduce([gaps[:, :, channel] for channel in range(4)])
            left, right = left[rows:], right[rows:]
    next(theirs, None)  # a reader may find damage after the last row


def _as_rgba(picture: Picture, job: Job) -> Bands:
    picture = with_straight_alpha(without_palette(picture), job)
    for band in picture.bands():
        pixels = np.full((*band.shape[:2], 4), 255, np.uint8)
        pixels[:, :, :3] = band[:, :, : picture.layout.colors]
        if picture.layout.alpha:
            pixels[:, :, 3] = band[:, :, -1]
            pixels[band[:, :, -1] == 0] = 0
        yield pixels
