"""Reads bitfiles: each image a header and coded rows, in which 1 is black."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

from ..core.errors import Damaged, UnknownFormat
from ..core.format import Confidence
from ..core.job import Job
from ..core.model import BILEVEL, Bands, Header, Picture
from ..core.notices import Notice
from ..core.rows import coded_rows, cut_short
from ..core.source import Source
from ..pixels.samples import unpack_grey
from . import _runs

NAME = "blit-bitfile"

_HEADER = struct.Struct("<2x4h")  # x0, y0, x1, y1
_OLD_HEADER = struct.Struct("<2H")  # height, width
_IN_PIXELS = 0x8000  # else the old header's width counts pairs of bytes
_LONGEST_RUN, _BYTES_A_RUN = 127, 3
_WINDOW_BYTES = 1 << 17  # more than the longest row's codes
_MOST_IMAGES_TRIED = 64


@dataclass(frozen=True, slots=True)
class _Image:
    start: int  # of the rows
    width: int
    height: int
    origin: tuple[int, int] | None  # the old header has none

    @property
    def pairs(self) -> int:
        return -(-self.width // 16)

    @property
    def earliest_end(self) -> int:
        return self.start + self.height * -(-self.pairs // _LONGEST_RUN) * _BYTES_A_RUN

    def find_end(self, source: Source) -> int:
        decoder, rows = _runs.Decoder(self.start, self.pairs), 0
        while rows < self.height:
            count = decoder.skip(source.read(decoder.offset, _WINDOW_BYTES), self.height - rows)
            if decoder.fault:
                raise Damaged(NAME, decoder.fault, decoder.offset)
            if not count:
                raise cut_short(NAME, source, rows, self.height)
            rows += count
        return decoder.offset

    def picture(self, source: Source) -> Picture:
        def bands() -> Bands:
            decoder, longest = _runs.Decoder(self.start, self.pairs), _BYTES_A_RUN * self.pairs
            for rows in coded_rows(NAME, source, decoder, 2 * self.pairs, self.height, longest, self.width):
                yield unpack_grey(~rows, 1, self.width)

        return Picture(Header(self.width, self.height, BILEVEL, self.origin or (0, 0)), bands)


def _image(head: bytes, offset: int) -> _Image | None:
    if head.startswith(b"\0\0") and len(head) >= _HEADER.size:
        left, top, right, bottom = _HEADER.unpack_from(head)
        image = _Image(offset + _HEADER.size, right - left, bottom - top, (left, top))
    elif len(head) >= _OLD_HEADER.size:
        height, width = _OLD_HEADER.unpack_from(head)
        image = _Image(
            offset + _OLD_HEADER.size, width - _IN_PIXELS if width & _IN_PIXELS else 16 * width, height, None
        )
    else:
        return None
    return image if image.width > 0 and image.height > 0 else None


def detect(head: bytes, source: Source) -> Confidence:
    """By walking the codes. Nearly every other file is too short for the size that it seems to state."""
    offset = 0
    for earlier in range(_MOST_IMAGES_TRIED):
        image = _image(head, offset)
        if not image or image.earliest_end > source.size:
            break
        try:
            offset = image.find_end(source)
        except Damaged:
            break
        if offset == source.size:
            # Four bytes of header prove little, and a brush comes with its mask.
            return Confidence.SURE if image.origin or earlier else Confidence.GUESS
        head = source.read(offset, _HEADER.size)
    else:
        return Confidence.SURE  # no other data decodes so far
    return Confidence.NOT_OURS


def read(source: Source, job: Job) -> Iterator[Picture]:
    image = _image(source.read(0, _HEADER.size), 0)
    if not image:
        raise UnknownFormat("the file does not start with the header of a bitfile")
    while image:
        job.limits.check_picture(image.width, image.height, 1)
        yield image.picture(source)
        end = image.find_end(source)
        if source.only_padding_from(end):
            return
        image = _image(source.read(end, _HEADER.size), end)
    job.warn(Notice.TRAILING_DATA, f"{source.size - end:,} bytes follow the last image")
