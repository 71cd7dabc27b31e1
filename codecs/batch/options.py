"""The options that only a batch has."""

from collections.abc import Mapping

from ..core.options import Options, choice, flag
from ..pipeline.conversion import conversion_options

ON_ERROR = choice(
    "on_error", "Whether a picture that cannot be converted fails the batch.", ["fail", "continue"], "fail"
)
GALLERY = flag("gallery", "Add an index.html contact sheet, which opens offline.")
BATCH_OPTIONS = (ON_ERROR, GALLERY)


def batch_options(given: Mapping[str, str]) -> Options:
    return conversion_options(given, *BATCH_OPTIONS)
