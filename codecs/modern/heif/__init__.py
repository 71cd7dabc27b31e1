"""HEIC and AVIF: the same container around two video codecs."""

from ...core.deferred import deferred
from ...core.format import Detector, Format, Reader, sure


@deferred
def _is_heic() -> Detector:
    from .reader import is_heic

    return sure(is_heic)


@deferred
def _is_avif() -> Detector:
    from .reader import is_avif

    return sure(is_avif)


@deferred
def _read_heic() -> Reader:
    from .reader import read_heic

    return read_heic


@deferred
def _read_avif() -> Reader:
    from .reader import read_avif

    return read_avif


HEIC = Format(
    name="heic",
    title="HEIC",
    extensions=("heic", "heif"),
    media_type="image/heic",
    detect=_is_heic,
    read=_read_heic,
)

AVIF = Format(
    name="avif",
    title="AVIF",
    extensions=("avif",),
    media_type="image/avif",
    detect=_is_avif,
    read=_read_avif,
)
