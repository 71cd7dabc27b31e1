"""Loops that resample. Output i is the sum, over each k, of `weights[i, k]` times input `starts[i] + k`.

The inner loops run on pointers, so that the compiler vectorizes them. `_span` checks both ends of each run first.
"""

from libc.stdint cimport uint8_t

import numpy as np

ctypedef fused Sample:
    uint8_t
    float

# A pixel is worked on as one vector of four numbers, however many channels it has.
cdef extern from *:
    """
    enum { LANES = 4 };
    typedef float Lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float)), may_alias));
    static const Lanes NO_LANES = {0};
    """
    enum: LANES
    ctypedef float Lanes
    const Lanes NO_LANES


cdef inline int _span(Py_ssize_t start, Py_ssize_t count, Py_ssize_t size) except -1 nogil:
    if start < 0 or count < 0 or count > size - start:
        with gil:
            raise IndexError(f"{count} from {start} is not within {size}")
    return 0


def add_rows(const uint8_t[:, ::1] rows, const Py_ssize_t[::1] starts, const float[:, ::1] weights,
             float[:, ::1] sums):
    """Add these rows' share to each output row. The rest of its inputs may lie before or after them."""
    cdef Py_ssize_t y, k, i, size = sums.shape[1]
    cdef const uint8_t* row
    cdef float* total
    cdef float weight
    _span(0, size, rows.shape[1])
    with nogil:
        for y in range(sums.shape[0]):
            for k in range(max(0, -starts[y]), min(weights.shape[1], rows.shape[0] - starts[y])):
                weight, row, total = weights[y, k], &rows[starts[y] + k, 0], &sums[y, 0]
                if weight != 0:
                    for i in range(size):
                        total[i] += weight * row[i]


def across(const Sample[:, ::1] rows, const Py_ssize_t[::1] starts, const float[:, ::1] weights, Py_ssize_t channels,
           uint8_t[:, ::1] out):
    """Resample each row of pixels."""
    cdef Py_ssize_t y, x, i, size = rows.shape[1], width = weights.shape[0], taps = weights.shape[1]
    cdef float[::1] before = np.zeros(size + LANES, np.float32), after = np.empty(width * channels + LANES, np.float32)
    cdef const Sample* row
    cdef float* wide = &before[0]
    _span(0, channels, LANES)
    _span(0, width * channels, out.shape[1])
    for x in range(width):
        _span(starts[x], taps, size // max(1, channels))
    with nogil:
        for y in range(rows.shape[0]):
            row = &rows[y, 0]
            for i in range(size):
                wide[i] = row[i]
            _weigh(wide, &starts[0], &weights[0, 0], width, taps, channels, &after[0])
            _round(&after[0], width * channels, &out[y, 0])


cdef void _weigh(const float* row, const Py_ssize_t* starts, const float* weights, Py_ssize_t width, Py_ssize_t taps,
                 Py_ssize_t channels, float* out) noexcept nogil:
    """Lanes past a pixel's channels spill into the next pixel, which overwrites them."""
    cdef Py_ssize_t x, k
    cdef const float* pixel
    cdef Lanes total
    for x in range(width):
        pixel, total = row + starts[x] * channels, NO_LANES
        for k in range(taps):
            total += weights[x * taps + k] * (<const Lanes*>(pixel + k * channels))[0]
        (<Lanes*>(out + x * channels))[0] = total


def rounded(const float[:, ::1] sums, uint8_t[:, ::1] out):
    cdef Py_ssize_t y
    _span(0, sums.shape[1], out.shape[1])
    with nogil:
        for y in range(sums.shape[0]):
            _round(&sums[y, 0], sums.shape[1], &out[y, 0])


cdef void _round(const float* values, Py_ssize_t count, uint8_t* out) noexcept nogil:
    cdef Py_ssize_t i
    cdef short level
    for i in range(count):
        level = <short><int>(values[i] + <float>0.5)
        out[i] = min(<short>255, max(<short>0, level))
