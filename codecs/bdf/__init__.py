"""BDF, the bitmap fonts of X11, which font editors and FreeType read."""

from ..core.deferred import deferred
from ..core.fonts import FIRST, FONT, Font
from ..core.format import Detector, Format, Reader, Writer, sure
from .rows import NAME


@deferred
def _detect() -> Detector:
    from .reader import detect

    return sure(detect)


@deferred
def _read() -> Reader:
    from .reader import read

    return read


@deferred
def _write() -> Writer:
    from .writer import write

    return write


BDF = Format(
    name=NAME,
    title="BDF font",
    extensions=("bdf",),
    media_type="application/x-font-bdf",
    detect=_detect,
    read=_read,
    write=_write,
    options=(FIRST,),
    keeps=frozenset({FONT, "comments"}),
    details=Font,
)

FORMATS = (BDF,)
