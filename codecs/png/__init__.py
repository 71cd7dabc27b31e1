"""PNG: read and written in bands, with animations."""

from ..core.deferred import deferred
from ..core.format import Format, Reader, sure
from ..core.model import Details
from . import writer
from .chunks import NAME, SIGNATURE


@deferred
def _read() -> Reader:
    from .reader import read

    return read


PNG = Format(
    name=NAME,
    title="PNG",
    extensions=("png", "apng"),
    media_type="image/png",
    detect=sure(lambda head, _: head.startswith(SIGNATURE)),
    read=_read,
    write=writer.write,
    write_animation=writer.write_animation,
    options=(writer.EFFORT,),
    keeps=frozenset({"origin", "resolution", "aspect", "comments", "gamma"}),
    details=Details,
    largest_side=(1 << 31) - 1,
)

FORMATS = (PNG,)
