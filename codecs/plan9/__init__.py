"""Plan 9 and Inferno images, and the hex text that holds their faces and cursors."""

from ..core.deferred import deferred
from ..core.fonts import FONT
from ..core.format import Detector, Format, Reader, end_to_end, never, sure
from ..core.options import ALPHA, BACKGROUND, DITHER
from ..core.rows import WIDTH
from . import reader, writer
from .first_edition import MAP
from .font import PLAN9_FONT
from .header import NAME, Plan9Details
from .text import cursor
from .text import writer as text_writer
from .text.shape import TEXT_NAME, TextDetails


@deferred
def _detect_text() -> Detector:
    from .text.reader import detect

    return detect


@deferred
def _read_text() -> Reader:
    from .text.reader import read

    return read


PLAN9 = Format(
    name=NAME,
    title="Plan 9 image",
    extensions=("bit",),
    media_type="image/x-plan9",
    detect=sure(reader.detect),
    read=reader.read,
    write=writer.write,
    write_all=end_to_end(writer.write),
    reading=(ALPHA, MAP),
    options=(writer.CHAN, writer.COMPRESS),
    fitting=(ALPHA, BACKGROUND, DITHER),
    keeps=frozenset({"origin", FONT}),
    details=Plan9Details,
)

PLAN9_TEXT = Format(
    name=TEXT_NAME,
    title="Plan 9 hex text",
    extensions=("txt",),
    media_type="text/plain; charset=us-ascii",
    detect=_detect_text,
    read=_read_text,
    write=text_writer.write,
    has_magic=False,
    reading=(WIDTH, cursor.CURSOR),
    options=(text_writer.DEPTH,),
    fitting=(BACKGROUND, DITHER),
    details=TextDetails,
)

PLAN9_CURSOR = Format(
    name=cursor.CURSOR_NAME,
    title="Plan 9 cursor in C",
    extensions=("c",),
    media_type="text/plain; charset=us-ascii",
    detect=never,  # it is found as hex text
    read=_read_text,
    write=cursor.write,
    has_magic=False,
    reading=PLAN9_TEXT.reading,
    options=(cursor.HOTSPOT, cursor.VARIABLE),
    fitting=(DITHER,),
    details=TextDetails,
)

FORMATS = (PLAN9, PLAN9_TEXT, PLAN9_CURSOR, PLAN9_FONT)
