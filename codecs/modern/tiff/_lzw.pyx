"""TIFF's LZW. libtiff has it too, but Pillow holds the GIL while that runs."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memset

import numpy as np

cdef enum:
    CLEAR = 256
    END = 257
    FIRST_FREE = 258
    FULL = 4094
    SLOT_BITS = 15
    SLOTS = 1 << SLOT_BITS


def compress(const uint8_t[::1] data):
    """Code one strip, which must not be empty."""
    coded = np.empty(data.shape[0] * 8 // 5 + 16, np.uint8)  # at worst, 12 bits a byte and the clear codes
    cdef uint8_t[::1] out = coded
    cdef uint32_t[SLOTS] table  # a string's prefix and last byte in the high 20 bits, and its code in the low 12
    cdef uint64_t bits = CLEAR
    cdef uint32_t prefix = data[0], key, slot, entry, free = FIRST_FREE
    cdef int pending = 9, width = 9, shift
    cdef size_t at, size = 0
    with nogil:
        memset(table, 0, sizeof(table))
        for at in range(1, <size_t>data.shape[0]):
            key = prefix << 8 | data[at]
            slot = (prefix << 3 ^ data[at] * 0x9E3779B1u >> (32 - SLOT_BITS)) & (SLOTS - 1)
            entry = table[slot]
            while entry and entry >> 12 != key:
                slot = (slot + 1) & (SLOTS - 1)
                entry = table[slot]
            if entry:
                prefix = entry & 0xFFF
                continue
            bits = bits << width | prefix
            pending += width
            table[slot] = key << 12 | free
            free += 1
            prefix = data[at]
            if free == FULL:
                bits = bits << width | CLEAR
                pending += width
                memset(table, 0, sizeof(table))
                free, width = FIRST_FREE, 9
            elif free == 1u << width:
                width += 1
            if pending >= 32:
                pending -= 32
                for shift in range(4):
                    out[size + shift] = <uint8_t>(bits >> (pending + 24 - 8 * shift))
                size += 4
        bits = bits << width | prefix
        pending += width
        if free + 1 == 1u << width:  # the decoder adds a string for this code too
            width += 1
        bits = (bits << width | END) << 7
        pending += width + 7
        while pending >= 8:
            pending -= 8
            out[size] = <uint8_t>(bits >> pending)
            size += 1
    return coded[:size].tobytes()
