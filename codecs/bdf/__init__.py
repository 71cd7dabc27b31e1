"""BDF, the bitmap fonts of X11, which font editors and FreeType read."""

from ..core.fonts import FIRST, FONT, Font
from ..core.format import Format, sure
from . import reader, writer
from .rows import NAME

BDF = Format(
    name=NAME,
    title="BDF font",
    extensions=("bdf",),
    media_type="application/x-font-bdf",
    detect=sure(reader.detect),
    read=reader.read,
    write=writer.write,
    options=(FIRST,),
    keeps=frozenset({FONT, "comments"}),
    details=Font,
)

FORMATS = (BDF,)
