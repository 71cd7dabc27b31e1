"""Each format's way out: the picture is fitted by us, so that Pillow changes nothing unannounced."""

from collections.abc import Sequence
from dataclasses import replace
from typing import IO, Any

import numpy as np
from PIL import Image, TiffImagePlugin

from ..core.errors import Unsupported
from ..core.job import Job
from ..core.memory import native_allocations
from ..core.model import Array, Bands, Header, Layout, Picture
from ..core.notices import Notice
from ..core.options import number
from ..core.spool import Spool
from ..pixels.alpha import flattened, with_straight_alpha
from ..pixels.color import as_rgb, without_palette
from ..pixels.palette import MOST_ENTRIES, exactly_indexed, good_palette, indexed, onto_palette
from ..pixels.whole import to_pillow

JPEG_QUALITY = number("quality", "Higher is larger, and nearer the original.", 1, 100, 90)
WEBP_QUALITY = number("quality", "Higher is larger, and nearer the original. Without it, WebP is lossless.", 1, 100)

_LONGEST_JPEG_COMMENT = 65533
_LOSSLESS_WEBP_BYTES_A_PIXEL = 32
_MOST_ENCODER_BYTES_A_PIXEL = 64


def write_jpeg(picture: Picture, sink: Spool, job: Job) -> None:
    quality, comment = job.options.value(JPEG_QUALITY), _comment(picture.header)
    if len(comment) > _LONGEST_JPEG_COMMENT:
        job.warn(Notice.METADATA_DROPPED, f"comments past {_LONGEST_JPEG_COMMENT:,} bytes")
    job.warn(Notice.LOSSY_COMPRESSION, f"JPEG at quality {quality}")
    image = to_pillow(without_palette(flattened(picture, job)), job)
    extras = _dpi(picture.header, 0xFFFF, job) | {"comment": comment[:_LONGEST_JPEG_COMMENT]}
    _save(image, sink.as_file(), "JPEG", quality=quality, subsampling="4:4:4" if quality >= 90 else "4:2:0", **extras)


def write_webp(picture: Picture, sink: Spool, job: Job) -> None:
    quality = job.options.get(WEBP_QUALITY)
    if quality:
        job.warn(Notice.LOSSY_COMPRESSION, f"WebP at quality {quality}")
    # For lossless WebP, quality is effort, which a large picture cannot afford.
    effort = (
        {"quality": 50, "method": 3}
        if picture.header.width * picture.header.height < 1 << 22
        else {"quality": 0, "method": 0}
    )
    settings: dict[str, Any] = {"quality": quality} if quality else {"lossless": True, "exact": True, **effort}
    if not quality:
        job.check_whole(picture.header.width, picture.header.height)
        job.reserve(_LOSSLESS_WEBP_BYTES_A_PIXEL * picture.header.width * picture.header.height)
    _save(to_pillow(as_rgb(picture), job), sink.as_file(), "WEBP", **settings)


def write_gif(picture: Picture, sink: Spool, job: Job) -> None:
    job.check_whole(picture.header.width, picture.header.height)
    picture = _with_one_clear_color(picture, job) if picture.layout.transparent else indexed(picture, job)
    image = to_pillow(picture, job)
    if picture.layout.opacity:
        image.info["transparency"] = picture.layout.opacity.index(0)
    _save(image, sink.as_file(), "GIF", optimize=False, interlace=False, comment=_comment(picture.header))


def _with_one_clear_color(picture: Picture, job: Job) -> Picture:
    """Wholly transparent pixels stay so. Partly transparent ones are laid over the background."""
    picture = with_straight_alpha(as_rgb(picture), job)

    def shown(band: Array) -> Array:
        band = band.copy()
        band[band[:, :, 3] == 0] = 255  # so that flattening has nothing to say of them
        return band

    opaque = flattened(picture.mapped(picture.layout, shown), job)

    def bands() -> Bands:
        for colors, original in zip(opaque.bands(), picture.bands(), strict=True):
            visible = original[:, :, 3:] > 0
            yield np.concatenate([colors * visible, visible * np.uint8(255)], axis=2)

    masked = replace(picture, bands=bands, stored=None)
    if exact := exactly_indexed(masked):
        return exact
    if all(band[:, :, 3].all() for band in picture.bands()):
        return indexed(opaque, job)
    palette = good_palette(opaque, MOST_ENTRIES - 1)
    clear = np.uint8(len(palette) // 3)
    layout = Layout("palette", palette=palette + bytes(3), opacity=b"\xff" * int(clear) + b"\0")
    return onto_palette(palette, masked, job).mapped(
        layout, lambda band: np.where(band[:, :, 1:], band[:, :, :1], clear)
    )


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
