"""TIFF's directories of tagged fields, read from classic files and BigTIFF, and written as classic ones."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from PIL import ExifTags

from ...core.errors import Damaged
from ...core.job import Job
from ...core.notices import Notice
from ...core.source import Source

NAME = "tiff"

Tag = ExifTags.Base
ASCII, SHORT, LONG, RATIONAL = 2, 3, 4, 5
MAGIC = {"<": b"II*\0", ">": b"MM\0*"}
FIRST_OFFSET = 8

_BIG_TIFF = 43
# Each type's numbers, as `struct` spells them. A rational is two.
_CODES = dict(enumerate(["B", "B", "H", "I", "II", "b", "B", "h", "i", "ii", "f", "d", "I"], 1))
_CODES |= {16: "Q", 17: "q", 18: "Q"}
_SIZES = {kind: struct.calcsize("<" + code) for kind, code in _CODES.items()}
_MOST_FIELDS = 4096  # as in libtiff
_NEEDED_WHOLE = {
    *(Tag.BitsPerSample, Tag.SampleFormat, Tag.ExtraSamples, Tag.ColorMap, Tag.JPEGTables, Tag.SubIFDs),
    *(Tag.StripOffsets, Tag.StripByteCounts, Tag.TileOffsets, Tag.TileByteCounts),
}


class Field(NamedTuple):
    kind: int
    data: Source


@dataclass(frozen=True, slots=True)
class Directory:
    order: str
    fields: Mapping[int, Field]
    offset: int = 0
    next: int = 0

    def __contains__(self, tag: int) -> bool:
        return tag in self.fields

    def data(self, tag: int) -> bytes:
        field = self.fields.get(tag)
        return field.data.read(0, field.data.size) if field else b""

    def numbers(self, tag: int, most: int = 1 << 22) -> tuple[Any, ...]:
        if not (field := self.fields.get(tag)):
            return ()
        code, data = _CODES[field.kind], field.data.read(0, most * _SIZES[field.kind])
        values = struct.unpack_from(f"{self.order}{len(data) // _SIZES[field.kind] * len(code)}{code[0]}", data)
        if len(code) == 1:
            return values
        return tuple(top / bottom if bottom else 0 for top, bottom in zip(values[::2], values[1::2], strict=True))

    def integers(self, tag: int, most: int = 1 << 22) -> tuple[int, ...]:
        values = self.numbers(tag, most)
        if values and (not isinstance(values[0], int) or min(values) < 0):
            raise Damaged(NAME, f"tag {tag} does not hold whole numbers", self.offset)
        return values

    def integer(self, tag: int, default: int = 0) -> int:
        return (*self.integers(tag, 1), default)[0]


class Directories:
    def __init__(self, source: Source, job: Job) -> None:
        self._source, self._job = source, job
        head = source.read(0, 16)
        self.order = ">" if head.startswith(b"MM") else "<"
        is_big = _BIG_TIFF in head[2:4]
        self._word = struct.Struct(self.order + ("Q" if is_big else "I"))
        self._count = struct.Struct(self.order + ("Q" if is_big else "H"))
        self._entry = struct.Struct(self.order + ("HHQ8s" if is_big else "HHI4s"))
        if head[:2] not in (b"II", b"MM") or len(head) < 2 * self._word.size:
            raise Damaged(NAME, "the file does not start with TIFF's header", 0)
        self.first: int = self._word.unpack_from(head, self._word.size)[0]
        self._unread = source.size

    def at(self, offset: int) -> Directory:
        (count,) = self._count.unpack(self._read(offset, self._count.size))
        if not 0 < count <= _MOST_FIELDS:
            raise Damaged(NAME, f"a directory has {count:,} fields", offset)
        table = self._read(offset + self._count.size, count * self._entry.size)
        fields: dict[int, Field] = {}
        for tag, kind, length, value in self._entry.iter_unpack(table):
            if size := length * _SIZES.get(kind, 0):
                place = self._word.unpack(value)[0]
                data = Source.of(value[:size]) if size <= len(value) else self._source.slice(place, size)
                if data.size == size:
                    fields.setdefault(tag, Field(kind, data))
                elif tag in _NEEDED_WHOLE:
                    raise Damaged(NAME, f"the file ends within the values of tag {tag}", self._source.size)
                else:
                    self._job.warn(Notice.METADATA_DROPPED, f"tag {tag}, whose values lie past the file's end")
        link = self._source.read(offset + self._count.size + len(table), self._word.size)
        return Directory(self.order, fields, offset, self._word.unpack(link.ljust(self._word.size, b"\0"))[0])

    def _read(self, offset: int, count: int) -> bytes:
        if len(data := self._source.read(offset, count)) < count:
            raise Damaged(NAME, f"the file ends before the directory at byte {offset:,} does", self._source.size)
        self._unread -= count
        if self._unread < 0:
            raise Damaged(NAME, "the directories overlap", offset)
        return data


def field_of(order: str, kind: int, values: Sequence[int]) -> Field:
    return Field(kind, Source.of(struct.pack(f"{order}{len(values)}{_CODES[kind][0]}", *values)))


def packed(order: str, fields: Mapping[int, Field], offset: int) -> bytes:
    """A last directory that is to stand at `offset`, followed by its longer values."""
    entries, values = [struct.pack(order + "H", len(fields))], []
    place = offset + link_at(fields) + 4
    for tag, (kind, source) in sorted(fields.items()):
        value = source.read(0, source.size)
        if source.size > 4:
            values.append(value + bytes(source.size % 2))
            value, place = struct.pack(order + "I", place), place + len(values[-1])
        entries.append(struct.pack(order + "HHI4s", tag, kind, source.size // _SIZES[kind], value))
    return b"".join([*entries, bytes(4), *values])


def link_at(fields: Mapping[int, Field]) -> int:
    """Where in their directory the next one's offset stands."""
    return 2 + 12 * len(fields)
