"""Hex text has no header. These are the rules by which its size follows from how its words are laid out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isqrt
from typing import Literal, Self

from ...core.model import Details, Header, Place
from ..chan import Chan

TEXT_NAME = "plan9-text"
Depth = Literal[1, 2, 4, 8]
CHANS: dict[Depth, Chan] = {1: Chan.parse("k1"), 2: Chan.parse("k2"), 4: Chan.parse("k4"), 8: Chan.parse("m8")}
DEPTHS: dict[str, Depth] = {str(depth): depth for depth in CHANS}
BYTE, SHORT, LONG = 8, 16, 32
CURSOR_SIDE, FACE_SIDE = 16, 48

# The text is parsed whole, and was made for icons. What we write for the most pixels is within the most that we read.
MOST_PIXEL_BYTES = 2 << 20
MOST_TEXT_BYTES = 16 << 20


def is_hotspot(point: tuple[int, int]) -> bool:
    """It may lie outside the cursor, but a C int must hold it."""
    return max(map(abs, point)) < 1 << 31


@dataclass(frozen=True)
class TextDetails(Details):
    kind = TEXT_NAME

    depth: Depth
    name: str = ""
    hotspot: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        if self.hotspot and not is_hotspot(self.hotspot):
            raise ValueError("the hotspot must be two 32-bit numbers")

    def describe(self) -> dict[str, object]:
        named = {"name": self.name, "hotspot": self.hotspot and list(self.hotspot)}
        return {"depth": self.depth, **{key: value for key, value in named.items() if value}}

    def content(self) -> str | None:
        """A name is to a declaration what a file's name is to a file."""
        return "hotspot" if self.hotspot else None

    def fitted(self, header: Header, resized: bool) -> Self:
        return replace(self, hotspot=None) if resized else self

    def moved(self, header: Header, place: Place) -> Self:
        if not self.hotspot:
            return self
        x, y = place(*self.hotspot)
        return replace(self, hotspot=(x, y) if 0 <= x < header.width and 0 <= y < header.height else None)


@dataclass(frozen=True)
class Shape:
    width: int
    depth: Depth

    def row_words(self, word_bits: int) -> int:
        return -(-self.width * self.depth // word_bits)


def deduce(word_bits: int, lines: Sequence[int], width: int | None = None) -> Shape | None:
    """Given how many words each line has, and perhaps the width. None means that the lines are ragged."""
    bits, line_bits = sum(lines) * word_bits, lines[0] * word_bits
    depths: list[Depth] = [2, 4, 8, 1] if word_bits == LONG else [1]
    if width:
        square = [depth for depth in depths if bits == width * width * depth]
        row_a_line = [depth for depth in depths if line_bits == width * depth and len(lines) > 1]
        return Shape(width, (square + row_a_line + depths)[0])

    # Cursors and textures in C source have several rows to a line; tweak writes both planes of a cursor.
    cursor_bits = (256, 512) if word_bits == BYTE else (256,)
    if word_bits != LONG and bits in cursor_bits and line_bits >= 4 * CURSOR_SIDE:
        return Shape(CURSOR_SIDE, 1)

    # Quirk "wrapped icons": Sun's editor and its imitators put eight shorts on a line, whatever the width.
    if word_bits == SHORT and set(lines) == {8} and len(lines) in (8, 32):
        return Shape(isqrt(bits), 1)

    # As a Texture32 is. They would also make a 16×16 square of 4 bits.
    if word_bits == LONG and set(lines) == {1} and len(lines) == LONG:
        return Shape(LONG, 1)

    ragged = any(count != lines[0] for count in lines[:-1]) or lines[-1] > lines[0]
    if ragged or len(lines) == 1 or lines[0] == 1 or (lines[-1] < lines[0] and line_bits > FACE_SIDE * 2):
        for depth in depths:  # the lines are not rows, so look for a square
            side = isqrt(bits // depth)
            if side * side * depth == bits and side % CURSOR_SIDE == 0:
                return Shape(side, depth)
    if ragged:
        return None

    if word_bits == LONG and lines[0] != 3:  # three longs are a 2-bit face, however many lines
        square = [depth for depth in depths if line_bits == len(lines) * depth]
        face = [depth for depth in depths if line_bits == FACE_SIDE * depth]
        depths = square + face + depths
    return Shape(line_bits // depths[0], depths[0])


def is_tall(width: int, height: int) -> bool:
    """As a table is."""
    return height > 4 * width


def is_usual(width: int, height: int) -> bool:
    cursor = (width, height) == (CURSOR_SIDE, 2 * CURSOR_SIDE)
    return cursor or width == height or (width == FACE_SIDE and abs(height - FACE_SIDE) == 1)
