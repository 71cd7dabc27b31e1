"""Loops that rescale samples."""

from libc.stdint cimport uint8_t, uint64_t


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


def shrink(const uint8_t[:, ::1] rows, Py_ssize_t top, Py_ssize_t height, Py_ssize_t out_height,
           uint64_t[::1] sums, uint8_t[:, :, ::1] out):
    """Area-average the rows from number `top` on. Return the number of output rows that they complete.

    `sums` holds the unfinished output row between calls.
    Positions count in units of which an input row has `out_height` and an output row `height`, so all is exact.
    """
    cdef Py_ssize_t y, i, done = 0
    cdef uint64_t room
    cdef unsigned share
    with nogil:
        for y in range(rows.shape[0]):
            room = height - (top + y) * out_height % height
            share = min(<uint64_t>out_height, room)
            for i in range(rows.shape[1]):
                sums[i] += share * rows[y, i]
            if share == room:
                _shrink_row(sums, rows.shape[1] // out.shape[2], height, out, done)
                done += 1
                for i in range(rows.shape[1]):
                    sums[i] = (out_height - share) * rows[y, i]
    return done


cdef int _shrink_row(const uint64_t[::1] sums, Py_ssize_t width, Py_ssize_t height, uint8_t[:, :, ::1] out,
                     Py_ssize_t y) except -1 nogil:
    cdef Py_ssize_t c, x, column, out_width = out.shape[1], channels = out.shape[2]
    cdef uint64_t total, room, area = width * height
    for c in range(channels):
        total, room, column = 0, width, 0
        for x in range(width):
            if room > <uint64_t>out_width:
                total += out_width * sums[x * channels + c]
                room -= out_width
            else:
                out[y, column, c] = (total + room * sums[x * channels + c] + area // 2) // area
                column += 1
                total = (out_width - room) * sums[x * channels + c]
                room += width - out_width
    return 0
