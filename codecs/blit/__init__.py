"""The fonts and bitmaps of Research Unix's terminals, the Blit and the 5620."""

from ..core.format import Format, sure
from . import bitfile, font

BLIT_FONT = Format(
    name=font.NAME,
    title="Blit font",
    extensions=(),
    media_type="application/octet-stream",
    detect=sure(font.detect),
    read=font.read,
    has_magic=False,
)

BLIT_BITFILE = Format(
    name=bitfile.NAME,
    title="Blit bitfile",
    extensions=(),
    media_type="application/octet-stream",
    detect=bitfile.detect,
    read=bitfile.read,
    has_magic=False,
)

FORMATS = (BLIT_FONT, BLIT_BITFILE)
