"""Utah RLE, from the Utah Raster Toolkit."""

from ..core.format import Format, end_to_end, sure
from ..core.options import ALPHA
from . import reader, writer
from .header import LARGEST_SIDE, NAME, UtahDetails

UTAH_RLE = Format(
    name=NAME,
    title="Utah RLE",
    extensions=("rle",),
    media_type="image/x-utah-rle",
    detect=sure(reader.detect),
    read=reader.read,
    write=writer.write,
    write_all=end_to_end(writer.write),
    reading=(ALPHA,),
    fitting=(ALPHA,),
    keeps=frozenset({"origin", "comments", "gamma"}),
    details=UtahDetails,
    counts_from_the_bottom=True,
    largest_side=LARGEST_SIDE,
)

FORMATS = (UTAH_RLE,)
