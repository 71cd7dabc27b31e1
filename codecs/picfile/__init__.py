"""Research Unix and early Plan 9 picfiles."""

from ..core.deferred import deferred
from ..core.format import Detector, Format, Reader, never, sure
from ..core.options import ALPHA, BACKGROUND, DITHER
from ..core.rows import WIDTH
from . import pico_raw, writer
from .header import NAME, YUV_ORDER, PicfileDetails


@deferred
def _detect() -> Detector:
    from .reader import detect

    return sure(detect)


@deferred
def _read() -> Reader:
    from .reader import read

    return read


PICFILE = Format(
    name=NAME,
    title="Research Unix picfile",
    extensions=("pic",),
    media_type="image/x-picfile",
    detect=_detect,
    read=_read,
    write=writer.write,
    reading=(ALPHA, YUV_ORDER),
    options=(writer.TYPE,),
    fitting=(ALPHA, BACKGROUND, DITHER, YUV_ORDER),
    keeps=frozenset({"origin", "resolution", "comments", "gamma"}),
    details=PicfileDetails,
)

PICO_RAW = Format(
    name=pico_raw.NAME,
    title="Headerless pico",
    extensions=("raw",),
    media_type="application/octet-stream",
    detect=never,
    read=pico_raw.read,
    suggest=pico_raw.suggest,
    reading=(WIDTH,),
)

FORMATS = (PICFILE, PICO_RAW)
