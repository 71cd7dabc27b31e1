"""Research Unix and early Plan 9 picfiles."""

from ..core.format import Format, sure
from ..core.options import ALPHA, BACKGROUND, DITHER
from . import reader, writer
from .header import NAME, YUV_ORDER, PicfileDetails

PICFILE = Format(
    name=NAME,
    title="Research Unix picfile",
    extensions=("pic",),
    media_type="image/x-picfile",
    detect=sure(reader.detect),
    read=reader.read,
    write=writer.write,
    reading=(ALPHA, YUV_ORDER),
    options=(writer.TYPE,),
    fitting=(ALPHA, BACKGROUND, DITHER, YUV_ORDER),
    keeps=frozenset({"origin", "resolution", "comments"}),
    details=PicfileDetails,
)

FORMATS = (PICFILE,)
