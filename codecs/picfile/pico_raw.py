"""Reads what pico writes with no header: a square of grey bytes, top row first."""

from collections.abc import Iterator
from math import isqrt

from ..core.errors import BadOption
from ..core.job import Job
from ..core.model import GREY, Bands, Header, Picture, band_rows
from ..core.rows import WIDTH, cut_short, plain_rows
from ..core.source import Source

NAME = "pico-raw"

_SMALLEST_LIKELY_SIDE = 64


def _side(source: Source) -> int | None:
    side = isqrt(source.size)
    return side if side * side == source.size else None


def suggest(source: Source) -> str | None:
    """Nothing tells such a picture from other data, so its size only earns a hint."""
    side = _side(source) or 0
    return f"from={NAME} reads it as a {side}×{side} grey picture" if side >= _SMALLEST_LIKELY_SIDE else None


def read(source: Source, job: Job) -> Iterator[Picture]:
    if not source.size:
        return
    width = job.options.get(WIDTH) or _side(source)
    if not width:
        raise BadOption(f"from={NAME}: {source.size:,} bytes are not a square picture; width=N states the width")
    height, spare = divmod(source.size, width)
    job.limits.check_picture(width, height, 1)

    def bands() -> Bands:
        return (rows[:, :, None] for rows in plain_rows(NAME, source, 0, width, height, band_rows(width)))

    if height:
        yield Picture(Header(width, height, GREY), bands)
    if spare:
        raise cut_short(NAME, source, height, height + 1)
