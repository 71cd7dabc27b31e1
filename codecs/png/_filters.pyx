"""PNG's row filters, done and undone.

The inner loops run on pointers, so that they vectorize. Each public function first checks that every row has the
length that the loops are given, and takes its pointers by a checked index.
"""

from libc.math cimport log2
from libc.stdint cimport int16_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

cdef enum:
    NONE, SUB, UP, AVERAGE, PAETH
    SUM, ENTROPY, PAIRS
    LANES = 8  # bytes in the largest pixel

# By the sum, the last is left out and ties go to the first, as in Pillow: its choice is then among ours.
cdef int[5] TURNS = [NONE, UP, SUB, PAETH, AVERAGE]


cdef extern from *:
    """
    /* Undoing a filter is serial along a row, so only one pixel's bytes can go together, which no compiler sees. */
    typedef int16_t lanes __attribute__((vector_size(16)));
    typedef uint8_t lane_bytes __attribute__((vector_size(8)));

    static inline lanes no_lanes(void) { return (lanes){0}; }
    static inline lanes load(const uint8_t *from) {
        lane_bytes bytes;
        memcpy(&bytes, from, sizeof bytes);
        return __builtin_convertvector(bytes, lanes);
    }
    static inline lanes store_sum(uint8_t *to, lanes first, lanes second) {
        lanes sum = (first + second) & 255;
        lane_bytes bytes = __builtin_convertvector(sum, lane_bytes);
        memcpy(to, &bytes, sizeof bytes);
        return sum;
    }
    static inline lanes average_lanes(lanes left, lanes up) { return (left + up) >> 1; }
    static inline lanes pick(lanes where, lanes yes, lanes no) { return (where & yes) | (~where & no); }
    static inline lanes paeth_lanes(lanes left, lanes up, lanes corner) {
        lanes low, high, bound = 3 * corner - up - left;
        for (int i = 0; i < 8; i++) low[i] = left[i] < up[i] ? left[i] : up[i];
        high = left + up - low;
        return pick(bound > low, pick(high > bound, corner, low), high);
    }
    """
    ctypedef struct lanes:
        pass
    lanes no_lanes() noexcept nogil
    lanes load(const uint8_t *) noexcept nogil
    lanes store_sum(uint8_t *, lanes, lanes) noexcept nogil
    lanes average_lanes(lanes, lanes) noexcept nogil
    lanes paeth_lanes(lanes, lanes, lanes) noexcept nogil


cdef inline uint8_t predicted(int filter, int16_t left, int16_t up, int16_t corner) noexcept nogil:
    """Paeth's choice is made by where one bound falls, which gives the same as the standard's three distances."""
    cdef int16_t low = min(left, up), high = max(left, up), bound = 3 * corner - up - left
    if filter == PAETH:
        corner = low if high <= bound else corner
        return high if bound <= low else corner
    return left if filter == SUB else up if filter == UP else (left + up) >> 1 if filter == AVERAGE else 0


cdef inline void undo_by_pixel(int filter, const uint8_t *data, const uint8_t *above, uint8_t *out,
                               Py_ssize_t size, Py_ssize_t step) noexcept nogil:
    """Each step writes LANES bytes. Those past its pixel are rubbish, which the next steps write over."""
    cdef lanes left = no_lanes(), corner = no_lanes(), up
    cdef Py_ssize_t i = 0
    cdef uint8_t last = 0
    if step == 1:  # a lone byte is quicker in a plain register
        for i in range(size):
            last = out[i] = data[i] + predicted(filter, last, above[i], above[i - 1] if i else 0)
        return
    while i + LANES <= size:
        up = load(above + i)
        if filter == AVERAGE:
            left = average_lanes(left, up)
        elif filter == PAETH:
            left = paeth_lanes(left, up, corner)
        left = store_sum(out + i, load(data + i), left)
        corner = up
        i += step
    while i < size:
        out[i] = data[i] + predicted(filter, out[i - step] if i >= step else 0, above[i],
                                     above[i - step] if i >= step else 0)
        i += 1


cdef void undo(int filter, const uint8_t *data, const uint8_t *above, uint8_t *out,
               Py_ssize_t size, Py_ssize_t step) noexcept nogil:
    cdef Py_ssize_t i
    if filter == NONE:
        memcpy(out, data, size)
    elif filter == UP:
        for i in range(size):
            out[i] = data[i] + above[i]
    elif filter == SUB:
        undo_by_pixel(SUB, data, above, out, size, step)
    elif filter == AVERAGE:
        undo_by_pixel(AVERAGE, data, above, out, size, step)
    else:
        undo_by_pixel(PAETH, data, above, out, size, step)


cdef inline void apply_one(int filter, const uint8_t *row, const uint8_t *above, uint8_t *out,
                           Py_ssize_t size, Py_ssize_t step) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(min(step, size)):
        out[i] = row[i] - predicted(filter, 0, above[i], 0)
    for i in range(step, size):
        out[i] = row[i] - predicted(filter, row[i - step], above[i], above[i - step])


