"""PNG: read and written in bands, with animations."""

from ..core.format import Format, sure
from ..core.model import Details
from . import reader, writer
from .chunks import NAME

PNG = Format(
    name=NAME,
    title="PNG",
    extensions=("png", "apng"),
    media_type="image/png",
    detect=sure(reader.detect),
    read=reader.read,
    write=writer.write,
    write_animation=writer.write_animation,
    options=(writer.EFFORT,),
    keeps=frozenset({"origin", "resolution", "aspect", "comments", "gamma"}),
    details=Details,
    largest_side=(1 << 31) - 1,
)

FORMATS = (PNG,)
