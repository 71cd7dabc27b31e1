"""A font's glyphs: taken from a picture as ink, and arranged as a strip or a sheet."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..core.fonts import Font, Glyphs, Strip, font_of
from ..core.job import Job
from ..core.model import Array, Header, Layout, Picture
from ..core.notices import Notice
from ..core.options import choice
from . import _boxes
from .alpha import with_straight_alpha
from .color import as_grey
from .whole import from_array

GLYPHS = choice(
    "glyphs", "Show a font as it is stored, or as a grid of 16 characters a row.", ["strip", "sheet"], "strip"
)

_STRIP_WIDTH = 4096  # then it goes on below, since browsers and many formats refuse a very wide picture
_SHEET_COLUMNS = 16
_GAP = 2
_HELD_BYTES_A_PIXEL = 6  # the source, the arrangement, and a writer's copies


@dataclass(frozen=True, slots=True)
class Inked:
    """Glyphs, and the plane that their boxes lie in: 0 is paper, and 255 is ink."""

    table: Glyphs
    plane: Array

    def draw(self, target: Array, x: ArrayLike, y: ArrayLike) -> None:
        """Put each glyph's box at its x and y."""
        table = self.table
        columns = np.broadcast_arrays(table["x"], table["y"], x, y, table["width"], table["height"])
        _boxes.copy(self.plane, target, np.stack(columns, axis=1).astype(np.int64))

    def only(self, chosen: ArrayLike | slice) -> "Inked":
        return Inked(self.table[chosen], self.plane)  # type: ignore[index]


def hold(pixels: int, job: Job) -> None:
    job.limits.check("max_buffered_pixels", pixels, "pixels in a font held whole")
    job.reserve(pixels * _HELD_BYTES_A_PIXEL)


def blank(width: int, height: int, job: Job) -> Array:
    job.limits.check_picture(width, height, 1)
    hold(width * height, job)
    return np.zeros((height, width), np.uint8)


def inked(font: Font, picture: Picture, job: Job) -> Inked:
    """What is transparent is paper."""
    header, table = picture.header, font.table.copy()
    hold(int(np.dot(table["width"].astype(np.int64), table["height"])), job)  # boxes may overlap
    plane, top = blank(header.width, header.height, job), 0
    for band in as_grey(with_straight_alpha(picture, job), job).bands():
        ink = ~band[:, :, 0] if font.dark else band[:, :, 0]
        plane[top : top + len(band)] = ink if band.shape[2] == 1 else ink * band[:, :, 1].astype(np.uint16) // 255
        top += len(band)
    table["x"] -= header.origin[0]
    table["y"] -= header.origin[1]
    glyphs = Inked(table, plane)
    if isinstance(header.details, Strip) and not header.details.hides_stray_ink:
        glyphs.draw(boxed := np.zeros_like(plane), table["x"], table["y"])
        if stray := np.count_nonzero(boxed != plane):
            job.warn(Notice.TRAILING_DATA, f"{stray:,} pixels of ink lie outside the glyphs' stated boxes")
    return glyphs


def grey_depth(layout: Layout) -> int:
    return layout.depth if layout.color == "grey" and not layout.transparent else 8


def line_of(font: Font) -> tuple[int, int]:
    """The height and ascent of a line that holds every box."""
    table = font.table[font.table["height"] > 0]
    ascent = int(table["rise"].max(initial=font.ascent))
    return max(1, ascent + int((table["height"] - table["rise"]).max(initial=font.height - font.ascent))), ascent


def strip(font: Font, pieces: Iterable[tuple[Inked, ArrayLike]], depth: int, job: Job) -> Picture:
    """Set the font's glyphs side by side. Each piece has some of them, and their places in the font's table."""
    table, (height, ascent) = font.table.copy(), line_of(font)
    starts = np.cumsum(table["width"], dtype=np.int64) - table["width"]
    line = starts // _STRIP_WIDTH
    x = starts - starts[np.searchsorted(line, line)]
    plane = blank(max(1, int((x + table["width"]).max())), (int(line[-1]) + 1) * height, job)
    table["x"], table["y"] = x, line * height + ascent - table["rise"]
    for piece, places in pieces:
        piece.draw(plane, table["x"][places], table["y"][places])  # type: ignore[index]
    return _picture(replace(font, glyphs=table.tobytes()), plane, depth)


def as_asked(picture: Picture, job: Job) -> Picture:
    """The picture as the option `glyphs` wants it."""
    if job.options.get(GLYPHS) != "sheet":
        return picture
    font = font_of(picture.header)
    if font and font.glyphs:
        return _sheet(font, picture, job)
    job.warn(Notice.OPTION_IGNORED, "glyphs has no effect here: the picture has no glyphs")
    return picture


def _sheet(font: Font, picture: Picture, job: Job) -> Picture:
    """A chart of the characters, less its empty rows. It is still the font, so it can be edited and written as one."""
    characters = font.table["character"].astype(np.int64)
    nameless = characters < 0  # they follow the rest
    characters[nameless] = (characters.max() | _SHEET_COLUMNS - 1) + 1 + np.arange(nameless.sum())
    row = np.unique(characters // _SHEET_COLUMNS, return_inverse=True)[1]
    source, (height, ascent), table = inked(font, picture, job), line_of(font), font.table.copy()
    before = -int(table["left"].min(initial=0))
    width = before + int(np.maximum(table["left"] + table["width"], table["advance"]).max(initial=1))
    plane = blank(_SHEET_COLUMNS * (width + _GAP), (int(row.max()) + 1) * (height + _GAP), job)
    table["x"] = characters % _SHEET_COLUMNS * (width + _GAP) + _GAP // 2 + before + table["left"]
    table["y"] = row * (height + _GAP) + _GAP // 2 + ascent - table["rise"]
    source.draw(plane, table["x"], table["y"])
    made = _picture(replace(font, glyphs=table.tobytes()), plane, grey_depth(picture.layout))
    return replace(made, header=replace(made.header, comments=picture.header.comments))


def _picture(font: Font, plane: Array, depth: int) -> Picture:
    header = Header(plane.shape[1], len(plane), Layout("grey", depth=depth), details=font)
    return from_array(header, (~plane if font.dark else plane)[:, :, None])
