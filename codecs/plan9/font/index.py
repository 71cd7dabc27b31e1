"""The .font file: a height and an ascent, then ranges of `first last [start] file`."""

import heapq
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ...core.errors import Damaged, quoted
from ...core.fonts import LARGEST_METRIC, LAST_CHARACTER
from ...core.model import readable
from ...core.text import TypedText

NAME = "plan9-font"

_NUMBER = r"(0[xX][0-9A-Fa-f]{1,8}|0[0-7]{0,11}|[1-9][0-9]{0,9})"
_BLANK = r"[ \t-\r]"  # \s would also take some bytes of a name in UTF-8
_GAP = rf"{_BLANK}++"
_HEADER = re.compile(rf"{_BLANK}*+{_NUMBER}{_GAP}{_NUMBER}(?={_GAP}[0-9])")
_RANGE = re.compile(rf"{_GAP}{_NUMBER}{_GAP}{_NUMBER}{_GAP}(?:{_NUMBER}{_GAP}(?=[^ \t-\r]))?([^\0-\x20]++)")


@dataclass(frozen=True, slots=True)
class Range:
    first: int
    last: int
    start: int  # the glyph of the first character
    file: str


@dataclass(slots=True)
class Index:
    height: int
    ascent: int
    ranges: list[Range] = field(default_factory=list)
    damage: Damaged | None = None  # what ended the ranges early

    def text(self) -> bytes:
        lines = [f"0x{each.first:04X}\t0x{each.last:04X}\t{each.file}\n" for each in self.ranges]
        return "".join([f"{self.height}\t{self.ascent}\n", *lines]).encode()


def _value(number: str) -> int:
    return int(number, 16 if "x" in number.lower() else 8 if number[0] == "0" else 10)


def parse(data: bytes) -> Index | None:
    """None if it does not even start as a .font file does."""
    typed = TypedText(data)
    header = _HEADER.match(typed.text)
    if not header or max(map(_value, header.groups())) > LARGEST_METRIC:
        return None
    index, at = Index(_value(header[1]), _value(header[2])), header.end()
    while found := _RANGE.match(typed.text, at):
        first, last, start = (_value(number or "0") for number in found.groups()[:3])
        if not first <= last <= LAST_CHARACTER:
            break
        index.ranges.append(Range(first, last, start, readable(typed.as_bytes(found[4]))))
        at = found.end()
    if rest := typed.text[at:].strip(" \t\r\n\f\v\0\x1a"):
        cause = f"{quoted(rest.splitlines()[0])} is not a range of characters and a subfont's name"
        index.damage = Damaged(NAME, cause, typed.byte_offset(at))
    return index


def without_overlaps(ranges: Sequence[Range]) -> Iterator[Range]:
    """The part of each range that no earlier one holds, in the order of the characters."""
    waiting = sorted(range(len(ranges)), key=lambda place: -ranges[place].first)
    begun: list[int] = []
    for first, end in pairwise(sorted({edge for each in ranges for edge in (each.first, each.last + 1)})):
        while waiting and ranges[waiting[-1]].first == first:
            heapq.heappush(begun, waiting.pop())
        while begun and ranges[begun[0]].last < first:
            heapq.heappop(begun)
        if begun:
            winner = ranges[begun[0]]
            yield Range(first, end - 1, winner.start + first - winner.first, winner.file)
