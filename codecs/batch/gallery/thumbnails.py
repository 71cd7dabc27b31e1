"""A picture as the gallery shows it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ...core.fonts import font_of
from ...core.job import Job
from ...core.model import Bands, Picture
from ...core.options import FRAME, Options
from ...pipeline import conversion
from ...pipeline.opening import Opened
from ...pipeline.registry import COMPACT, TO
from ...pixels.scale import shrunk

SIZE = 160

_AS_SEEN = {"cursor": "merged", "glyphs": "sheet"}  # as stored, these are two planes and a hairline
# A photograph's thumbnail is ten times as large without loss, and a page may hold thousands.
_MOST_EXACT_BYTES = 6 << 10
_LOSSY = {TO.name: COMPACT.name, "quality": "75"}


@dataclass(frozen=True)
class Thumbnail:
    data: bytes
    media_type: str
    size: tuple[int, int]
    picture_size: tuple[int, int]
    frames: int


def thumbnail_of(opened: Opened, reopen: Callable[[Job], Opened], job: Job) -> Thumbnail:
    """It costs the job no warning, and none of its limits."""
    known = {option.name for option in conversion.READING_OPTIONS}
    given = {name: value for name, value in (job.options.given | _AS_SEEN).items() if name in known}
    frame = int(given[FRAME.name]) if given.get(FRAME.name, "").isdigit() else 0
    stored = opened.frames[frame].header
    with job.child() as own:
        own.options = Options(given | {FRAME.name: str(frame)}, conversion.READING_OPTIONS)
        own.allowance = replace(job.allowance, pixels=0, unpacked_bytes=0)
        is_read_anew = any(option.name in _AS_SEEN for option in opened.format.reading)
        (picture,) = (reopen(own) if is_read_anew else opened).chosen(own)
        if font_of(stored):
            picture = _top_of(picture)
        small = shrunk(picture, SIZE, own)
        small = _held(replace(small, header=small.header.stripped()))
        result = conversion.write([small], own)
        if result.data.size > _MOST_EXACT_BYTES and small.layout.color != "palette":
            own.options = conversion.conversion_options(_LOSSY)
            result = conversion.write([small], own)
        data, size = b"".join(result.data.chunks()), (small.header.width, small.header.height)
    return Thumbnail(data, result.media_type, size, (stored.width, stored.height), len(opened.frames))


def _top_of(sheet: Picture) -> Picture:
    """The first rows of a large font show what it is like. All of them would be a hairline again."""
    height = min(sheet.header.height, max(SIZE, sheet.header.width))

    def bands() -> Bands:
        left = height
        for band in sheet.bands():
            yield band[:left]
            if (left := left - len(band)) <= 0:
                return

    return Picture(replace(sheet.header, height=height), bands)


def _held(picture: Picture) -> Picture:
    bands = list(picture.bands())
    return Picture(picture.header, lambda: iter(bands))
