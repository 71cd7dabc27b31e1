"""EXIF in a PNG: its orientation and resolution are used, and the rest is named as dropped."""

from dataclasses import replace

from ..core.job import Job
from ..core.model import Bands, Header, Picture, cut_into_bands
from ..pixels.exif import orientation_in, read_tags, with_density_in
from ..pixels.whole import to_array

_STARTS = (b"Exif\0", b"II*\0", b"MM\0*")


def in_text(keyword: bytes, text: bytes) -> bytes:
    """The EXIF data, if any. An APP1 profile may hold XMP instead."""
    if keyword == b"Raw profile type APP1":
        return data if (data := _from_raw_profile(text)).startswith(_STARTS) else b""
    return _from_raw_profile(text) if keyword == b"Raw profile type exif" else b""


def _from_raw_profile(text: bytes) -> bytes:
    """ImageMagick's form: a name, a length, and lines of hex."""
    try:
        return bytes.fromhex(b"".join(text.split(None, 2)[2].split()).decode())
    except (IndexError, ValueError):
        return text


def read(data: bytes, header: Header, job: Job) -> tuple[Header, int]:
    """Return the header, with EXIF's resolution if it had none, and the orientation."""
    tags = read_tags({"exif": data}, job)
    return header if header.aspect else with_density_in(tags, header), orientation_in(tags)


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
