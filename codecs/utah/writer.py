"""Writes Utah RLE in the form that netpbm and both Magicks read, unless the input's own header asks for another."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..core.job import Job
from ..core.model import AlphaKind, Header, Picture
from ..core.notices import Notice
from ..core.options import ALPHA
from ..core.spool import Spool
from ..pixels.alpha import flattened, with_alpha_as, with_alpha_channel
from ..pixels.color import as_grey, as_rgb, without_palette
from ..pixels.colormap import back_through_map
from ..pixels.palette import onto_palette
from ..pixels.samples import select, separated
from ..pixels.trial import fits
from . import _ops
from .header import EOF, MOST_COMMENT_BYTES, UtahDetails, UtahHeader


def write(picture: Picture, sink: Spool, job: Job) -> None:
    header = picture.header
    carried = header.details_as(UtahDetails)
    alpha = job.options.value(ALPHA, carried.alpha if carried else None)
    picture = with_alpha_as(alpha, picture, job)
    details = _choose_details(picture, carried, alpha, job)
    origin, comments = _origin(header, job), _comments(header, job)
    sink.write(UtahHeader(header.width, header.height, details, origin, comments).to_bytes())
    _write_rows(_fit(details, picture, job), details, sink, job)
    sink.write(bytes([EOF, 0]))


def _choose_details(picture: Picture, carried: UtahDetails | None, alpha: AlphaKind, job: Job) -> UtahDetails:
    if carried:
        if carried.skips_pixels:
            job.warn(Notice.ALPHA_FLATTENED, "the pixels that the overlay skips became its background color")
        channels = 3 if carried.channels >= 3 else 1 if carried.channels or not carried.alpha else 0  # those shown
        background = None if carried.background is None else (*carried.background, 0)[:channels]
        wanted = replace(carried, channels=channels, background=background, alpha=alpha if carried.alpha else None)
        if channels != carried.channels:
            job.warn(Notice.METADATA_DROPPED, f"the count of {carried.channels} channels")
        if fits(partial(_fit, wanted), picture, job):
            return wanted
        job.warn(Notice.METADATA_DROPPED, "the channels, background and color map no longer hold the picture")
    # No other program reads grey with alpha, and ImageMagick reads no color map.
    layout = without_palette(picture).layout
    channels = 3 if layout.alpha else layout.colors
    return UtahDetails(channels, layout.alpha, (0,) * channels)


def _fit(details: UtahDetails, picture: Picture, job: Job) -> Picture:
    """The values to store under this header."""
    picture = with_alpha_channel(details.alpha, picture, job) if details.alpha else flattened(picture, job)
    if not details.channels:
        return onto_palette(bytes(3), picture, job)
    if details.maps:
        return back_through_map(details.tables(), details.channels, picture, job)
    return as_rgb(picture) if details.channels == 3 else as_grey(picture, job)


def _origin(header: Header, job: Job) -> tuple[int, int]:
    """netpbm shifts the picture or crashes at any origin but 0,0, so it must be a Utah file's own, or asked for."""
    is_meant = header.details_as(UtahDetails) or header.origin_is_asked
    if is_meant and all(-0x8000 <= value < 0x8000 for value in header.origin):
        return header.origin
    if any(header.origin):
        job.warn(Notice.METADATA_DROPPED, f"the origin {header.origin}")
    return (0, 0)


def _comments(header: Header, job: Job) -> tuple[bytes, ...]:
    kept, room = [], MOST_COMMENT_BYTES
    for comment in header.comments:
        if b"\0" in comment or len(comment) >= room:
            job.warn(Notice.METADATA_DROPPED, f"comments that hold a NUL, or pass {MOST_COMMENT_BYTES:,} bytes in all")
        else:
            kept.append(comment)
            room -= len(comment) + 1
    return tuple(kept)


def _write_rows(picture: Picture, details: UtahDetails, sink: Spool, job: Job) -> None:
    """Bands come top first and are stored bottom first, so their codes wait in a spool."""
    with job.spool() as waiting:
        ends = [0]
        for band in picture.bands():
            if not details.channels:
                band = select(band, range(1, band.shape[2]))
            out = np.empty(2 * band.size + 12 * len(band) * (band.shape[2] + 1), np.uint8)
            by_channel = separated(band).transpose(1, 0, 2)
            waiting.write(out[: _ops.encode(by_channel, bool(details.alpha), len(ends) == 1, out)])
            ends.append(waiting.size)
        codes = waiting.source()
        for start, end in zip(reversed(ends[:-1]), reversed(ends), strict=False):
            sink.write(codes.read(start, end - start))
