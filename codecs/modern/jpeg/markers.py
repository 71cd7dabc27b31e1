"""One JPEG's markers, from its start mark to its end mark."""

import re
from dataclasses import dataclass, field

from ...core.errors import Damaged, Unsupported
from ...core.job import Job
from ...core.source import Source

NAME = "jpeg"

START, END = b"\xff\xd8", b"\xff\xd9"
BASELINE, FIRST_RESTART, SCAN, RESTART_INTERVAL = 0xC0, 0xD0, 0xDA, 0xDD

_EXTENDED, _PROGRESSIVE, _LOSSLESS = 0xC1, (0xC2, 0xCA), 0xC3
_FRAMES = (BASELINE, _EXTENDED, 0xC9, *_PROGRESSIVE, _LOSSLESS)
_BEYOND_LIBJPEG = {
    **dict.fromkeys((0xC5, 0xC6, 0xC7, 0xCD, 0xCE, 0xCF, 0xDE), "hierarchical JPEG"),
    0xCB: "lossless JPEG with arithmetic coding",
    0xF7: "JPEG-LS",
}
_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd8-\xfe]")  # restart markers count as a scan's data
_COEFFICIENTS = 64
_WINDOW = 1 << 16
_COST_OF_A_SEGMENT = 64


@dataclass(slots=True)
class Outline:
    process: int = 0  # the frame's marker
    frame: bytes = b""  # and its segment
    scans: int = 0
    last_scan: int = 0  # where its data starts
    end: int = 0
    has_end_mark: bool = False
    finished: set[tuple[int, int]] = field(default_factory=set)  # components and coefficients with all their bits

    @property
    def is_lossless(self) -> bool:
        return self.process == _LOSSLESS

    @property
    def is_sequential_huffman(self) -> bool:
        return self.process in (BASELINE, _EXTENDED)

    @property
    def has_every_scan(self) -> bool:
        return len(self.finished) >= _COEFFICIENTS * self.frame[5]

    def note_scan(self, segment: bytes) -> None:
        self.scans += 1
        first, last, bits = segment[-3:] if self.process in _PROGRESSIVE else (0, _COEFFICIENTS - 1, 0)
        if not bits & 15:
            coefficients = range(first, min(last + 1, _COEFFICIENTS))
            self.finished.update((component, each) for component in segment[1:-3:2][:4] for each in coefficients)


def outline(source: Source, job: Job) -> Outline:
    """Of the JPEG that starts the source."""
    if source.read(0, 2) != START:
        raise Damaged(NAME, "there is no start mark", 0)
    found, offset = Outline(), len(START)
    while (at := _next_marker(source, offset)) < source.size and (marker := source.read(at, 2)) not in (START, END):
        job.spend_metadata(_COST_OF_A_SEGMENT)
        kind, offset = marker[1], at + 2 + max(2, int.from_bytes(source.read(at + 2, 2)))
        if offset > source.size:
            break
        if kind in _BEYOND_LIBJPEG and not found.frame:
            raise Unsupported(NAME, f"{_BEYOND_LIBJPEG[kind]} cannot be read")
        if kind in _FRAMES and not found.frame:
            found.process, found.frame = kind, source.read(at + 4, offset - at - 4)
        elif kind == SCAN and offset - at >= 10:
            found.note_scan(source.read(at + 4, offset - at - 4))
            found.last_scan = offset
    if len(found.frame) < 9 or not found.scans:
        raise Damaged(NAME, "the file ends before its pixels start", at)
    _check_frame(found.frame)
    found.has_end_mark = source.read(at, 2) == END
    found.end = at + len(END) * found.has_end_mark
    return found


def _next_marker(source: Source, offset: int) -> int:
    for start in range(offset, source.size, _WINDOW):
        if match := _MARKER.search(source.read(start, _WINDOW + 1)):
            return start + match.start()
    return source.size


def _check_frame(frame: bytes) -> None:
    bits, height, components = frame[0], int.from_bytes(frame[1:3]), frame[5]
    if bits != 8 and 2 <= bits <= 16:
        raise Unsupported(NAME, f"{bits}-bit JPEG cannot be read, only 8-bit")
    if components not in (1, 3, 4) and len(frame) == 6 + 3 * components:
        raise Unsupported(NAME, f"a JPEG of {components} components is neither grey, color nor CMYK")
    if not height:
        raise Unsupported(NAME, "a JPEG that gives its height only after its pixels (DNL) cannot be read")
