"""Reads picfiles: a header, and one picture in the encoding that its TYPE names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.errors import Damaged, Unsupported, quoted
from ..core.job import Job
from ..core.model import BILEVEL, RGB, Bands, Header, Picture, Stored, band_rows
from ..core.notices import Notice
from ..core.options import ALPHA
from ..core.rows import coded_rows, plain_rows, warn_of_trailing_data
from ..core.source import Source
from ..pixels.colormap import through_map
from ..pixels.samples import interleave, select, unpack_grey
from . import _runcode, fax, video
from .channels import channel_count, channels_of, offset_of
from .header import CMAP_BYTES, CORNERS, FAX_TYPES, NAME, PLAIN_TYPES, TYPES, YUV_ORDER, PicfileDetails, read_lines

_CONTAINERS = ("rle", "cdf", "tiff", "dim", "t6")
_SNIFFED_BYTES = 1 << 16
_WINDOW = re.compile(rb"\nWINDOW=[ \t]*" + CORNERS.pattern)


def detect(head: bytes, source: Source) -> bool:
    """Shell scripts can start with TYPE= too."""
    if not head.startswith(b"TYPE="):
        return False
    text = (head if b"\n\n" in head else source.read(0, _SNIFFED_BYTES)).partition(b"\n\n")[0]
    first, _, rest = text.partition(b"\n")
    if first[5:].strip().decode("latin-1") in TYPES:
        return b"\nWINDOW=" in text or (len(text) == source.size and b"WINDOW=".startswith(rest))
    return bool(_WINDOW.search(text))


def read(source: Source, job: Job) -> Iterator[Picture]:
    details, start = _read_details(source, job)
    corners = details.corners
    if not corners:
        found = quoted(details.get(b"WINDOW") or b"")
        raise Damaged(NAME, f"WINDOW is {found}, not four numbers", offset_of(b"WINDOW", details))
    x0, y0, x1, y1 = corners
    # Quirk "fax pages": the receiver wrote the header before it knew the height.
    open_ended = details.type in FAX_TYPES and y1 == -1
    # Quirk "swapped corners": the library sorts them, and mirrors nothing.
    origin = (min(x0, x1), y0 if open_ended else min(y0, y1))
    width, height = abs(x1 - x0), 1 if open_ended else abs(y1 - y0)
    if not (width and height):
        raise Damaged(NAME, f"the window from ({x0}, {y0}) to ({x1}, {y1}) is empty", offset_of(b"WINDOW", details))
    job.limits.check_picture(width, height, channel_count(details) if details.type in PLAIN_TYPES else 1)
    header = Header(width, height, BILEVEL, origin, details.resolution, details.comments, details)

    damage = None
    if details.type in FAX_TYPES:
        from_modem = open_ended or details.get(b"FDCS") is not None
        page = fax.survey(source, start, details.type, width, None if open_ended else height, from_modem, job)
        picture, damage = Picture(replace(header, height=page.rows), page.bands), page.damage
    else:
        picture = _Pixels(source, start, header, details, job).picture()
    if picture.header.height:
        yield through_map(details.tables, picture) if details.cmap else picture
    if damage:
        raise damage


def _read_details(source: Source, job: Job) -> tuple[PicfileDetails, int]:
    lines, start = read_lines(source, job)
    details = PicfileDetails(lines, b"", job.options.value(ALPHA), job.options.value(YUV_ORDER))
    if details.type in _CONTAINERS:
        raise Unsupported(NAME, f"TYPE={details.type} wraps another program's format, which is not read")
    if details.type not in TYPES:
        raise Unsupported(NAME, f"TYPE is {quoted(details.type)}, and the known types are {', '.join(TYPES)}")
    if details.get(b"CMAP") is None:
        return details, start
    if len(cmap := source.read(start, CMAP_BYTES)) < CMAP_BYTES:
        raise Damaged(NAME, f"the color map ends after {len(cmap)} of {CMAP_BYTES} bytes", source.size)
    return replace(details, cmap=cmap), start + CMAP_BYTES


@dataclass(frozen=True, slots=True)
class _Pixels:
    source: Source
    start: int
    header: Header
    details: PicfileDetails
    job: Job

    def picture(self) -> Picture:
        if self.details.type in PLAIN_TYPES:
            return self._with_channels()
        if self.details.type == "ccir601":
            self.job.limits.check_picture(self.header.width, self.header.height, 3)
            return Picture(replace(self.header, layout=RGB), self._video)
        return Picture(self.header, self._bits)

    def _rows(self, row_bytes: int, band_bytes: int, skip: int = 0) -> Bands:
        """Of the only plane, or of the one that starts `skip` bytes in."""
        height = self.header.height
        planes = channel_count(self.details) if self.details.type == "pico" else 1
        warn_of_trailing_data(self.source, self.start + planes * row_bytes * height, self.job)
        return plain_rows(NAME, self.source, self.start + skip, row_bytes, height, band_rows(band_bytes))

    def _runs(self, count: int) -> Bands:
        width, decoder = self.header.width, _runcode.Decoder(self.start, count)
        size = width * count
        yield from coded_rows(NAME, self.source, decoder, size, self.header.height, size + width, width)
        warn_of_trailing_data(self.source, decoder.offset, self.job)

    def _video(self) -> Bands:
        width = self.header.width
        for rows in self._rows(video.row_bytes(width), 6 * width):
            yield video.to_rgb(rows, width, self.details.yuv_order)

    def _bits(self) -> Bands:
        width = self.header.width
        if self.details.type == "bitmap":
            return (unpack_grey(~rows, 1, width) for rows in self._rows((width + 15) // 16 * 2, width))
        bits = (np.unpackbits(~rows, 1, width, "little") for rows in self._rows((width + 7) // 8, width))
        return (white[:, :, None] * np.uint8(255) for white in bits)

    def _with_channels(self) -> Picture:
        count = channel_count(self.details)
        channels = channels_of(self.details, count)
        named = f"CHAN={quoted(channels.letters)}"

        def bands() -> Bands:
            if why := channels.why_not_shown():
                raise Unsupported(NAME, f"{named} {why}; channel=N shows one channel as grey")
            if len(self.details.get(b"CHAN") or channels.letters) != count:
                self.job.warn(Notice.CHANNELS_GUESSED, f"CHAN disagrees with NCHAN={count}, and was read as {named}")
            if channels.hidden:
                self.job.warn(Notice.CHANNELS_DROPPED, f"{quoted(channels.hidden)} of {named} is not shown")
            return self._bytes(count, channels.shown)

        header = replace(self.header, layout=channels.layout(self.details.alpha))
        return Picture(header, bands, Stored(channels.letters, lambda channel: self._bytes(count, [channel])))

    def _bytes(self, count: int, wanted: Sequence[int]) -> Bands:
        width, height = self.header.width, self.header.height
        size = width * count
        if self.details.type == "pico":
            for planes in zip(*(self._rows(width, size, channel * width * height) for channel in wanted), strict=True):
                whole = min(map(len, planes))
                yield interleave([plane[:whole] for plane in planes])
            if self.source.size - self.start < size * height:
                raise Damaged(NAME, f"the data ends before the last of {count} planes does", self.source.size)
            return
        for rows in self._runs(count) if self.details.type == "runcode" else self._rows(size, size):
            yield select(rows.reshape(len(rows), width, count), wanted)
