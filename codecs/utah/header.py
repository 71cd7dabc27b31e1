"""The header: a fixed part, the background, the color map and the comments."""

import struct
from dataclasses import dataclass

import numpy as np

from ..core.errors import Damaged, Unsupported
from ..core.job import Job
from ..core.model import AlphaKind, Array, Details
from ..core.source import Source

NAME = "utah-rle"
MAGIC = b"\x52\xcc"
FIXED = struct.Struct("<2shhHHBBBBB")
CLEAR_FIRST, NO_BACKGROUND, HAS_ALPHA, HAS_COMMENTS = 1, 2, 4, 8
SKIP_LINES, SET_COLOR, SKIP_PIXELS, PIXEL_DATA, RUN, EOF, LONG_FORM = 1, 2, 3, 5, 6, 7, 0x40
ALPHA_CHANNEL = 255
LARGEST_SIDE = 32767
MOST_COMMENT_BYTES = 0xFFFF
LONGEST_MAP_LOG2 = 16


@dataclass(frozen=True)
class UtahDetails(Details):
    kind = NAME

    channels: int  # alpha not counted
    alpha: AlphaKind | None = None
    background: tuple[int, ...] | None = None
    clear_first: bool = True
    maps: int = 0
    map_log2: int = 8
    map_words: bytes = b""
    skips_pixels: bool = False  # in an overlay without alpha, where they would show what lies below

    def __post_init__(self) -> None:
        background = self.background or ()
        if not (
            0 <= self.channels < ALPHA_CHANNEL
            and (self.background is None or len(background) == self.channels)
            and all(0 <= value <= 255 for value in background)
            and 0 <= self.maps <= 255
            and 0 <= self.map_log2 <= LONGEST_MAP_LOG2
            and len(self.map_words) == self.maps * 2 << self.map_log2
        ):
            raise ValueError("the channels, background and color map do not agree")

    def describe(self) -> dict[str, object]:
        color_map = {"color_map": {"channels": self.maps, "length": 1 << self.map_log2}} if self.maps else {}
        return {"ncolors": self.channels, "background": self.background, "clear_first": self.clear_first, **color_map}

    def tables(self, length: int = 256) -> Array:
        """What each stored value shows as in red, green and blue."""
        words = np.frombuffer(self.map_words, "<u2").reshape(self.maps, -1)
        # Quirk "low-byte maps": some programs did not left-justify the values. BRL-CAD reads them so too.
        values = (words >> 8 if (words >> 8).any() else words)[:, :length]
        # An index past a short map stands for itself, and the last map serves the channels that have none.
        tables = np.tile((np.arange(length) * 256 // length).astype(np.uint8), (3, 1))
        tables[:, : values.shape[1]] = values[np.minimum(range(3), self.maps - 1)]
        return tables


@dataclass(frozen=True)
class UtahHeader:
    width: int
    height: int
    details: UtahDetails
    origin: tuple[int, int] = (0, 0)  # the lower left corner
    comments: tuple[bytes, ...] = ()
    sample_bytes: int = 1

    def to_bytes(self) -> bytes:
        details = self.details
        flags = (
            CLEAR_FIRST * details.clear_first
            | NO_BACKGROUND * (details.background is None)
            | HAS_ALPHA * bool(details.alpha)
            | HAS_COMMENTS * bool(self.comments)
        )
        shape = (*self.origin, self.width, self.height, flags, details.channels, 8, details.maps, details.map_log2)
        background = (
            b"\0" if details.background is None else bytes(details.background).ljust(details.channels | 1, b"\0")
        )
        block = b"".join(comment + b"\0" for comment in self.comments)
        # Quirk "odd comments": after a block of even length GraphicsMagick loses an opcode, so pad with a NUL.
        length = len(block) | 1
        comments = struct.pack("<H", length) + block.ljust(length + 1, b"\0") if block else b""
        return FIXED.pack(MAGIC, *shape) + background + details.map_words + comments


def read_header(
    source: Source, offset: int, alpha: AlphaKind, job: Job, wide_background: bool = False
) -> tuple[UtahHeader, int]:
    """Return the header at `offset`, and where the operations start."""
    start = offset

    def take(count: int, what: str) -> bytes:
        nonlocal offset
        data = source.read(offset, count)
        if len(data) < count:
            raise Damaged(NAME, f"the file ends within the {what}", source.size)
        offset += count
        return data

    magic, left, bottom, width, height, flags, channels, bits, maps, map_log2 = FIXED.unpack(take(FIXED.size, "header"))
    if magic != MAGIC:
        raise Damaged(NAME, f"the header starts with {magic.hex(' ')}, not {MAGIC.hex(' ')}", start)
    job.limits.check_picture(width, height, (channels + bool(flags & HAS_ALPHA)) * (2 if bits == 16 else 1))
    if not (0 < width <= LARGEST_SIDE and 0 < height <= LARGEST_SIDE):
        raise Damaged(NAME, f"the size is {width}×{height}, where a side is 1 to {LARGEST_SIDE}", start + 6)
    if channels == ALPHA_CHANNEL:
        raise Damaged(NAME, "there are 255 color channels, where 254 is the most", start + 11)
    if bits not in (8, 16):
        raise Unsupported(NAME, f"samples have {bits} bits, and only 8 and 16 are read")
    if maps and map_log2 > LONGEST_MAP_LOG2:
        raise Damaged(NAME, f"the color map has 2^{map_log2} entries, over 2^{LONGEST_MAP_LOG2}", start + 14)

    background = None
    if flags & NO_BACKGROUND:
        take(1, "header")
    elif wide_background:
        words = struct.unpack_from(f"<{channels}H", take(2 * channels + 1, "background"))
        background = tuple((word + 128) // 257 for word in words)
    else:
        background = tuple(take(channels | 1, "background")[:channels])

    job.spend_metadata(maps * 2 << map_log2)
    map_words = take(maps * 2 << map_log2, "color map")
    block = b""
    if flags & HAS_COMMENTS:
        length = int.from_bytes(take(2, "comments"), "little")
        job.spend_metadata(length)
        block = take(length + length % 2, "comments")[:length].rstrip(b"\0")

    kind = alpha if flags & HAS_ALPHA else None
    details = UtahDetails(
        channels, kind, background, bool(flags & CLEAR_FIRST), maps, map_log2 if maps else 8, map_words
    )
    comments = tuple(block.split(b"\0")) if block else ()
    return UtahHeader(width, height, details, (left, bottom), comments, bits // 8), offset
