"""Writes JPEG in strips, so that no whole picture is held and idle cores can share the work.

Each strip is coded as a JPEG of its own, with the same tables. Restart markers join them, and the pixels are those
that one scan would give.
"""

import struct

from PIL import Image

from ...core.job import Job
from ...core.model import Array, Header, Picture, band_rows
from ...core.notices import Notice
from ...core.options import number
from ...core.parallel import map_in_order
from ...core.spool import Spool
from ...pixels.alpha import flattened
from ...pixels.color import without_palette
from ...pixels.cut import in_strips
from ...pixels.samples import select
from ..encoding import encoded, joined_comments, resolution_within
from .markers import BASELINE, END, FIRST_RESTART, RESTART_INTERVAL, SCAN, START

QUALITY = number("quality", "Higher is larger, and nearer the original.", 1, 100, 90)

_JFIF, _COMMENT = 0xE0, 0xFE
_LONGEST_SEGMENT = 65533
_FULL_COLOR_FROM = 90


def write(picture: Picture, sink: Spool, job: Job) -> None:
    quality = job.options.value(QUALITY)
    job.warn(Notice.LOSSY_COMPRESSION, f"JPEG at quality {quality}")
    picture = without_palette(flattened(picture, job))
    header, is_grey = picture.header, picture.layout.color == "grey"
    job.check_whole(header.width, header.height)  # or we could not read it back
    unit, subsampling = (8, "4:4:4") if is_grey or quality >= _FULL_COLOR_FROM else (16, "4:2:0")
    units_across, units_down = -(-header.width // unit), band_rows(4 * unit * max(header.width, unit))

    def encode(strip: Array) -> bytes:
        # Pillow uses such pixels where they lie. It would copy three bytes a pixel, and hold the GIL for that.
        mode, pixels = ("L", strip) if is_grey else ("RGBX", select(strip, (0, 1, 2, 2)))
        image = Image.frombuffer(mode, (header.width, len(strip)), pixels, "raw", mode, 0, 1)
        return encoded(image, "JPEG", quality=quality, subsampling=subsampling)

    strips = map_in_order(encode, in_strips(picture.bands(), unit * units_down), job.allowance.threads)
    for count, strip in enumerate(strips):
        segments, scan = _parts(strip)
        if count:
            sink.write(bytes([0xFF, FIRST_RESTART + (count - 1) % 8]))
        else:
            interval = units_across * units_down if header.height > unit * units_down else 0
            sink.write(_start(header, segments, interval, job))
        sink.write(scan)
    sink.write(END)


def _parts(jpeg: bytes) -> tuple[list[tuple[int, bytes]], memoryview]:
    """The segments up to the scan's own, and the scan's data."""
    segments: list[tuple[int, bytes]] = []
    offset = len(START)
    while not segments or segments[-1][0] != SCAN:
        kind, size = struct.unpack_from(">xBH", jpeg, offset)
        segments.append((kind, jpeg[offset + 4 : offset + 2 + size]))
        offset += 2 + size
    return segments, memoryview(jpeg)[offset : -len(END)]


def _start(header: Header, of_a_strip: list[tuple[int, bytes]], interval: int, job: Job) -> bytes:
    segments = [(_JFIF, struct.pack(">5sHBHH2x", b"JFIF", 0x101, *_density(header, job)))]
    if comment := joined_comments(header):
        if len(comment) > _LONGEST_SEGMENT:
            job.warn(Notice.METADATA_DROPPED, f"comments past {_LONGEST_SEGMENT:,} bytes")
        segments.append((_COMMENT, comment[:_LONGEST_SEGMENT]))
    for kind, data in of_a_strip:
        if kind == SCAN and interval:
            segments.append((RESTART_INTERVAL, interval.to_bytes(2)))
        if kind != _JFIF:
            segments.append((kind, data[:1] + header.height.to_bytes(2) + data[3:] if kind == BASELINE else data))
    return START + b"".join(struct.pack(">BBH", 0xFF, kind, 2 + len(data)) + data for kind, data in segments)


def _density(header: Header, job: Job) -> tuple[int, int, int]:
    """JFIF's unit, which is 1 for inches and 0 for none, and its two numbers."""
    if resolution := resolution_within(0xFFFF, header, job):
        return 1, round(resolution[0]), round(resolution[1])
    if header.aspect and max(header.aspect) > 0xFFFF:
        job.warn(Notice.METADATA_DROPPED, "the aspect is out of the format's range")
        return 0, 1, 1
    return 0, *(header.aspect or (1, 1))
