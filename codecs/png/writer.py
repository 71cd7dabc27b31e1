"""Writes PNG in the picture's own layout: grey keeps its depth, and a palette stays a palette."""

from ..core.job import Job
from ..core.model import Picture
from ..core.options import choice
from ..core.spool import Spool
from ..pixels.alpha import with_straight_alpha
from . import fast, metadata, small
from .chunks import END
from .layout import palette_chunks, start_of_file

EFFORT = choice("effort", "Whether to favor speed or size. The pixels are the same.", ["fast", "small"], "fast")


def write(picture: Picture, sink: Spool, job: Job) -> None:
    picture = with_straight_alpha(picture, job)
    described = b"".join(metadata.to_chunks(picture.header))
    if job.options.value(EFFORT) == "small":
        start, pixels = small.smallest(picture, job)
        sink.write(start + described)
        sink.write(pixels)
    else:
        sink.write(start_of_file(picture.header) + described + palette_chunks(picture.layout))
        for chunk in fast.pixel_chunks(picture, job):
            sink.write(chunk)
    sink.write(END)
