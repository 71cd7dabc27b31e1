"""TIFF. We follow the directories; libtiff decodes each page from a file of its own, so pages cost alike."""

from ...core.deferred import deferred
from ...core.format import Detector, Format, Reader, Writer, WriterOfMany, starting_with


@deferred
def _detect() -> Detector:
    from .pages import RAW_STARTS

    return starting_with(rb"II[*+]\0|MM\0[*+]", *RAW_STARTS)


@deferred
def _read() -> Reader:
    from .reader import read

    return read


@deferred
def _write() -> Writer:
    from .writer import write

    return write


@deferred
def _write_pages() -> WriterOfMany:
    from .writer import write_pages

    return write_pages


TIFF = Format(
    name="tiff",
    title="TIFF",
    extensions=("tif", "tiff"),
    media_type="image/tiff",
    detect=_detect,
    read=_read,
    write=_write,
    write_all=_write_pages,
    keeps=frozenset({"resolution", "aspect", "comments"}),
)
