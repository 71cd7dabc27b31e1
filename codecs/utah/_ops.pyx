"""Utah RLE's operations: walking over them, painting them, and making them."""

from cython cimport view
from libc.stdint cimport int16_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

cdef enum:
    SKIP_LINES = 1
    SET_COLOR = 2
    SKIP_PIXELS = 3
    PIXEL_DATA = 5
    RUN = 6
    END = 7
    LONG_FORM = 0x40
    ALPHA_CHANNEL = 255
    # A shorter run saves nothing, once the span after it has paid for its own opcode.
    SHORTEST_RUN = 8
    # Both Magicks refuse a file that expands 254 times, and a run of this length expands 171 times.
    LONGEST_RUN = 1024


cdef class Walker:
    """Follows the operations from `offset`, which is the start of `line`."""

    cdef readonly Py_ssize_t offset, line, channel, x
    cdef readonly Py_ssize_t painted  # samples, in all channels
    cdef readonly bint ended  # by an EOF opcode
    cdef readonly str fault
    cdef Py_ssize_t sample_bytes

    def __init__(self, Py_ssize_t offset, Py_ssize_t line, Py_ssize_t sample_bytes):
        self.offset, self.line, self.sample_bytes = offset, line, sample_bytes

    def walk(self, const uint8_t[::1] window, Py_ssize_t until, uint8_t[:, :, ::1] planes=None,
             const int16_t[::1] plane_of=None):
        """Go through `window`, which starts at `offset`, until line `until` or an operation that is not whole.

        Paint `planes`, if given: shaped (plane, row, bytes), with the line below `until` as row 0.
        `plane_of` gives each channel's plane, or -1.
        """
        cdef Py_ssize_t at = 0, end, operand, data, count, plane = -1, i, painted = 0
        cdef Py_ssize_t size = self.sample_bytes, line = self.line, channel = self.channel, x = self.x
        cdef int opcode = END
        cdef bint paint = planes is not None, unknown = False
        with nogil:
            while line < until and at + 2 <= window.shape[0]:
                opcode, operand, end = window[at], window[at + 1], at + 2
                if opcode == END:
                    self.ended, at = True, end
                    break
                if opcode & LONG_FORM and opcode != SET_COLOR | LONG_FORM:
                    if at + 4 > window.shape[0]:
                        break
                    opcode, operand, end = opcode ^ LONG_FORM, window[at + 2] | window[at + 3] << 8, at + 4

                if opcode == SKIP_LINES:
                    line, channel, x = line + operand, 0, 0
                elif opcode == SET_COLOR:
                    channel, x = operand, 0
                elif opcode == SKIP_PIXELS:
                    x += operand
                elif opcode == PIXEL_DATA or opcode == RUN:
                    data, count = end, (operand + 1) * size
                    end += 2 if opcode == RUN else count + (count & 1)
                    if end > window.shape[0]:
                        break
                    if paint and plane_of[channel] >= 0 and x * size < planes.shape[2]:
                        # Indexing checks where each copy starts; `end` and this clipping check where it stops.
                        plane, count = plane_of[channel], min(count, planes.shape[2] - x * size)
                        if opcode == PIXEL_DATA:
                            memcpy(&planes[plane, until - 1 - line, x * size], &window[data], count)
                        elif size == 1:
                            memset(&planes[plane, until - 1 - line, x], window[data], count)
                        else:
                            for i in range(count):
                                planes[plane, until - 1 - line, x * size + i] = window[data + (i & 1)]
                    x, painted = x + operand + 1, painted + operand + 1
                else:
                    unknown = True
                    break
                at = end
        self.painted += painted
        if unknown:
            self.fault = f"0x{window[at]:02x} in line {line} is not an opcode"
        self.offset, self.line, self.channel, self.x = self.offset + at, line, channel, x


cdef inline Py_ssize_t _operation(uint8_t[::1] out, Py_ssize_t at, int opcode, Py_ssize_t operand) except -1 nogil:
    if operand < 256:
        out[at], out[at + 1] = opcode, operand
        return at + 2
    out[at], out[at + 1], out[at + 2], out[at + 3] = opcode | LONG_FORM, 0, operand & 255, operand >> 8
    return at + 4


cdef inline Py_ssize_t _next_run(const uint8_t *row, Py_ssize_t start, Py_ssize_t width,
                                 Py_ssize_t *end) noexcept nogil:
    """Return where the first run from `start` on begins, and set its end. Both are `width` if there is none."""
    cdef Py_ssize_t probe = start, first, last
    cdef uint32_t four
    cdef uint64_t eight
    while probe + 4 <= width:  # any run long enough covers one of these groups of four
        memcpy(&four, row + probe, 4)
        if four == four << 8 | four >> 24:
            first, last = probe, probe + 4
            while first > start and row[first - 1] == row[probe]:
                first -= 1
            while last + 8 <= min(width, first + LONGEST_RUN):
                memcpy(&eight, row + last, 8)
                if eight != (<uint64_t>four << 32 | four):
                    break
                last += 8
            while last < min(width, first + LONGEST_RUN) and row[last] == row[probe]:
                last += 1
            if last - first >= SHORTEST_RUN:
                end[0] = last
                return first
        probe += 4
    end[0] = width
    return width


cdef Py_ssize_t _encode_channel(const uint8_t[::1] row, uint8_t[::1] out, Py_ssize_t at) except -1 nogil:
    cdef Py_ssize_t width = row.shape[0], done = 0, first, last = 0, count
    while done < width:
        first = _next_run(&row[0], done, width, &last)
        if first > done:
            count = first - done
            at = _operation(out, at, PIXEL_DATA, count - 1)
            out[at + count] = 0  # the filler, if one is needed; and this checks the far end of the copy
            memcpy(&out[at], &row[done], count)
            at += count + (count & 1)
        if last > first:
            at = _operation(out, at, RUN, last - first - 1)
            out[at], out[at + 1] = row[first], 0
            at += 2
        done = last
    return at


def encode(const uint8_t[:, :, ::view.contiguous] band, bint alpha, bint top, uint8_t[::1] out):
    """Code a band shaped (row, channel, x), bottom row first. Return the bytes used. The last channel may be alpha."""
    cdef Py_ssize_t y, turn, c, at = 0, channels = band.shape[1]
    with nogil:
        for y in range(band.shape[0] - 1, -1, -1):
            for turn in range(channels):
                c = (turn + channels - alpha) % channels  # alpha goes first, as the toolkit writes it
                at = _operation(out, at, SET_COLOR, ALPHA_CHANNEL if alpha and turn == 0 else c)
                at = _encode_channel(band[y, c], out, at)
            if y > 0 or not top:
                at = _operation(out, at, SKIP_LINES, 1)
    return at
