"""The bridge to Pillow. Each format names its one plugin, so no other ever sees a stranger's bytes."""

from ..core.format import Format, sure
from ..core.options import BACKGROUND, DITHER
from . import pnm, readers, writers
from .gif import writer as gif_writer
from .webp import writer as webp_writer

JPEG = Format(
    name="jpeg",
    title="JPEG",
    extensions=("jpg", "jpeg"),
    media_type="image/jpeg",
    detect=sure(readers.detector(rb"\xff\xd8\xff")),
    read=readers.read_jpeg,
    write=writers.write_jpeg,
    options=(writers.JPEG_QUALITY,),
    fitting=(BACKGROUND,),
    keeps=frozenset({"resolution", "comments"}),
    largest_side=65500,
)

WEBP = Format(
    name="webp",
    title="WebP",
    extensions=("webp",),
    media_type="image/webp",
    detect=sure(readers.detector(rb"RIFF....WEBP")),
    read=readers.read_webp,
    write=webp_writer.write,
    write_animation=webp_writer.write_animation,
    options=(webp_writer.QUALITY,),
    largest_side=16383,
)

GIF = Format(
    name="gif",
    title="GIF",
    extensions=("gif",),
    media_type="image/gif",
    detect=sure(readers.detector(rb"GIF8[79]a")),
    read=readers.read_gif,
    write=gif_writer.write,
    write_animation=gif_writer.write_animation,
    fitting=(BACKGROUND, DITHER),
    keeps=frozenset({"comments"}),
    largest_side=65535,
)

TIFF = Format(
    name="tiff",
    title="TIFF",
    extensions=("tif", "tiff"),
    media_type="image/tiff",
    detect=sure(readers.detector(rb"II[*+]\0|MM\0[*+]")),
    read=readers.read_tiff,
    write=writers.write_tiff,
    write_all=writers.write_tiff_pages,
    keeps=frozenset({"resolution", "comments"}),
)

BMP = Format(
    name="bmp",
    title="BMP",
    extensions=("bmp",),
    media_type="image/bmp",
    detect=sure(readers.detector(rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0")),
    read=readers.read_bmp,
    write=writers.write_bmp,
    fitting=(BACKGROUND,),
    keeps=frozenset({"resolution"}),
)

PNM = Format(
    name=pnm.NAME,
    title="PNM",
    extensions=("pnm", "ppm", "pgm", "pbm"),
    media_type="image/x-portable-anymap",
    detect=sure(pnm.detect),
    read=pnm.read,
    write=pnm.write,
    fitting=(BACKGROUND,),
    keeps=frozenset({"comments"}),
)

FORMATS = (JPEG, WEBP, GIF, TIFF, BMP, PNM)
