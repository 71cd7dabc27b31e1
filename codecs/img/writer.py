"""Writes both forms of Img, as imglib and imgtoppm read them."""

from ..containers.wrappers import compress
from ..containers.zip_writer import ZipWriter
from ..core.job import Job
from ..core.model import Picture
from ..core.options import flag
from ..core.source import Source
from ..core.spool import Spool
from ..pixels.alpha import flattened
from ..pixels.color import as_rgb
from ..pixels.palette import indexed
from ..pixels.samples import select
from .header import MAGIC, attribute_bytes

COMPRESS = flag("compress", "Wrap the pixels in Unix compress (.Z).")


def suffix(job: Job) -> str:
    return ".p.Z" if job.options.value(COMPRESS) else ".p"


def write(picture: Picture, sink: Spool, job: Job) -> None:
    picture = indexed(flattened(picture, job), job)
    header = picture.header
    palette = picture.layout.palette.ljust(6, b"\0")  # imglib needs two colors
    attributes = attribute_bytes(header, len(palette) // 3)
    plain = job.spool() if job.options.value(COMPRESS) else sink
    plain.write(b"%s%4dAT%8d%sCM%8d%s" % (MAGIC, 1, len(attributes), attributes, len(palette), palette))
    plain.write(b"PD%8d" % (header.width * header.height))
    for band in picture.bands():
        plain.write(band)
    if plain is not sink:
        compress(plain.source(), sink)


def write_rgb(picture: Picture, sink: Spool, job: Job) -> None:
    picture = as_rgb(flattened(picture, job))
    planes = {letter: job.spool() for letter in "rgb"}
    for band in picture.bands():
        for channel, plane in enumerate(planes.values()):
            plane.write(select(band, [channel]))
    with ZipWriter(sink) as archive:
        archive.add(f"{job.stem}.a", Source.of(attribute_bytes(picture.header, None)))
        for letter, plane in planes.items():
            with plane, job.spool() as packed:
                if job.options.value(COMPRESS):
                    compress(plane.source(), packed)
                    archive.add(f"{job.stem}.{letter}.Z", packed.source())
                else:
                    archive.add(f"{job.stem}.{letter}", plane.source())
