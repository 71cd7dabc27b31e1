"""Today's formats, but for PNG. Each names its one decoder, so no other ever sees a stranger's bytes."""

from ..core.deferred import deferred
from ..core.format import Format, Reader, Writer, starting_with
from ..core.options import BACKGROUND
from .gif import GIF
from .heif import AVIF, HEIC
from .jpeg import JPEG
from .pnm import PNM
from .tiff import TIFF
from .webp import WEBP

__all__ = ["FORMATS", "GIF", "JPEG", "WEBP"]


@deferred
def _read_bmp() -> Reader:
    from .bmp import read

    return read


@deferred
def _write_bmp() -> Writer:
    from .bmp import write

    return write


BMP = Format(
    name="bmp",
    title="BMP",
    extensions=("bmp",),
    media_type="image/bmp",
    detect=starting_with(rb"BM.{12}[\x0c\x10\x28\x34\x38\x40\x6c\x7c]\0\0\0"),
    read=_read_bmp,
    write=_write_bmp,
    fitting=(BACKGROUND,),
    keeps=frozenset({"resolution"}),
)

FORMATS = (JPEG, WEBP, GIF, TIFF, BMP, PNM, HEIC, AVIF)
