"""The CCITT types. Their header gives no bit order, and a fax page's gives no height, so a first pass finds them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core.errors import Damaged
from ..core.job import Job
from ..core.model import BAND_BYTES, Bands, Picture
from ..core.notices import Notice
from ..core.rows import coded_rows, cut_short, warn_of_trailing_data
from ..core.source import Source
from ._fax_decoder import Decoder
from ._fax_encoder import Encoder
from .header import NAME

HIGH_FIRST = bytes(range(256))
LOW_FIRST = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))

_END_MARKS = re.compile(r"(?:0{11,}+11?)*+0*+")
_ROWS_A_STEP = 1 << 16
_MOST_END_MARK_BYTES = 1024  # with the fill that a modem puts between them


def _group(type: str) -> int:
    return int(type.removeprefix("ccitt-g"))


def _longest_row(width: int) -> int:
    return 2 * width + 64


@dataclass(frozen=True, slots=True)
class Page:
    source: Source
    start: int
    width: int
    group: int
    bit_order: bytes
    rows: int  # that are sound
    damage: Damaged | None
    ends_cleanly: bool  # with nothing but end marks after the last row
    has_end_mark: bool
    end: int  # of the end marks

    def bands(self) -> Bands:
        decoder = Decoder(self.start, self.width, self.group, self.bit_order)
        for rows in coded_rows(NAME, self.source, decoder, self.width, self.rows, _longest_row(self.width), self.width):
            yield rows[:, :, None]


def survey(source: Source, start: int, type: str, width: int, height: int | None, from_modem: bool, job: Job) -> Page:
    usual, other = (HIGH_FIRST, LOW_FIRST) if from_modem else (LOW_FIRST, HIGH_FIRST)
    page = _try(source, start, _group(type), usual, width, height, job)
    if not page.ends_cleanly:
        second = _try(source, start, _group(type), other, width, height, job)
        # A few rows of almost anything decode as Group 4, so the other order has to do clearly better.
        if second.ends_cleanly or (page.damage and second.rows > 2 * page.rows + 16):
            job.warn(Notice.BIT_ORDER_GUESSED, f"bytes were read {'low' if from_modem else 'high'} bit first")
            page = second
    if height is None and not (page.has_end_mark or page.damage):
        job.warn(Notice.TRUNCATED, f"the page ends after {page.rows:,} rows with no end mark")
    if not page.damage:
        warn_of_trailing_data(source, page.end, job)
    return page


def _try(source: Source, start: int, group: int, bit_order: bytes, width: int, height: int | None, job: Job) -> Page:
    decoder = Decoder(start, width, group, bit_order)
    while decoder.row != height and not (decoder.ended or decoder.fault):
        unpainted = np.empty((min(_ROWS_A_STEP, height - decoder.row) if height else _ROWS_A_STEP, 0), np.uint8)
        if not decoder.decode(source.read(decoder.offset, BAND_BYTES // 4 + _longest_row(width)), unpainted):
            break
        job.limits.check_picture(width, decoder.row, 1)

    only_marks = bool(_END_MARKS.fullmatch(_bits_after(source, decoder, bit_order, 64)))
    damage = None
    if decoder.fault:
        damage = Damaged(NAME, decoder.fault, decoder.offset)
    elif height and decoder.row < height:
        damage = cut_short(NAME, source, decoder.row, height)
    elif not height and not (decoder.row and (decoder.ended or (only_marks and _at_the_end(source, decoder)))):
        damage = Damaged(NAME, f"row {decoder.row:,} of the page never ends", decoder.offset)
    clean = not damage and (only_marks or decoder.ended)
    end = _after_end_marks(source, decoder, bit_order)
    return Page(source, start, width, group, bit_order, decoder.row, damage, clean, decoder.ended, end)


def _bits_after(source: Source, decoder: Decoder, bit_order: bytes, count: int) -> str:
    return "".join(f"{byte:08b}" for byte in source.read(decoder.offset, count).translate(bit_order))[decoder.bit :]


def _after_end_marks(source: Source, decoder: Decoder, bit_order: bytes) -> int:
    marks = _END_MARKS.match(_bits_after(source, decoder, bit_order, _MOST_END_MARK_BYTES))
    assert marks, "it matches nothing too"
    return decoder.offset - (decoder.bit + marks.end()) // -8


def _at_the_end(source: Source, decoder: Decoder) -> bool:
    return source.only_padding_from(decoder.offset + 64)


def encode(type: str, picture: Picture) -> Iterator[bytes]:
    """Low bit first, which is all that bcp reads."""
    encoder = Encoder(picture.header.width, _group(type))
    for band in picture.bands():
        yield encoder.encode(band.reshape(len(band), -1)).translate(LOW_FIRST)
    yield encoder.finish().translate(LOW_FIRST)
