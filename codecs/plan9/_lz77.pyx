"""Plan 9's compression: blocks of whole rows, each an LZ77 stream of its own.

A code word is a byte with its high bit set and 1 to 128 literal bytes, or two bytes that copy 3 to 34 from up to
1024 back.
"""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

import numpy as np

cdef enum:
    FIELD = 12
    BLOCK_BYTES = 6000
    WINDOW = 1024
    SHORTEST_COPY = 3

cdef int64_t NOT_A_NUMBER = -(1LL << 62)


cdef int64_t _field(const uint8_t[::1] data, Py_ssize_t at) except? -1 nogil:
    cdef Py_ssize_t first, end = at + FIELD
    cdef int64_t value = 0, sign = 1
    while at < end and data[at] == c" ":
        at += 1
    if at < end and data[at] == c"-":
        sign, at = -1, at + 1
    first = at
    while at < end and c"0" <= data[at] <= c"9":
        value, at = value * 10 + data[at] - c"0", at + 1
    return NOT_A_NUMBER if at == first or (at < end and data[at] > c" ") else sign * value


cdef enum Outcome:
    WHOLE, NEEDS_MORE, PAST_BLOCK, PAST_ROW, BEFORE_BLOCK, RAISED


cdef class Decoder:
    """Decodes the rows from `top` to `bottom`, from the blocks at `offset`."""

    cdef readonly Py_ssize_t offset
    cdef readonly str fault
    cdef readonly int64_t block_bottom
    cdef int64_t y, bottom
    cdef Py_ssize_t row_bytes, blocks, block_end, block_output
    cdef uint8_t[::1] history  # the WINDOW bytes before the rows being filled

    def __init__(self, Py_ssize_t offset, int64_t top, int64_t bottom, Py_ssize_t row_bytes):
        self.offset, self.y, self.block_bottom, self.bottom, self.row_bytes = offset, top, top, bottom, row_bytes
        self.history = bytearray(WINDOW)

    cdef bint open_block(self, const uint8_t[::1] window, Py_ssize_t at) except -1 nogil:
        if at + 2 * FIELD > window.shape[0]:
            return False
        cdef int64_t bottom = _field(window, at), size = _field(window, at + FIELD)
        # Quirk "wide rows": the manual says 6000, but Plan 9 lets a block hold two rows' worth.
        cdef int64_t most = max(BLOCK_BYTES, 2 * self.row_bytes)
        self.blocks += 1
        if self.y < bottom <= self.bottom and 0 < size <= most:
            self.offset += 2 * FIELD
            self.block_bottom, self.block_end, self.block_output = bottom, self.offset + size, 0
            return True
        with gil:
            if bottom == NOT_A_NUMBER or size == NOT_A_NUMBER:
                self.fault = f"block {self.blocks} does not start with two numbers"
            elif 0 < size <= most:
                self.fault = f"block {self.blocks} ends at row {bottom}, outside rows {self.y + 1} to {self.bottom}"
            else:
                self.fault = f"block {self.blocks} claims {size} bytes, where 1 to {most} are allowed"
        return False

    def skip(self, const uint8_t[::1] window):
        """Pass over the blocks whose headers are in `window`, which starts at `offset`."""
        cdef Py_ssize_t start = self.offset
        while self.y < self.bottom and self.open_block(window, self.offset - start):
            self.y, self.offset = self.block_bottom, self.block_end

    def decode(self, const uint8_t[::1] window, uint8_t[:, ::1] rows):
        cdef uint8_t[::1] out = np.asarray(rows).reshape(-1)
        cdef Py_ssize_t done = 0, start = self.offset
        cdef Outcome outcome = WHOLE
        with nogil:
            while done < rows.shape[0]:
                if self.y == self.block_bottom:
                    if not self.open_block(window, self.offset - start):
                        break
                outcome = self.decode_row(window, start, out, done * self.row_bytes)
                if outcome != WHOLE:
                    break
                done, self.y = done + 1, self.y + 1
                if self.y == self.block_bottom:
                    self.offset = self.block_end  # spare bytes are allowed
            self.remember(out, done * self.row_bytes)
        if outcome == PAST_BLOCK:
            self.fault = f"block {self.blocks} runs out of data in row {self.y}"
        elif outcome == PAST_ROW:
            self.fault = f"a code word in block {self.blocks} runs past the end of row {self.y}"
        elif outcome == BEFORE_BLOCK:
            self.fault = f"a code word in row {self.y} copies from before the start of block {self.blocks}"
        return done

    cdef Outcome decode_row(self, const uint8_t[::1] window, Py_ssize_t start, uint8_t[::1] out,
                            Py_ssize_t first) except RAISED nogil:
        cdef Py_ssize_t at = self.offset - start, to = first, end = first + self.row_bytes
        cdef Py_ssize_t stop = min(self.block_end - start, window.shape[0]), earliest = first - self.block_output
        cdef Py_ssize_t count, back, i
        cdef Outcome starved = PAST_BLOCK if stop == self.block_end - start else NEEDS_MORE
        if at < 0 or to < 0 or end > out.shape[0]:
            return PAST_ROW
        while to < end:
            if at + 2 > stop:
                return starved
            if window[at] & 128:
                count = (window[at] & 127) + 1
                if to + count > end:
                    return self.fail(start + at, PAST_ROW)
                if at + 1 + count > stop:
                    return starved
                memcpy(&out[to], &window[at + 1], count)
                at += 1 + count
            else:
                count = (window[at] >> 2) + SHORTEST_COPY
                back = ((window[at] & 3) << 8 | window[at + 1]) + 1
                if to + count > end:
                    return self.fail(start + at, PAST_ROW)
                if to - back < earliest:
                    return self.fail(start + at, BEFORE_BLOCK)
                if to < back:
                    for i in range(to, to + count):
                        out[i] = out[i - back] if i >= back else self.history[WINDOW + i - back]
                else:  # a copy that overlaps itself repeats, so each piece can be twice the last
                    i = 0
                    while i < count:
                        memcpy(&out[to + i], &out[to - back], min(back + i, count - i))
                        i += back + i
                at += 2
            to += count
        self.offset = start + at
        self.block_output += self.row_bytes
        return WHOLE

    cdef inline Outcome fail(self, Py_ssize_t offset, Outcome outcome) noexcept nogil:
        self.offset = offset
        return outcome

    cdef int remember(self, const uint8_t[::1] out, Py_ssize_t count) except -1 nogil:
        cdef Py_ssize_t i
        for i in range(WINDOW):
            self.history[i] = self.history[i + count] if i + count < WINDOW else out[i + count - WINDOW]
        return 0
