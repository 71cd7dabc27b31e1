"""effort=fast: each band is filtered and deflated on its own, so that idle cores can share the work.

A sync flush ends each on a byte boundary, and so they join into one stream. No band refers to another, which is why
the bytes are the same however many threads there are.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from isal import isal_zlib

from ..core.job import Job
from ..core.model import BAND_BYTES, Array, Picture
from ..core.parallel import map_in_order
from .filters import Filter, filtered
from .layout import packed_rows

_ZLIB_HEADER, _EMPTY_LAST_BLOCK = b"\x78\x01", b"\x03\x00"
_ADLER_BASE = 65521
_BAND_LEVEL, _TRIAL_LEVEL = 2, 1
_LEAD_BYTES = 8
# Each filter's weight in a trial. Unfiltered rows gain the most from repeats that a sample is too short to show.
_FILTERS = {Filter.NONE: 0.9, Filter.UP: 1.0, Filter.SUB: 1.0}
_SAMPLED_BYTES = 1 << 14
_SMALL_BYTES = 1 << 14  # an icon, which one zlib stream packs better than joined ones


@dataclass(frozen=True, slots=True)
class _Deflated:
    data: bytes
    adler: int
    size: int


def deflated(picture: Picture, job: Job) -> Iterator[bytes]:
    """The pieces of the zlib stream."""
    header, channels = picture.header, picture.layout.channels
    if header.width * header.height * channels <= _SMALL_BYTES:
        data = [filtered(_best_filter(*band, channels), *band, channels).data for band in packed_rows(picture)]
        yield zlib.compress(b"".join(data), zlib.Z_BEST_SPEED)
        return
    adler = 1
    threads = job.allowance.threads if header.width * channels <= BAND_BYTES else 1
    yield _ZLIB_HEADER
    for band in map_in_order(lambda band: _deflate(*band, channels), packed_rows(picture), threads):
        adler = _joined_adler(adler, band.adler, band.size)
        yield band.data
    yield _EMPTY_LAST_BLOCK + adler.to_bytes(4)


def _deflate(rows: Array, above: Array, channels: int) -> _Deflated:
    data = filtered(_best_filter(rows, above, channels), rows, above, channels)
    return _Deflated(b"".join(_blocks(data, _BAND_LEVEL)), isal_zlib.adler32(data), data.size)


def _blocks(data: Array, level: int) -> Iterator[bytes]:
    """Deflate so that the same data always gives the same bytes.

    When ISA-L's main loop starts a stream, it hashes the stream's own address, and now and then that changes a match.
    A lead that is too short for the loop starts the stream without it.
    """
    packer, flat = isal_zlib.compressobj(level, wbits=-15), data.ravel()
    for part in flat[:_LEAD_BYTES], flat[_LEAD_BYTES:]:
        yield packer.compress(part)
        yield packer.flush(isal_zlib.Z_SYNC_FLUSH)


def _best_filter(rows: Array, above: Array, channels: int) -> Filter:
    """Try each on a few rows from the middle. Photographs want one, and text and palettes mostly none."""
    if channels == 1 and rows.size <= _SMALL_BYTES:
        return Filter.NONE
    count = max(2, _SAMPLED_BYTES // rows.shape[1])
    top = max(0, (len(rows) - count) // 2)
    sample, above = rows[top : top + count, :_SAMPLED_BYTES], (rows[top - 1] if top else above)[:_SAMPLED_BYTES]

    def weighted_size(filter: Filter) -> float:
        return sum(map(len, _blocks(filtered(filter, sample, above, channels), _TRIAL_LEVEL))) * _FILTERS[filter]

    return min(_FILTERS, key=weighted_size)


def _joined_adler(first: int, second: int, second_size: int) -> int:
    low = (first & 0xFFFF) + (second & 0xFFFF) - 1
    high = (first >> 16) + (second >> 16) + second_size * ((first & 0xFFFF) - 1)
    return high % _ADLER_BASE << 16 | low % _ADLER_BASE
