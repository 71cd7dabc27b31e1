"""EXIF in a PNG: its orientation and resolution are used, and the rest is named as dropped."""

import struct
from dataclasses import replace

from PIL import ExifTags, Image

from ..core.job import Job
from ..core.model import Bands, Header, Picture, cut_into_bands, positive_number
from ..core.notices import Notice
from ..pixels.whole import to_array

KEYWORDS = (b"Raw profile type exif", b"Raw profile type APP1")

_Tag = ExifTags.Base
_USED = (_Tag.Orientation, _Tag.XResolution, _Tag.YResolution, _Tag.ResolutionUnit)
_UNITS_AN_INCH = {None: 1.0, 2: 1.0, 3: 2.54}


def from_raw_profile(text: bytes) -> bytes:
    """ImageMagick's form: a name, a length, and lines of hex."""
    try:
        return bytes.fromhex(b"".join(text.split(None, 2)[2].split()).decode())
    except (IndexError, ValueError):
        return text


def read(data: bytes, header: Header, job: Job) -> tuple[Header, int]:
    """Return the header, with EXIF's resolution if it had none, and the orientation."""
    exif = Image.Exif()
    try:
        exif.load(data)
        orientation, *densities, unit = map(exif.get, _USED)
    except (OSError, ValueError, SyntaxError, TypeError, struct.error):
        job.warn(Notice.METADATA_DROPPED, "the EXIF data is corrupt, so any orientation in it is unknown")
        return header, 1
    if set(exif).difference(_USED):
        job.warn(Notice.METADATA_DROPPED, "EXIF, XMP or IPTC data")
    across, down = (positive_number(str(value).encode()) for value in densities)
    if across and down and unit in _UNITS_AN_INCH and not (header.resolution or header.aspect):
        header = replace(header, resolution=(across * _UNITS_AN_INCH[unit], down * _UNITS_AN_INCH[unit]))
    return header, int(orientation) if orientation and orientation in range(1, 9) else 1


def upright(picture: Picture, orientation: int, job: Job) -> Picture:
    header = picture.header
    job.check_whole(header.width, header.height)
    if orientation > 4:
        resolution, aspect = header.resolution and header.resolution[::-1], header.aspect and header.aspect[::-1]
        header = replace(header, width=header.height, height=header.width, resolution=resolution, aspect=aspect)

    def bands() -> Bands:
        pixels = to_array(picture, job)
        pixels = pixels.transpose(1, 0, 2) if orientation > 4 else pixels
        down, across = (-1 if orientation in flipped else 1 for flipped in ((3, 4, 7, 8), (2, 3, 6, 7)))
        yield from cut_into_bands(pixels[::down, ::across])

    return Picture(header, bands)
