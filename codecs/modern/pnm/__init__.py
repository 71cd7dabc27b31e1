"""PBM, PGM, PPM and PAM."""

from ...core.deferred import deferred
from ...core.format import Detector, Format, Reader, sure
from ...core.options import BACKGROUND
from . import writer


@deferred
def _detect() -> Detector:
    from .reader import detect

    return sure(detect)


@deferred
def _read() -> Reader:
    from .reader import read

    return read


PNM = Format(
    name="pnm",
    title="PNM",
    extensions=("pnm", "ppm", "pgm", "pbm"),
    media_type="image/x-portable-anymap",
    detect=_detect,
    read=_read,
    write=writer.write,
    fitting=(BACKGROUND,),
    keeps=frozenset({"comments"}),
)
