"""The blocks of a GIF, as its specification names them."""

import struct
from enum import IntEnum

NAME = "gif"

SCREEN = struct.Struct("<6sHHBBB")  # signature, width, height, flags, background, aspect
DESCRIPTOR = struct.Struct("<4HB")  # left, top, width, height, flags
CONTROL = struct.Struct("<BHB")  # flags, delay, transparent index

EXTENSION, IMAGE, TRAILER = b"!", b",", b";"
PLAIN_TEXT, GRAPHIC_CONTROL, COMMENT, APPLICATION = b"\x01", b"\xf9", b"\xfe", b"\xff"
HAS_PALETTE, INTERLACED, HAS_TRANSPARENCY = 0x80, 0x40, 0x01
LOOPING = b"NETSCAPE2.0"
TICK = 10  # milliseconds


class Disposal(IntEnum):
    KEEP = 1
    CLEAR = 2
    RESTORE = 3
