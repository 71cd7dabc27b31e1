"""Writes BDF 2.1 that bdftopcf and FreeType take."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..core.fonts import Font, font_to_write
from ..core.job import Job
from ..core.model import Picture, readable
from ..core.notices import Notice
from ..core.spool import Spool
from ..pixels.glyphs import Inked, blank, inked
from . import properties
from .properties import HEADER_LINES
from .rows import NAME, stacks

_GLYPHS_A_WRITE = 4096


def write(picture: Picture, sink: Spool, job: Job) -> None:
    font = font_to_write(NAME, picture.header, job)
    bitmaps = _bitmaps(inked(font, picture, job), job)
    sink.write("".join(f"{line}\n" for line in _header(font, picture.header.comments, job.stem)).encode())
    names, widths = properties.glyph_names(font), properties.scalable_widths(font)
    for start in range(0, len(bitmaps), _GLYPHS_A_WRITE):
        part = slice(start, start + _GLYPHS_A_WRITE)
        glyphs = zip(font.table[part].tolist(), names[part], widths[part], bitmaps[part], strict=True)
        text = "".join(
            f"STARTCHAR {name}\nENCODING {character}\nSWIDTH {scalable} 0\n"
            f"DWIDTH {advance} 0\nBBX {width} {height if width else 0} {left} {rise - height}\nBITMAP\n{rows}ENDCHAR\n"
            for (character, _, _, width, height, left, rise, advance), name, scalable, rows in glyphs
        )
        sink.write(text.encode())
    sink.write(b"ENDFONT\n")


def _bitmaps(glyphs: Inked, job: Job) -> list[str]:
    bitmaps = [""] * len(glyphs.table)
    for row_bytes, places, tops in stacks(glyphs.table):
        stack = blank(8 * row_bytes, int(tops[-1]), job)
        glyphs.only(places).draw(stack, 0, tops[:-1])
        if (stack + np.uint8(1)).max() > 1:  # only 0 and 255 stay under 2
            job.warn(Notice.DEPTH_REDUCED, "grey glyphs were cut at half, to 1 bit")
        text = np.packbits(stack >> 7).tobytes().hex("\n", row_bytes).upper() + "\n"
        starts = (tops * (2 * row_bytes + 1)).tolist()
        for place, start, end in zip(places.tolist(), starts, starts[1:], strict=False):
            bitmaps[place] = text[start:end]
    return bitmaps


def _header(font: Font, comments: Sequence[bytes], stem: str) -> Iterator[str]:
    stated = properties.stated(font, stem)
    yield "STARTFONT 2.1"
    for comment in comments:
        yield from (f"COMMENT {line}".rstrip() for line in readable(comment).replace("\0", " ").splitlines() or [""])
    yield from (f"{name} {stated[name]}" for name in HEADER_LINES)
    table = font.table
    left, bottom = table["left"].min(), (table["rise"] - table["height"]).min()
    right, top = (table["left"] + table["width"]).max(), table["rise"].max()
    yield f"FONTBOUNDINGBOX {right - left} {top - bottom} {left} {bottom}"
    lines = [f"{name} {value}" for name, value in stated.items() if name not in HEADER_LINES]
    yield from (f"STARTPROPERTIES {len(lines)}", *lines, "ENDPROPERTIES", f"CHARS {len(table)}")
