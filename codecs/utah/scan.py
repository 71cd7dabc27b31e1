"""The first pass. Rows are stored bottom first, so reading from the top needs to know where each band starts."""

from dataclasses import dataclass

from ..core.errors import Damaged
from ..core.job import Job
from ..core.model import BAND_BYTES, band_rows
from ..core.source import Source
from ._ops import Walker
from .header import NAME, UtahHeader

WINDOW_BYTES = BAND_BYTES // 4  # room for the longest operation, which is 128 KiB and a little
_BEYOND_ANY_LINE = 1 << 60


@dataclass(frozen=True, slots=True)
class Stretch:
    """The operations of one band."""

    start: int
    end: int
    line: int  # at `start`


@dataclass(frozen=True, slots=True)
class Scan:
    rows_a_band: int
    stretches: dict[int, Stretch]  # by band, from the bottom; a band that is all skipped has none
    last: Walker  # where the operations stopped
    damage: Damaged | None
    painted: int  # samples in the picture's lines


def scan(source: Source, offset: int, header: UtahHeader, job: Job) -> Scan:
    shown = min(3, max(1, header.details.channels)) + bool(header.details.alpha)
    step = band_rows(header.width * shown * header.sample_bytes)
    walker = Walker(offset, 0, header.sample_bytes)
    stretches: dict[int, Stretch] = {}
    window, painted = memoryview(b""), 0
    while not (walker.ended or walker.fault):
        start, line = walker.offset, walker.line
        band = line // step
        walker.walk(window, min(header.height, (band + 1) * step) if line < header.height else _BEYOND_ANY_LINE)
        if walker.offset > start:
            window = window[walker.offset - start :]
            if line < header.height:
                first = stretches.get(band) or Stretch(start, start, line)
                stretches[band] = Stretch(first.start, walker.offset, first.line)
                painted = walker.painted
        elif start + len(window) < source.size:
            window = memoryview(source.read(start, WINDOW_BYTES))
        else:
            break

    damage = None
    if walker.fault:
        damage = Damaged(NAME, walker.fault, walker.offset)
    elif not walker.ended and walker.offset < source.size:
        damage = Damaged(NAME, f"the file ends within an operation in line {walker.line}", walker.offset)
    return Scan(step, stretches, walker, damage, painted)
