"""TYPE=runcode: a count less one, then a pixel."""

from libc.stdint cimport uint8_t
from libc.string cimport memset


cdef class Decoder:
    cdef readonly Py_ssize_t offset
    cdef readonly str fault
    cdef Py_ssize_t channels, row

    def __init__(self, Py_ssize_t offset, Py_ssize_t channels):
        self.offset, self.channels = offset, channels

    def decode(self, const uint8_t[::1] window, uint8_t[:, ::1] rows):
        cdef Py_ssize_t y = 0, x = 0, end = 0, at = 0, whole = 0, c, size = self.channels
        with nogil:
            while y < rows.shape[0] and at + size < window.shape[0]:
                end = x + (window[at] + 1) * size
                if end > rows.shape[1]:
                    break
                if size == 1:
                    memset(&rows[y, x], window[at + 1], end - x)  # both ends are checked above
                    x = end
                elif size == 3:  # the usual case, which is markedly faster unrolled
                    while x < end:
                        rows[y, x], rows[y, x + 1], rows[y, x + 2] = window[at + 1], window[at + 2], window[at + 3]
                        x += 3
                while x < end:
                    for c in range(size):
                        rows[y, x + c] = window[at + 1 + c]
                    x += size
                at += size + 1
                if x == rows.shape[1]:
                    y, x, whole = y + 1, 0, at
        self.row += y
        if end > rows.shape[1]:
            whole = at
            self.fault = f"a run of {window[at] + 1} at x={x // size:,} crosses the end of row {self.row:,}"
        self.offset += whole
        return y


def encode(const uint8_t[:, :, ::1] band, uint8_t[::1] out):
    """Return the bytes used."""
    cdef Py_ssize_t y, x, c, record = 0, at = 0, size = band.shape[2]
    cdef bint same
    with nogil:
        for y in range(band.shape[0]):
            for x in range(band.shape[1]):
                same, c = x > 0 and out[record] < 255, 0
                while same and c < size:
                    same, c = band[y, x, c] == out[record + 1 + c], c + 1
                if same:
                    out[record] += 1
                else:
                    record, at = at, at + size + 1
                    out[record] = 0
                    for c in range(size):
                        out[record + 1 + c] = band[y, x, c]
    return at
