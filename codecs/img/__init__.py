"""Img: color-mapped pictures in one file, and 24-bit ones in four."""

from ..core.format import Format, sure
from ..core.members import Grouping
from ..core.options import BACKGROUND, DITHER
from . import reader, rgb_reader, writer
from .header import LARGEST_SIDE, NAME, RGB_NAME, ImgDetails

IMG = Format(
    name=NAME,
    title="Img, color-mapped",
    extensions=("p",),
    media_type="image/x-img",
    detect=sure(reader.detect),
    read=reader.read,
    write=writer.write,
    options=(writer.COMPRESS,),
    fitting=(BACKGROUND, DITHER),
    details=ImgDetails,
    largest_side=LARGEST_SIDE,
    suffix=writer.suffix,
    endings={".p.z": {writer.COMPRESS.name: "true"}},
)

IMG_RGB = Format(
    name=RGB_NAME,
    title="Img, 24-bit",
    extensions=("zip",),
    media_type="application/zip",
    detect=sure(rgb_reader.detect),
    read=rgb_reader.read,
    write=writer.write_rgb,
    grouping=Grouping(rgb_reader.gather, rgb_reader.read_set, "an Img set", rgb_reader.RULE),
    options=(writer.COMPRESS,),
    fitting=(BACKGROUND,),
    details=ImgDetails,
    largest_side=LARGEST_SIDE,
)

FORMATS = (IMG, IMG_RGB)
