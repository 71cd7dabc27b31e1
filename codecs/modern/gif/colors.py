"""Fitting frames to GIF's palettes, in which one entry may be clear."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, takewhile

import numpy as np

from ...core.job import Job
from ...core.model import RGB, Array, Bands, Header, Layout, Picture
from ...pixels.alpha import flattened, with_straight_alpha
from ...pixels.color import as_rgb
from ...pixels.palette import MOST_ENTRIES, exactly_indexed, good_palette, onto_palette


def indexed_frames(frames: Sequence[Picture], job: Job) -> list[Picture]:
    """Each keeps its own colors if all can. Otherwise they share one palette, so that nothing flickers."""
    masked = [_clear_or_opaque(frame, job) if frame.layout.transparent else frame for frame in frames]
    exact = (frame if frame.layout.color == "palette" else exactly_indexed(frame) for frame in masked)
    fitted = [frame for frame in takewhile(bool, exact) if frame]
    if len(fitted) < len(frames):
        any_clear = any(not band[:, :, 3].all() for frame in masked if frame.layout.alpha for band in frame.bands())
        palette = good_palette(_stacked(masked), MOST_ENTRIES - any_clear)
        fitted = [_onto(palette, frame, any_clear, job) for frame in masked]
    # Some viewers can clear a frame away only if it has a clear entry itself.
    return list(map(_with_a_clear_entry, fitted)) if any(frame.layout.opacity for frame in fitted) else fitted


def _clear_or_opaque(picture: Picture, job: Job) -> Picture:
    """Wholly transparent pixels stay so. Partly transparent ones are laid over the background."""
    picture = with_straight_alpha(as_rgb(picture), job)

    # Clear pixels are made opaque for the while, so that flattening has nothing to say of them.
    shown = picture.mapped(picture.layout, lambda band: np.where(band[:, :, 3:], band, np.uint8(255)))
    opaque = flattened(shown, job)

    def bands() -> Bands:
        for colors, original in zip(opaque.bands(), picture.bands(), strict=True):
            visible = original[:, :, 3:] > 0
            yield np.concatenate([colors * visible, visible * np.uint8(255)], axis=2)

    return Picture(picture.header, bands)


def _stacked(frames: Sequence[Picture]) -> Picture:
    """One above the other, without alpha."""
    header = Header(frames[0].header.width, sum(frame.header.height for frame in frames), RGB)
    return Picture(header, lambda: chain.from_iterable(_without_alpha(as_rgb(frame)).bands() for frame in frames))


def _without_alpha(picture: Picture) -> Picture:
    return picture.mapped(RGB, lambda band: band[:, :, :3].copy()) if picture.layout.alpha else picture


def _onto(palette: bytes, frame: Picture, any_clear: bool, job: Job) -> Picture:
    if not (any_clear and frame.layout.alpha):
        return onto_palette(palette, _without_alpha(frame), job)
    clear = np.uint8(len(palette) // 3)

    def masked(band: Array) -> Array:
        return np.where(band[:, :, 1:], band[:, :, :1], clear)

    return onto_palette(palette, frame, job).mapped(_ending_in_clear(palette), masked)


def _with_a_clear_entry(frame: Picture) -> Picture:
    if frame.layout.opacity or len(frame.layout.entries) == MOST_ENTRIES:
        return frame
    return replace(frame, header=replace(frame.header, layout=_ending_in_clear(frame.layout.palette)))


def _ending_in_clear(palette: bytes) -> Layout:
    return Layout("palette", palette=palette + bytes(3), opacity=b"\xff" * (len(palette) // 3) + b"\0")
