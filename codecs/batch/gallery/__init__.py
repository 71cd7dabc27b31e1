"""index.html: a gallery that opens offline. It holds its thumbnails, for the outputs may be in no browser's format."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from ...core.deferred import deferred
from .thumbnails import Thumbnail, thumbnail_of

if TYPE_CHECKING:
    from ..run import Outcome

__all__ = ["Thumbnail", "gallery", "thumbnail_of"]


@deferred
def gallery() -> Callable[[Sequence["Outcome"]], bytes]:
    from .page import gallery

    return gallery
