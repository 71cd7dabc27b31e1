"""effort=small: the whole picture is held. Samples choose its form and filter, and libdeflate does its best."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise, product

import deflate
import numpy as np

from ..core.job import Job
from ..core.memory import require_room
from ..core.model import Array, Picture
from ..core.parallel import map_in_order
from ..pixels.whole import from_array, to_array
from ._deflate import left_open
from .filters import Filter, filtered
from .forms import exact_forms
from .joining import Part, joined
from .layout import packed_rows, palette_chunks

_FILTERS = (Filter.NONE, Filter.SUB, Filter.AVERAGE, Filter.LEAST_SUM, Filter.LEAST_ENTROPY, Filter.FEWEST_PAIRS)
_TRIAL_LEVEL, _BEST_LEVEL = 5, 11  # below 11, zlib wins on some photographs
_STRIP_ROWS, _SAMPLED_SHARE, _FEWEST_SAMPLED_BYTES = 16, 8, 1 << 16
_GOLDEN_RATIO = 1.618034  # whose multiples fall in step with no period
_PART_BYTES = 1 << 21
_LEAST_PACKED_A_PART = 1 << 15  # each starts with no history, which costs some hundred bytes
_MODEST_BYTES = 1 << 20  # up to which a few bytes may decide
_CHECKED_SHARE, _CLEARLY_LESS = 24, 0.99
_PLAIN = 3  # to 1, from which zlib is quick, and repeats that no strip shows may decide
_FORETOLD_WITHIN = 0.15  # or the sample is not like the picture
_LONGEST_CHUNK = 1 << 30


@dataclass(frozen=True, slots=True)
class _Form:
    picture: Picture
    rows: Array  # packed

    @staticmethod
    def of(picture: Picture) -> "_Form":
        return _Form(picture, np.concatenate([rows for rows, _ in packed_rows(picture)]))

    def filtered(self, filter: Filter, top: int, bottom: int) -> Array:
        above = self.rows[top - 1] if top else np.zeros_like(self.rows[0])
        return filtered(filter, self.rows[top:bottom], above, self.picture.layout.channels)

    def sample(self, filter: Filter, share: int) -> Array:
        """One strip of rows in every `share`, filtered. They are unevenly spaced, or a sheet of tiles would mislead."""
        step = _STRIP_ROWS * share
        parts = (range(top, min(top + step, len(self.rows))) for top in range(0, len(self.rows), step))
        tops = (
            part.start + int((share + number) * _GOLDEN_RATIO % 1 * max(0, len(part) - _STRIP_ROWS))
            for number, part in enumerate(parts)
        )
        return np.concatenate([self.filtered(filter, top, top + _STRIP_ROWS) for top in tops])

    @property
    def usual_filter(self) -> Filter:
        """What the standard advises."""
        return Filter.NONE if self.picture.layout.color == "palette" else Filter.LEAST_SUM

    @property
    def overhead(self) -> int:
        return len(palette_chunks(self.picture.layout))


@dataclass(frozen=True, slots=True)
class _Trial:
    form: _Form
    filter: Filter
    size: int  # of the pixel data, as the sample foretells it

    @property
    def total(self) -> int:
        return self.size + self.form.overhead


def smallest(picture: Picture, job: Job) -> tuple[Picture, Iterable[bytes]]:
    """Return the picture in the layout that won, and the pieces of its zlib stream."""
    picture = from_array(picture.header, to_array(picture, job))
    return _best_of(picture, exact_forms(picture), job)


def deflated(picture: Picture, job: Job) -> Iterable[bytes]:
    """In its own layout."""
    job.hold_whole(picture.header.width, picture.header.height)
    return _best_of(picture, [picture], job)[1]


def _best_of(picture: Picture, pictures: Iterable[Picture], job: Job) -> tuple[Picture, Iterable[bytes]]:
    forms = list(map(_Form.of, pictures))
    threads = job.allowance.threads if forms[0].rows.size > _FEWEST_SAMPLED_BYTES else 1
    best = min(map_in_order(lambda way: _tried(*way), product(forms, _FILTERS), threads), key=lambda trial: trial.total)
    results = [(best.form, _stream(best, threads))]
    given = _Form.of(picture)
    if not _wins_clearly(best, len(results[0][1]), given):
        results.append((given, _by_zlib(given.filtered(given.usual_filter, 0, len(given.rows)), given)))
    form, stream = min(results, key=lambda result: result[0].overhead + len(result[1]))
    return form.picture, (stream[at : at + _LONGEST_CHUNK] for at in range(0, len(stream), _LONGEST_CHUNK))


def _wins_clearly(best: _Trial, packed_size: int, given: _Form) -> bool:
    """Over the usual encoding, which must be made as well if it might be the smaller."""
    if not _MODEST_BYTES < best.form.rows.size < packed_size * _PLAIN:
        return False
    sample = best.form.sample(best.filter, _CHECKED_SHARE)
    ours = len(_by_libdeflate(sample, _BEST_LEVEL))
    if abs(ours / len(sample) * len(given.rows) / packed_size - 1) > _FORETOLD_WITHIN:
        return False
    return ours < _CLEARLY_LESS * len(_by_zlib(given.sample(given.usual_filter, _CHECKED_SHARE), given))


def _tried(form: _Form, filter: Filter) -> _Trial:
    sample = form.sample(filter, min(_SAMPLED_SHARE, -(-form.rows.size // _FEWEST_SAMPLED_BYTES)))
    return _Trial(form, filter, len(_by_libdeflate(sample, _TRIAL_LEVEL)) * len(form.rows) // len(sample))


def _stream(trial: _Trial, threads: int) -> bytes:
    rows = trial.form.rows
    pairs = min(-(-rows.size // (2 * _PART_BYTES)), trial.size // (2 * _LEAST_PACKED_A_PART), len(rows) // 2)
    count = max(1, 2 * pairs)

    def part(span: tuple[int, int]) -> Part:
        data = trial.form.filtered(trial.filter, *span)
        blocks = _by_libdeflate(data, _BEST_LEVEL)
        return Part.of(data, blocks if span[1] == len(rows) else left_open(blocks))

    return b"".join(joined(map_in_order(part, pairwise(len(rows) * n // count for n in range(count + 1)), threads)))


def _by_libdeflate(data: Array, level: int) -> bytes:
    require_room(data.size)  # for the output; the binding does not check that it got a compressor
    return bytes(deflate.deflate_compress(data.ravel().data, level))


def _by_zlib(data: Array, form: _Form) -> bytes:
    """With the usual filter, this is the usual encoding: the one that Pillow's size comes from."""
    strategy = zlib.Z_DEFAULT_STRATEGY if form.usual_filter is Filter.NONE else zlib.Z_FILTERED
    packer = zlib.compressobj(memLevel=9, strategy=strategy)
    return packer.compress(data.data) + packer.flush()
