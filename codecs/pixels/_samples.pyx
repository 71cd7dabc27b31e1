"""Loops that rescale samples."""

from libc.stdint cimport uint8_t


def unpremultiply(const uint8_t[:, ::1] pixels, uint8_t[:, ::1] out):
    """Divide color by alpha, the last channel. Return whether any color was over its alpha."""
    cdef Py_ssize_t i, c, last = pixels.shape[1] - 1
    cdef unsigned alpha, color
    cdef bint clamped = False
    with nogil:
        for i in range(pixels.shape[0]):
            alpha = out[i, last] = pixels[i, last]
            for c in range(last):
                color = pixels[i, c]
                clamped |= color > alpha
                if alpha == 0:
                    color = 0
                elif alpha < 255:
                    color = min(255u, (color * 255 + alpha // 2) // alpha)
                out[i, c] = color
    return clamped


def premultiply(const uint8_t[:, ::1] pixels, uint8_t[:, ::1] out):
    """Multiply color by alpha, the last channel. Return whether dividing would fail to restore a visible color."""
    cdef Py_ssize_t i, c, last = pixels.shape[1] - 1
    cdef unsigned alpha, color
    cdef bint rounded = False
    with nogil:
        for i in range(pixels.shape[0]):
            alpha = out[i, last] = pixels[i, last]
            for c in range(last):
                color = out[i, c] = (pixels[i, c] * alpha + 127) // 255
                if not rounded and 0 < alpha < 255:
                    rounded = (color * 255 + alpha // 2) // alpha != pixels[i, c]
    return rounded
