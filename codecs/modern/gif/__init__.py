"""GIF. Pillow codes each frame's pixels; the blocks around them, and the canvas, are ours."""

from ...core.deferred import deferred
from ...core.format import Format, Reader, Writer, WriterOfMany, starting_with
from ...core.options import BACKGROUND, DITHER


@deferred
def _read() -> Reader:
    from .reader import read

    return read


@deferred
def _write() -> Writer:
    from .writer import write

    return write


@deferred
def _write_animation() -> WriterOfMany:
    from .writer import write_animation

    return write_animation


GIF = Format(
    name="gif",
    title="GIF",
    extensions=("gif",),
    media_type="image/gif",
    detect=starting_with(rb"GIF8[79]a"),
    read=_read,
    write=_write,
    write_animation=_write_animation,
    fitting=(BACKGROUND, DITHER),
    keeps=frozenset({"comments"}),
    largest_side=65535,
)
