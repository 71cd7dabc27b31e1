"""Which of the files that were not read deserve a person's look."""

from ..containers.archives import ARCHIVE_NAME
from ..containers.wrappers import without_wrapper_suffix
from ..core.errors import PaleopixError, UnknownFormat
from ..core.members import is_system_litter
from ..pipeline.registry import FORMATS

# Most files named .txt or .c are not pictures, though a picture may be written so.
_PICTURE_EXTENSIONS = tuple(
    f".{extension}"
    for format in FORMATS
    if not format.media_type.startswith("text/")
    for extension in format.extensions
)
_SUSPECT_KINDS = ("lfs-pointer", "picture", "encoded", "guess", "square", "inner-archive")


def is_suspect(name: str, error: PaleopixError) -> bool:
    """For a file that was skipped."""
    if not isinstance(error, UnknownFormat) or is_system_litter(name):
        return False
    return (
        error.facts.get("kind") in _SUSPECT_KINDS
        or without_wrapper_suffix(name).lower().endswith(_PICTURE_EXTENSIONS)
        or bool(ARCHIVE_NAME.search(name))
    )
