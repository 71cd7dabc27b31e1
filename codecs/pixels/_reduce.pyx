"""Loops that fit pixels to fewer colors, with Floyd-Steinberg diffusion where asked.

`errors` is shaped (2, width + 2, channels): sixteenths of error for this row and the next, with a margin each side.
"""

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

import numpy as np

cdef enum:
    CACHE_BITS = 16


cdef inline int _clamp(int value) noexcept nogil:
    return 0 if value < 0 else 255 if value > 255 else value


cdef inline int _spread(int32_t[:, :, ::1] errors, Py_ssize_t x, Py_ssize_t c, int error) except -1 nogil:
    errors[0, x + 2, c] += 7 * error
    errors[1, x, c] += 3 * error
    errors[1, x + 1, c] += 5 * error
    errors[1, x + 2, c] += error
    return 0


cdef int _next_row(int32_t[:, :, ::1] errors) except -1 nogil:
    cdef Py_ssize_t x, c
    for x in range(errors.shape[1]):
        for c in range(errors.shape[2]):
            errors[0, x, c] = errors[1, x, c]
            errors[1, x, c] = 0
    return 0


cdef class Nearest:
    """Finds the first of the palette entries nearest to a color."""

    cdef const uint8_t[:, ::1] palette
    cdef int32_t[:, ::1] by_green  # red, green, blue and index of each entry, in order of green
    cdef int32_t[::1] first_from  # for each green, the first place in that order with as much or more
    cdef uint64_t[::1] cache  # a color plus one, then its index in the low byte

    def __init__(self, palette):
        order = np.argsort(palette[:, 1], kind="stable")
        self.palette = palette
        self.by_green = np.column_stack([palette[order], order]).astype(np.int32, order="C")
        self.first_from = np.searchsorted(palette[order, 1], np.arange(256)).astype(np.int32)
        self.cache = np.zeros(1 << CACHE_BITS, np.uint64)

    cdef int find(self, int red, int green, int blue) except -1 nogil:
        cdef uint32_t key = (red << 16 | green << 8 | blue) + 1
        cdef uint32_t slot = <uint32_t>(key * 2654435761u) >> (32 - CACHE_BITS)
        if self.cache[slot] >> 8 != key:
            self.cache[slot] = <uint64_t>key << 8 | self.search(red, green, blue)
        return self.cache[slot] & 255

    cdef int search(self, int red, int green, int blue) except -1 nogil:
        """Walk outward from the color's green, until green alone is further than the best so far."""
        cdef int i, step, r, g, b, best = 1 << 30  # a distance, then an index in the low byte
        for step in range(-1, 2, 2):
            i = self.first_from[green] - (step < 0)
            while 0 <= i < self.by_green.shape[0]:
                r, g, b = self.by_green[i, 0] - red, self.by_green[i, 1] - green, self.by_green[i, 2] - blue
                if g * g << 8 > best:
                    break
                best = min(best, (r * r + g * g + b * b) << 8 | self.by_green[i, 3])
                i += step
        return best & 255

    def index(self, const uint8_t[:, :, ::1] band, uint8_t[:, :, ::1] out, int32_t[:, :, ::1] errors):
        """Write each RGB pixel's index, diffusing unless `errors` is None. Return whether every color was found."""
        cdef Py_ssize_t y, x, c
        cdef int entry
        cdef int wanted[3]
        cdef bint exact = True, dither = errors is not None
        with nogil:
            for y in range(band.shape[0]):
                for x in range(band.shape[1]):
                    for c in range(3):
                        wanted[c] = _clamp(band[y, x, c] + errors[0, x + 1, c] // 16) if dither else band[y, x, c]
                    entry = out[y, x, 0] = self.find(wanted[0], wanted[1], wanted[2])
                    for c in range(3):
                        exact &= self.palette[entry, c] == band[y, x, c]
                        if dither:
                            _spread(errors, x, c, wanted[c] - self.palette[entry, c])
                if dither:
                    _next_row(errors)
        return exact


def diffuse(const uint8_t[:, :, ::1] band, const uint8_t[:, ::1] levels, uint8_t[:, :, ::1] out,
            int32_t[:, :, ::1] errors):
    """Move each sample to a level: `levels[c, v]` is the one for value v of channel c."""
    cdef Py_ssize_t y, x, c
    cdef int wanted
    with nogil:
        for y in range(band.shape[0]):
            for x in range(band.shape[1]):
                for c in range(band.shape[2]):
                    wanted = _clamp(band[y, x, c] + errors[0, x + 1, c] // 16)
                    out[y, x, c] = levels[c, wanted]
                    _spread(errors, x, c, wanted - levels[c, wanted])
            _next_row(errors)
