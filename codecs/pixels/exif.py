"""What we use of EXIF's tags, which are also TIFF's: the orientation and the resolution."""

import re
import struct
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from PIL import ExifTags, Image

from ..core.job import Job
from ..core.model import Header, positive_number
from ..core.notices import Notice

Tags = Mapping[int, Any]

NO_UNIT, INCH, CENTIMETER = 1, 2, 3

_Tag = ExifTags.Base
_USED = {_Tag.Orientation, _Tag.XResolution, _Tag.YResolution, _Tag.ResolutionUnit}
_LARGEST_ASPECT_TERM = 0xFFFF


def read_tags(info: Mapping[Any, Any], job: Job) -> Tags:
    """From an image's `info`. All else that it says of the picture is named as dropped."""
    exif = Image.Exif()
    try:
        exif.load(data := info.get("exif") or b"")
        tags: Tags = {tag: exif[tag] for tag in _USED if tag in exif}
        stated = _stated_tags(data)
    except (OSError, ValueError, SyntaxError, TypeError, struct.error):
        job.warn(Notice.METADATA_DROPPED, "the EXIF data is corrupt, so any orientation in it is unknown")
        return {}
    if stated > len(exif) and _Tag.Orientation not in tags:  # Pillow stops at a bad one, and raises nothing
        job.warn(Notice.METADATA_DROPPED, "some EXIF tags cannot be read, so any orientation among them is unknown")
    if stated > len(tags) or info.get("xmp") or info.get("photoshop"):
        warn_of_packets(job)
    return tags


def _stated_tags(data: bytes) -> int:
    """How many the first directory says that it has."""
    if not (data := re.sub(rb"\A(?:Exif\0\0)+", b"", data)):
        return 0
    order = ">" if data.startswith(b"MM") else "<"
    return int(struct.unpack_from(order + "H", data, struct.unpack_from(order + "I", data, 4)[0])[0])


def warn_of_packets(job: Job) -> None:
    job.warn(Notice.METADATA_DROPPED, "EXIF, XMP or IPTC data")


def orientation_in(tags: Tags) -> int:
    return int(value) if (value := tags.get(_Tag.Orientation, 1)) in range(1, 9) else 1


def with_density_in(tags: Tags, header: Header) -> Header:
    """Where only one of the two resolutions is stated, pixels are square."""
    across, down = tags.get(_Tag.XResolution), tags.get(_Tag.YResolution)
    return with_density(header, across or down, down or across, tags.get(_Tag.ResolutionUnit, INCH))


def with_density(header: Header, across: object, down: object, unit: object) -> Header:
    """Add a resolution, or an aspect where there is no unit. A resolution that the header has already stays."""
    x, y = (positive_number(str(value).encode()) for value in (across, down))
    if header.resolution or not x or not y:
        return header
    scale = 2.54 if unit == CENTIMETER else 1
    if unit in (INCH, CENTIMETER) and min(x, y) > 1:  # programs that know none write 1
        return replace(header, resolution=(x * scale, y * scale), aspect=None)
    ratio = Fraction(min(x, y) / max(x, y)).limit_denominator(_LARGEST_ASPECT_TERM)
    less, more = ratio.as_integer_ratio()
    return replace(header, aspect=(less, more) if x < y else (more, less)) if 0 < less < more else header
