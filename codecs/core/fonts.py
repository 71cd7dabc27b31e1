"""Fonts: pictures whose details say where each glyph lies, and how it is set."""

import base64
import re
import struct
import zlib
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Protocol, Self, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from .errors import BadOption, NotForTarget
from .job import Job
from .model import Details, Header
from .notices import Notice
from .options import METADATA, Option

FONT = "font"  # in a format's `keeps`
FAMILY = "FAMILY_NAME"  # a property
LAST_CHARACTER = 0x10FFFF
NO_CHARACTER = -1

SUBFONT_GLYPH = struct.Struct("<HBBbB")  # x, top, bottom, left, advance
SUBFONT_RECORD = np.dtype([("x", "<u2"), ("top", "u1"), ("bottom", "u1"), ("left", "i1"), ("advance", "u1")])

# A box in the picture. It is drawn `left` pixels after the pen, with its top `rise` pixels above the baseline.
_COLUMNS = ("character", "x", "y", "width", "height", "left", "rise", "advance")
GLYPH = np.dtype([(name, "<i4") for name in _COLUMNS])
LARGEST_METRIC = 0x7FFF
Glyphs = NDArray[np.void]

_LINE = re.compile(r"[!-~]+(?: [^\0\r\n]*)?")


def _character(text: str) -> int:
    match = re.fullmatch(r"(?:0x|u[+ ])([0-9a-f]{1,6})|([0-9]{1,7})", text.lower())  # a query's + is a blank
    if match and (value := int(match[1], 16) if match[1] else int(match[2])) <= LAST_CHARACTER:
        return value
    raise ValueError("valid values are character numbers such as 1024, 0x400 or U+0400, up to U+10FFFF")


FIRST = Option(
    "first",
    "The character of a lone subfont's first glyph, such as 0x400. By default, 0.",
    {"type": "string", "pattern": "^(?:(?:0[xX]|[uU][+ ])[0-9A-Fa-f]{1,6}|[0-9]{1,7})$"},
    _character,
)


@dataclass(frozen=True)
class Font(Details):
    """Any font. A box's x and y count as the picture's origin does, and what lies outside the picture is blank."""

    kind = FONT

    height: int  # of a line
    ascent: int
    glyphs: bytes  # GLYPH records
    dark: bool = False  # whether the ink is
    numbered: bool = True  # else a glyph's character is only its place in a subfont
    names: tuple[str, ...] = ()  # of the glyphs, where the file has its own
    scalable_widths: tuple[int, ...] = ()  # likewise
    properties: tuple[str, ...] = ()  # as X11 has them: a name, a blank and a value

    def __post_init__(self) -> None:
        table = self.table
        sizes = [table[name].astype(np.int64) for name in ("width", "height", "left", "rise", "advance")]
        if (
            max(abs(self.height), abs(self.ascent), *(abs(size).max(initial=0) for size in sizes)) > LARGEST_METRIC
            or min(table["width"].min(initial=0), table["height"].min(initial=0)) < 0
            or table["character"].min(initial=0) < NO_CHARACTER
        ):
            raise ValueError("the font's metrics are out of range")
        if {len(self.names), len(self.scalable_widths)} - {0, len(table)} or not all(
            map(_LINE.fullmatch, self.names + self.properties)
        ):
            raise ValueError("the font's names or properties are malformed")

    @property
    def table(self) -> Glyphs:
        return np.frombuffer(self.glyphs, GLYPH)

    def property_named(self, name: str) -> str | None:
        values = (line[len(name) :].strip().strip('"') for line in self.properties if line.startswith(f"{name} "))
        return next(values, None)

    def describe(self) -> dict[str, object]:
        # Neighbors are alike, so each column's differences pack to a byte or two a glyph.
        steps = np.diff(self.table.view("<i4").reshape(-1, len(_COLUMNS)).T, prepend=0).astype("<i4")
        facts = {
            "n": len(self.table),
            "height": self.height,
            "ascent": self.ascent,
            "ink": "dark" if self.dark else "light",
            "numbered": self.numbered,
            "columns": list(_COLUMNS),
            "table": base64.b64encode(zlib.compress(steps.tobytes())).decode(),
        }
        return {FONT: facts | ({"properties": list(self.properties)} if self.properties else {})}

    def content(self) -> str | None:
        return "font metrics"

    def fitted(self, header: Header, resized: bool) -> Self | None:
        """Our own arrangements start at (0, 0), so under another origin the boxes would miss their glyphs."""
        return None if resized or any(header.origin) else self


