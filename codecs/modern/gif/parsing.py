"""What a GIF's blocks say, short of its pixels."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...core.errors import Damaged
from ...core.job import Job
from ...core.notices import Notice
from ...core.source import Source
from ...pixels import exif
from . import blocks
from .blocks import NAME

GREYS = bytes(level for level in range(256) for _ in "rgb")  # stands in where a file has no palette

_LOOPS = (blocks.LOOPING, b"ANIMEXTS1.0")
_PROFILE, _XMP = b"ICCRGBG1012", b"XMP DataXMP"
_OLD_RESTORE = 4  # an early draft's number, which browsers still honor


@dataclass(frozen=True, slots=True)
class Control:
    disposal: int = blocks.Disposal.KEEP
    delay: int | None = None
    transparent: int | None = None


@dataclass(frozen=True, slots=True)
class Frame:
    left: int
    top: int
    width: int
    height: int
    interlaced: bool
    palette: bytes
    control: Control
    start: int  # of its coded pixels
    end: int


class Contents:
    """Damage after the screen's description is kept, so that the frames before it can be used."""

    def __init__(self, source: Source, job: Job) -> None:
        self._source, self._job, self._offset = source, job, 0
        self.frames: list[Frame] = []
        self.comments: list[bytes] = []
        self.profile = b""
        self.plays = 1
        self.damage: Damaged | None = None
        signature, self.width, self.height, flags, _, self.aspect = blocks.SCREEN.unpack(self._take(blocks.SCREEN.size))
        if not signature.startswith(b"GIF8"):
            raise Damaged(NAME, "the file does not start with GIF's signature", 0)
        self._palette = self._take_palette(flags) or GREYS
        self._control = Control()
        try:
            self._read_blocks()
        except Damaged as damage:
            self.damage = damage

    def _read_blocks(self) -> None:
        source, job = self._source, self._job
        while self._offset < source.size:
            kind, start = self._take(1), self._offset
            if kind == blocks.TRAILER:
                if not source.only_padding_from(start, b"\0 \r\n\x1a;"):
                    job.warn(Notice.TRAILING_DATA, f"{source.size - start:,} bytes follow the GIF's end mark")
                return
            if kind == blocks.IMAGE:
                self._read_image()
                continue
            if kind == blocks.EXTENSION:  # anything else is a stray byte, which every browser skips
                self._read_extension()
            job.spend_metadata(1)
        job.warn(Notice.TRUNCATED, "the GIF has no end mark, so frames may be missing")

    def _read_image(self) -> None:
        left, top, width, height, flags = blocks.DESCRIPTOR.unpack(self._take(blocks.DESCRIPTOR.size))
        self._job.limits.check_picture(width, height, 4)
        self._job.check_whole(width, height)
        palette, start = self._take_palette(flags) or self._palette, self._offset
        self._take(1)
        while size := self._take(1)[0]:
            self._offset += size
        interlaced = bool(flags & blocks.INTERLACED)
        self.frames.append(Frame(left, top, width, height, interlaced, palette, self._control, start, self._offset))
        self._job.limits.check("max_frames", len(self.frames), "pictures in the file")
        self._control = Control()

    def _read_extension(self) -> None:
        label, parts = self._take(1), list(self._take_parts())
        name, data = b"".join(parts[:1]), b"".join(parts[1:])
        if label == blocks.GRAPHIC_CONTROL and len(name) >= blocks.CONTROL.size:
            flags, ticks, index = blocks.CONTROL.unpack_from(name)
            disposal = blocks.Disposal.RESTORE if flags >> 2 & 7 == _OLD_RESTORE else flags >> 2 & 7
            self._control = Control(disposal, ticks * blocks.TICK, index if flags & blocks.HAS_TRANSPARENCY else None)
        elif label == blocks.COMMENT and name:
            self.comments.append(name + data)
        elif label == blocks.PLAIN_TEXT:
            self._job.warn(Notice.METADATA_DROPPED, "text that the GIF asks to have drawn over the picture")
            self._control = Control()
        elif label == blocks.APPLICATION and name in _LOOPS:
            for part in parts[1:]:
                if part[0] == 1 and len(part) >= 3:
                    repeats = int.from_bytes(part[1:3], "little")
                    self.plays = repeats + 1 if repeats else 0
        elif label == blocks.APPLICATION and name == _PROFILE:
            self.profile = data
        elif label == blocks.APPLICATION and name == _XMP:
            exif.warn_of_packets(self._job)

    def _take_parts(self) -> Iterator[bytes]:
        while size := self._take(1)[0]:
            self._job.spend_metadata(1 + size)
            yield self._take(size)

    def _take_palette(self, flags: int) -> bytes:
        return self._take(6 << (flags & 7)) if flags & blocks.HAS_PALETTE else b""

    def _take(self, count: int) -> bytes:
        self._offset += count
        if self._offset > self._source.size:
            raise Damaged(NAME, "the file ends within a block", self._source.size)
        return self._source.read(self._offset - count, count)
