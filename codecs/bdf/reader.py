"""Reads BDF: lines that each start with a keyword, and each glyph's rows in hex."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ..core.errors import Damaged, Unsupported, quoted
from ..core.fonts import GLYPH, LARGEST_METRIC, NO_CHARACTER, Font
from ..core.job import Job
from ..core.model import Picture, readable
from ..core.notices import Notice
from ..core.source import Source
from ..core.text import TypedText
from ..pixels.glyphs import Inked, hold, strip
from ..pixels.samples import unpack_grey
from .properties import HEADER_LINES, default_name, without_the_obvious
from .rows import NAME, stacks

# Quirk "comments first": some files have them before STARTFONT, and bdftopcf lets them pass.
_START = re.compile(r"\s*(?:COMMENT[^\r\n]*[\r\n]\s*)*STARTFONT[ \t]+[0-9]")
_LINE = re.compile(r"\s*([^ \t\r\n]+)([^\r\n]*)")
# Quirk "comments anywhere": to X11, any line that starts so is one, even among a glyph's rows.
_COMMENT = re.compile(r"COMMENT[ \t]?([^\r\n]*+)")
_ROWS = re.compile(r"((?:\s+(?:[0-9A-Fa-f]++(?!\S)|COMMENT[^\r\n]*+))*+)\s+ENDCHAR")
_NUMBERS = {"ENCODING": 1, "DWIDTH": 1, "BBX": 4, "FONTBOUNDINGBOX": 4, "CHARS": 1, "FONT_ASCENT": 1, "FONT_DESCENT": 1}
_WORKED_OUT_AGAIN = ("STARTFONT", "STARTPROPERTIES", "ENDPROPERTIES", "SWIDTH", "METRICSSET")
_PROPERTY = re.compile(r"[!-~]+")
_WHOLE_NUMBER = re.compile(r"[ \t]+-?[0-9]{1,9}")
_HELD_BYTES_A_BYTE = 8
_FILE_BYTES_A_PIXEL = 2  # a font of small glyphs is mostly keywords


def detect(head: bytes, source: Source) -> bool:
    return b"S" in head and bool(_START.match(TypedText(head).text))


def read(source: Source, job: Job) -> Iterator[Picture]:
    job.limits.check("max_buffered_pixels", source.size // _FILE_BYTES_A_PIXEL, "pixels that so long a font may hold")
    job.reserve(source.size * _HELD_BYTES_A_BYTE)
    parsed = _Parser(TypedText(source.read(0, source.size)), job)
    try:
        parsed.read_header()
        parsed.read_glyphs()
    except Damaged as damage:
        job.tolerate(damage, anything_read=bool(parsed.records))
    if not parsed.records:
        raise Unsupported(NAME, "the font has no glyphs")
    yield parsed.picture()


@dataclass(slots=True)
class _Parser:
    typed: TypedText
    job: Job
    at: int = 0
    pixels: int = 0
    stated: dict[str, list[int]] = field(default_factory=dict)  # the header's numbers
    properties: dict[str, str] = field(default_factory=dict)
    comments: list[bytes] = field(default_factory=list)
    records: list[tuple[int, ...]] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    scalable_widths: list[int] = field(default_factory=list)
    bitmaps: list[bytes] = field(default_factory=list)

    def _damaged(self, cause: str) -> Damaged:
        line = self.typed.text.count("\n", 0, self.at) + 1
        return Damaged(NAME, f"{cause}, on line {line:,}", self.typed.byte_offset(self.at))

    def _lines(self, *ends: str) -> Iterator[tuple[str, str]]:
        """Yield each keyword but COMMENT with the rest of its line, up to and with one of `ends`."""
        keyword = ""
        while keyword not in ends:
            line = _LINE.match(self.typed.text, self.at)
            if not line:
                raise self._damaged(f"the file ends before {ends[0]}")
            keyword, rest, self.at = line[1], line[2], line.end()
            if keyword.startswith("COMMENT"):
                self._take_comments(line[0])
            else:
                yield keyword, rest

    def _take_comments(self, text: str) -> str:
        """Keep them, and return the rest."""

        def keep(comment: re.Match[str]) -> str:
            self.job.spend_metadata(len(comment[0]))
            self.comments.append(self.typed.as_bytes(comment[1].rstrip()) if comment[1].strip() else b"")
            return ""

        return _COMMENT.sub(keep, text)

    def _numbers(self, keyword: str, rest: str) -> list[int]:
        count, largest = _NUMBERS[keyword], (1 << 31) - 1 if keyword in ("ENCODING", "CHARS") else LARGEST_METRIC // 2
        try:
            values = list(map(int, rest.split()[:count]))
        except ValueError:
            values = []
        if len(values) < count or max(values) > largest or min(values) < -largest:
            raise self._damaged(
                f"{keyword} needs {count} of the numbers up to {largest:,}, but has {quoted(rest.strip())}"
            )
        return values

    def _text(self, rest: str) -> str:
        self.job.spend_metadata(len(rest))
        text = rest.strip(" \t").replace("\0", " ")
        return text if text.isascii() else readable(self.typed.as_bytes(text))

    def read_header(self) -> None:
        if not _START.match(self.typed.text):
            raise self._damaged("the file does not start with STARTFONT")
        in_properties = False
        for keyword, rest in self._lines("CHARS"):
            if keyword in _NUMBERS:
                self.stated[keyword] = self._numbers(keyword, rest.replace('"', ""))
            elif keyword in _WORKED_OUT_AGAIN:
                in_properties = keyword == "STARTPROPERTIES"
            elif keyword == "STARTCHAR":
                raise self._damaged("a glyph comes before CHARS")
            elif (in_properties or keyword in HEADER_LINES) and _PROPERTY.fullmatch(keyword):
                self.properties.setdefault(keyword, self._text(rest))
            else:
                self.job.warn(Notice.METADATA_DROPPED, f"the font's {quoted(keyword)}")
        size = self.properties.get("SIZE", "").split()
        if size[3:] not in ([], ["1"]):
            raise Unsupported(NAME, f"its glyphs have {quoted(size[3])} bits a pixel, and only 1 is read")

    def read_glyphs(self) -> None:
        for keyword, rest in self._lines("ENDFONT"):
            if keyword == "STARTCHAR":
                self._read_glyph(self._text(rest))
            elif keyword != "ENDFONT":
                raise self._damaged(f"{quoted(keyword)} stands where STARTCHAR should")
        # Quirk "stale count": glyphs are added by hand and CHARS is forgotten. But fewer glyphs may mean a loss.
        if len(self.records) < (count := self.stated["CHARS"][0]):
            self.job.warn(Notice.TRUNCATED, f"CHARS says {count:,} glyphs, but the file has {len(self.records):,}")
        if self.typed.text[self.at :].strip(" \t\r\n\0\x1a"):
            self.job.warn(Notice.TRAILING_DATA, "text follows ENDFONT")

    def _read_glyph(self, name: str) -> None:
        stated, scalable = {}, None
        for keyword, rest in self._lines("BITMAP", "ENDCHAR", "STARTCHAR"):
            if keyword in _NUMBERS:
                stated[keyword] = self._numbers(keyword, rest)
            elif keyword == "SWIDTH":
                scalable = _WHOLE_NUMBER.match(rest)
            elif keyword not in ("BITMAP", "ENDCHAR"):
                self.job.warn(Notice.METADATA_DROPPED, f"the glyphs' {quoted(keyword)}")
        try:
            (character,), (advance,) = stated["ENCODING"], stated.get("DWIDTH") or self.stated["DWIDTH"]
            width, height, left, bottom = stated["BBX"]
        except KeyError as absent:
            raise self._damaged(f"the glyph {quoted(name)} has no {absent.args[0]}") from None
        if min(width, height) < 0:
            raise self._damaged(f"the glyph {quoted(name)} has the size {width}×{height}")
        self.job.spend_metadata(GLYPH.itemsize)
        self.pixels += (width + 7) // 8 * 8 * height  # before short rows are filled
        self.job.limits.check("max_buffered_pixels", self.pixels, "pixels in a font held whole")
        if keyword != "BITMAP" and (keyword != "ENDCHAR" or width * height):
            raise self._damaged(f"the glyph {quoted(name)} has no BITMAP")
        self.bitmaps.append(self._read_rows(name, width, height) if keyword == "BITMAP" else b"")
        self.records.append((max(character, NO_CHARACTER), 0, 0, width, height, left, bottom + height, advance))
        if scalable:
            self.scalable_widths.append(int(scalable[0]))
        self.names.append(name if _PROPERTY.fullmatch(name.partition(" ")[0]) else default_name(character))

    def _read_rows(self, name: str, width: int, height: int) -> bytes:
        found = _ROWS.match(self.typed.text, self.at)
        if not found:
            raise self._damaged(f"the glyph {quoted(name)} does not end with rows of hex and ENDCHAR")
        rows, digits = self._take_comments(found[1]).split(), (width + 7) // 8 * 2
        if width and len(rows) != height:
            raise self._damaged(f"the glyph {quoted(name)} has {len(rows):,} rows, but its BBX says {height:,}")
        if set(map(len, rows)) != {digits}:  # Quirk "row padding": X11 cuts a long row, and fills a short one
            rows = [row[:digits].ljust(digits, "0") for row in rows]
        self.at = found.end()
        return bytes.fromhex("".join(rows))

    def picture(self) -> Picture:
        hold(self.pixels, self.job)
        table = np.array(self.records, GLYPH)
        _, box_height, _, box_bottom = self.stated.get("FONTBOUNDINGBOX", [0, 0, 0, 0])
        (ascent,) = self.stated.get("FONT_ASCENT", [box_height + box_bottom])
        (descent,) = self.stated.get("FONT_DESCENT", [-box_bottom])
        widths = tuple(self.scalable_widths) if len(self.scalable_widths) == len(table) else ()
        properties = tuple(f"{name} {value}" for name, value in self.properties.items() if value)
        try:
            font = Font(ascent + descent, ascent, table.tobytes(), dark=True)
            font = without_the_obvious(
                replace(font, names=tuple(self.names), scalable_widths=widths, properties=properties)
            )
        except ValueError as why:
            raise Unsupported(NAME, str(why)) from None
        picture = strip(font, self._unpacked(font), 1, self.job)
        return replace(picture, header=replace(picture.header, comments=tuple(self.comments)))

    def _unpacked(self, font: Font) -> Iterator[tuple[Inked, NDArray[np.intp]]]:
        for row_bytes, places, tops in stacks(font.table):
            packed = np.frombuffer(b"".join([self.bitmaps[place] for place in places.tolist()]), np.uint8)
            table = font.table[places]
            table["y"] = tops[:-1]
            yield Inked(table, unpack_grey(packed.reshape(-1, row_bytes), 1, 8 * row_bytes)[:, :, 0]), places
