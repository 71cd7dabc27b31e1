"""WebP. libwebp codes the pixels; the chunks of an animation are ours."""

from ...core.deferred import deferred
from ...core.format import Format, Reader, starting_with
from . import writer


@deferred
def _read() -> Reader:
    from .reader import read

    return read


WEBP = Format(
    name="webp",
    title="WebP",
    extensions=("webp",),
    media_type="image/webp",
    detect=starting_with(rb"RIFF....WEBP"),
    read=_read,
    write=writer.write,
    write_animation=writer.write_animation,
    options=(writer.QUALITY,),
    largest_side=16383,
)
