"""Writes a font as a ZIP of a .font file and subfonts of up to 256 characters."""

import re
from collections.abc import Iterator

import numpy as np

from ...containers.zip_writer import ZipWriter
from ...core.errors import Unsupported
from ...core.fonts import FAMILY, LAST_CHARACTER, SUBFONT_RECORD, Font, Glyphs, Subfont, font_to_write
from ...core.job import Job
from ...core.model import Header, Layout, Picture
from ...core.notices import Notice
from ...core.source import Source
from ...core.spool import Spool
from ...pixels.glyphs import Inked, blank, grey_depth, inked, line_of
from ...pixels.whole import from_array
from .. import writer as image_writer
from ..header import Plan9Details
from .charsets import in_unicode
from .index import NAME, Index, Range

_CHARACTERS_A_SUBFONT = 256
_LONGEST_ROW_BYTES = 4096  # a row must fit in a compressed block, and in one message to the screen
_LARGEST_BYTE = 255
_RANGES = {"advance": (0, _LARGEST_BYTE), "left": (-128, 127), "width": (0, 1024)}


def write(picture: Picture, sink: Spool, job: Job) -> None:
    font = font_to_write(NAME, picture.header, job)
    glyphs, depth = _loadable(font, inked(font, picture, job), job), grey_depth(picture.layout)
    index = Index(*_line(font, glyphs, job))
    stem = re.sub(r"[^\w.+-]", "_", job.stem.removesuffix(".zip").removesuffix(".font"))[:100] or "font"
    with ZipWriter(sink) as archive:
        for part in _parts(glyphs.table, 8 * _LONGEST_ROW_BYTES // depth):
            piece = glyphs.only(part)
            first, last = piece.table["character"][[0, -1]].tolist()
            index.ranges.append(Range(first, last, 0, name := f"{stem}.{first:04X}"))
            with job.child() as child:
                image_writer.write(_subfont(piece, index, depth, child), file := child.spool(), child)
                archive.add(name, file.source())
        archive.add(f"{stem}.font", Source.of(index.text()))


def _loadable(font: Font, glyphs: Inked, job: Job) -> Inked:
    """The glyphs that Plan 9 can reach, in the order of their characters."""
    characters, places = np.unique(in_unicode(font, job), return_index=True)
    reachable = (characters >= 0) & (characters <= LAST_CHARACTER)
    table = glyphs.table[places[reachable]]
    table["character"] = characters[reachable]
    if not len(table):
        raise Unsupported(NAME, "none of the glyphs has a character of Unicode")
    for name, (low, high) in _RANGES.items():
        if len(wrong := table[(table[name] < low) | (table[name] > high)]):
            found = f"U+{wrong[0]['character']:04X} has {wrong[0][name]}"
            raise Unsupported(NAME, f"a glyph's {name} must be from {low} to {high}, but {found}")
    if lost := len(glyphs.table) - len(table):
        job.warn(Notice.FRAMES_DROPPED, f"{lost:,} of the glyphs have no character of Unicode to themselves")
    if still := np.count_nonzero(table["advance"] == 0):
        job.warn(Notice.METADATA_DROPPED, f"an advance of 0 means no glyph to Plan 9, so {still:,} of them became 1")
        table["advance"] = np.maximum(table["advance"], 1)
    if font.names or font.scalable_widths or any(not line.startswith(f"{FAMILY} ") for line in font.properties):
        job.warn(
            Notice.METADATA_DROPPED, f"{NAME} has no place for the X11 properties, glyph names and scalable widths"
        )
    return Inked(table, glyphs.plane)


def _line(font: Font, glyphs: Inked, job: Job) -> tuple[int, int]:
    """Plan 9 cuts off the ink that is outside the font's height, and wants an ascent of at least 1."""
    table, ascent, descent = glyphs.table, max(font.ascent, 1), max(font.height - font.ascent, 0)
    tall = glyphs.only((table["rise"] > ascent) | (table["height"] - table["rise"] > descent))
    if len(tall.table):
        height, top = line_of(font)
        row = blank(int(tall.table["width"].sum()) + 1, height, job)
        tall.draw(row, np.cumsum(tall.table["width"]) - tall.table["width"], top - tall.table["rise"])
        below = np.flatnonzero(row.any(axis=1)) - top  # rows of ink, counted down from the baseline
        ascent, descent = -int(below.min(initial=-ascent)), int(below.max(initial=descent - 1)) + 1
    if (ascent + descent, ascent) != (font.height, font.ascent):
        change = f"{font.height} and {font.ascent} became {ascent + descent} and {ascent}"
        job.warn(Notice.METADATA_DROPPED, f"the height and ascent of {change}, so that Plan 9 cuts no glyph")
    return ascent + descent, ascent


def _parts(table: Glyphs, widest: int) -> Iterator[slice]:
    start, page, total = 0, int(table["character"][0]) // _CHARACTERS_A_SUBFONT, 0
    for place, (character, width) in enumerate(table[["character", "width"]].tolist()):
        if character // _CHARACTERS_A_SUBFONT != page or total + width > widest:
            yield slice(start, place)
            start, page, total = place, character // _CHARACTERS_A_SUBFONT, 0
        total += width
    yield slice(start, None)


def _subfont(glyphs: Inked, index: Index, depth: int, job: Job) -> Picture:
    table = glyphs.table
    ascent = int(table["rise"].max(initial=index.ascent))
    height = ascent + int((table["height"] - table["rise"]).max(initial=index.height - index.ascent))
    if height > _LARGEST_BYTE:
        raise Unsupported(NAME, f"a subfont may be at most {_LARGEST_BYTE} pixels high, and this one would be {height}")
    places = table["character"] - table["character"][0]
    records = np.zeros(places[-1] + 2, SUBFONT_RECORD)
    records["x"][places + 1] = table["width"]
    records["x"] = np.cumsum(records["x"])
    top = ascent - table["rise"]
    records["top"][places], records["bottom"][places] = top, top + table["height"]
    records["left"][places], records["advance"][places] = table["left"], table["advance"]
    plane = blank(max(1, int(records["x"][-1])), height, job)
    glyphs.draw(plane, records["x"][places], top)
    details = Plan9Details(f"k{depth}", subfont=Subfont(height, ascent, records.tobytes()))
    return from_array(Header(plane.shape[1], height, Layout("grey", depth=depth), details=details), plane[:, :, None])
