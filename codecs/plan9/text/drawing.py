"""What each way of finding pictures in text gives to the reader."""

from dataclasses import dataclass, field

from ...core.notices import Notice
from .shape import Shape
from .words import Fault, Words


@dataclass
class Drawing:
    start: int  # in the text
    shape: Shape
    height: int = 0  # of the rows that are whole
    data: bytes = b""  # those rows, each of any length that holds the width
    name: str = ""
    hotspot: tuple[int, int] | None = None
    has_two_planes: bool = False  # a cursor's `clr`, and below it `set`
    is_grey: bool = False  # even at a depth of 8
    notices: dict[Notice, str] = field(default_factory=dict)
    fault: Fault | None = None

    @staticmethod
    def of(words: Words, bits: int, shape: Shape, most_rows: int | None = None) -> "Drawing":
        row_words = shape.row_words(bits)
        height = min(len(words.values) // row_words, most_rows or len(words.values))
        return Drawing(words.end, shape, height, words.to_bytes(bits)[: height * row_words * bits // 8])
