"""The header: `name=value` lines, a blank line, and perhaps a color map."""

import re
from dataclasses import dataclass

import numpy as np

from ..core.errors import Damaged, quoted
from ..core.job import Job
from ..core.model import AlphaKind, Array, Details, YuvOrder, positive_number, readable
from ..core.options import Option, choice
from ..core.source import Source

NAME = "picfile"
PLAIN_TYPES = ("runcode", "dump", "pico")
FAX_TYPES = ("ccitt-g4", "ccitt-g31", "ccitt-g32")
BILEVEL_TYPES = ("bitmap", "binary", *FAX_TYPES)
TYPES = (*PLAIN_TYPES, *BILEVEL_TYPES, "ccir601")
STRUCTURAL = (b"TYPE", b"WINDOW", b"NCHAN", b"CHAN", b"RES", b"CMAP")
CMAP_BYTES = 768
CORNERS = re.compile(rb"([-+]?[0-9]{1,10})[\s,]+" * 3 + rb"([-+]?[0-9]{1,10})(?![0-9])")

YUV_ORDER: Option[YuvOrder] = choice("yuv_order", "The byte order of ccir601 data.", ["uyvy", "yuyv"], "uyvy")

_LINE = re.compile(rb"[^=\n\0]*=[^\n\0]*")
_FAX_RESOLUTIONS = {b"0": (204.0, 98.0), b"1": (204.0, 196.0)}
_COST_OF_A_LINE = 32  # so that the metadata limit bounds the number of objects too


def name_of(line: bytes) -> bytes:
    return line.partition(b"=")[0]


@dataclass(frozen=True)
class PicfileDetails(Details):
    kind = NAME

    lines: tuple[bytes, ...]  # all of them, in order
    cmap: bytes = b""
    alpha: AlphaKind = "premultiplied"
    yuv_order: YuvOrder = "uyvy"

    def __post_init__(self) -> None:
        if not (self.lines and self.lines[0].startswith(b"TYPE=") and all(map(_LINE.fullmatch, self.lines))):
            raise ValueError("the header must be name=value lines, TYPE first")
        if len(self.cmap) not in (0, CMAP_BYTES):
            raise ValueError(f"a color map has {CMAP_BYTES} bytes")

    def get(self, name: bytes) -> bytes | None:
        """The first value of that name."""
        return next((line[len(name) + 1 :].strip() for line in self.lines if name_of(line) == name), None)

    @property
    def type(self) -> str:
        return (self.get(b"TYPE") or b"").decode("latin-1")

    @property
    def corners(self) -> tuple[int, ...] | None:
        match = CORNERS.match(self.get(b"WINDOW") or b"")
        return tuple(map(int, match.groups())) if match else None

    @property
    def resolution(self) -> tuple[float, float] | None:
        stated = [positive_number(word) for word in (self.get(b"RES") or b"").replace(b",", b" ").split()[:2]]
        if stated and stated[0] and stated[-1]:
            return stated[0], stated[-1]
        return _FAX_RESOLUTIONS.get((self.get(b"FDCS") or b"").partition(b",")[0].strip())

    @property
    def comments(self) -> tuple[bytes, ...]:
        return tuple(line for line in self.lines if name_of(line) not in STRUCTURAL)

    @property
    def tables(self) -> Array:
        return np.frombuffer(self.cmap, np.uint8).reshape(256, 3).T

    def describe(self) -> dict[str, object]:
        attributes = [[readable(part) for part in line.split(b"=", 1)] for line in self.lines]
        return {"type": self.type, "attributes": attributes}


def read_lines(source: Source, job: Job) -> tuple[tuple[bytes, ...], int]:
    """Return the header's lines, and the offset after its blank line."""
    text = source.read(0, 4096)
    if b"\n\n" not in text:
        text = source.read(0, job.limits.max_metadata_bytes + 1)
    text, blank, _ = text.partition(b"\n\n")
    if b"\r\n\r\n" in text:
        raise Damaged(NAME, "lines end in CR LF, so a text-mode copy has changed the file", text.index(b"\r\n"))
    if b"\0" in text:
        raise Damaged(NAME, "the header has a NUL before its blank line", text.index(b"\0"))
    job.spend_metadata(len(text) + _COST_OF_A_LINE * text.count(b"\n"))
    if not blank:
        raise Damaged(NAME, "the file ends within the header", source.size)
    if not text.startswith(b"TYPE="):
        raise Damaged(NAME, f"the header starts with {quoted(text)}, not TYPE=", 0)
    lines, offset = tuple(text.split(b"\n")), 0
    for line in lines:
        if b"=" not in line:
            raise Damaged(NAME, f"the header line {quoted(line)} has no =", offset)
        offset += len(line) + 1
    return lines, offset + 1
