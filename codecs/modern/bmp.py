"""BMP, through Pillow, with the color space and the few layouts that it would get wrong without a word."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PIL import BmpImagePlugin, Image

from ..core.errors import Unsupported
from ..core.job import Job
from ..core.model import Header, Layout, Picture
from ..core.notices import Notice
from ..core.source import Source
from ..core.spool import Spool
from ..pixels import exif, srgb
from ..pixels.alpha import flattened
from ..pixels.color import as_rgb
from ..pixels.colorimetry import SRGB, Primaries
from ..pixels.whole import to_pillow
from .decoding import Decoder, as_file
from .encoding import resolution_within, save
from .modes import Samples, plan

NAME = "bmp"

_FILE_HEADER = 14
_CORE, _OS2_SHORT, _V3, _OS2, _V4, _V5 = 12, 16, 56, 64, 108, 124  # kinds of header, by their sizes
_PLAIN, _RUN_LENGTHS, _BITFIELDS = 0, (1, 2), 3
_END_OF_BITMAP, _LONGEST_SKIP = b"\0\1", b"\0\2\xff\xff"
_COMPRESSIONS = {4: "a JPEG inside", 5: "a PNG inside", 6: "alpha bit fields", 11: "CMYK", 12: "CMYK", 13: "CMYK"}
_OS2_COMPRESSIONS = {3: "OS/2's Huffman coding", 4: "OS/2's 24-bit run-length coding"}
_ARGB_1555 = struct.pack("<4I", 0x7C00, 0x3E0, 0x1F, 0x8000)
_GREY_BITS = {"1": 1, "L": 8}
_SCREEN_RESOLUTIONS = ((72, 72), (96, 96))  # which programs write when they know none


def read(source: Source, job: Job) -> Iterator[Picture]:
    decoder, info = Decoder(NAME, source, job), source.read(_FILE_HEADER, _V5).ljust(_V5, b"\0")
    kind, start = info[0], int.from_bytes(source.read(10, 4), "little")
    bits, compression = (info[10], _PLAIN) if kind == _CORE else struct.unpack_from("<HI", info, 14)
    _check_layout(kind, bits, compression)
    with decoder.faults_as_damage():
        image = _open(source)
        decoder.admit(*image.size, len(image.getbands()))
        samples = plan(NAME, image, job)
    coded = _skipping_to_the_end(source, start, info, image.height, job) if compression in _RUN_LENGTHS else source
    load = partial(_open, coded)
    if _GREY_BITS.get(image.mode, bits) != bits:  # Pillow drops a palette of greys, and takes the depth from its length
        greys = (0, 255) if image.mode == "1" else range(256)
        samples = Samples(Layout("palette", palette=bytes(grey for grey in greys for _ in "rgb")))
        load = partial(_open_as_colored, coded, _FILE_HEADER + kind)
    elif (bits, compression) == (16, _BITFIELDS) and kind >= _V3 and info[40:56] == _ARGB_1555:
        samples = Samples(Layout("rgb", "straight"))
        load = partial(_open_with_alpha_bit, source.slice(start), image.size, is_top_down=info[11] > 127)
    elif (bits, compression) == (32, _PLAIN):  # some programs keep alpha there, and others rubbish
        pixels = source.slice(start, 4 * image.width * image.height)
        if any(chunk[3::4].strip(pixels.read(3, 1)) for chunk in pixels.chunks()):
            job.warn(Notice.CHANNELS_DROPPED, "each pixel's fourth byte, which the header does not call alpha")
    header = Header(*image.size, samples.layout)
    across, down = (round(value, 1) for value in image.info.get("dpi", (0, 0)))  # the file counts by the meter
    if (across, down) not in _SCREEN_RESOLUTIONS:
        header = exif.with_density(header, across, down, exif.INCH)
    picture = decoder.picture(header, samples, load, job, offset=start)
    conversion = _to_srgb(source, info, job) if kind >= _V4 else None
    yield srgb.in_srgb(as_rgb(picture) if conversion and not samples.layout.palette else picture, conversion, job)


def _check_layout(kind: int, bits: int, compression: int) -> None:
    if kind == _OS2_SHORT:
        raise Unsupported(NAME, "a BMP with OS/2's short header cannot be read")
    if feature := (_OS2_COMPRESSIONS if kind == _OS2 else _COMPRESSIONS).get(compression):
        raise Unsupported(NAME, f"a BMP with {feature} cannot be read")
    if bits in (2, 64):
        raise Unsupported(NAME, f"a {bits}-bit BMP cannot be read, only one of 1, 4, 8, 16, 24 or 32 bits a pixel")


def _skipping_to_the_end(source: Source, start: int, info: bytes, height: int, job: Job) -> Source:
    """The runs may end before the picture does, which Pillow would take for a cut."""
    size = int.from_bytes(info[20:24], "little")
    end = (start + size if size else source.size) - len(_END_OF_BITMAP)
    if source.read(end, len(_END_OF_BITMAP)) != _END_OF_BITMAP:
        return source
    job.reserve(2 * end)
    return Source.of(source.read(0, end) + _LONGEST_SKIP * (height // 255 + 1))


def _open(source: Source) -> Image.Image:
    try:
        return BmpImagePlugin.BmpImageFile(as_file(source))
    except OSError as why:
        if "bitfields" in str(why):
            raise Unsupported(NAME, "a BMP with these bit fields for its colors cannot be read") from None
        raise


def _open_as_colored(source: Source, palette_at: int) -> Image.Image:
    """For its indices."""
    return _open(Source.of(source.read(0, palette_at) + b"\1" + source.read(palette_at + 1, source.size)))


def _open_with_alpha_bit(pixels: Source, size: tuple[int, int], is_top_down: bool) -> Image.Image:
    row_bytes = (size[0] + 1) // 2 * 4
    data = pixels.read(0, row_bytes * size[1])
    return Image.frombytes("RGBA", size, data, "raw", "BGRA;15", row_bytes, 1 if is_top_down else -1)


def _to_srgb(source: Source, info: bytes, job: Job) -> srgb.Conversion | None:
    space = info[56:60][::-1]
    if space == b"MBED" and info[0] == _V5:
        offset, size = struct.unpack_from("<II", info, 112)
        job.spend_metadata(min(size, source.size))
        return srgb.from_profile(source.read(_FILE_HEADER + offset, size), "rgb", job)
    if space == b"LINK":
        job.warn(Notice.METADATA_DROPPED, "the color profile, which is in another file")
    if space == bytes(4):  # calibrated; most such files leave the numbers zero
        *ends, gamma = struct.unpack_from("<9i4xI", info, 60)
        with suppress(ValueError, ZeroDivisionError):
            return srgb.from_primaries(_primaries(ends), (1 << 16) / gamma if gamma >= 1 << 16 else None, "rgb")
    return None


def _primaries(ends: list[int]) -> Primaries:
    """From X, Y and Z of red, green and blue. Many programs give x, y and z instead, which leave white unsaid."""
    colors = [ends[0:3], ends[3:6], ends[6:9]]
    are_shares = all(abs(sum(color) / (1 << 30) - 1) < 0.01 for color in colors)
    white, *others = ((x / (x + y + z), y / (x + y + z)) for x, y, z in [map(sum, zip(*colors, strict=True)), *colors])
    return Primaries(SRGB.white if are_shares else white, *others)


def write(picture: Picture, sink: Spool, job: Job) -> None:
    header = picture.header
    if (3 * header.width + 3) * header.height >= (1 << 32) - 2048:
        raise Unsupported(NAME, "a file may be at most 4 GiB")
    picture = flattened(picture, job)
    # Pillow takes two 8-bit entries of black and white for a 1-bit file, when it reads them back.
    if picture.layout.color == "palette":
        picture = picture.mapped(replace(picture.layout, palette=picture.layout.palette.ljust(768, b"\0")))
    resolution = resolution_within(1e6, header, job) or (0, 0)  # or Pillow would invent one
    save(to_pillow(picture, job), sink.as_file(), "BMP", dpi=resolution)
