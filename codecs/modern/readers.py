"""Each format's way in: what must be checked before Pillow may start on it."""

import re
import struct
from collections.abc import Callable, Iterator

from PIL import GifImagePlugin, JpegImagePlugin, WebPImagePlugin

from ..core.errors import Damaged, LimitExceeded
from ..core.job import Job
from ..core.model import Picture
from ..core.notices import Notice
from ..core.source import Source
from .decoding import Traits, read
from .plugins import Bmp, Tiff

_SCAN = re.compile(rb"\xff\xda\0(?:\x08\x01|\x0a\x02|\x0c\x03|\x0e\x04)")
# A progressive JPEG has about ten scans, and each may cover every pixel in a dozen bytes.
_SCANS_OF_THE_LARGEST_PICTURE = 32


def detector(signature: bytes) -> Callable[[bytes, Source], bool]:
    pattern = re.compile(signature, re.DOTALL)
    return lambda head, source: bool(pattern.match(head))


def read_jpeg(source: Source, job: Job) -> Iterator[Picture]:
    for picture in read(Traits("jpeg", JpegImagePlugin.JpegImageFile, working_bytes=8), source, job):
        scans = sum(len(_SCAN.findall(chunk)) for chunk in source.chunks())
        work = scans * picture.header.width * picture.header.height
        if work > (most := _SCANS_OF_THE_LARGEST_PICTURE * job.limits.max_buffered_pixels):
            raise LimitExceeded(f"pixels in the JPEG's {scans:,} scans", work, most, "max_buffered_pixels")
        yield picture


def read_tiff(source: Source, job: Job) -> Iterator[Picture]:
    job.reserve(source.size)  # libtiff is given the whole file
    return read(Traits("tiff", Tiff, working_bytes=16), source, job)


def read_bmp(source: Source, job: Job) -> Iterator[Picture]:
    """Some programs keep alpha in a pixel's fourth byte, and others rubbish, so it is not shown."""
    for picture in read(Traits("bmp", Bmp), source, job):
        head, header = source.read(0, 34), picture.header
        if head[14] != 12 and head[28:] == b"\x20\0\0\0\0\0":  # 32 bits, and no masks
            pixels = source.slice(int.from_bytes(head[10:14], "little"), 4 * header.width * header.height)
            if any(chunk[3::4].strip(pixels.read(3, 1)) for chunk in pixels.chunks()):
                job.warn(Notice.CHANNELS_DROPPED, "each pixel's fourth byte, which the header does not call alpha")
        yield picture


def read_webp(source: Source, job: Job) -> Iterator[Picture]:
    """Merely opening a WebP allocates its canvas."""
    head = source.read(0, 30).ljust(30, b"\0")
    if head[12:16] == b"VP8X":
        width, height = (int.from_bytes(head[at : at + 3], "little") + 1 for at in (24, 27))
    elif head[12:16] == b"VP8L":
        width, height = ((int.from_bytes(head[21:25], "little") >> shift & 0x3FFF) + 1 for shift in (0, 14))
    else:
        width, height = (side & 0x3FFF for side in struct.unpack_from("<HH", head, 26))
    job.limits.check_picture(width, height, 4)
    job.hold_whole(width, height)
    job.reserve(2 * source.size)
    if (stated := int.from_bytes(head[4:8], "little") + 8) > source.size:
        raise Damaged("webp", f"the file ends before the {stated:,} bytes that it states", source.size)
    return read(Traits("webp", WebPImagePlugin.WebPImageFile, working_bytes=16, canvas=width * height), source, job)


def read_gif(source: Source, job: Job) -> Iterator[Picture]:
    """Pillow takes a cut for the animation's end, and grows the canvas to fit any frame."""
    frames, damage = 0, None
    try:
        for right, bottom in _gif_extents(source, job):
            job.limits.check_picture(right, bottom, 4)
            job.check_whole(right, bottom)
            frames += 1
            job.limits.check("max_frames", frames, "pictures in the file")
    except Damaged as error:
        damage = error
    if frames:
        yield from read(Traits("gif", GifImagePlugin.GifImageFile, frames=frames), source, job)
    if damage or not frames:
        raise damage or Damaged("gif", "the file has no picture", source.size)


def _gif_extents(source: Source, job: Job) -> Iterator[tuple[int, int]]:
    """Yield the canvas that each whole frame needs."""
    offset = 0

    def take(count: int) -> bytes:
        nonlocal offset
        offset += count
        if offset > source.size:
            raise Damaged("gif", "the file ends within a block", source.size)
        return source.read(offset - count, count)

    def skip_palette(flags: int) -> None:
        take(6 << (flags & 7) if flags & 0x80 else 0)

    width, height, flags = struct.unpack("<6xHHB2x", take(13))
    job.limits.check_picture(width, height, 4)
    job.check_whole(width, height)
    skip_palette(flags)
    while offset < source.size:
        kind, start = take(1), offset
        if kind == b";":
            return
        if kind == b",":
            left, top, across, down, flags = struct.unpack("<4HB", take(9))
            width, height = max(width, left + across), max(height, top + down)
            job.check_whole(width, height)
            skip_palette(flags)
        elif kind != b"!":
            continue  # stray bytes between blocks are common, and every browser skips them
        take(1)
        while size := take(1)[0]:
            offset += size
        if kind == b",":
            yield width, height
        else:
            job.spend_metadata(offset - start)
    job.warn(Notice.TRUNCATED, "the GIF has no end mark, so frames may be missing")
