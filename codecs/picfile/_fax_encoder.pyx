"""Encodes CCITT Group 3 and 4, first bit highest. A row is held as the places where its color turns, from white."""

from libc.stdint cimport int32_t, uint8_t, uint64_t

import numpy as np

from .fax_codes import CODES

cdef enum:
    EOL_BITS = 12
    LONGEST_RUN = 2560
    K = 4  # in two-dimensional Group 3, one row in K stands alone


cdef class Encoder:
    """`group` is 4, 31 or 32, as in the TYPE."""

    cdef const int32_t[:, ::1] codes
    cdef int32_t[:, ::1] changes  # of even and odd rows, each followed by the width three times
    cdef uint8_t[::1] out
    cdef Py_ssize_t width, row, used
    cdef uint64_t pending
    cdef int pending_bits, group

    def __init__(self, Py_ssize_t width, int group):
        self.width, self.group, self.codes = width, group, CODES
        self.changes = np.empty((2, width + 4), np.int32)
        self.changes[1, :3] = width

    def encode(self, const uint8_t[:, ::1] rows):
        """Return the whole bytes that these rows, in which 0 is black, complete."""
        cdef Py_ssize_t y
        self.out, self.used = np.empty(rows.shape[0] * (rows.shape[1] + 16), np.uint8), 0
        with nogil:
            for y in range(rows.shape[0]):
                self.find_changes(rows, y)
                if self.group == 32:
                    self.aligned_eol()
                    self.put(self.row % K == 0, 1)
                elif self.group == 31 and self.row == 0:
                    self.put(1, EOL_BITS)
                if self.group == 31 or (self.group == 32 and self.row % K == 0):
                    self.row_of_runs()
                else:
                    self.row_by_reference()
                if self.group == 31:
                    self.aligned_eol()
                self.row += 1
        return bytes(self.out[: self.used])

    def finish(self):
        """Return the last bits, and EOFB or RTC."""
        self.out, self.used = np.empty(16, np.uint8), 0
        if self.group != 4:
            self.aligned_eol()
        for _ in range(2 if self.group == 4 else 5):
            self.put(1, EOL_BITS)
        self.put(0, 7)
        return bytes(self.out[: self.used])

    cdef int find_changes(self, const uint8_t[:, ::1] rows, Py_ssize_t y) except -1 nogil:
        cdef Py_ssize_t x, count = 0
        for x in range(self.width):
            if (rows[y, x] == 0) != count & 1:
                self.changes[self.row & 1, count] = x
                count += 1
        for x in range(3):
            self.changes[self.row & 1, count + x] = self.width
        return 0

    cdef inline int put(self, int code, int length) except -1 nogil:
        self.pending, self.pending_bits = self.pending << length | code, self.pending_bits + length
        while self.pending_bits >= 8:
            self.pending_bits -= 8
            self.out[self.used] = <uint8_t>(self.pending >> self.pending_bits)
            self.used += 1
        return 0

    cdef int aligned_eol(self) except -1 nogil:
        return self.put(1, EOL_BITS + (EOL_BITS - self.pending_bits) % 8)

    cdef int run(self, Py_ssize_t length, int color) except -1 nogil:
        cdef Py_ssize_t part = 64
        cdef int entry
        while part >= 64:
            part = length if length < 64 else min(length & ~63, LONGEST_RUN)
            entry = self.codes[color, part if part < 64 else 63 + part // 64]
            self.put(entry >> 4, entry & 15)
            length -= part
        return 0

    cdef int row_of_runs(self) except -1 nogil:
        cdef Py_ssize_t a = 0, x = 0
        while x < self.width:
            self.run(self.changes[self.row & 1, a] - x, a & 1)
            x, a = self.changes[self.row & 1, a], a + 1
        return 0

    cdef int row_by_reference(self) except -1 nogil:
        """a0, a1, a2, b1 and b2 are as T.4 names them."""
        cdef Py_ssize_t a0 = -1, a1, a2, b1, b2, a = 0, b = 0, here = self.row & 1, above = 1 - here
        while a0 < self.width:
            while b > 0 and self.changes[above, b - 1] > a0:
                b -= 1
            while self.changes[above, b] <= a0 or (b ^ a) & 1:
                b += 1
            a1, b1, b2 = self.changes[here, a], self.changes[above, b], self.changes[above, b + 1]
            if b2 < a1:  # pass
                self.put(1, 4)
                a0 = b2
            elif -3 <= a1 - b1 <= 3:  # vertical
                if a1 == b1:
                    self.put(1, 1)
                else:
                    self.put(2 + (a1 > b1), 3 if -1 <= a1 - b1 <= 1 else 4 + max(a1 - b1, b1 - a1))
                a0, a = a1, a + 1
            else:  # horizontal
                a2 = self.changes[here, a + 1]
                self.put(1, 3)
                self.run(a1 - max(a0, 0), a & 1)
                self.run(a2 - a1, 1 - (a & 1))
                a0, a = a2, a + 2
        return 0
