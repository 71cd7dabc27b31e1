"""Splits hex text into runs of words: C numbers with commas between them, bare or in declarations."""

import array
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...core.errors import quoted
from ...core.text import TypedText
from .shape import BYTE, DEPTHS, LONG, SHORT, Shape

NO_BREAK_SPACE = r"\xc2?\xa0"  # in text that was copied from a web page

_COMMENT = r"/\*.*?\*/|//[^\r\n]*+|\#[ \t]*+(?:include|pragma)[^\r\n]*+"
_DECLARATION = r"[A-Za-z_][\w\s*]{0,200}+(?:\[[\w\s*+/()]{0,80}+\]\s*+)*+="
_OFFSET = r"\{\s*+-?[0-9]++\s*+,\s*+-?[0-9]++\s*+\}"
_TOKEN = re.compile(
    rf"0[xX](?P<word>[0-9A-Fa-f]*+)[uUlL]*+[ \t,]*+|(?P<line>[\r\n]\s*+)|(?P<comment>{_COMMENT})"
    rf"|(?P<offset>{_OFFSET})|(?P<end>;)|(?P<gap>[ \t\f\v,\x1a]++|[{{}}]|{NO_BREAK_SPACE})"
    rf"|(?P<declaration>{_DECLARATION})|(?P<other>.)",
    re.DOTALL | re.ASCII,
)
# What our writer adds where the rules would deduce another size.
_STATED_SHAPE = re.compile(r"/\* paleopix: width=([1-9][0-9]{0,7}) depth=([1248]) \*/")

Fault = tuple[str, int]  # the cause, and its place in the text


@dataclass
class Words:
    """The numbers up to a semicolon, or to whatever else ends them."""

    values: "array.array[int]" = field(default_factory=lambda: array.array("I"))
    counts: list[int] = field(default_factory=lambda: [0])
    fewest_digits: int = 8
    most_digits: int = 0
    has_commas: bool = False
    groups: int = 0  # in braces
    declaration: str = ""
    has_offset: bool = False
    stated: Shape | None = None
    end: int = 0  # in the text
    fault: Fault | None = None

    @property
    def lines(self) -> list[int]:
        """How many words each line has."""
        return [count for count in self.counts if count]

    @property
    def bits(self) -> int:
        """Of one word."""
        return BYTE if self.most_digits <= 2 else SHORT if self.most_digits <= 4 else LONG

    def to_bytes(self, bits: int) -> bytes:
        return np.array(self.values, f">u{bits // 8}").tobytes()


def runs_of_words(typed: TypedText, start: int = 0, end: int | None = None) -> Iterator[Words]:
    """Only the last run may be empty, or have a fault."""
    text, words = typed.text, Words()
    for token in _TOKEN.finditer(text, start, len(text) if end is None else end):
        kind = token.lastgroup
        if kind == "word" and 0 < len(digits := token["word"]) <= 8:
            after = token.end("word")
            # Among words of full length, a short one that ends the text has been cut.
            if len(digits) < words.most_digits == words.fewest_digits and not text[after : after + 80].strip():
                words.fault = f"the last word, {quoted(token[0])}, is cut short", token.start()
                break
            words.values.append(int(digits, 16))
            words.counts[-1] += 1
            words.most_digits = max(words.most_digits, len(digits))
            words.fewest_digits = min(words.fewest_digits, len(digits))
            words.has_commas = words.has_commas or "," in token[0]
            words.end = after
        elif kind in ("word", "other"):
            stray = re.split(r"(?<=.)[ \t\r\n,]", text[token.start() : token.start() + 12])[0]
            words.fault = f"{quoted(typed.as_bytes(stray))} is not a hex byte, short or long", token.start()
            break
        elif kind == "line" and words.counts[-1]:
            words.counts.append(0)
        elif kind == "comment" and (stated := _STATED_SHAPE.match(token[0])):
            words.stated = Shape(int(stated[1]), DEPTHS[stated[2]])
        elif kind == "declaration":
            words.declaration = token[0]
        elif token[0] == "{":
            words.groups += 1
        elif kind == "offset":
            words.has_offset = True
        elif kind == "end" and words.values:
            yield words
            words = Words()
    yield words
