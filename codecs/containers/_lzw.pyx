"""Measures Unix compress's LZW without expanding it, so that a bomb is refused before any of it is written."""

from libc.stdint cimport int32_t, int64_t, uint8_t

import numpy as np

cdef enum:
    CLEAR = 256
    HEADER_BYTES = 3


cdef class Measurer:
    cdef readonly int64_t size
    cdef readonly str fault
    cdef int64_t bit, group  # where the next code starts, and where codes of its width started
    cdef int width, widest, next_code, previous_length
    cdef bint clears
    cdef int32_t[::1] lengths

    def __init__(self, int widest, bint clears):
        self.bit = self.group = 8 * HEADER_BYTES
        self.width, self.widest, self.clears, self.next_code = 9, widest, clears, 256 + clears
        self.lengths = np.ones(1 << 16, np.int32)

    @property
    def offset(self):
        return self.bit // 8

    cdef void set_width(self, int width) noexcept nogil:
        """Codes are written eight at a time, and a change of width wastes the rest of the eight."""
        cdef int64_t eight = 8 * self.width
        self.bit = self.group = self.group + (self.bit - self.group + eight - 1) // eight * eight
        self.width = width

    def measure(self, const uint8_t[::1] window):
        """Go through `window`, which starts at `offset`."""
        cdef int64_t start = self.bit // 8, at
        cdef int code = 0
        cdef bint unknown = False
        with nogil:
            while True:
                # With a limit of 9 bits, compress still went on to 10.
                if self.next_code >= 1 << self.width and self.width < max(self.widest, 10):
                    self.set_width(self.width + 1)
                if self.bit + self.width > 8 * (start + window.shape[0]):
                    break
                at = self.bit // 8 - start
                code = window[at] | window[at + 1] << 8 | (window[at + 2] << 16 if at + 2 < window.shape[0] else 0)
                code = code >> (self.bit & 7) & ((1 << self.width) - 1)
                unknown = code > (min(self.next_code, (1 << self.widest) - 1) if self.previous_length else 255)
                if unknown:
                    break
                self.bit += self.width
                if code == CLEAR and self.clears:
                    self.next_code = CLEAR
                    self.set_width(9)
                    continue
                if self.previous_length and self.next_code < 1 << self.widest:
                    self.lengths[self.next_code] = self.previous_length + 1
                    self.next_code += 1
                self.previous_length = self.lengths[code]
                self.size += self.previous_length
        if unknown:
            self.fault = f"code {code} is not in the table yet"
