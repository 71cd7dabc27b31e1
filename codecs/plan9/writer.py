"""Writes Plan 9 images that every original reader takes."""

from functools import partial
from itertools import count

import numpy as np

from ..core.errors import Unsupported
from ..core.job import Job
from ..core.model import AlphaKind, Array, Bands, Picture, band_rows
from ..core.notices import Notice
from ..core.options import ALPHA, Option, flag
from ..core.parallel import map_in_order
from ..core.spool import Spool
from ..pixels.alpha import with_alpha_as
from ..pixels.trial import fits
from . import _compressor
from .chan import SYNTAX, Chan
from .header import BLOCK_BYTES, COMPRESSED, NAME, Plan9Details, fields, first_slot, is_int32, row_bytes
from .ink import as_subfont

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
    picture = as_subfont(picture, job)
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
        for band in picture.bands():
            sink.write(_packed_rows(picture, chan, band))
    if details:
        sink.write(details.trailer())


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


def _packed_rows(picture: Picture, chan: Chan, band: Array) -> Array:
    size = _row_bytes(picture, chan)
    rows = chan.pack(band, first_slot(picture.header.origin[0], chan.depth))
    return np.pad(rows, ((0, 0), (0, size - rows.shape[1]))) if rows.shape[1] < size else np.ascontiguousarray(rows)


def _write_compressed(head: bytes, picture: Picture, chan: Chan, sink: Spool, job: Job) -> bool:
    """Return False, having written nothing, if some row does not fit in a block."""
    start, size = sink.tell(), _row_bytes(picture, chan)
    sink.write(COMPRESSED + head)
    if size <= _MOST_BYTES_A_BLOCK_HOLDS and _write_blocks(picture, chan, sink, job):
        return True
    sink.truncate(sink.seek(start))
    job.warn(Notice.COMPRESSION_SKIPPED, f"a row of {size:,} bytes does not fit in a block of {BLOCK_BYTES:,}")
    return False


def _write_blocks(picture: Picture, chan: Chan, sink: Spool, job: Job) -> bool:
    """Each band starts a block, so that idle cores can share the work."""

    def blocks_of(placed: tuple[int, Array]) -> Array | None:
        top, band = placed
        return _compressor.compress(_packed_rows(picture, chan, band), top)

    step = band_rows(picture.header.width * picture.layout.channels)
    placed = zip(count(picture.header.origin[1], step), _in_even_bands(picture, step))
    for blocks in map_in_order(blocks_of, placed, job.allowance.threads):
        if blocks is None:
            return False
        sink.write(blocks)
    return True


def _in_even_bands(picture: Picture, rows: int) -> Bands:
    """Readers cut their bands in different places, and the same pixels should give the same file."""
    held: list[Array] = []
    room = rows
    for band in picture.bands():
        while len(band) >= room:
            yield np.concatenate([*held, band[:room]]) if held else band[:room]
            held, band, room = [], band[room:], rows
        if len(band):
            held.append(band)
            room -= len(band)
    if held:
        yield np.concatenate(held)
