"""Loops that fit pixels to fewer colors, with Floyd-Steinberg diffusion where asked.

`errors` is shaped (width + 1, channels): the sixteenths of error that the row above left, after a margin.
"""

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

import numpy as np

cdef enum:
    ENTRIES = 256
    BOX_BITS = 4  # a box of colors is 16 levels wide
    CELL_BITS = 2  # and a cell 4
    FEW = 4
    CACHE_BITS = 14
    UNSEEN = 0
    CROWDED = 1
    MARK = 0x100  # is flipped in a cell's entries. They never fall, so the result is neither of the above.


cdef struct Diffusion:
    int right, below_left, below  # sixteenths, waiting for the next pixel of one channel


cdef inline int _wanted(int sample, int32_t from_above, const Diffusion *waiting) noexcept nogil:
    return min(255, max(0, sample + (from_above + waiting.right) // 16))


cdef inline int32_t _spread(int error, Diffusion *waiting) noexcept nogil:
    """Return all that the pixel below and to the left gets."""
    cdef int32_t complete = waiting.below_left + 3 * error
    waiting.right, waiting.below_left, waiting.below = 7 * error, waiting.below + 5 * error, error
    return complete


cdef inline uint32_t _place(int red, int green, int blue, int bits) noexcept nogil:
    return ((red >> bits) << (8 - bits) | green >> bits) << (8 - bits) | blue >> bits


cdef inline uint64_t _in_lanes(uint64_t low, uint64_t middle, uint64_t high) noexcept nogil:
    """Multiplying two of these, one in reverse order, leaves their dot product in the high lane."""
    return low | middle << 20 | high << 40


cdef class Nearest:
    """Finds the first of the palette entries nearest to a color.

    Space is cut into boxes, and those into cells. When a color first falls in one, the entries that could be nearest
    to any of its colors are listed. Most cells have at most four, which are compared without a branch.
    """

    cdef int colors[ENTRIES][3]
    cdef uint64_t lanes[ENTRIES]
    cdef int32_t bias[ENTRIES]
    cdef uint8_t distinct[ENTRIES]
    cdef int distinct_count
    cdef uint8_t[:, ::1] box_entries
    cdef int32_t[::1] box_counts
    cdef uint32_t[::1] cells  # four entries each, a byte apiece, from the low end
    cdef uint32_t[::1] cache  # for crowded cells: a color, then its entry in the low byte

    def __init__(self, const uint8_t[:, :] palette):
        if not 0 < palette.shape[0] <= ENTRIES:
            raise ValueError("a palette has 1 to 256 entries")
        cdef int entry, red, green, blue
        seen = set()
        for entry in range(palette.shape[0]):
            red, green, blue = palette[entry, 0], palette[entry, 1], palette[entry, 2]
            self.colors[entry][:] = [red, green, blue]
            self.lanes[entry] = _in_lanes(blue, green, red)
            self.bias[entry] = (red * red + green * green + blue * blue) << 8 | entry
            if (color := _place(red, green, blue, 0)) not in seen:
                seen.add(color)
                self.distinct[self.distinct_count] = entry
                self.distinct_count += 1
        self.box_entries = np.empty((1 << 3 * (8 - BOX_BITS), ENTRIES), np.uint8)
        self.box_counts = np.zeros(1 << 3 * (8 - BOX_BITS), np.int32)
        self.cells = np.zeros(1 << 3 * (8 - CELL_BITS), np.uint32)
        self.cache = np.zeros(1 << CACHE_BITS, np.uint32)
        self.cache[0] = self.best_of(self.distinct, self.distinct_count, 0)  # an empty slot reads as black

    cdef inline int32_t score(self, uint8_t entry, uint64_t color) noexcept nogil:
        """The squared distance, less what all entries share, and then the entry in the low byte."""
        return self.bias[entry] - <int32_t>((color * self.lanes[entry] >> 40 & 0xFFFFF) << 9)

    cdef inline uint8_t best_of(self, const uint8_t *entries, int count, uint64_t color) noexcept nogil:
        cdef int32_t i, best = self.score(entries[0], color)
        for i in range(1, count):
            best = min(best, self.score(entries[i], color))
        return best & 255

    cdef int shortlist(self, const uint8_t *entries, int count, int red, int green, int blue, int bits,
                       uint8_t *kept) noexcept nogil:
        """Keep the entries that, somewhere in the color's cube, are no worse than the one nearest its middle."""
        cdef int i, c, gain, total = 0, side = (1 << bits) - 1
        red, green, blue = red & ~side, green & ~side, blue & ~side
        cdef uint64_t corner = _in_lanes(red, green, blue)
        cdef uint8_t rival = self.best_of(entries, count, corner + _in_lanes(1, 1, 1) * (side // 2))
        cdef int32_t to_beat = self.score(rival, corner)
        for i in range(count):
            gain = 0
            for c in range(3):
                gain += max(0, self.colors[entries[i]][c] - self.colors[rival][c])
            kept[total] = entries[i]
            total += self.score(entries[i], corner) - (gain * side << 9) <= to_beat
        return total

    cdef int search(self, int red, int green, int blue) except -1 nogil:
        cdef uint32_t box = _place(red, green, blue, BOX_BITS), cell = _place(red, green, blue, CELL_BITS)
        cdef uint32_t color = _place(red, green, blue, 0), slot = <uint32_t>(color * 2654435761u) >> (32 - CACHE_BITS)
        cdef uint8_t *in_box = &self.box_entries[box, 0]
        cdef uint8_t kept[ENTRIES]
        cdef int i, count
        if self.cells[cell] == UNSEEN:
            if not self.box_counts[box]:
                self.box_counts[box] = self.shortlist(self.distinct, self.distinct_count, red, green, blue, BOX_BITS,
                                                      in_box)
            count = self.shortlist(in_box, self.box_counts[box], red, green, blue, CELL_BITS, kept)
            if count <= FEW:
                for i in range(FEW):
                    self.cells[cell] |= <uint32_t>kept[min(i, count - 1)] << 8 * i
                self.cells[cell] ^= MARK
                return self.best_of(kept, count, _in_lanes(red, green, blue))
            self.cells[cell] = CROWDED
        if self.cache[slot] >> 8 != color:
            self.cache[slot] = color << 8 | self.best_of(in_box, self.box_counts[box], _in_lanes(red, green, blue))
        return self.cache[slot] & 255

    cdef inline int find(self, int red, int green, int blue) except -1 nogil:
        cdef uint32_t few = self.cells[_place(red, green, blue, CELL_BITS)]
        if few <= CROWDED:
            return self.search(red, green, blue)
        few ^= MARK
        cdef uint64_t color = _in_lanes(red, green, blue)
        return min(min(self.score(few & 255, color), self.score(few >> 8 & 255, color)),
                   min(self.score(few >> 16 & 255, color), self.score(few >> 24, color))) & 255

    def index(self, const uint8_t[:, :, ::1] band, uint8_t[:, :, ::1] out, int32_t[:, ::1] errors):
        """Write each RGB pixel's index, diffusing unless `errors` is None. Return whether every color was found."""
        cdef Py_ssize_t y, width = band.shape[1], step = band.shape[2]
        cdef int missed = 0
        cdef bint dither = errors is not None
        if step < 3 or out.shape[1] != width or (dither and (errors.shape[0] != width + 1 or errors.shape[1] != 3)):
            raise ValueError("the rows differ in shape")
        with nogil:
            for y in range(band.shape[0]):
                if dither:
                    missed |= self.dither_row(&band[y, 0, 0], step, width, &out[y, 0, 0], &errors[0, 0])
                else:
                    missed |= self.index_row(&band[y, 0, 0], step, width, &out[y, 0, 0])
        return not missed

    cdef int index_row(self, const uint8_t *pixel, Py_ssize_t step, Py_ssize_t width, uint8_t *out) except -1 nogil:
        cdef Py_ssize_t x
        cdef int entry
        cdef uint64_t missed = 0
        for x in range(width):
            entry = self.find(pixel[0], pixel[1], pixel[2])
            missed |= self.lanes[entry] ^ _in_lanes(pixel[2], pixel[1], pixel[0])
            out[x] = entry
            pixel += step
        return missed != 0

    cdef int dither_row(self, const uint8_t *pixel, Py_ssize_t step, Py_ssize_t width, uint8_t *out,
                        int32_t *errors) except -1 nogil:
        cdef Py_ssize_t x, c
        cdef int entry, missed = 0
        cdef int wanted[3]
        cdef Diffusion waiting[3]
        for c in range(3):
            waiting[c] = Diffusion(0, 0, 0)
        for x in range(width):
            for c in range(3):
                wanted[c] = _wanted(pixel[c], errors[3 + c], &waiting[c])
            entry = self.find(wanted[0], wanted[1], wanted[2])
            for c in range(3):
                missed |= wanted[c] ^ self.colors[entry][c]
                errors[c] = _spread(wanted[c] - self.colors[entry][c], &waiting[c])
            out[x] = entry
            pixel, errors = pixel + step, errors + 3
        for c in range(3):
            errors[c] = waiting[c].below_left
        return missed != 0


def diffuse(const uint8_t[:, :, ::1] band, const uint8_t[:, ::1] levels, uint8_t[:, :, ::1] out,
            int32_t[:, ::1] errors):
    """Move each sample to a level: `levels[c, v]` is the one for value v of channel c."""
    cdef Py_ssize_t y, x, c
    cdef int wanted
    cdef Diffusion waiting
    with nogil:
        for y in range(band.shape[0]):
            for c in range(band.shape[2]):
                waiting = Diffusion(0, 0, 0)
                for x in range(band.shape[1]):
                    wanted = _wanted(band[y, x, c], errors[x + 1, c], &waiting)
                    out[y, x, c] = levels[c, wanted]
                    errors[x, c] = _spread(wanted - levels[c, wanted], &waiting)
                errors[band.shape[1], c] = waiting.below_left
