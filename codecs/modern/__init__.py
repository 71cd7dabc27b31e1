"""Today's formats, but for PNG. Each names its one decoder, so no other ever sees a stranger's bytes."""

import re

from ..core.format import Detector, Format, sure
from ..core.options import BACKGROUND, DITHER
from . import bmp
from .gif import reader as gif_reader
from .gif import writer as gif_writer
from .heif import reader as heif_reader
from .jpeg import reader as jpeg_reader
from .jpeg import writer as jpeg_writer
from .pnm import reader as pnm_reader
from .pnm import writer as pnm_writer
from .tiff import reader as tiff_reader
from .tiff import writer as tiff_writer
from .tiff.pages import RAW_STARTS
from .webp import reader as webp_reader
from .webp import writer as webp_writer


def _starting_with(*signatures: bytes) -> Detector:
    pattern = re.compile(b"|".join(signatures), re.DOTALL)
    return sure(lambda head, source: bool(pattern.match(head)))


JPEG = Format(
    name="jpeg",
    title="JPEG",
    extensions=("jpg", "jpeg"),
    media_type="image/jpeg",
    detect=_starting_with(rb"\xff\xd8\xff"),
    read=jpeg_reader.read,
    write=jpeg_writer.write,
    options=(jpeg_writer.QUALITY,),
    fitting=(BACKGROUND,),
    keeps=frozenset({"resolution", "aspect", "comments"}),
    largest_side=65500,
)

WEBP = Format(
    name="webp",
    title="WebP",
    extensions=("webp",),
    media_type="image/webp",
    detect=_starting_with(rb"RIFF....WEBP"),
    read=webp_reader.read,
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
    detect=_starting_with(rb"GIF8[79]a"),
    read=gif_reader.read,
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
    detect=_starting_with(rb"II[*+]\0|MM\0[*+]", *RAW_STARTS),
    read=tiff_reader.read,
    write=tiff_writer.write,
    write_all=tiff_writer.write_pages,
    keeps=frozenset({"resolution", "aspect", "comments"}),
)

BMP = Format(
    name="bmp",
    title="BMP",
    extensions=("bmp",),
    media_type="image/bmp",
    detect=_starting_with(rb"BM.{12}[\x0c\x10\x28\x34\x38\x40\x6c\x7c]\0\0\0"),
    read=bmp.read,
    write=bmp.write,
    fitting=(BACKGROUND,),
    keeps=frozenset({"resolution"}),
)

PNM = Format(
    name=pnm_reader.NAME,
    title="PNM",
    extensions=("pnm", "ppm", "pgm", "pbm"),
    media_type="image/x-portable-anymap",
    detect=sure(pnm_reader.detect),
    read=pnm_reader.read,
    write=pnm_writer.write,
    fitting=(BACKGROUND,),
    keeps=frozenset({"comments"}),
)

HEIC = Format(
    name=heif_reader.HEIC,
    title="HEIC",
    extensions=("heic", "heif"),
    media_type="image/heic",
    detect=sure(heif_reader.is_heic),
    read=heif_reader.read_heic,
)

AVIF = Format(
    name=heif_reader.AVIF,
    title="AVIF",
    extensions=("avif",),
    media_type="image/avif",
    detect=sure(heif_reader.is_avif),
    read=heif_reader.read_avif,
)

FORMATS = (JPEG, WEBP, GIF, TIFF, BMP, PNM, HEIC, AVIF)
