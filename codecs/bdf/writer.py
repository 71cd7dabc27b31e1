"""Writes BDF 2.1 that bdftopcf and FreeType take."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ..core.fonts import Font, font_to_write
from ..core.job import Job
from ..core.model import Picture, readable
from ..core.notices import Notice
from ..core.spool import Spool
from ..pixels.glyphs import Inked, blank, inked
from .rows import HEADER_LINES, NAME, default_name, stacks

_DOTS_AN_INCH = 72  # so that a point is a pixel
_GLYPHS_A_WRITE = 4096


def write(picture: Picture, sink: Spool, job: Job) -> None:
    font = font_to_write(NAME, picture.header, job)
    bitmaps = _bitmaps(inked(font, picture, job), job)
    stated = _stated(font, job.stem)
    sink.write("".join(f"{line}\n" for line in _header(font, stated, picture.header.comments)).encode())
    pixels_an_em = _pixels_an_em(stated["SIZE"])
    for start in range(0, len(bitmaps), _GLYPHS_A_WRITE):
        part = slice(start, start + _GLYPHS_A_WRITE)
        names = font.names[part] or map(default_name, font.table["character"][part].tolist())
        glyphs = zip(font.table[part].tolist(), names, bitmaps[part], strict=True)
        text = "".join(
            f"STARTCHAR {name}\nENCODING {character}\nSWIDTH {round(1000 * advance / pixels_an_em)} 0\n"
            f"DWIDTH {advance} 0\nBBX {width} {height if width else 0} {left} {rise - height}\nBITMAP\n{rows}ENDCHAR\n"
            for (character, _, _, width, height, left, rise, advance), name, rows in glyphs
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


def _stated(font: Font, stem: str) -> dict[str, str]:
    """The header's lines and the properties, by name: the font's own, or else those that X11 needs."""
    size, advances = max(1, font.height), font.table["advance"]
    family = re.sub(r"[^A-Za-z0-9._]+", " ", stem)[:64].strip() or "font"
    xlfd: dict[str, str | int] = {
        "FOUNDRY": "Misc",
        "FAMILY_NAME": family,
        "WEIGHT_NAME": "Medium",
        "SLANT": "R",
        "SETWIDTH_NAME": "Normal",
        "ADD_STYLE_NAME": "",
        "PIXEL_SIZE": size,
        "POINT_SIZE": 10 * size,
        "RESOLUTION_X": _DOTS_AN_INCH,
        "RESOLUTION_Y": _DOTS_AN_INCH,
        "SPACING": "M" if advances.min() == advances.max() else "P",
        "AVERAGE_WIDTH": round(10 * float(abs(advances).mean())),
        "CHARSET_REGISTRY": "ISO10646",
        "CHARSET_ENCODING": "1",
    }
    made = {name: f'"{value}"' if isinstance(value, str) else str(value) for name, value in xlfd.items()}
    own = {name: value for name, _, value in (line.partition(" ") for line in font.properties)}
    return {
        "FONT": "".join(f"-{value}" for value in xlfd.values()),
        "SIZE": f"{size} {_DOTS_AN_INCH} {_DOTS_AN_INCH}",
        **(own or made),
        "FONT_ASCENT": str(font.ascent),
        "FONT_DESCENT": str(font.height - font.ascent),
    }


def _pixels_an_em(size: str) -> float:
    match = re.match(r"([0-9]{1,6})\S*\s+([0-9]{1,6})", size)
    return (match and int(match[1]) * int(match[2]) / 72) or 1


def _header(font: Font, stated: dict[str, str], comments: Sequence[bytes]) -> Iterator[str]:
    yield "STARTFONT 2.1"
    for comment in comments:
        yield from (f"COMMENT {line}".rstrip() for line in readable(comment).replace("\0", " ").splitlines() or [""])
    yield from (f"{name} {stated[name]}" for name in HEADER_LINES)
    table = font.table
    left, bottom = table["left"].min(), (table["rise"] - table["height"]).min()
    yield f"FONTBOUNDINGBOX {(table['left'] + table['width']).max() - left} {table['rise'].max() - bottom} {left} {bottom}"
    properties = [f"{name} {value}" for name, value in stated.items() if name not in HEADER_LINES]
    yield from (f"STARTPROPERTIES {len(properties)}", *properties, "ENDPROPERTIES", f"CHARS {len(table)}")
