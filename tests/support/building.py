"""Files built byte by byte from the formats' documents, with none of our writers."""

import gzip
import io
import struct
import tarfile
import zipfile
import zlib

import ncompress
import numpy as np


def plan9_fields(*values):
    return b"".join(b"%11s " % str(value).encode() for value in values)


def plan9(chan, rectangle, data):
    return plan9_fields(chan, *rectangle) + bytes(data)


def plan9_compressed(chan, rectangle, *blocks):
    """Each block is its last row plus one, and its code words."""
    body = b"".join(plan9_fields(bottom, len(codes)) + codes for bottom, codes in blocks)
    return b"compressed\n" + plan9_fields(chan, *rectangle) + body


def literal(*values):
    return bytes([127 + len(values), *values])


def copy(length, back):
    return bytes([length - 3 << 2 | back - 1 >> 8, back - 1 & 255])


def subfont_trailer(height, ascent, *glyphs):
    records = b"".join(struct.pack("<HBBbB", *glyph) for glyph in glyphs)
    return plan9_fields(len(glyphs) - 1, height, ascent) + records


def hex_words(ink, bits, per_line):
    words = [f"0x{word:0{bits // 4}x}," for word in np.packbits(ink).view(f">u{bits // 8}")]
    return "".join(" ".join(words[at : at + per_line]) + "\n" for at in range(0, len(words), per_line))


def sun_icon(ink):
    height, width = ink.shape
    comment = f"/* Format_version=1, Width={width}, Height={height}, Depth=1, Valid_bits_per_item=16\n */\n"
    return comment + hex_words(np.pad(ink, ((0, 0), (0, -width % 16))), 16, 8)


def picfile(type, window, data, *lines):
    header = [f"TYPE={type}", f"WINDOW={' '.join(map(str, window))}", *lines]
    return "\n".join(header).encode("latin-1") + b"\n\n" + bytes(data)


def bits(text, order="little"):
    text = text.replace(" ", "")
    octets = [text[at : at + 8].ljust(8, "0") for at in range(0, len(text), 8)]
    return bytes(int(octet[::-1] if order == "little" else octet, 2) for octet in octets)


def utah(size, channels, *operations, origin=(0, 0), flags=2, background=b"\0", maps=(0, 0, b""), comments=b"", bits=8):
    count, log2, words = maps
    head = struct.pack("<2s4h5B", b"\x52\xcc", *origin, *size, flags | 8 * bool(comments), channels, bits, count, log2)
    remarks = struct.pack("<H", len(comments)) + comments + bytes(len(comments) % 2) if comments else b""
    return head + background + words + remarks + b"".join(operations) + b"\7\0"


def _operation(opcode, operand, long):
    return struct.pack("<BxH", opcode | 0x40, operand) if long else bytes([opcode, operand])


def skip_lines(count, long=False):
    return _operation(1, count, long)


def set_color(channel):
    return _operation(2, channel, False)


def skip_pixels(count, long=False):
    return _operation(3, count, long)


def span(*values, long=False):
    return _operation(5, len(values) - 1, long) + bytes(values) + bytes(len(values) % 2)


def run(count, value, long=False):
    return _operation(6, count - 1, long) + struct.pack("<H", value)


def img_section(name, data):
    return b"%s%8d%s" % (name, len(data), bytes(data))


def img(width, height, palette, pixels, associated=b"", extra=b""):
    attributes = img_section(b"AT", b"%4d%4d%4d%s" % (width, height, len(palette) // 3, associated))
    return b"SCMI   1" + attributes + extra + img_section(b"CM", palette) + img_section(b"PD", pixels)


def img_set(pixels, stem="pic", associated=b""):
    planes = {f"{stem}.{letter}": pixels[:, :, channel].tobytes() for channel, letter in enumerate("rgb")}
    return {f"{stem}.a": b"%4d%4d    %s" % (pixels.shape[1], len(pixels), associated), **planes}


def png_chunk(kind, data):
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def png(width, height, depth, color, rows, *chunks):
    head = png_chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, depth, color, 0, 0, 0))
    pixels = png_chunk(b"IDAT", zlib.compress(b"".join(b"\0" + bytes(row) for row in rows)))
    return b"\x89PNG\r\n\x1a\n" + head + b"".join(chunks) + pixels + png_chunk(b"IEND", b"")


def png_chunks(data):
    offset = 8
    while offset + 8 <= len(data):
        length = int.from_bytes(data[offset : offset + 4])
        yield data[offset + 4 : offset + 8], data[offset + 8 : offset + 8 + length]
        offset += length + 12


def compressed(data):
    return ncompress.compress(data)


def gzipped(data):
    return gzip.compress(data, mtime=0)


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        assert len(set(archive.namelist())) == len(archive.namelist())
        return {name: archive.read(name) for name in archive.namelist()}


def tarred(files, **settings):
    """A value that is text makes a link to that name."""
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w", **settings) as archive:
        for name, data in files.items():
            info = tarfile.TarInfo(name)
            if isinstance(data, str):
                info.type, info.linkname, data = tarfile.SYMTYPE, data, b""
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return file.getvalue()
