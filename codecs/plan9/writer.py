"""Writes Plan 9 images that every original reader takes."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..core.errors import Unsupported
from ..core.job import Job
from ..core.model import AlphaKind, Array, Picture
from ..core.notices import Notice
from ..core.options import ALPHA, Option, flag
from ..core.spool import Spool
from ..pixels.alpha import with_alpha_as
from ..pixels.trial import fits
from . import _lz77
from .chan import SYNTAX, Chan
from .header import BLOCK_BYTES, COMPRESSED, NAME, Plan9Details, fields, first_slot, is_int32, row_bytes

_BY_SIZE = [Chan.parse(text) for text in ("k1", "k2", "k4", "k8", "m8", "k8a8", "r8g8b8", "r8g8b8a8")]
_MOST_BYTES_A_BLOCK_HOLDS = BLOCK_BYTES * 17  # a copy of 34 bytes takes two


def _legal_chan(text: str) -> Chan:
    chan = Chan.parse(text.lower())
    if rule := chan.broken_rule():
        raise ValueError(rule)
    return chan


CHAN = Option(
    "chan",
    "The channels and their bits. By default, the smallest usual chan that loses nothing.",
    {"type": "string", "pattern": f"^{SYNTAX}$", "examples": [*(chan.text for chan in _BY_SIZE), "r5g6b5", "x8r8g8b8"]},
    _legal_chan,
)
COMPRESS = flag("compress", "Compress the pixels.", default=True)


def write(picture: Picture, sink: Spool, job: Job) -> None:
    header = picture.header
    details = header.details_as(Plan9Details)
    alpha = job.options.value(ALPHA, details.alpha if details else None)
    chan = job.options.get(CHAN) or _choose_chan(picture, alpha, details, job)
    picture = chan.fit(alpha, picture, job)

    left, top = header.origin
    corners = (left, top, left + header.width, top + header.height)
    if not is_int32(*corners):
        raise Unsupported(NAME, f"the corners must be 32-bit numbers, and would be {corners}")
    if details and details.ldepth:
        job.warn(Notice.HEADER_MODERNIZED, f"the ldepth header became chan {chan.text}")

    head = fields(chan.text, *corners)
    compress = job.options.value(COMPRESS, details.compressed if details else None)
    if not (compress and _write_compressed(head, picture, chan, sink, job)):
        sink.write(head)
        for rows in _packed_rows(picture, chan):
            sink.write(rows)
    if details and details.subfont:
        sink.write(details.subfont.trailer())


def _choose_chan(picture: Picture, alpha: AlphaKind, details: Plan9Details | None, job: Job) -> Chan:
    picture = with_alpha_as(alpha, picture, job)  # whatever that rounds, it would round for any chan
    if details:
        carried = Chan.parse(details.chan)
        if not carried.broken_rule() and fits(partial(carried.fit, alpha), picture, job):
            return carried
        why = "is not legal" if carried.broken_rule() else "no longer holds the picture"
        job.warn(Notice.METADATA_DROPPED, f"chan {carried.text} {why}")
    *smaller, surely = _BY_SIZE if picture.layout.transparent else _BY_SIZE[:-1]
    return next((chan for chan in smaller if fits(partial(chan.fit, alpha), picture, job)), surely)


def _row_bytes(picture: Picture, chan: Chan) -> int:
    left = picture.header.origin[0]
    return row_bytes(left, left + picture.header.width, chan.depth)


def _packed_rows(picture: Picture, chan: Chan) -> Iterator[Array]:
    size = _row_bytes(picture, chan)
    for band in picture.bands():
        rows = chan.pack(band, first_slot(picture.header.origin[0], chan.depth))
        yield np.pad(rows, ((0, 0), (0, size - rows.shape[1]))) if rows.shape[1] < size else np.ascontiguousarray(rows)


def _write_compressed(head: bytes, picture: Picture, chan: Chan, sink: Spool, job: Job) -> bool:
    """Return False, having written nothing, if some row does not fit in a block."""
    start, size = sink.tell(), _row_bytes(picture, chan)
    sink.write(COMPRESSED + head)
    if size <= _MOST_BYTES_A_BLOCK_HOLDS and _write_blocks(picture, chan, sink):
        return True
    sink.truncate(sink.seek(start))
    job.warn(Notice.COMPRESSION_SKIPPED, f"a row of {size:,} bytes does not fit in a block of {BLOCK_BYTES:,}")
    return False


def _write_blocks(picture: Picture, chan: Chan, sink: Spool) -> bool:
    size = _row_bytes(picture, chan)
    encoder, block = _lz77.Encoder(size), bytearray(BLOCK_BYTES)
    y = picture.header.origin[1]
    bottom = y + picture.header.height
    waiting = np.empty(0, np.uint8)
    for rows in _packed_rows(picture, chan):
        waiting = np.concatenate([waiting, rows.ravel()])
        while len(waiting):
            count, used = encoder.block(waiting, block)
            if count == 0:
                return False
            if count * size == len(waiting) and y + count < bottom:
                break  # the next band's rows may fit in this block too
            y += count
            sink.write(fields(y, used) + block[:used])
            waiting = waiting[count * size :]
    return True
