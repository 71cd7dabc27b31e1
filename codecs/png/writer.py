"""Writes PNG in the picture's own layout: grey keeps its depth, and a palette stays a palette."""

from collections.abc import Sequence
from itertools import count

from ..core.job import Job
from ..core.model import Picture
from ..core.notices import Notice
from ..core.options import choice
from ..core.spool import Spool
from ..pixels.alpha import with_straight_alpha
from . import fast, metadata, small
from .chunks import ACTL, END, FCTL, SEQUENCE_BYTES, Blend, Disposal, chunk
from .layout import palette_chunks, start_of_file

EFFORT = choice("effort", "Whether to favor speed or size. The pixels are the same.", ["fast", "small"], "fast")

_MOST_TICKS = 0xFFFF


def write(picture: Picture, sink: Spool, job: Job) -> None:
    picture = with_straight_alpha(picture, job)
    if job.options.value(EFFORT) == "small":
        picture, stream = small.smallest(picture, job)
    else:
        stream = fast.deflated(picture, job)
    sink.write(_before_the_pixels(picture))
    for piece in stream:
        sink.write(chunk(b"IDAT", piece))
    sink.write(END)


def write_animation(pictures: Sequence[Picture], sink: Spool, job: Job) -> None:
    """Each frame is whole and replaces the last, so no viewer has to blend."""
    pictures = [with_straight_alpha(picture, job) for picture in pictures]
    deflated = small.deflated if job.options.value(EFFORT) == "small" else fast.deflated
    sequence = count()
    sink.write(_before_the_pixels(pictures[0]) + chunk(b"acTL", ACTL.pack(len(pictures), pictures[0].header.loop or 0)))
    for number, picture in enumerate(pictures):
        header = picture.header
        control = header.width, header.height, 0, 0, *_as_fraction(header.delay or 0, job), Disposal.NONE, Blend.SOURCE
        sink.write(chunk(b"fcTL", FCTL.pack(next(sequence), *control)))
        for piece in deflated(picture, job):
            if number == 0:
                sink.write(chunk(b"IDAT", piece))
            else:
                sink.write(chunk(b"fdAT", next(sequence).to_bytes(SEQUENCE_BYTES), piece))
    sink.write(END)


def _before_the_pixels(picture: Picture) -> bytes:
    header = picture.header
    return b"".join((start_of_file(header), *metadata.to_chunks(header), palette_chunks(header.layout)))


def _as_fraction(milliseconds: int, job: Job) -> tuple[int, int]:
    """Of a second, in numbers of 16 bits."""
    tick = next((tick for tick in (1, 10, 100) if milliseconds <= _MOST_TICKS * tick), 1000)
    ticks = min(round(milliseconds / tick), _MOST_TICKS)
    if ticks * tick != milliseconds:
        job.warn(Notice.METADATA_DROPPED, f"a delay of {milliseconds:,} ms became {ticks * tick:,}")
    return ticks, 1000 // tick
