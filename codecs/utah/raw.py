"""The "raw" interface of the Utah spec: a scanline as its runs and spans, with nothing expanded or mapped."""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import IO

from ..core.errors import Unsupported
from ..core.job import Job
from ..core.source import Source
from .header import (
    ALPHA_CHANNEL,
    EOF,
    LARGEST_SIDE,
    LONG_FORM,
    MOST_COMMENT_BYTES,
    NAME,
    PIXEL_DATA,
    RUN,
    SET_COLOR,
    SKIP_LINES,
    SKIP_PIXELS,
    UtahDetails,
    UtahHeader,
    read_header,
)
from .scan import scan

__all__ = ["ALPHA_CHANNEL", "Run", "Scanline", "Span", "UtahDetails", "UtahHeader", "read_raw", "write_raw"]


@dataclass(frozen=True)
class Run:
    x: int
    length: int
    value: int


@dataclass(frozen=True)
class Span:
    x: int
    values: bytes

    @property
    def length(self) -> int:
        return len(self.values)


@dataclass(frozen=True)
class Scanline:
    """`y` counts up from the bottom row and `x` from the left edge, whatever the origin."""

    y: int
    channels: dict[int, list[Run | Span]] = field(default_factory=dict)


def read_raw(data: bytes) -> tuple[UtahHeader, Iterator[Scanline]]:
    """Return the first picture's header, and those of its scanlines that have operations, bottom first."""
    source, job = Source.of(data), Job()
    header, start = read_header(source, 0, "premultiplied", job)
    if header.sample_bytes != 1:
        raise Unsupported(NAME, "the raw interface reads 8-bit samples only")
    scanned = scan(source, start, header, job)
    if scanned.damage:
        raise scanned.damage
    return header, (line for line in _scanlines(data, start, scanned.last.offset) if line.channels)


def _scanlines(data: bytes, at: int, end: int) -> Iterator[Scanline]:
    line, channel, x = Scanline(0), 0, 0
    while at < end:
        opcode, operand, at = data[at], data[at + 1], at + 2
        if opcode & LONG_FORM:
            opcode, operand, at = opcode ^ LONG_FORM, data[at] | data[at + 1] << 8, at + 2
        if opcode == SKIP_LINES:
            yield line
            line, channel, x = Scanline(line.y + operand), 0, 0
        elif opcode == SET_COLOR:
            channel, x = operand, 0
        elif opcode == SKIP_PIXELS:
            x += operand
        elif opcode in (RUN, PIXEL_DATA):
            length = operand + 1
            piece = Run(x, length, data[at]) if opcode == RUN else Span(x, data[at : at + length])
            line.channels.setdefault(channel, []).append(piece)
            x, at = x + length, at + (2 if opcode == RUN else length + length % 2)
    yield line


def write_raw(file: IO[bytes], header: UtahHeader, scanlines: Iterable[Scanline]) -> None:
    """Write one picture. Scanlines go bottom first, and a channel's pieces left to right, or ValueError is raised."""
    if not (0 < header.width <= LARGEST_SIDE and 0 < header.height <= LARGEST_SIDE):
        raise ValueError(f"a side must be 1 to {LARGEST_SIDE} pixels")
    if sum(len(comment) + 1 for comment in header.comments) > MOST_COMMENT_BYTES:
        raise ValueError(f"comments may take {MOST_COMMENT_BYTES:,} bytes in all")
    file.write(header.to_bytes())
    y = 0
    for line in scanlines:
        if not y <= line.y < header.height:
            raise ValueError(f"scanline {line.y} is not within {y} to {header.height - 1}")
        if line.y > y:
            file.write(_operation(SKIP_LINES, line.y - y))
        y = line.y
        for channel, pieces in line.channels.items():
            if not (0 <= channel < header.details.channels or (channel == ALPHA_CHANNEL and header.details.alpha)):
                raise ValueError(f"the header has no channel {channel}")
            file.write(_operation(SET_COLOR, channel) + b"".join(_coded(pieces, header.width)))
    file.write(_operation(EOF, 0))


def _coded(pieces: Iterable[Run | Span], width: int) -> Iterator[bytes]:
    x = 0
    for piece in pieces:
        if not x <= piece.x < piece.x + piece.length <= width:
            raise ValueError(f"{piece.length} pixels at x={piece.x} are not within {x} to {width}")
        if piece.x > x:
            yield _operation(SKIP_PIXELS, piece.x - x)
        if isinstance(piece, Run):
            yield _operation(RUN, piece.length - 1) + bytes([piece.value, 0])
        else:
            yield _operation(PIXEL_DATA, piece.length - 1) + piece.values + bytes(piece.length % 2)
        x = piece.x + piece.length


def _operation(opcode: int, operand: int) -> bytes:
    return bytes([opcode, operand]) if operand < 256 else struct.pack("<BxH", opcode | LONG_FORM, operand)
