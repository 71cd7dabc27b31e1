"""Pictures that say what they are, by a C type or by Sun's comment. They may stand amid any other code."""

import heapq
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from ...core.model import readable
from ...core.text import TypedText
from .drawing import Drawing
from .shape import BYTE, LONG, SHORT, Shape, is_hotspot
from .sun import sun_icons
from .words import NO_BREAK_SPACE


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
_DECLARATION = re.compile(rf"({_TYPE})\s*+((?:(?!{_TYPE})[^;{{}}=*\[\r\n]){{0,200}}+)\s*+=?\s*+(?=\{{)")
# Quirk "texture names": the icon editor wrote whatever was typed, be it a path or several words, and not always a =.
# Its words are hex, as those of an array of pointers are not.
_ICON_FILE = re.compile(
    r"\s*+(Texture)\b((?:(?!/\*|\s//)[^;{\r\n]){0,200}?)\s{0,80}+=?\s{0,80}+(?=\{\s*+0[xX][0-9A-Fa-f]{2})"
)
_NEXT_DECLARATOR = re.compile(r"\s*+,\s*+(\w{1,200}+)\s*+=\s*+(?=\{)")
_CAST = r"\([A-Za-z ]{1,20}+\)"
_ITEM = re.compile(
    rf"(?:[\s,\x1a]|{NO_BREAK_SPACE}|{_CAST})*+"
    r"(?:(?P<brace>[{}])|(?P<sign>[-+]?)\s*+(?P<number>0[xX][0-9A-Fa-f]{1,16}+|0[0-7]{0,11}+|[1-9][0-9]{0,9}+)"
    r"[uUlL]{0,3}+(?!\w)|(?:0[xX])?\Z)"
)


def stated_drawings(typed: TypedText) -> Iterator[Drawing]:
    """In the order of the text."""
    text = typed.text
    if not any(word in text for word in ("Cursor", "Texture", "Width", "Format_version")):
        return iter(())
    icon = _ICON_FILE.match(text)
    start = icon.end() if icon else 0  # an icon's name starts no comment or string
    code = text[:start] + _NOT_CODE.sub(lambda found: " " * len(found[0]), text[start:])
    comments = (found for found in _NOT_CODE.finditer(text) if found[0].startswith("/*"))
    declared = _declared(chain([icon] if icon else [], _DECLARATION.finditer(code, start)), code, typed)
    return heapq.merge(declared, sun_icons(comments, code, typed), key=lambda drawing: drawing.start)


def _declared(declarations: Iterable[re.Match[str]], code: str, typed: TypedText) -> Iterator[Drawing]:
    for declaration in declarations:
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
    if hotspot and not is_hotspot(hotspot):
        return None
    span = 1 << type.word_bits  # real textures have longs in their shorts, and the compiler kept the low bits
    data = b"".join((word % span).to_bytes(type.word_bits // 8) for word in words)
    return Drawing(start, Shape(type.side, 1), type.height, data, hotspot=hotspot, has_two_planes=type.is_cursor)
