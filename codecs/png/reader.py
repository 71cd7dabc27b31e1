"""Reads PNG and APNG. A picture is held whole only if it is interlaced, turned, or laid over other frames."""

from collections.abc import Iterator
from dataclasses import replace

from ..core.errors import Damaged
from ..core.job import Job
from ..core.model import Array, Header, Picture
from ..core.notices import Notice
from ..core.options import SALVAGE
from ..core.source import Source
from ..pixels.samples import scaled_to_8_bits
from ..pixels.srgb import Conversion, in_srgb
from . import animation, color, exif, metadata
from .chunks import NAME
from .contents import survey
from .decoding import Decoder, Samples


def read(source: Source, job: Job) -> Iterator[Picture]:
    contents = survey(source, job)
    shape = contents.shape
    if not contents.images[0].end:
        raise contents.damage or Damaged(NAME, "the file has no pixel data", source.size)
    if shape.interlaced:
        job.check_whole(shape.width, shape.height)
    decoder = Decoder(contents, job)
    header, exif_data = metadata.from_chunks(contents, Header(shape.width, shape.height, decoder.layout), job)
    header, orientation = exif.read(exif_data, header, job) if exif_data else (header, 1)
    header, conversion = color.interpreted(contents.small, header, job)
    for number, frame in enumerate(animation.frames(contents, header, decoder, job)):
        picture = Picture(frame.header, frame.bands)
        picture = _narrowed(picture, conversion, job) if shape.depth == 16 else in_srgb(picture, conversion, job)
        if orientation != 1:
            picture = exif.upright(_sound_part(picture, job) if number == 0 else picture, orientation, job)
        yield picture
    if contents.damage:
        raise contents.damage


def _narrowed(deep: Picture, conversion: Conversion | None, job: Job) -> Picture:
    def narrow(samples: Samples) -> Array:
        job.warn(Notice.DEPTH_REDUCED, "16-bit samples were scaled to 8 bits")
        return conversion.apply(samples, job) if conversion else scaled_to_8_bits(samples)

    return deep.mapped(deep.layout, narrow)


def _sound_part(picture: Picture, job: Job) -> Picture:
    """For salvage. Once a picture is turned, its sound rows are no longer the first."""
    if not job.options.get(SALVAGE):
        return picture
    bands: list[Array] = []
    job.hold_whole(picture.header.width, picture.header.height)
    try:
        bands.extend(picture.bands())
    except Damaged as damage:
        job.tolerate(damage, anything_read=bool(bands))
    return Picture(replace(picture.header, height=sum(map(len, bands))), lambda: iter(bands))
