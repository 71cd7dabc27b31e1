"""Makes the code words that _lz77.pyx reads.

Every copy costs two bytes, so taking the longest at each place is all but the best choice. The loops run on pointers,
within one row and the rows of the same block before it.
"""

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdio cimport snprintf
from libc.string cimport memcpy

import numpy as np

cdef extern from *:
    int trailing_zeros "__builtin_ctzll"(uint64_t) nogil

cdef enum:
    FIELD = 12
    BLOCK_BYTES = 6000
    WINDOW = 1024
    SHORTEST_COPY = 3
    LONGEST_COPY = 34
    LONGEST_LITERAL = 128
    HASH_BITS = 13
    MOST_TRIES = 256
    NO_LINK = 0xFFFF


cdef void _link(const uint8_t *data, uint16_t *links, Py_ssize_t size) noexcept nogil:
    """For each place, note how far back three bytes with the same hash were last seen."""
    cdef int32_t latest[1 << HASH_BITS]
    cdef Py_ssize_t at
    cdef uint32_t slot, word = data[0] << 8 | data[1] if size > 1 else 0
    for at in range(1 << HASH_BITS):
        latest[at] = -NO_LINK
    for at in range(size - 2):
        word = word << 8 | data[at + 2]
        slot = <uint32_t>(word * 0x35A7BD00u) >> (32 - HASH_BITS)  # the zeros drop the oldest byte
        links[at] = min(<uint32_t>(at - latest[slot]), <uint32_t>NO_LINK)
        latest[slot] = at
    for at in range(max(0, size - 2), size):
        links[at] = NO_LINK


cdef inline Py_ssize_t _same_bytes(const uint8_t *here, const uint8_t *there, Py_ssize_t most) noexcept nogil:
    cdef Py_ssize_t count = 0
    cdef uint64_t ours, theirs
    while count + 8 <= most:
        memcpy(&ours, here + count, 8)
        memcpy(&theirs, there + count, 8)
        if ours != theirs:
            return count + (trailing_zeros(ours ^ theirs) >> 3)
        count += 8
    while count < most and here[count] == there[count]:
        count += 1
    return count


cdef inline Py_ssize_t _longest_copy(const uint8_t *here, const uint16_t *links, Py_ssize_t reach, Py_ssize_t most,
                                     Py_ssize_t *back) noexcept nogil:
    """Return its length, and set how far back it is. Looks from `reach` bytes before `here` to `most` after it."""
    cdef Py_ssize_t best = SHORTEST_COPY - 1, shift = 0, distance = links[0], count, i, tries = MOST_TRIES
    while distance <= reach and tries:
        if here[best] == here[best - distance] and (count := _same_bytes(here, here - distance, most)) > best:
            if count == most:
                back[0] = distance
                return count
            # A longer copy must match every three bytes up to where this one fails. Follow the rarest.
            for i in range(best - 1, count - 1):
                shift = i if links[i] > links[shift] else shift
            best, back[0] = count, distance
            if shift + 2 == count:  # the three that failed, whose chain this copy is not on
                distance = 0
        distance += links[shift - distance]
        tries -= 1
    return best


cdef Py_ssize_t _code_row(const uint8_t *row, const uint16_t *links, Py_ssize_t width, Py_ssize_t history,
                          uint8_t *out, Py_ssize_t room) noexcept nogil:
    """Return the bytes used, or 0 if there is no room. Copies may come from `history` bytes before the row."""
    cdef Py_ssize_t x = 0, done = 0, size = 0, count, back = 0, literal
    while done < width:
        while x < width and links[x] > WINDOW:
            x += 1
        count = 0
        if x + SHORTEST_COPY > width:
            x = width
        else:
            count = _longest_copy(row + x, links + x, min(WINDOW, history + x), min(LONGEST_COPY, width - x), &back)
            if count < SHORTEST_COPY:
                x += 1
                continue
        while done < x:
            literal = min(LONGEST_LITERAL, x - done)
            if size + 1 + literal > room:
                return 0
            out[size] = 128 | (literal - 1)
            memcpy(out + size + 1, row + done, literal)
            size, done = size + 1 + literal, done + literal
        if count:
            if size + 2 > room:
                return 0
            out[size], out[size + 1] = (count - SHORTEST_COPY) << 2 | (back - 1) >> 8, (back - 1) & 255
            size += 2
            done = x = x + count
    return size


def compress(const uint8_t[:, ::1] rows, long long top):
    """Return the blocks of the rows from number `top` on, or None if some row does not fit in one."""
    cdef Py_ssize_t height = rows.shape[0], width = rows.shape[1], y = 0, first, at = 0, size = 0, cost
    if not 0 < height * width < 1 << 30:
        raise ValueError("a band must have from one byte to a gigabyte")
    cdef uint16_t[:, ::1] links = np.empty((height, width), np.uint16)
    # This is more than the worst code words and their blocks' headers take.
    blocks = np.empty(height * (width + width // 2 + 2) + 2 * BLOCK_BYTES, np.uint8)
    cdef uint8_t[::1] out = blocks
    cdef char numbers[2 * FIELD + 1]
    with nogil:
        _link(&rows[0, 0], &links[0, 0], height * width)
        while y < height:
            out[at + 2 * FIELD + BLOCK_BYTES] = 0  # checks the block's far end
            first, size, cost = y, 0, 0
            # A row is seldom much smaller than the last, and trying one that does not fit takes time.
            while y < height and size + cost * 3 // 4 < BLOCK_BYTES:
                cost = _code_row(&rows[y, 0], &links[y, 0], width, (y - first) * width, &out[at + 2 * FIELD + size],
                                 BLOCK_BYTES - size)
                if not cost:
                    break
                size, y = size + cost, y + 1
            if not size:
                break
            snprintf(numbers, sizeof(numbers), "%11lld %11zd ", top + y, size)
            memcpy(&out[at], numbers, 2 * FIELD)
            at += 2 * FIELD + size
    return blocks[:at] if size else None
