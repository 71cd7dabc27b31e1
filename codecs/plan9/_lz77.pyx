"""Plan 9's compression: blocks of whole rows, each an LZ77 stream of its own.

A code word is a byte with its high bit set and 1 to 128 literal bytes, or two bytes that copy 3 to 34 from up to
1024 back.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy

import numpy as np

cdef enum:
    FIELD = 12
    BLOCK_BYTES = 6000
    WINDOW = 1024
    SHORTEST_COPY = 3
    LONGEST_COPY = 34
    LONGEST_LITERAL = 128
    HASH_BITS = 12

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


cdef inline int _hash(const uint8_t[::1] data, Py_ssize_t at) except -1 nogil:
    return <unsigned>((data[at] << 16 | data[at + 1] << 8 | data[at + 2]) * 2654435761u) >> (32 - HASH_BITS)


cdef class Encoder:
    """Packs rows into blocks, choosing for each row the code words that take the fewest bytes."""

    cdef Py_ssize_t row_bytes
    cdef int32_t[::1] latest, earlier  # hash chains over the window
    cdef int32_t[::1] length, back  # of the longest copy at each place; then of the code to use, negative if literal
    cdef int32_t[::1] cost  # bytes from each place to the row's end

    def __init__(self, Py_ssize_t row_bytes):
        self.row_bytes = row_bytes
        self.latest, self.earlier = np.empty(1 << HASH_BITS, np.int32), np.empty(WINDOW, np.int32)
        self.length, self.back, self.cost = np.zeros((3, row_bytes + 1), np.int32)

    def block(self, const uint8_t[::1] data, uint8_t[::1] out):
        """Code as many of the rows in `data` as fit in `out`. Return their number, and the bytes that they take."""
        cdef Py_ssize_t rows = 0, size = 0, first
        self.latest[:] = -2 * WINDOW
        with nogil:
            while (rows + 1) * self.row_bytes <= data.shape[0]:
                first = rows * self.row_bytes
                self.find_copies(data, first)
                self.choose()
                if size + self.cost[0] > out.shape[0]:
                    break
                size = self.emit(data, first, out, size)
                rows += 1
        return rows, size

    cdef int find_copies(self, const uint8_t[::1] data, Py_ssize_t first) except -1 nogil:
        cdef int32_t[::1] latest = self.latest, earlier = self.earlier
        cdef Py_ssize_t x, at, most, best = 0, back = 0, count, other, shift, reach
        for x in range(self.row_bytes):
            at = first + x
            most = min(LONGEST_COPY, self.row_bytes - x)
            best = max(0, best - 1)  # the last place's copy still holds, less its first byte
            while 0 < best < most and data[at + best] == data[at + best - back]:
                best += 1
            # A longer copy must match the three bytes where this one fails, which are rarer than its first three.
            # Those of a copy from close by are not in the chains yet, so a second, short search starts unshifted.
            shift, reach = max(0, best - 2), WINDOW
            while best < most and most >= SHORTEST_COPY and reach:
                other = latest[_hash(data, at + shift)] - shift
                while best < most and at - other <= reach and other >= 0:
                    if data[other + best] == data[at + best]:
                        count = 0
                        while count < most and data[other + count] == data[at + count]:
                            count += 1
                        if count > best:
                            best, back = count, at - other
                    other = earlier[(other + shift) % WINDOW] - shift
                shift, reach = 0, shift
            if at + SHORTEST_COPY <= data.shape[0]:
                earlier[at % WINDOW], latest[_hash(data, at)] = latest[_hash(data, at)], at
            self.length[x], self.back[x] = best, back
        return 0

    cdef int choose(self) except -1 nogil:
        """Work back from the row's end. A literal code is kept open, as `run` bytes that cost `in_literal`."""
        cdef Py_ssize_t x, count, chosen
        cdef int best, in_literal = 0, run = LONGEST_LITERAL
        self.cost[self.row_bytes] = 0
        for x in range(self.row_bytes - 1, -1, -1):
            if run < LONGEST_LITERAL and in_literal + 1 < self.cost[x + 1] + 2:
                in_literal, run = in_literal + 1, run + 1
            else:
                in_literal, run = self.cost[x + 1] + 2, 1
            best, chosen = in_literal, -run
            # Cost all but never rises toward the end, so a much shorter copy is not worth trying.
            for count in range(max(SHORTEST_COPY, self.length[x] - 2), self.length[x] + 1):
                if self.cost[x + count] + 2 <= best:
                    best, chosen = self.cost[x + count] + 2, count
            self.cost[x], self.length[x] = best, chosen
        return 0

    cdef Py_ssize_t emit(self, const uint8_t[::1] data, Py_ssize_t first, uint8_t[::1] out,
                         Py_ssize_t size) except -1 nogil:
        cdef Py_ssize_t x = 0, count, i
        while x < self.row_bytes:
            count = self.length[x]
            if count > 0:
                out[size] = (count - SHORTEST_COPY) << 2 | (self.back[x] - 1) >> 8
                out[size + 1] = (self.back[x] - 1) & 255
                size += 2
            else:
                count = -count
                out[size] = 128 | (count - 1)
                for i in range(count):
                    out[size + 1 + i] = data[first + x + i]
                size += 1 + count
            x += count
        return size