cdef void apply(int filter, const uint8_t *row, const uint8_t *above, uint8_t *out,
                Py_ssize_t size, Py_ssize_t step) noexcept nogil:
    """A constant filter gives each its own loop."""
    if filter == SUB:
        apply_one(SUB, row, above, out, size, step)
    elif filter == UP:
        apply_one(UP, row, above, out, size, step)
    elif filter == AVERAGE:
        apply_one(AVERAGE, row, above, out, size, step)
    elif filter == PAETH:
        apply_one(PAETH, row, above, out, size, step)
    else:
        memcpy(out, row, size)


cdef int check_lengths(const uint8_t[:, ::1] stored, const uint8_t[:, ::1] rows, const uint8_t[::1] above,
                       Py_ssize_t step) except -1:
    if not (0 < rows.shape[1] == above.shape[0] == stored.shape[1] - 1 and 0 < step <= LANES):
        raise ValueError("the rows differ in length, or a pixel's size is impossible")
    return 0


def unfilter(const uint8_t[:, ::1] stored, const uint8_t[::1] above, Py_ssize_t pixel_bytes, uint8_t[:, ::1] rows):
    """Fill `rows` from `stored`, where each follows its filter's number. Return how many came before an unknown one."""
    cdef Py_ssize_t y = 0
    cdef const uint8_t *up = &above[0]
    check_lengths(stored, rows, above, pixel_bytes)
    with nogil:
        while y < stored.shape[0] and stored[y, 0] <= PAETH:
            undo(stored[y, 0], &stored[y, 1], up, &rows[y, 0], rows.shape[1], pixel_bytes)
            up = &rows[y, 0]
            y += 1
    return y


def filter_rows(const uint8_t[:, ::1] rows, const uint8_t[::1] above, Py_ssize_t pixel_bytes, uint8_t[:, ::1] stored):
    """Fill each row of `stored` by the filter whose number already starts it."""
    cdef Py_ssize_t y
    cdef const uint8_t *up = &above[0]
    check_lengths(stored, rows, above, pixel_bytes)
    with nogil:
        for y in range(rows.shape[0]):
            apply(stored[y, 0], &rows[y, 0], up, &stored[y, 1], rows.shape[1], pixel_bytes)
            up = &rows[y, 0]


cdef uint64_t cost_by_sum(const uint8_t *data, Py_ssize_t size) noexcept nogil:
    cdef uint64_t total = 0
    cdef Py_ssize_t i
    for i in range(size):
        total += min(data[i], <uint8_t>-data[i])
    return total


cdef uint64_t cost_by_entropy(const uint8_t *data, Py_ssize_t size) noexcept nogil:
    cdef uint32_t counts[256]
    cdef double bits = 0
    cdef Py_ssize_t i
    memset(counts, 0, sizeof(counts))
    for i in range(size):
        counts[data[i]] += 1
    for i in range(256):
        if counts[i]:
            bits += counts[i] * log2(<double>size / counts[i])
    return <uint64_t>bits


cdef uint64_t cost_by_pairs(const uint8_t *data, Py_ssize_t size, uint32_t *seen, uint32_t mark) noexcept nogil:
    """How many different pairs of bytes there are. `seen` has a place for each, and none holds `mark` yet."""
    cdef uint64_t total = 0
    cdef Py_ssize_t i, pair
    for i in range(1, size):
        pair = data[i - 1] << 8 | data[i]
        total += seen[pair] != mark
        seen[pair] = mark
    return total


def choose_filters(const uint8_t[:, ::1] rows, const uint8_t[::1] above, Py_ssize_t pixel_bytes, int measure,
                   uint8_t[:, ::1] stored):
    """Start each row of `stored` with the filter that costs it least by that measure. The rest of it is scratch."""
    cdef uint32_t[::1] seen = memoryview(bytearray(4 << 16)).cast("I")
    cdef const uint8_t *up = &above[0]
    cdef uint8_t *out
    cdef Py_ssize_t y, size = rows.shape[1]
    cdef uint64_t cost, least = 0
    cdef int turn, filter
    check_lengths(stored, rows, above, pixel_bytes)
    with nogil:
        for y in range(rows.shape[0]):
            out = &stored[y, 1]
            for turn in range(4 if measure == SUM else 5):
                filter = TURNS[turn]
                apply(filter, &rows[y, 0], up, out, size, pixel_bytes)
                if measure == SUM:
                    cost = cost_by_sum(out, size)
                elif measure == ENTROPY:
                    cost = cost_by_entropy(out, size)
                else:
                    cost = cost_by_pairs(out, size, &seen[0], 5 * y + filter + 1)
                if filter == NONE or cost < least:
                    stored[y, 0], least = filter, cost
            up = &rows[y, 0]
