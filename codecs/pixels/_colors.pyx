"""Loops that list a picture's colors, and sum and sort them for the quantizer."""

from libc.stdint cimport int16_t, int64_t, uint8_t, uint32_t

import numpy as np

cdef enum:
    ENTRIES = 256
    SLOT_BITS = 12
    SLOTS = 1 << SLOT_BITS


cdef inline uint32_t _rgba(const uint8_t *pixel, Py_ssize_t channels) noexcept nogil:
    """A pixel as one number, with alpha highest so that transparent colors sort first."""
    cdef uint32_t alpha = 255 if channels & 1 else pixel[channels - 1]
    return alpha << 24 | (pixel[2] << 16 | pixel[1] << 8 | pixel[0] if channels > 2 else pixel[0] * 0x010101)


cdef class FewColors:
    """A set of up to 256 colors, from bands of grey or RGB, with or without alpha."""

    cdef uint32_t colors[SLOTS]
    cdef int16_t numbers[SLOTS]  # from 1; a free slot has 0
    cdef int count

    cdef inline uint32_t slot_of(self, uint32_t color) noexcept nogil:
        cdef uint32_t slot = <uint32_t>(color * 2654435761u) >> (32 - SLOT_BITS)
        while self.colors[slot] != color and self.numbers[slot]:
            slot = (slot + 1) % SLOTS
        return slot

    def add(self, const uint8_t[:, :, ::1] band):
        """Return whether there was room for all its colors."""
        cdef Py_ssize_t i, channels = band.shape[2]
        cdef const uint8_t *pixels = &band[0, 0, 0] if band.shape[0] else NULL
        cdef uint32_t color, slot
        with nogil:
            for i in range(band.shape[0] * band.shape[1]):
                color = _rgba(pixels + i * channels, channels)
                slot = self.slot_of(color)
                if not self.numbers[slot]:
                    if self.count == ENTRIES:
                        with gil:
                            return False
                    self.count += 1
                    self.colors[slot], self.numbers[slot] = color, self.count
        return True

    def number(self):
        """Put the colors in order. Return them as RGBA, shaped (count, 4)."""
        colors = sorted([self.colors[slot] for slot in range(SLOTS) if self.numbers[slot]])
        for number, color in enumerate(colors, 1):
            self.numbers[self.slot_of(color)] = number
        return np.array(colors, "<u4").view(np.uint8).reshape(-1, 4)

    def index(self, const uint8_t[:, :, ::1] band):
        """Make a band of each color's place in that order."""
        indices = np.empty((band.shape[0], band.shape[1], 1), np.uint8)
        cdef uint8_t[::1] out = indices.reshape(-1)
        cdef Py_ssize_t i, channels = band.shape[2]
        cdef const uint8_t *pixels = &band[0, 0, 0] if band.shape[0] else NULL
        with nogil:
            for i in range(out.shape[0]):
                out[i] = self.numbers[self.slot_of(_rgba(pixels + i * channels, channels))] - 1
        return indices


def moments(const uint8_t[:, ::1] pixels):
    """Return the sums of red, green and blue, and those of their products, 3 by 3."""
    cdef int64_t r, g, b, red = 0, green = 0, blue = 0, rr = 0, rg = 0, rb = 0, gg = 0, gb = 0, bb = 0
    cdef Py_ssize_t i
    for i in range(pixels.shape[0]):
        r, g, b = pixels[i, 0], pixels[i, 1], pixels[i, 2]
        red, green, blue = red + r, green + g, blue + b
        rr, rg, rb, gg, gb, bb = rr + r * r, rg + r * g, rb + r * b, gg + g * g, gb + g * b, bb + b * b
    return [red, green, blue], [[rr, rg, rb], [rg, gg, gb], [rb, gb, bb]]


def part(uint8_t[:, ::1] pixels, direction, int64_t limit):
    """Move to the front the pixels whose dot product with `direction` is over `limit`. Return their number."""
    cdef int64_t red, green, blue
    cdef Py_ssize_t i, c, count = 0
    cdef bint beyond
    red, green, blue = direction
    for i in range(pixels.shape[0]):
        beyond = pixels[i, 0] * red + pixels[i, 1] * green + pixels[i, 2] * blue > limit
        for c in range(3):  # swapping every pixel is faster than asking
            pixels[i, c], pixels[count, c] = pixels[count, c], pixels[i, c]
        count += beyond
    return count


def totals(const uint8_t[:, ::1] pixels, const uint8_t[::1] indices):
    """For each index, the sums of its pixels' red, green and blue, and their number."""
    result = np.zeros((ENTRIES, 4), np.int64)
    cdef int64_t[:, ::1] sums = result
    cdef Py_ssize_t i, c
    for i in range(pixels.shape[0]):
        for c in range(3):
            sums[indices[i], c] += pixels[i, c]
        sums[indices[i], 3] += 1
    return result
