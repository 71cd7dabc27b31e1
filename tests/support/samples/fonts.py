"""Fonts and bitfiles, built from their manuals."""

import struct

import numpy as np

from .. import building as b

# x, top, bottom, left, advance. Glyph 0 does not exist.
RECORDS = ((0, 0, 0, 0, 0), (0, 0, 3, 1, 5), (3, 1, 4, -1, 2), (5, 0, 0, 0, 4), (5, 0, 0, 0, 0))
INK = np.array([[0, 1, 0, 0, 0], [1, 0, 1, 0, 1], [1, 1, 1, 0, 1], [0, 0, 0, 1, 0]], np.uint8)
# Those glyphs by number: the advance, the BBX, and the rows.
GLYPHS = {1: (5, (3, 3, 1, 0), "40 A0 E0"), 2: (2, (2, 3, -1, -1), "40 40 80"), 3: (4, (0, 0, 0, 3), "")}


def blit_font(jerq=False, records=RECORDS, ink=INK):
    table = b"".join(struct.pack(">HBBbB", *record) + bytes(2 * jerq) for record in records)
    rows = np.packbits(np.pad(ink, ((0, 0), (0, -ink.shape[1] % (32 if jerq else 16)))), axis=1)
    return struct.pack(">HBB4x", len(records) - 1, len(ink), 3) + table + rows.tobytes()


def subfont(chan="k1", ink=INK, records=RECORDS, ascent=3):
    """In both forms of header a stored 1 is ink."""
    rows = np.packbits(ink, axis=1) if chan in ("k1", "0") else ink
    return b.plan9(chan, (0, 0, *ink.shape[::-1]), rows.tobytes()) + b.subfont_trailer(len(ink), ascent, *records)


def bitfile(corners, codes):
    return struct.pack("<2x4h", *corners) + codes


def brush(height, width, codes):
    return struct.pack("<2H", height, width) + codes


def bdf(glyphs=GLYPHS, properties=("FONT_ASCENT 3", "FONT_DESCENT 1")):
    lines = ["STARTFONT 2.1", "FONT tiny", "SIZE 4 75 75", "FONTBOUNDINGBOX 5 4 -1 -1"]
    lines += [f"STARTPROPERTIES {len(properties)}", *properties, "ENDPROPERTIES", f"CHARS {len(glyphs)}"]
    for character, (advance, box, rows) in glyphs.items():
        lines += [f"STARTCHAR g{character}", f"ENCODING {character}", "SWIDTH 500 0", f"DWIDTH {advance} 0"]
        lines += ["BBX {} {} {} {}".format(*box), "BITMAP", *rows.split(), "ENDCHAR"]
    return "\n".join([*lines, "ENDFONT\n"]).encode()


def samples():
    codes = b"\x02\xf0\x0f\x80\x00" + b"\x82\xff\x00"
    whole = {"a.font": b"4 3\n0x40 0x43 s\n0x400 0x400 2 s\n", "s": subfont()}
    return {
        "blit-font": [blit_font(), blit_font(jerq=True)],
        "blit-bitfile": [bitfile((-3, 5, 17, 7), codes), brush(2, 0x8000 + 20, codes) + brush(2, 2, codes)],
        "bdf": [bdf({65: GLYPHS[1]})],  # with more glyphs, salvage would keep columns, not rows
        "plan9-font": [b.zipped(whole)],
    }
