"""A bitfile's rows: runs of pairs of bytes, each row XORed with the one above."""

from libc.stdint cimport uint8_t

cdef enum:
    CUT = -1
    ZERO_COUNT = -2
    PAST_THE_ROW = -3

FAULTS = {ZERO_COUNT: "a count is 0", PAST_THE_ROW: "a code runs past the end of its row"}


cdef class Decoder:
    cdef readonly Py_ssize_t offset
    cdef readonly object fault
    cdef Py_ssize_t pairs
    cdef uint8_t[::1] above

    def __init__(self, Py_ssize_t offset, Py_ssize_t pairs):
        self.offset, self.pairs, self.above = offset, pairs, bytearray(2 * pairs)

    cdef Py_ssize_t end_of_row(self, const uint8_t[::1] window, Py_ssize_t at) except? -9 nogil:
        cdef Py_ssize_t count, left = self.pairs
        while left:
            if at >= window.shape[0]:
                return CUT
            count = window[at] & 127
            if count == 0:
                return ZERO_COUNT
            if count > left:
                return PAST_THE_ROW
            at += 3 if window[at] & 128 else 1 + 2 * count
            left -= count
        return at if at <= window.shape[0] else CUT

    def skip(self, const uint8_t[::1] window, Py_ssize_t most):
        """Pass over up to `most` whole rows, and return how many."""
        cdef Py_ssize_t rows = 0, at = 0, end = 0
        with nogil:
            while rows < most:
                end = self.end_of_row(window, at)
                if end < 0:
                    break
                at, rows = end, rows + 1
        self.offset += at
        self.fault = FAULTS.get(end)
        return rows

    def decode(self, const uint8_t[::1] window, uint8_t[:, ::1] rows):
        cdef Py_ssize_t whole = self.skip(window, rows.shape[0]), at = 0, y, x, i, size
        cdef uint8_t[::1] above = self.above
        cdef bint repeats
        with nogil:
            for y in range(whole):
                x = 0
                while x < above.shape[0]:
                    size, repeats = 2 * (window[at] & 127), window[at] & 128
                    for i in range(size):
                        above[x + i] ^= window[at + 1 + (i & 1 if repeats else i)]
                        rows[y, x + i] = above[x + i]
                    at += 3 if repeats else 1 + size
                    x += size
        return whole
