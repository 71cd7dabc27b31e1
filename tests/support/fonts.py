"""Reading fonts back without the library."""

import re
import struct

from .building import unzipped


def glyphs_in(bdf):
    """By character: the advance, the BBX, and the rows."""
    found = re.findall(rb"ENCODING (\S+)\nSWIDTH .*\nDWIDTH (\S+) 0\nBBX (.*)\nBITMAP\n([0-9A-F\n]*?)ENDCHAR", bdf)
    assert f"CHARS {len(found)}\n".encode() in bdf
    return {
        int(character): (int(advance), tuple(map(int, box.split())), " ".join(rows.decode().split()))
        for character, advance, box, rows in found
    }


def as_plan9_sets_it(archive):
    """By character, as libdraw finds it in uncompressed k1 subfonts: the advance, and the ink's place from the pen."""
    files = unzipped(archive)
    (words,) = (data.split() for name, data in files.items() if name.endswith(".font"))
    line_height, line_ascent = int(words[0]), int(words[1])
    assert line_height > 0 and line_ascent > 0
    found = {}
    for first, last, name in zip(words[2::3], words[3::3], words[4::3], strict=True):
        data = files[name.decode()]
        chan, _, _, width, height = data[:60].split()
        row_bytes = (int(width) + 7) // 8
        end = 60 + row_bytes * int(height)
        count, _, ascent = map(int, data[end : end + 36].split())
        records = list(struct.iter_unpack("<HBBbB", data[end + 36 :]))
        assert (chan, len(records), count) == (b"k1", count + 1, int(last, 0) - int(first, 0) + 1)
        for place, (x, top, bottom, left, advance) in enumerate(records[:-1]):
            ink = {
                (column - x + left, y - ascent)
                for y in range(top, bottom)
                for column in range(x, records[place + 1][0])
                if data[60 + y * row_bytes + column // 8] & 128 >> column % 8
                and 0 <= y - ascent + line_ascent < line_height
            }
            if advance:
                found[int(first, 0) + place] = (advance, ink)
    return found


def as_set(glyphs):
    """The same, from a BDF's glyphs."""
    return {
        character: (
            advance,
            {
                (left + x, y - height - bottom)
                for y, row in enumerate(rows.split())
                for x in range(width)
                if int(row, 16) >> 4 * len(row) - 1 - x & 1
            },
        )
        for character, (advance, (width, height, left, bottom), rows) in glyphs.items()
    }
