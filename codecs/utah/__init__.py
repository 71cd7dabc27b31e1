"""Utah RLE, from the Utah Raster Toolkit."""

from ..core.deferred import deferred
from ..core.format import Detector, Format, Reader, Writer, end_to_end, sure
from ..core.options import ALPHA
from .header import LARGEST_SIDE, NAME, UtahDetails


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


UTAH_RLE = Format(
    name=NAME,
    title="Utah RLE",
    extensions=("rle",),
    media_type="image/x-utah-rle",
    detect=_detect,
    read=_read,
    write=_write,
    write_all=end_to_end(_write),
    reading=(ALPHA,),
    fitting=(ALPHA,),
    keeps=frozenset({"origin", "comments", "gamma"}),
    details=UtahDetails,
    counts_from_the_bottom=True,
    largest_side=LARGEST_SIDE,
)

FORMATS = (UTAH_RLE,)
