"""Resolution and comments, from wherever Pillow leaves them."""

import struct
from dataclasses import replace

from PIL import ExifTags, Image, TiffImagePlugin

from ..core.job import Job
from ..core.model import Header, positive_number
from ..core.notices import Notice

_Tag = ExifTags.Base
_USED = {_Tag.Orientation, _Tag.XResolution, _Tag.YResolution, _Tag.ResolutionUnit}
_TIFF_TEXTS = (_Tag.DocumentName, _Tag.Make, _Tag.Model, _Tag.Software, _Tag.DateTime, _Tag.Artist, _Tag.Copyright)
_TIFF_PACKETS = {_Tag.ExifOffset, _Tag.GPSInfo, _Tag.IPTCNAA, _Tag.ImageResources}


def read_exif(data: bytes | None, job: Job) -> dict[int, object]:
    exif = Image.Exif()
    try:
        exif.load(data or b"")
        return {tag: exif[tag] if tag in _USED else None for tag in exif}
    except (OSError, ValueError, SyntaxError, TypeError, struct.error):
        job.warn(Notice.METADATA_DROPPED, "the EXIF data is corrupt, so any orientation in it is unknown")
        return {}


def describe(image: Image.Image, header: Header, exif: dict[int, object], job: Job) -> Header:
    comments = [image.info["comment"]] if image.info.get("comment") else []
    unread = bool(exif.keys() - _USED or image.info.get("xmp") or image.info.get("photoshop"))
    resolution = _resolution(image)
    if isinstance(image, TiffImagePlugin.TiffImageFile):
        tags = image.tag_v2
        texts = [("", tags.get(_Tag.ImageDescription)), *((f"{tag.name}=", tags.get(tag)) for tag in _TIFF_TEXTS)]
        comments = [
            (name + text).encode("latin-1", "replace") for name, text in texts if text and isinstance(text, str)
        ]
        unread |= bool(_TIFF_PACKETS & tags.keys())
        if resolution and tags.get(_Tag.Orientation) in (5, 6, 7, 8):  # Pillow turns TIFF's pixels itself
            resolution = resolution[1], resolution[0]
    if unread:
        job.warn(Notice.METADATA_DROPPED, "EXIF, XMP or IPTC data")
    job.spend_metadata(sum(map(len, comments)))
    return replace(header, resolution=resolution, comments=tuple(comments))


def _resolution(image: Image.Image) -> tuple[float, float] | None:
    across, down = (positive_number(str(value).encode()) or 0 for value in image.info.get("dpi", (0, 0)))
    if image.format == "BMP":  # it counts by the meter, and programs that know no resolution write the screen's
        across, down = round(across, 1), round(down, 1)
        if across == down and across in (72, 96):
            return None
    return (across, down) if min(across, down) > 1 else None
