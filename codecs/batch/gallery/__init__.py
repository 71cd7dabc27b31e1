"""index.html: a gallery that opens offline. It holds its thumbnails, for the outputs may be in no browser's format."""

from .page import gallery
from .thumbnails import Thumbnail, thumbnail_of

__all__ = ["Thumbnail", "gallery", "thumbnail_of"]
