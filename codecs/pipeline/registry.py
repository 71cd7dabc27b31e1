"""Every format. The routes, the command line and the page learn of formats and options only from here."""

from collections.abc import Mapping
from functools import partial

from .. import bdf, blit, img, modern, picfile, plan9, png, utah
from ..core.errors import UnknownFormat
from ..core.foreign import Kind, identify
from ..core.format import HEAD_BYTES, Confidence, Format, never
from ..core.options import Option
from ..core.source import Source

FORMATS: tuple[Format, ...] = (
    *plan9.FORMATS,
    *picfile.FORMATS,
    *utah.FORMATS,
    *img.FORMATS,
    *blit.FORMATS,
    *bdf.FORMATS,
    *png.FORMATS,
    *modern.FORMATS,
)
DEFAULT = png.PNG  # also of previews, since every browser shows it
COMPACT = modern.WEBP  # of thumbnails that would be large without loss

BY_ALIAS = {alias: format for format in FORMATS for alias in (format.name, *format.extensions)}
_WRITTEN_BY_ALIAS = {alias: format for alias, format in BY_ALIAS.items() if format.write}
# A file's extension says what it holds only if the format is found unasked: most files in .c hold no cursor.
TELLING_EXTENSIONS = frozenset(
    alias for alias, format in BY_ALIAS.items() if format.detect is not never or format.grouping
)

_IN_DETECTION_ORDER = sorted(FORMATS, key=lambda format: not format.has_magic)

OWN_READING_OPTIONS = tuple(dict.fromkeys(option for format in _IN_DETECTION_ORDER for option in format.reading))


def detect(source: Source, least: Confidence) -> tuple[Format, Confidence]:
    """The first format that is sure of the file, or else the first that guesses."""
    head, guess = source.read(0, HEAD_BYTES), None
    for format in _IN_DETECTION_ORDER:
        confidence = format.detect(head, source)
        if confidence is Confidence.SURE:
            return format, confidence
        if confidence and not guess:
            guess = format
    if not guess:
        raise _unknown(head, source)
    if least > Confidence.GUESS:
        detail = f"it may be {guess.name}, or other data; alone, or with from={guess.name}, it is read as a picture"
        raise UnknownFormat(detail, kind=Kind.GUESS.value)
    return guess, Confidence.GUESS


def _unknown(head: bytes, source: Source) -> UnknownFormat:
    kind, found = identify(head)
    advice = "; from=FORMAT skips detection" if kind in (Kind.BINARY, Kind.TEXT) else ""
    if advice and (hints := [hint for format in FORMATS if format.suggest and (hint := format.suggest(source))]):
        # Pixels can look like text, but a text of such a size is far more often just text.
        kind, advice = Kind.SQUARE if kind is Kind.BINARY else kind, f"; {hints[0]}"
    return UnknownFormat(f"the file is in no format that we read: {found}{advice}", kind=kind.value)


def _named(formats: Mapping[str, Format], text: str) -> Format:
    alias = text.lower().removeprefix(".")
    if alias in formats:
        return formats[alias]
    names = ", ".join(dict.fromkeys(format.name for format in formats.values()))
    why = f"{BY_ALIAS[alias].name} can be read, but not written; " if alias in BY_ALIAS else ""
    raise ValueError(f"{why}valid values are {names}, or their extensions")


def _format_option(name: str, help: str, formats: Mapping[str, Format], **schema: str) -> Option[Format]:
    return Option(name, help, {"type": "string", "enum": list(formats), **schema}, partial(_named, formats))


FROM = _format_option("from", "The input's format, to skip detection.", BY_ALIAS)
TO = _format_option("to", "The format to write.", _WRITTEN_BY_ALIAS, default=DEFAULT.name)


def options_for_name(name: str, given: Mapping[str, str]) -> dict[str, str]:
    """Add what an output's name implies to the options that were given."""
    for format in FORMATS:
        for ending, implied in format.endings.items():
            if name.lower().endswith(ending) and BY_ALIAS.get(given.get(TO.name, format.name).lower()) is format:
                return {TO.name: format.name, **implied, **given}
    _, dot, extension = name.lower().rpartition(".")
    return {TO.name: extension, **given} if dot and extension in _WRITTEN_BY_ALIAS else dict(given)
