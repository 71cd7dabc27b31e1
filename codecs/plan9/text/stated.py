"""Pictures that say what they are, by a C type or by Sun's comment. They may stand amid any other code."""

import heapq
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ...core.model import readable
from ...core.notices import Notice
from ...core.text import TypedText
from .drawing import Drawing
from .shape import BYTE, DEPTHS, LONG, SHORT, Shape, is_hotspot
from .words import NO_BREAK_SPACE, runs_of_words


@dataclass(frozen=True)
class _Type:
    side: int
    word_bits: int
    is_cursor: bool = False  # then two offsets come first, and there are two planes

    @property
    def height(self) -> int:
        return self.side * (1 + self.is_cursor)

    @property
    def count(self) -> int:
        return 2 * self.is_cursor + self.side * self.height // self.word_bits


_TYPES = {
    "Cursor": (_Type(16, BYTE, is_cursor=True), _Type(16, SHORT)),  # Plan 9's, and the Blit's
    "Cursor2": (_Type(32, BYTE, is_cursor=True),),
    "Texture": (_Type(16, SHORT),),
    "Texture16": (_Type(16, SHORT),),
    "Texture32": (_Type(32, LONG),),
}
_MOST_NUMBERS = max(type.count for types in _TYPES.values() for type in types)

# What is never closed runs to the end of the text or of its line, so that nothing is scanned twice.
_NOT_CODE = re.compile(
    r"""/\*.*?(?:\*/|\Z)|//[^\r\n]*+|"(?:[^"\\\r\n]|\\.)*+"?|'(?:[^'\\\r\n]|\\.)'"""
    r"""|(?<![^\r\n])\#(?:[^/\r\n]|/(?!\*))*+""",
    re.DOTALL,
)
_TYPE = rf"(?<![\w/.])(?:{'|'.join(_TYPES)})(?=\s)"
# Quirk "texture names": the icon editor wrote whatever was typed, be it a path or several words, and not always a =.
_DECLARATION = re.compile(rf"({_TYPE})\s*+((?:(?!{_TYPE})[^;{{}}=\r\n]){{0,200}}+)\s*+=?\s*+(?=\{{)")
_NEXT_DECLARATOR = re.compile(r"\s*+,\s*+(\w{1,200}+)\s*+=\s*+(?=\{)")
_ITEM = re.compile(
    rf"(?:[\s,\x1a]|{NO_BREAK_SPACE})*+"
    r"(?:(?P<brace>[{}])|(?P<sign>[-+]?)\s*+(?P<number>0[xX][0-9A-Fa-f]{1,8}+|0[0-7]{0,11}+|[1-9][0-9]{0,9}+)"
    r"[uUlL]{0,3}+(?!\w)|(?:0[xX])?\Z)"
)
_SUN_SIZE = re.compile(
    r"\bWidth *= *([1-9][0-9]{0,7})[\s,*]++Height *= *([1-9][0-9]{0,7})[\s,*]++Depth *= *([1248])\b"
    r"(?:[\s,*]++Valid_bits_per_item *= *([0-9]++))?"
)


def stated_drawings(typed: TypedText) -> Iterator[Drawing]:
    """In the order of the text."""
    text = typed.text
    if not any(word in text for word in ("Cursor", "Texture", "Depth")):
        return iter(())
    code = _NOT_CODE.sub(lambda found: " " * len(found[0]), text)
    return heapq.merge(_declared(code, typed), _sun_icons(code, typed), key=lambda drawing: drawing.start)


def _declared(code: str, typed: TypedText) -> Iterator[Drawing]:
    for declaration in _DECLARATION.finditer(code):
        types, name, start = _TYPES[declaration[1]], declaration[2], declaration.end()
        while initializer := _initializer(code, start):
            numbers, end, is_cut = initializer
            type = next((type for type in types if type.count == len(numbers)), None)
            if type and (drawing := _drawing(type, numbers, start)):
                drawing.name = " ".join(readable(typed.as_bytes(name)).split()) if name else ""
                yield drawing
            elif is_cut and len(numbers) < types[0].count:
                cause = f"the text ends within a {declaration[1]}, after {len(numbers)} numbers"
                yield Drawing(start, Shape(types[0].side, 1), fault=(cause, end))
            if not (following := _NEXT_DECLARATOR.match(code, end)):
                break
            name, start = following[1], following.end()


def _initializer(code: str, at: int) -> tuple[list[int], int, bool] | None:
    """Return the numbers in the braces, where they end, and whether the text did. None if they hold anything else."""
    numbers: list[str] = []
    depth = 0
    while (item := _ITEM.match(code, at)) and len(numbers) <= _MOST_NUMBERS:
        at = item.end()
        if item["number"]:
            numbers.append(item["sign"] + item["number"].lower())
        elif not item["brace"]:
            if len(numbers) > 1 and code[-1].isalnum() and not item[0] and len(numbers[-1]) < len(numbers[-2]):
                numbers.pop()  # the cut went through it
            return ([*map(_value, numbers)], at, True) if numbers else None
        elif not (depth := depth + (1 if item["brace"] == "{" else -1)):
            return [*map(_value, numbers)], at, False
    return None


def _value(number: str) -> int:
    return int(number, 16 if "x" in number else 8 if number.lstrip("+-")[0] == "0" else 10)


def _drawing(type: _Type, numbers: list[int], start: int) -> Drawing | None:
    hotspot, words = ((-numbers[0], -numbers[1]), numbers[2:]) if type.is_cursor else (None, numbers)
    span = 1 << type.word_bits
    if not all(-span // 2 <= word < span for word in words) or (hotspot and not is_hotspot(hotspot)):
        return None
    data = b"".join((word % span).to_bytes(type.word_bits // 8) for word in words)
    return Drawing(start, Shape(type.side, 1), type.height, data, hotspot=hotspot, has_two_planes=type.is_cursor)


def _sun_icons(code: str, typed: TypedText) -> Iterator[Drawing]:
    text, first_code = typed.text, len(code) - len(code.lstrip())
    comments = (found for found in _NOT_CODE.finditer(text) if found[0].startswith("/*"))
    sizes = [(comment, size) for comment in comments if (size := _SUN_SIZE.search(comment[0]))]
    ends = [comment.start() for comment, _ in sizes[1:]] + [len(text)]
    for (comment, size), end in zip(sizes, ends, strict=False):
        words = next(runs_of_words(typed, comment.end(), end))
        shape, height = Shape(int(size[1]), DEPTHS[size[3]]), int(size[2])
        bits = max(words.bits, BYTE if size[4] == "8" else SHORT)
        drawing, wanted = Drawing.of(words, bits, shape, height), height * shape.row_words(bits)
        is_alone = comment.start() < first_code and not words.declaration
        if drawing.height < height:
            if not (words.values and is_alone):
                continue  # code that only speaks of the format
            cause = f"a {shape.width}×{height} icon has {wanted:,} words, and this ends after {len(words.values):,}"
            drawing.fault = words.fault or (cause, words.end)
        elif spare := len(words.values) - wanted:
            drawing.notices[Notice.TRAILING_DATA] = f"{spare:,} words follow the {shape.width}×{height} icon"
        if shape.depth > 1:
            drawing.notices[Notice.COLORS_GUESSED] = "a Sun icon has no color map, so it was shown in greys"
            drawing.is_grey = True
        yield drawing
