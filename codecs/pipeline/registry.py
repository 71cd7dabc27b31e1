"""Every format. The routes, the command line and the page learn of formats and options only from here."""

from collections.abc import Mapping
from dataclasses import replace

from .. import img, modern, picfile, plan9, png, utah
from ..core.errors import UnknownFormat
from ..core.format import HEAD_BYTES, Confidence, Format
from ..core.options import Option
from ..core.source import Source

FORMATS: tuple[Format, ...] = (
    *plan9.FORMATS,
    *picfile.FORMATS,
    *utah.FORMATS,
    *img.FORMATS,
    *png.FORMATS,
    *modern.FORMATS,
)
DEFAULT = png.PNG  # also of previews, since every browser shows it

BY_ALIAS = {alias: format for format in FORMATS for alias in (format.name, *format.extensions)}

_IN_DETECTION_ORDER = sorted(FORMATS, key=lambda format: not format.has_magic)

OWN_READING_OPTIONS = tuple(dict.fromkeys(option for format in _IN_DETECTION_ORDER for option in format.reading))


def detect(source: Source, least: Confidence) -> Format:
    head = source.read(0, HEAD_BYTES)
    for format in _IN_DETECTION_ORDER:
        if format.detect(head, source) >= least:
            return format
    found = f"it starts with {head[:8].hex(' ')}" if head else "it is empty"
    raise UnknownFormat(f"the file is in no format that we read: {found}; from=FORMAT skips detection")


def _named(text: str) -> Format:
    if format := BY_ALIAS.get(text.lower().removeprefix(".")):
        return format
    raise ValueError(f"valid values are {', '.join(format.name for format in FORMATS)}, or their extensions")


_SCHEMA = {"type": "string", "enum": list(BY_ALIAS)}
FROM = Option("from", "The input's format, to skip detection.", _SCHEMA, _named)
TO = replace(FROM, name="to", help="The format to write.", schema={**_SCHEMA, "default": DEFAULT.name})


def options_for_name(name: str, given: Mapping[str, str]) -> dict[str, str]:
    """Add what an output's name implies to the options that were given."""
    for format in FORMATS:
        for ending, implied in format.endings.items():
            if name.lower().endswith(ending) and BY_ALIAS.get(given.get(TO.name, format.name).lower()) is format:
                return {TO.name: format.name, **implied, **given}
    _, dot, extension = name.lower().rpartition(".")
    return {TO.name: extension, **given} if dot and extension in BY_ALIAS else dict(given)
