"""The header, the geometry of rows and blocks, and the subfont trailer."""

import re
from dataclasses import dataclass, replace
from typing import Self

from ..core.fonts import Subfont
from ..core.model import AlphaKind, Details, Header
from .chan import Chan

NAME = "plan9"
COMPRESSED = b"compressed\n"
FIELD = 12
HEADER_BYTES = 5 * FIELD
BLOCK_BYTES = 6000
LDEPTHS = {b"0": "k1", b"1": "k2", b"2": "k4", b"3": "m8"}

_NUMBER = re.compile(rb"\s*([-+]?[0-9]+)[\s\0]*")


def numbers(data: bytes, count: int) -> list[int] | None:
    """Read `count` decimal fields, if that is what the data starts with."""
    matches = [_NUMBER.fullmatch(data, at, at + FIELD) for at in range(0, count * FIELD, FIELD)]
    values = [int(match[1]) for match in matches if match]
    return values if len(values) == count and len(data) >= count * FIELD else None


def fields(*values: object) -> bytes:
    return "".join(f"{value:>11} " for value in values).encode()


def row_bytes(left: int, right: int, depth: int) -> int:
    # Quirk "negative max.x": Plan 9 rounds toward zero, which makes these rows a byte longer than the manual says.
    extra = right * depth <= -8 and right * depth % 8 != 1
    return -(-right * depth // 8) - left * depth // 8 + extra


def first_slot(left: int, depth: int) -> int:
    """How many pixels of padding start a row."""
    return left % (8 // depth) if depth < 8 else 0


def is_int32(*values: int) -> bool:
    return all(-(1 << 31) <= value < 1 << 31 for value in values)


@dataclass(frozen=True)
class Plan9Details(Details):
    kind = NAME
    hides_stray_ink = True

    chan: str
    compressed: bool = True
    alpha: AlphaKind = "premultiplied"
    subfont: Subfont | None = None
    ldepth: bool = False  # whether the header had the old form, which is never written

    def __post_init__(self) -> None:
        Chan.parse(self.chan)

    @property
    def has_dark_ink(self) -> bool:
        return self.ldepth

    def describe(self) -> dict[str, object]:
        subfont = self.subfont.describe(self.has_dark_ink) if self.subfont else {}
        return {"chan": self.chan, "compressed": self.compressed, **subfont}

    def content(self) -> str | None:
        return "subfont metrics" if self.subfont else None

    def fitted(self, header: Header, resized: bool) -> Self:
        return replace(self, subfont=None) if self.subfont and not self.subfont.fits(header, resized) else self

    def trailer(self) -> bytes:
        font = self.subfont
        return fields(font.count, font.height, font.ascent) + font.glyphs if font else b""
