"""Copies many small rectangles from one plane to another."""

from libc.stdint cimport int64_t, uint8_t


def copy(const uint8_t[:, ::1] source, uint8_t[:, ::1] target, const int64_t[:, ::1] boxes):
    """Each box is x and y in the source, x and y in the target, width and height. What the source lacks is left."""
    cdef Py_ssize_t box, x, y, across, down
    with nogil:
        for box in range(boxes.shape[0]):
            across, down = boxes[box, 2] - boxes[box, 0], boxes[box, 3] - boxes[box, 1]
            for y in range(max(boxes[box, 1], 0), min(boxes[box, 1] + boxes[box, 5], source.shape[0])):
                for x in range(max(boxes[box, 0], 0), min(boxes[box, 0] + boxes[box, 4], source.shape[1])):
                    target[y + down, x + across] = source[y, x]
