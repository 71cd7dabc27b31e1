"""Reads hex text: C numbers with commas between them, bare or in declarations."""

import array
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...core.errors import Damaged, Unsupported, quoted
from ...core.job import Job
from ...core.model import Bands, Header, Picture, cut_into_bands
from ...core.notices import Notice
from ...core.rows import WIDTH
from ...core.source import Source
from ...core.text import TypedText
from .shape import (
    BYTE,
    CHANS,
    LONG,
    MOST_TEXT_BYTES,
    SHORT,
    TEXT_NAME,
    Depth,
    Shape,
    TextDetails,
    deduce,
    is_usual,
)

_SNIFFED_BYTES = 1 << 16
_COMMENT = r"/\*.*?\*/|//[^\r\n]*+|\#[ \t]*+(?:include|pragma)[^\r\n]*+"
_DECLARATION = r"[A-Za-z_][\w\s*]{0,200}+(?:\[[\w\s*+/()]{0,80}+\]\s*+)*+="
_HOT_SPOT = r"\{\s*+-?[0-9]++\s*+,\s*+-?[0-9]++\s*+\}"
_NO_BREAK_SPACE = r"\xc2?\xa0"  # in text that was copied from a web page
_TOKEN = re.compile(
    rf"0[xX](?P<word>[0-9A-Fa-f]*+)[uUlL]*+[ \t,]*+|(?P<line>[\r\n]\s*+)|(?P<comment>{_COMMENT})"
    rf"|(?P<hot_spot>{_HOT_SPOT})|(?P<end>;)|(?P<gap>[ \t\f\v,\x1a]++|[{{}}]|{_NO_BREAK_SPACE})"
    rf"|(?P<declaration>{_DECLARATION})|(?P<other>.)",
    re.DOTALL | re.ASCII,
)
# What our writer adds where the rules would deduce another size.
_STATED_SHAPE = re.compile(r"/\* paleopix: width=([1-9][0-9]{0,7}) depth=([1248]) \*/")
_DEPTHS: dict[str, Depth] = {str(depth): depth for depth in CHANS}


def detect(head: bytes, source: Source) -> bool:
    """Other C source, and XBM, whose bits go the other way, have more than numbers before the numbers end."""
    words = 0
    for token in _TOKEN.finditer(TypedText(source.read(0, _SNIFFED_BYTES)).text):
        if token.lastgroup == "other":
            return words >= 16
        if token.lastgroup == "comment" and _STATED_SHAPE.match(token[0]):
            return True
        if token.lastgroup == "declaration" and re.search(r"_bits\b", token[0]):
            return False
        words += token.lastgroup == "word" and "," in token[0]
        if words >= 16:
            break
    return words > 0


@dataclass
class _Words:
    """One declaration's numbers."""

    values: "array.array[int]" = field(default_factory=lambda: array.array("I"))
    lines: list[int] = field(default_factory=lambda: [0])  # how many each line has
    most_digits: int = 0
    stated: Shape | None = None
    end: int = 0  # in the text
    fault: tuple[str, int] | None = None


def read(source: Source, job: Job) -> Iterator[Picture]:
    if source.size > MOST_TEXT_BYTES:
        raise Unsupported(TEXT_NAME, f"hex text may be at most {MOST_TEXT_BYTES:,} bytes, and this is {source.size:,}")
    job.reserve(4 * source.size)
    typed = TypedText(source.read(0, source.size))
    for words in _declarations(typed, job):
        if words.values:
            yield from _picture(words, typed, job)
        if words.fault:
            raise Damaged(TEXT_NAME, words.fault[0], typed.byte_offset(words.fault[1]))


def _declarations(typed: TypedText, job: Job) -> Iterator[_Words]:
    text, words, fewest_digits = typed.text, _Words(), 8
    for token in _TOKEN.finditer(text):
        kind = token.lastgroup
        if kind == "word" and 0 < len(digits := token["word"]) <= 8:
            # Among words of full length, a short one that ends the text has been cut.
            if len(digits) < words.most_digits == fewest_digits and not text[token.end("word") :][:80].strip():
                words.fault = f"the last word, {quoted(token[0])}, is cut short", token.start()
                break
            words.values.append(int(digits, 16))
            words.lines[-1] += 1
            words.most_digits, fewest_digits = max(words.most_digits, len(digits)), min(fewest_digits, len(digits))
            words.end = token.end("word")
        elif kind in ("word", "other"):
            stray = re.split(r"(?<=.)[ \t\r\n,]", text[token.start() : token.start() + 12])[0]
            found = quoted(typed.as_bytes(stray))
            words.fault = f"{found} is not a hex byte, short or long", token.start()
            break
        elif kind == "line" and words.lines[-1]:
            words.lines.append(0)
        elif kind == "comment" and (stated := _STATED_SHAPE.match(token[0])):
            words.stated = Shape(int(stated[1]), _DEPTHS[stated[2]])
        elif kind == "hot_spot":
            job.warn(Notice.METADATA_DROPPED, "the cursor's offset")
        elif kind == "end" and words.values:
            yield words
            words, fewest_digits = _Words(), 8
    yield words


def _picture(words: _Words, typed: TypedText, job: Job) -> Iterator[Picture]:
    """Yield the whole rows, and then raise if there is part of another."""
    word_bits = BYTE if words.most_digits <= 2 else SHORT if words.most_digits <= 4 else LONG
    lines, width = [count for count in words.lines if count], job.options.get(WIDTH)
    stated = words.stated if words.stated and width in (None, words.stated.width) else None
    shape = stated or deduce(word_bits, lines, width)
    if shape is None:
        cause = f"lines have from {min(lines)} to {max(lines)} words, so the width is unknown; width=N states it"
        raise Damaged(TEXT_NAME, cause, typed.byte_offset(words.end))
    row_words = shape.row_words(word_bits)
    height, spare = divmod(len(words.values), row_words)
    if height:
        job.limits.check_picture(shape.width, height, 1)
        if not (stated or width or is_usual(shape.width, height)):
            job.warn(Notice.SIZE_GUESSED, f"each line was taken as a row, which gives {shape.width}×{height}")
        data = np.array(words.values[: height * row_words], f">u{word_bits // 8}").view(np.uint8)
        chan = CHANS[shape.depth]

        def bands() -> Bands:
            return cut_into_bands(chan.unpack(~data.reshape(height, -1), shape.width, 0))  # 0 is white

        yield Picture(Header(shape.width, height, chan.layout("straight"), details=TextDetails(shape.depth)), bands)
    if spare and not words.fault:
        cause = f"row {height + 1} ends after {spare} of {row_words} words"
        raise Damaged(TEXT_NAME, cause, typed.byte_offset(words.end))
