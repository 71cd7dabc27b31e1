"""Pictures that are only hex words. Their shape tells their size, and whether they are pictures at all."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from statistics import median_low

import numpy as np

from ...core.format import Confidence
from ...core.notices import Notice
from ...core.text import TypedText
from .drawing import Drawing
from .shape import BYTE, CURSOR_SIDE, FACE_SIDE, LONG, SHORT, Shape, deduce, is_tall, is_usual
from .words import Words, runs_of_words

_WORDS_BEFORE_A_STRAY = 16  # fewer say too little about a text that goes on otherwise
_MOST_RUNS_JUDGED = 256
_ICON_SIDE = 64  # of the largest real icons that do not state their size
_TALLEST_STRIP = 4 * _ICON_SIDE  # of icons, one above the other
_MOST_GROUPS = 3  # a cursor, and its two planes; with more braces, each line is a record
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
    judged = [first, *islice(runs, _MOST_RUNS_JUDGED)]
    if first.declaration and judged[-1].fault and not judged[-1].values:
        return Confidence.NOT_OURS  # a program follows its table
    return Confidence.SURE if _are_surely_pictures([words for words in judged if words.values]) else Confidence.GUESS


def _are_surely_pictures(runs: list[Words]) -> bool:
    """Among icons, one that could pass for a table is known by the layout that it shares with them."""
    sure = [(words.bits, words.lines) for words in runs if _is_surely_a_picture(words)]
    if len(sure) == len(runs):
        return True
    return 2 * len(sure) > len(runs) and all(not words.fault and (words.bits, words.lines) in sure for words in runs)


def _is_surely_a_picture(words: Words) -> bool:
    drawing = _drawing(words, None)
    if drawing.fault:
        return not words.declaration and words.groups <= _MOST_GROUPS and _is_a_damaged_face(words)
    is_array = bool(words.declaration) and not re.search(r"\b(?:Texture|Cursor)(?:16|2|32)?\s", words.declaration)
    if drawing.shape.width == FACE_SIDE and drawing.height in _FACE_LINES:
        is_a_cipher = set(words.lines) != {3} and _is_noise(drawing.data)
        return not (is_array and (is_a_cipher or _is_in_order(words, drawing)))
    if words.groups > _MOST_GROUPS:
        return False
    if is_array:
        return _is_an_icon_in_an_array(words, drawing)
    # A Texture of the wrong length, or several in an array, has many rows to a line.
    is_misshapen = "[" in words.declaration or not is_usual(drawing.shape.width, drawing.height)
    return not (words.declaration and is_misshapen) and _is_a_bare_icon(words, drawing)


def _is_a_damaged_face(words: Words) -> bool:
    lines = words.lines
    if len(lines) in _FACE_LINES:
        return (words.bits, median_low(lines)) in ((SHORT, 3), (LONG, 3), (LONG, 6), (LONG, 12))
    is_cut = len(lines) < FACE_SIDE and len(words.values) >= _WORDS_BEFORE_A_STRAY
    return is_cut and words.bits != BYTE and median_low(lines) == 3


def _is_a_bare_icon(words: Words, drawing: Drawing) -> bool:
    """Words with no declaration get the benefit of the doubt: most tables have one."""
    width, height = drawing.shape.width, drawing.height
    if not 1 < height <= max(4 * width, _TALLEST_STRIP):
        return False
    if _is_laid_out_as_an_icon(words, drawing) and words.fewest_digits == words.most_digits:
        return True
    is_a_dump = words.bits == BYTE and width >= 8 * BYTE and width != height
    return not (is_a_dump or is_tall(width, height) or _is_noise(drawing.data))


def _is_an_icon_in_an_array(words: Words, drawing: Drawing) -> bool:
    width, height = drawing.shape.width, drawing.height
    if words.bits == BYTE and set(words.lines) != {2}:
        return False  # a palette, character classes, or X's bitmap, whose bits go the other way
    has_an_icons_size = min(width, height) >= CURSOR_SIDE and height <= _ICON_SIDE
    is_a_table = _is_noise(drawing.data) or _is_in_order(words, drawing)
    return has_an_icons_size and _is_laid_out_as_an_icon(words, drawing) and not is_a_table


def _is_laid_out_as_an_icon(words: Words, drawing: Drawing) -> bool:
    """A row to a line, and lines shorter than a table's eight words; or a cursor, however its lines break."""
    width, height = drawing.shape.width, drawing.height
    if words.bits == LONG:
        return False
    is_narrow = width <= _ICON_SIDE and width < 8 * words.bits
    return (is_narrow and len(words.lines) == height) or (width == CURSOR_SIDE and is_usual(width, height))


def _is_in_order(words: Words, drawing: Drawing) -> bool:
    """As masks, ranges and maps are."""
    keys = list(words.values[:: drawing.shape.row_words(words.bits)])
    return sorted(keys) in (keys, keys[::-1]) and 2 * len(set(keys)) > len(keys)


def _is_noise(data: bytes) -> bool:
    """A picture has a background, and so one byte far more often than chance would give it, or else has strokes."""
    if max(Counter(data).values()) > 4 + len(data) // 64:
        return False
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    return bool(3 * np.count_nonzero(bits[1:] != bits[:-1]) > len(bits))  # by chance, every other bit is an edge