@dataclass(frozen=True)
class Subfont:
    """The metrics of glyphs that stand side by side in a strip, as Plan 9 and the Blit keep them."""

    __pydantic_config__ = Details.__pydantic_config__

    height: int
    ascent: int
    glyphs: bytes  # a SUBFONT_GLYPH record for each, and one more whose x ends the last

    def __post_init__(self) -> None:
        in_range = all(-(1 << 31) <= value < 1 << 31 for value in (self.height, self.ascent))
        if not self.glyphs or len(self.glyphs) % SUBFONT_GLYPH.size or not in_range:
            raise ValueError("the subfont's metrics are malformed")

    @property
    def count(self) -> int:
        return len(self.glyphs) // SUBFONT_GLYPH.size - 1

    def fits(self, header: Header, resized: bool) -> bool:
        return (
            not resized
            and int(np.frombuffer(self.glyphs, SUBFONT_RECORD)["x"].max()) <= header.origin[0] + header.width
        )

    def as_font(self, dark: bool) -> Font | None:
        """None if its numbers are beyond any font's. A glyph with no advance does not exist."""
        if abs(self.ascent) > LARGEST_METRIC:
            return None
        records = np.frombuffer(self.glyphs, SUBFONT_RECORD)
        places = np.flatnonzero(records["advance"][:-1])
        x, top, bottom, left, advance = (records[name][places].astype(np.int32) for name in SUBFONT_RECORD.names or ())
        width, height = np.maximum(records["x"][places + 1] - x, 0), np.maximum(bottom - top, 0)
        table = np.stack([places, x, top, width, height, left, self.ascent - top, advance], axis=1).astype("<i4")
        try:
            return Font(self.height, self.ascent, table.tobytes(), dark, numbered=False)
        except ValueError:
            return None

    def describe(self, dark: bool) -> dict[str, object]:
        glyphs = [
            {"x": x, "width": following[0] - x, "top": top, "bottom": bottom, "left": left, "advance": advance}
            for (x, top, bottom, left, advance), following in pairwise(SUBFONT_GLYPH.iter_unpack(self.glyphs))
        ]
        font = self.as_font(dark)
        facts = {"n": self.count, "height": self.height, "ascent": self.ascent, "glyphs": glyphs}
        return {"subfont": facts, **(font.describe() if font else {})}


@runtime_checkable
class Strip(Protocol):
    """Details that may hold a subfont."""

    @property
    def subfont(self) -> Subfont | None: ...

    @property
    def has_dark_ink(self) -> bool: ...

    @property
    def hides_stray_ink(self) -> bool:
        """Whether ink outside the glyphs' boxes is known never to show, so that leaving it out loses nothing."""


def font_of(header: Header) -> Font | None:
    details = header.details
    if isinstance(details, Strip) and details.subfont:
        return details.subfont.as_font(details.has_dark_ink)
    return details.fitted(header, resized=False) if isinstance(details, Font) else None


def font_to_write(format: str, header: Header, job: Job) -> Font:
    """For a format that holds only fonts."""
    if job.options.value(METADATA) == "strip":
        raise BadOption(f"metadata=strip would drop the metrics that {format} is made of")
    font = font_of(header)
    if not font or not font.glyphs:
        raise NotForTarget(format, f"it holds fonts, and this {'font has no glyphs' if font else 'picture is none'}")
    first = job.options.get(FIRST)
    if font.numbered:
        if first is not None:
            job.warn(Notice.OPTION_IGNORED, "first: this font has character numbers of its own")
        return font
    table = font.table.copy()
    if (last := int(table["character"].max()) + (first or 0)) > LAST_CHARACTER:
        raise BadOption(f"first={first}: the last glyph would be U+{last:X}, which is past U+10FFFF")
    table["character"] += first or 0
    return replace(font, glyphs=table.tobytes(), numbered=True)
