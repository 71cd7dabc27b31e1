"""Sun's icons: a comment that states the size, and then hex words whose line breaks mean nothing."""

import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ...core.notices import Notice
from ...core.text import TypedText
from .drawing import Drawing
from .shape import BYTE, DEPTHS, LONG, SHORT, Shape
from .words import Words, runs_of_words

# Sun's loader takes them in any order, and the first of each.
_PARAMETER = re.compile(r"\b(Format_version|Width|Height|Depth|Valid_bits_per_item) *+= *+(-?[0-9]++)")
_DEFAULTS = {"Width": "64", "Height": "64", "Depth": "1"}  # the loader's
_SIDE = re.compile(r"[1-9][0-9]{0,7}")
_WORDS_A_LINE = 8
_BLANKS = re.compile(r"\s*+")


def sun_icons(comments: Iterable[re.Match[str]], code: str, typed: TypedText) -> Iterator[Drawing]:
    """`code` is the text with blanks for its comments and directives."""
    first_code = len(code) - len(code.lstrip())
    headers = [(comment, header) for comment in comments if (header := _header(comment[0]))]
    ends = [comment.start() for comment, _ in headers[1:]] + [len(code)]
    for (comment, (shape, height, stated_bits)), end in zip(headers, ends, strict=False):
        blanks = _BLANKS.match(code, comment.end(), end)
        assert blanks, "it may be empty"
        words = next(runs_of_words(typed, blanks.end(), end))
        if words.bits < stated_bits and len(words.values) > height * shape.row_words(stated_bits):
            continue  # a converter made bytes of it, in an order of its own, and kept the comment
        words, bits = _as_items(words, shape, height, stated_bits)
        drawing, wanted = Drawing.of(words, bits, shape, height), height * shape.row_words(bits)
        if drawing.height < height:
            is_code = words.declaration or first_code < comment.start()
            is_cut = len(words.values) >= _WORDS_A_LINE and end == len(code) and "}" not in code[words.end :]
            if not words.values or (is_code and not is_cut):
                continue  # code that only speaks of the format
            cause = f"a {shape.width}×{height} icon has {wanted:,} words, and this ends after {len(words.values):,}"
            drawing.fault = words.fault or (cause, words.end)
        elif spare := len(words.values) - wanted:
            drawing.notices[Notice.TRAILING_DATA] = f"{spare:,} words follow the {shape.width}×{height} icon"
        if shape.depth > 1:
            drawing.notices[Notice.COLORS_GUESSED] = "a Sun icon has no color map, so it was shown in greys"
            drawing.is_grey = True
        yield drawing


def _header(comment: str) -> tuple[Shape, int, int] | None:
    """Return the shape, the height and the bits in a word."""
    stated = dict(reversed(_PARAMETER.findall(comment)))
    if "Format_version" in stated:
        stated = _DEFAULTS | stated
    width, height, depth = (stated.get(name, "") for name in _DEFAULTS)
    if not (_SIDE.fullmatch(width) and _SIDE.fullmatch(height) and depth in DEPTHS):
        return None
    bits = BYTE if stated.get("Valid_bits_per_item") == "8" else SHORT
    return Shape(int(width), DEPTHS[depth]), int(height), bits


def _as_items(words: Words, shape: Shape, height: int, stated_bits: int) -> tuple[Words, int]:
    """Return the words that rows are padded to, and their bits. Their number says more than their digits do."""
    count = len(words.values)
    if count == height * shape.row_words(stated_bits) and not max(words.values) >> stated_bits:
        return words, stated_bits
    # Quirk "two rows to a long": the oldest cursors are an array of shorts that was printed as longs.
    if words.bits == LONG and 2 * count == height * shape.row_words(SHORT):
        halves = (half for word in words.values for half in divmod(word, 1 << SHORT))
        return replace(words, values=array("I", halves)), SHORT
    return words, max(words.bits, stated_bits)
