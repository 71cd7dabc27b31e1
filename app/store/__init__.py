"""Where uploads are kept: one interface, with a folder or an S3 bucket behind it."""

from pathlib import Path

from ..settings import Settings
from .folder import FolderStore
from .interface import Store
from .layout import Record, Stretch, Upload

__all__ = ["Record", "Store", "Stretch", "Upload", "open_store"]


def open_store(place: Path | str, settings: Settings) -> Store:
    """A path is a folder, and a string is a bucket's URL."""
    if isinstance(place, Path):
        return FolderStore(place, settings)
    from .bucket import BucketStore  # a server with a folder is smaller without obstore

    return BucketStore(place, settings)
