"""The options that only batches and scans have."""

from collections.abc import Iterable, Mapping

from ..core.options import FRAME, Options, choice, flag, from_pairs, repeated
from ..pipeline.conversion import READING_OPTIONS, conversion_options

INCLUDE = repeated("include", "Take only the files whose whole path matches this shell pattern, where * crosses /.")
EXCLUDE = repeated("exclude", "Leave out the files that match this pattern.")
REQUIRE = repeated("require", "Fail if a file that matches this pattern is no picture, or if none matches.")
ON_ERROR = choice(
    "on_error", "Whether a picture that cannot be converted fails the batch.", ["fail", "continue"], "fail"
)
GALLERY = flag("gallery", "Add an index.html contact sheet, which opens offline.")

PATTERN_OPTIONS = (INCLUDE, EXCLUDE, REQUIRE)
BATCH_OPTIONS = (*PATTERN_OPTIONS, ON_ERROR, GALLERY)
SCAN_OPTIONS = (*PATTERN_OPTIONS, *(option for option in READING_OPTIONS if option is not FRAME))


def given_options(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Only the patterns may repeat."""
    return from_pairs(pairs, PATTERN_OPTIONS)


def batch_options(given: Mapping[str, str]) -> Options:
    return conversion_options(given, *BATCH_OPTIONS)


def scan_options(given: Mapping[str, str]) -> Options:
    return Options(given, SCAN_OPTIONS)
