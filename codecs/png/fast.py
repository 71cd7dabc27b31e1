"""effort=fast: each band is filtered and deflated on its own, in the way that suits a sample of it."""

import zlib
from collections.abc import Iterator

import numpy as np
from isal import isal_zlib

from ..core.job import Job
from ..core.model import BAND_BYTES, Array, Picture
from ..core.parallel import map_in_order
from ._deflate import literals, most_literal_bytes
from .filters import Filter, filtered
from .joining import EMPTY_LAST_BLOCK, Part, joined
from .layout import packed_rows

_BAND_LEVEL, _TRIAL_LEVEL = 2, 1
_LEAD_BYTES = 8
# Each filter's weight in a trial. Unfiltered rows gain the most from repeats that a sample is too short to show.
_FILTERS = {Filter.NONE: 0.9, Filter.UP: 1.0, Filter.SUB: 1.0}
_SAMPLED_BYTES = 1 << 14
_SAMPLED_STRIPS = 4
_GRAINY = 0.25  # of their size, above which packed rows may owe little to repeats
_SMALL_BYTES = 1 << 14  # an icon, which one zlib stream packs better than joined ones


def deflated(picture: Picture, job: Job) -> Iterator[bytes]:
    """The pieces of the zlib stream."""
    header, channels = picture.header, picture.layout.channels
    if header.width * header.height * channels <= _SMALL_BYTES:
        data = [filtered(_best_filter(*band, channels)[0], *band, channels).data for band in packed_rows(picture)]
        return iter([zlib.compress(b"".join(data), zlib.Z_BEST_SPEED)])
    threads = job.allowance.threads if header.width * channels <= BAND_BYTES else 1
    return joined(map_in_order(lambda band: _part(*band, channels), packed_rows(picture), threads), EMPTY_LAST_BLOCK)


def _part(rows: Array, above: Array, channels: int) -> Part:
    filter, share = _best_filter(rows, above, channels)
    if share > _GRAINY and _needs_no_matches(rows, filter, channels):
        data = filtered(Filter.PAETH, rows, above, channels)
        return Part.of(data, _without_matches(data))
    data = filtered(filter, rows, above, channels)
    return Part.of(data, _with_matches(data, _BAND_LEVEL))


def _with_matches(data: Array, level: int) -> bytes:
    """Deflate so that the same data always gives the same bytes.

    When ISA-L's main loop starts a stream, it hashes the stream's own address, and now and then that changes a match.
    A lead that is too short for the loop starts the stream without it.
    """
    packer, flat, blocks = isal_zlib.compressobj(level, wbits=-15), data.ravel(), []
    for part in flat[:_LEAD_BYTES], flat[_LEAD_BYTES:]:
        blocks += [packer.compress(part), packer.flush(isal_zlib.Z_SYNC_FLUSH)]
    return b"".join(blocks)


def _without_matches(data: Array) -> bytes:
    out = np.empty(most_literal_bytes(data.size), np.uint8)
    return out[: literals(data.ravel(), out)].tobytes()


def _best_filter(rows: Array, above: Array, channels: int) -> tuple[Filter, float]:
    """Try each on a few rows from the middle, and return the best with the share of their size that it leaves.

    Photographs want a filter, and text and palettes mostly none.
    """
    if channels == 1 and rows.size <= _SMALL_BYTES:
        return Filter.NONE, 0
    count = max(2, _SAMPLED_BYTES // rows.shape[1])
    top = max(0, (len(rows) - count) // 2)
    sample, above = rows[top : top + count, :_SAMPLED_BYTES], (rows[top - 1] if top else above)[:_SAMPLED_BYTES]
    sizes = {filter: _trial_size(filter, filtered(filter, sample, above, channels)) for filter in _FILTERS}
    best = min(sizes, key=sizes.__getitem__)
    return best, sizes[best] / sample.size


def _trial_size(filter: Filter, data: Array) -> float:
    return len(_with_matches(data, _TRIAL_LEVEL)) * _FILTERS[filter]


def _needs_no_matches(rows: Array, filter: Filter, channels: int) -> bool:
    """A photograph has few repeats, and is packed smaller and several times as fast with no search for them.

    A flat area would then cost a bit a byte, so this sample is spread over the band.
    """
    count = max(2, _SAMPLED_BYTES // 2 // rows.shape[1])
    if (step := len(rows) // _SAMPLED_STRIPS) < 2 * count:
        return False

    def sample(filter: Filter) -> Array:
        tops = range(step // 2, len(rows) - count + 1, step)
        return np.concatenate([filtered(filter, rows[top : top + count], rows[top - 1], channels) for top in tops])

    return len(_without_matches(sample(Filter.PAETH))) < _trial_size(filter, sample(filter))
