"""Pictures that are only hex words. Their shape tells their size, and whether they are pictures at all."""

import re
from collections import Counter
from collections.abc import Iterator
from statistics import median_low

from ...core.format import Confidence
from ...core.notices import Notice
from ...core.text import TypedText
from .drawing import Drawing
from .shape import BYTE, CURSOR_SIDE, FACE_SIDE, LONG, SHORT, Shape, deduce, is_tall, is_usual
from .words import Words, runs_of_words

_WORDS_BEFORE_A_STRAY = 16  # fewer say too little about a text that goes on otherwise
_ICON_SIDE = 64  # the largest that the icon editors made
_FACE_LINES = range(FACE_SIDE - 1, FACE_SIDE + 2)


def deduced_drawings(typed: TypedText, width: int | None) -> Iterator[Drawing]:
    for words in runs_of_words(typed):
        if words.values:
            yield _drawing(words, width)
        elif words.fault:
            yield Drawing(words.end, Shape(0, 1), fault=words.fault)


def _drawing(words: Words, width: int | None) -> Drawing:
    lines = words.lines
    stated = words.stated if words.stated and width in (None, words.stated.width) else None
    shape = stated or deduce(words.bits, lines, width)
    if shape is None:
        cause = f"lines have from {min(lines)} to {max(lines)} words, so the width is unknown; width=N states it"
        return Drawing(words.end, Shape(0, 1), fault=(cause, words.end))
    drawing, row_words = Drawing.of(words, words.bits, shape), shape.row_words(words.bits)
    size = shape.width, drawing.height
    drawing.has_two_planes = words.bits == BYTE and size == (CURSOR_SIDE, 2 * CURSOR_SIDE)
    if not (stated or width or is_usual(*size)):
        drawing.notices[Notice.SIZE_GUESSED] = f"each line was taken as a row, which gives {size[0]}×{size[1]}"
    if words.has_offset:
        drawing.notices[Notice.METADATA_DROPPED] = "the cursor's offset"
    drawing.fault = words.fault
    if not words.fault and (spare := len(words.values) % row_words):
        drawing.fault = f"row {drawing.height + 1} ends after {spare} of {row_words} words", words.end
    return drawing


def confidence(typed: TypedText) -> Confidence:
    """Most hex is checksums, ciphers and firmware."""
    runs = runs_of_words(typed)
    first = next(runs)
    if first.stated:
        return Confidence.SURE
    is_xbm = re.search(r"_bits\b", first.declaration)  # its bits go the other way
    if is_xbm or not first.has_commas or (first.fault and len(first.values) < _WORDS_BEFORE_A_STRAY):
        return Confidence.NOT_OURS
    is_sure = _is_surely_a_picture(first)
    for words in runs:
        if words.fault and not words.values:
            if first.declaration:
                return Confidence.NOT_OURS  # a program follows its table
        elif words.values:
            is_sure = is_sure and _is_surely_a_picture(words)
    return Confidence.SURE if is_sure else Confidence.GUESS


def _is_surely_a_picture(words: Words) -> bool:
    drawing, lines = _drawing(words, None), words.lines
    width, height = drawing.shape.width, drawing.height
    is_bare = not words.declaration or bool(re.search(r"\b(?:Texture|Cursor)", words.declaration))
    if drawing.fault:
        is_a_cut_face = words.bits != BYTE and median_low(lines) == 3 and len(lines) < _FACE_LINES.stop
        return is_a_cut_face and len(words.values) >= _WORDS_BEFORE_A_STRAY and (is_bare or len(lines) in _FACE_LINES)
    if width == FACE_SIDE and height in _FACE_LINES:
        return True
    is_icon = words.bits != LONG and (width <= _ICON_SIDE if words.bits == SHORT else width < _ICON_SIDE)
    is_icon = is_icon and (len(lines) == height or (width == CURSOR_SIDE and is_usual(width, height)))
    if not is_bare:
        return is_icon and CURSOR_SIDE <= height <= _ICON_SIDE and width >= CURSOR_SIDE and not _is_noise(drawing.data)
    if is_icon and words.fewest_digits == words.most_digits:
        return True
    return height > 1 and not is_tall(width, height) and not _is_noise(drawing.data)


def _is_noise(data: bytes) -> bool:
    """A picture has a background, and so one byte far more often than chance would give it."""
    return max(Counter(data).values()) <= 4 + len(data) // 64
