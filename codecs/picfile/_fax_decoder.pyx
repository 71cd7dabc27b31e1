"""Decodes CCITT Group 3 and 4. A row is held as its changes: the places where its color turns, from white."""

from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.string cimport memset

import numpy as np

from .fax_codes import RUNS

cdef enum Outcome:
    SOUND, NEEDS_MORE, PAGE_END, BAD_CODE, WRONG_LENGTH, NO_EOL

cdef enum:
    EOL_ZEROS = 11
    RTC_EOLS = 6

_FAULTS = {BAD_CODE: "has a bad code", WRONG_LENGTH: "has the wrong length", NO_EOL: "does not start with an EOL"}


cdef class Decoder:
    """`group` is 4, 31 or 32, as in the TYPE. `bit_order` is a table that puts a byte's first bit highest."""

    cdef readonly Py_ssize_t offset, row, bit  # `bit` counts from `offset`
    cdef readonly str fault
    cdef readonly bint ended  # by RTC or EOFB
    cdef bytes bit_order
    cdef const uint8_t[::1] data
    cdef const int32_t[:, ::1] runs
    cdef int32_t[:, ::1] changes  # of even and odd rows, each followed by the width three times
    cdef Py_ssize_t width, count
    cdef int group

    def __init__(self, Py_ssize_t offset, Py_ssize_t width, int group, bytes bit_order):
        self.offset, self.width, self.group, self.bit_order = offset, width, group, bit_order
        self.runs = RUNS
        self.changes = np.empty((2, width + 4), np.int32)
        self.changes[1, :3] = width

    def decode(self, bytes window, uint8_t[:, ::1] rows):
        """Rows of no width are counted, but not painted."""
        cdef Py_ssize_t y = 0, whole = self.bit, bits = 8 * len(window)
        cdef int outcome = SOUND
        self.data = window.translate(self.bit_order)
        with nogil:
            while y < rows.shape[0]:
                outcome = self.next_row()
                if self.bit > bits or (outcome >= BAD_CODE and self.bit + 13 > bits):
                    outcome = NEEDS_MORE
                if outcome != SOUND:
                    break
                if rows.shape[1]:
                    self.paint(rows, y)
                y, whole, self.row = y + 1, self.bit, self.row + 1
        if outcome >= BAD_CODE:
            self.fault, whole = f"row {self.row:,} {_FAULTS[outcome]}", self.bit
        self.ended = outcome == PAGE_END
        self.offset, self.bit = self.offset + whole // 8, whole % 8
        return y

    cdef inline int peek(self, int count) except -1 nogil:
        """Up to 16 bits. Past the end of the data they are 0."""
        cdef Py_ssize_t i, first = self.bit >> 3
        cdef uint32_t word = 0
        for i in range(first, first + 3):
            word = word << 8 | (self.data[i] if i < self.data.shape[0] else 0)
        return word >> (24 - (self.bit & 7) - count) & ((1 << count) - 1)

    cdef int next_row(self) except -1 nogil:
        cdef int eols = 0, outcome
        cdef bint by_reference = self.group == 4
        while self.peek(EOL_ZEROS) == 0:
            while self.peek(1) == 0:
                if self.bit >= 8 * self.data.shape[0]:
                    return PAGE_END if eols > 1 and self.row else NEEDS_MORE
                self.bit += 8 if self.peek(8) == 0 else 1
            self.bit, eols = self.bit + 1, eols + 1
            if self.group == 4 or (eols >= RTC_EOLS and self.row):
                return PAGE_END
            if self.group == 32:
                by_reference = self.peek(1) == 0
                # Quirk "untagged RTC": bcp's closing EOLs have no tag, so a 0 may belong to the next EOL.
                self.bit += self.peek(EOL_ZEROS) != 0
        if self.group != 4 and not eols and self.row:
            return NO_EOL
        self.count = 0
        outcome = self.row_by_reference() if by_reference else self.row_of_runs()
        if outcome == SOUND:
            for eols in range(3):
                self.changes[self.row & 1, self.count + eols] = self.width
        return outcome

    cdef Py_ssize_t run_from(self, Py_ssize_t x) except -2 nogil:
        """Read a run, turn the color at its end, and return where that is; -1 for a bad code."""
        cdef int entry = 64 << 4
        while entry >= 64 << 4 and x <= self.width:
            entry = self.runs[self.count & 1, self.peek(13)]
            if not entry:
                return -1
            self.bit, x = self.bit + (entry & 15), x + (entry >> 4)
        if x <= self.width:
            self.turn(x)
        return x

    cdef inline int turn(self, Py_ssize_t x) except -1 nogil:
        """Two turns at one place cancel, so changes always increase and never outnumber the pixels."""
        if self.count and self.changes[self.row & 1, self.count - 1] == x:
            self.count -= 1
        else:
            self.changes[self.row & 1, self.count] = x
            self.count += 1
        return 0

    cdef int row_of_runs(self) except -1 nogil:
        cdef Py_ssize_t x = 0
        while 0 <= x < self.width:
            x = self.run_from(x)
        return BAD_CODE if x < 0 else SOUND if x == self.width else WRONG_LENGTH

    cdef int row_by_reference(self) except -1 nogil:
        """a0, a1, b1 and b2 are as T.4 names them."""
        cdef Py_ssize_t a0 = -1, a1, b = 0, above = 1 - (self.row & 1)
        cdef int code, length
        while a0 < self.width:
            while b > 0 and self.changes[above, b - 1] > a0:
                b -= 1
            while self.changes[above, b] <= a0 or (b ^ self.count) & 1:
                b += 1
            code = self.peek(7)
            if code >> 4 == 1:  # horizontal
                self.bit += 3
                a0 = self.run_from(max(a0, 0))
                if 0 <= a0 <= self.width:
                    a0 = self.run_from(a0)
                if a0 < 0:
                    return BAD_CODE
            elif code >> 3 == 1:  # pass, to b2
                self.bit, a0 = self.bit + 4, self.changes[above, b + 1]
            elif code < 2:
                return BAD_CODE
            else:  # vertical: 1, or 01s, 00001s or 000001s, where s is 1 for right of b1
                length = 1 if code >= 64 else 3 if code >= 32 else 6 if code >= 4 else 7
                a1 = 0 if length == 1 else 1 if length == 3 else length - 4
                a1 = self.changes[above, b] + (a1 if code >> (7 - length) & 1 else -a1)
                self.bit += length
                if not max(a0, 0) <= a1 <= self.width:
                    return WRONG_LENGTH
                self.turn(a1)
                a0 = a1
        return SOUND if a0 == self.width else WRONG_LENGTH

    cdef int paint(self, uint8_t[:, ::1] rows, Py_ssize_t y) except -1 nogil:
        cdef Py_ssize_t i, x = 0, end
        for i in range(self.count + 1):
            end = min(self.changes[self.row & 1, i], rows.shape[1])
            if end > x:  # indexing checks the start, and `min` the end
                memset(&rows[y, x], 0 if i & 1 else 255, end - x)
                x = end
        return 0
