"""Which of the files that were not read deserve a person's look."""

from ..containers.archives import ARCHIVE_NAME
from ..containers.wrappers import without_wrapper_suffix
from ..core.errors import PaleopixError, UnknownFormat
from ..core.members import is_system_litter
from ..pipeline.registry import BY_ALIAS, TELLING_EXTENSIONS

# Most files named .txt are not pictures, though a picture may be written so.
_PICTURE_EXTENSIONS = tuple(
    f".{extension}" for extension in TELLING_EXTENSIONS if not BY_ALIAS[extension].media_type.startswith("text/")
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
