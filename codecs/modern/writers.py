"""Each format's way out: the picture is fitted by us, so that Pillow changes nothing unannounced."""

from collections.abc import Sequence
from dataclasses import replace
from typing import IO, Any

from PIL import Image, TiffImagePlugin

from ..core.errors import Unsupported
from ..core.job import Job
from ..core.memory import native_allocations
from ..core.model import Header, Picture
from ..core.notices import Notice
from ..core.options import number
from ..core.spool import Spool
from ..pixels.alpha import flattened
from ..pixels.color import without_palette
from ..pixels.whole import to_pillow

JPEG_QUALITY = number("quality", "Higher is larger, and nearer the original.", 1, 100, 90)

_LONGEST_JPEG_COMMENT = 65533
_MOST_ENCODER_BYTES_A_PIXEL = 64


def write_jpeg(picture: Picture, sink: Spool, job: Job) -> None:
    quality, comment = job.options.value(JPEG_QUALITY), _comment(picture.header)
    if len(comment) > _LONGEST_JPEG_COMMENT:
        job.warn(Notice.METADATA_DROPPED, f"comments past {_LONGEST_JPEG_COMMENT:,} bytes")
    job.warn(Notice.LOSSY_COMPRESSION, f"JPEG at quality {quality}")
    image = to_pillow(without_palette(flattened(picture, job)), job)
    extras = _dpi(picture.header, 0xFFFF, job) | {"comment": comment[:_LONGEST_JPEG_COMMENT]}
    _save(image, sink.as_file(), "JPEG", quality=quality, subsampling="4:4:4" if quality >= 90 else "4:2:0", **extras)


def write_tiff(picture: Picture, sink: Spool, job: Job) -> None:
    write_tiff_pages([picture], sink, job)


def write_tiff_pages(pictures: Sequence[Picture], sink: Spool, job: Job) -> None:
    with TiffImagePlugin.AppendingTiffWriter(sink.as_file()) as appender:
        for picture in pictures:
            comment = _comment(picture.header).replace(b"\0", b" ")
            tags = {TiffImagePlugin.IMAGEDESCRIPTION: comment} if comment else {}
            # Pillow widens a palette to 16 bits with zeros, which other programs read a level darker.
            image = to_pillow(without_palette(picture), job)
            _save(image, appender, "TIFF", compression="tiff_lzw", tiffinfo=tags, **_dpi(picture.header, 1e6, job))
            appender.newFrame()


def write_bmp(picture: Picture, sink: Spool, job: Job) -> None:
    header = picture.header
    if (3 * header.width + 3) * header.height >= (1 << 32) - 2048:
        raise Unsupported("bmp", "a file may be at most 4 GiB")
    picture = flattened(picture, job)
    # Pillow takes two 8-bit entries of black and white for a 1-bit file, when it reads them back.
    if picture.layout.color == "palette":
        picture = picture.mapped(replace(picture.layout, palette=picture.layout.palette.ljust(768, b"\0")))
    _save(to_pillow(picture, job), sink.as_file(), "BMP", **_dpi(header, 1e6, job))


def _save(image: Image.Image, file: IO[bytes], format: str, **settings: Any) -> None:
    with native_allocations(_MOST_ENCODER_BYTES_A_PIXEL * image.width * image.height):
        image.save(file, format, **settings)


def _comment(header: Header) -> bytes:
    return b"\n".join(header.comments)


def _dpi(header: Header, most: float, job: Job) -> dict[str, Any]:
    if not header.resolution:
        return {}
    if all(1 < value <= most for value in header.resolution):
        return {"dpi": header.resolution}
    job.warn(Notice.METADATA_DROPPED, "the resolution is out of the format's range")
    return {}
