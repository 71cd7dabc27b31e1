"""JPEG and MPO. libjpeg codes the pixels; we follow the markers, to know what else a file holds or lacks."""

from ...core.deferred import deferred
from ...core.format import Format, Reader, starting_with
from ...core.options import BACKGROUND
from . import writer


@deferred
def _read() -> Reader:
    from .reader import read

    return read


JPEG = Format(
    name="jpeg",
    title="JPEG",
    extensions=("jpg", "jpeg"),
    media_type="image/jpeg",
    detect=starting_with(rb"\xff\xd8\xff"),
    read=_read,
    write=writer.write,
    options=(writer.QUALITY,),
    fitting=(BACKGROUND,),
    keeps=frozenset({"resolution", "aspect", "comments"}),
    largest_side=65500,
)
