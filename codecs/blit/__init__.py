"""The fonts and bitmaps of Research Unix's terminals, the Blit and the 5620."""

from ..core.deferred import deferred
from ..core.format import Detector, Format, Reader, sure


@deferred
def _detect_font() -> Detector:
    from .font import detect

    return sure(detect)


@deferred
def _read_font() -> Reader:
    from .font import read

    return read


@deferred
def _detect_bitfile() -> Detector:
    from .bitfile import detect

    return detect


@deferred
def _read_bitfile() -> Reader:
    from .bitfile import read

    return read


BLIT_FONT = Format(
    name="blit-font",
    title="Blit font",
    extensions=(),
    media_type="application/octet-stream",
    detect=_detect_font,
    read=_read_font,
    has_magic=False,
)

BLIT_BITFILE = Format(
    name="blit-bitfile",
    title="Blit bitfile",
    extensions=(),
    media_type="application/octet-stream",
    detect=_detect_bitfile,
    read=_read_bitfile,
    has_magic=False,
)

FORMATS = (BLIT_FONT, BLIT_BITFILE)
