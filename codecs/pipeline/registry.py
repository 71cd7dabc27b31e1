"""Every format. The routes, the command line and the page learn of formats and options only from here."""

from collections.abc import Mapping
from dataclasses import replace

from ..core.errors import UnknownFormat
from ..core.format import HEAD_BYTES, Format
from ..core.options import Option
from ..core.source import Source
from ..img import IMG, IMG_RGB
from ..modern import BMP, GIF, JPEG, PNM, TIFF, WEBP
from ..picfile import PICFILE
from ..plan9 import PLAN9, PLAN9_TEXT
from ..png import PNG
from ..utah import UTAH_RLE

FORMATS = (PLAN9, PLAN9_TEXT, PICFILE, UTAH_RLE, IMG, IMG_RGB, PNG, JPEG, WEBP, GIF, TIFF, BMP, PNM)

BY_ALIAS = {alias: format for format in FORMATS for alias in (format.name, *format.extensions)}

# A tar starts with a file's name, which could be anyone's magic. Hex text has no magic at all.
_IN_DETECTION_ORDER = sorted(FORMATS, key=lambda format: (format is not IMG_RGB, format is PLAN9_TEXT))


def detect(source: Source) -> Format:
    head = source.read(0, HEAD_BYTES)
    for format in _IN_DETECTION_ORDER:
        if format.detect(head, source):
            return format
    found = f"it starts with {head[:8].hex(' ')}" if head else "it is empty"
    raise UnknownFormat(f"the file is in no format that we read: {found}; from=FORMAT skips detection")


def _named(text: str) -> Format:
    if format := BY_ALIAS.get(text.lower().removeprefix(".")):
        return format
    raise ValueError(f"valid values are {', '.join(format.name for format in FORMATS)}, or their extensions")


_SCHEMA = {"type": "string", "enum": list(BY_ALIAS)}
FROM = Option("from", "The input's format, to skip detection.", _SCHEMA, _named)
TO = replace(FROM, name="to", help="The format to write.", schema={**_SCHEMA, "default": PNG.name})


def options_for_name(name: str, given: Mapping[str, str]) -> dict[str, str]:
    """Add what an output's name implies to the options that were given."""
    if name.lower().endswith(".p.z") and given.get(TO.name, IMG.name).lower() in (IMG.name, *IMG.extensions):
        return {TO.name: IMG.name, "compress": "true", **given}
    _, dot, extension = name.lower().rpartition(".")
    return {TO.name: extension, **given} if dot and extension in BY_ALIAS else dict(given)
