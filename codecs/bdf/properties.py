"""What a BDF says of a font beyond its glyphs. What the writer can work out again is not kept."""

import re
from dataclasses import replace

import numpy as np

from ..core.fonts import FAMILY, Font

# Lines of the header that are no properties. They are kept among them, since no property has such a name.
HEADER_LINES = ("FONT", "SIZE")

_DOTS_AN_INCH = 72  # so that a point is a pixel


def stated(font: Font, stem: str) -> dict[str, str]:
    """The header's lines and the properties, by name: the font's own, or else those that X11 needs."""
    own = _own(font)
    made = _made(font, font.property_named(FAMILY) or stem)
    chosen = {line: made[line] for line in HEADER_LINES} | own if own.keys() - {FAMILY} else made
    return chosen | {"FONT_ASCENT": str(font.ascent), "FONT_DESCENT": str(font.height - font.ascent)}


def glyph_names(font: Font) -> tuple[str, ...]:
    return font.names or tuple(map(default_name, font.table["character"].tolist()))


def default_name(character: int) -> str:
    return "unencoded" if character < 0 else f"uni{character:04X}" if character <= 0xFFFF else f"u{character:X}"


def scalable_widths(font: Font) -> tuple[int, ...]:
    """In thousandths of the font's size."""
    if font.scalable_widths:
        return font.scalable_widths
    size = re.match(r"([0-9]{1,6})\S*\s+([0-9]{1,6})", stated(font, "")["SIZE"])
    pixels = (size and int(size[1]) * int(size[2]) / _DOTS_AN_INCH) or 1
    return tuple(np.rint(font.table["advance"] * (1000 / pixels)).astype(int).tolist())


def without_the_obvious(font: Font) -> Font:
    """So that a font which we wrote has nothing to lose on its way back."""
    family = font.property_named(FAMILY)
    is_made = family and _own(font) == _made(font, family)
    bare = replace(
        font, names=(), scalable_widths=(), properties=(f'{FAMILY} "{family}"',) if is_made else font.properties
    )
    return replace(
        bare,
        names=() if font.names == glyph_names(bare) else font.names,
        scalable_widths=() if font.scalable_widths == scalable_widths(bare) else font.scalable_widths,
    )


def _own(font: Font) -> dict[str, str]:
    return {name: value for name, _, value in (line.partition(" ") for line in font.properties) if value}


def _made(font: Font, family: str) -> dict[str, str]:
    size, advances = max(1, font.height), font.table["advance"]
    xlfd: dict[str, str | int] = {
        "FOUNDRY": "Misc",
        FAMILY: re.sub(r"[^A-Za-z0-9._]+", " ", family)[:64].strip() or "font",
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
    return {
        "FONT": "".join(f"-{value}" for value in xlfd.values()),
        "SIZE": f"{size} {_DOTS_AN_INCH} {_DOTS_AN_INCH}",
        **{name: f'"{value}"' if isinstance(value, str) else str(value) for name, value in xlfd.items()},
    }
