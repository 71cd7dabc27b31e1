"""A stored archive, version 1. It is an upload, so it is counted, expired and copied as any other.

Its record has one more field, `archive`: the version, and the sizes of the first four sections. After the line come

    survey     JSON: {counts, warnings, files}, as `GET /archive/ID` gives them
    contents   JSON: a `Contents`, with every member in the archive's order, for a batch
    index      for each row of the survey, 16 bytes: the offset in `entries` and the size of its entry, each big-endian
    entries    for each row, JSON: an `Entry`
    data       the members' bytes, to the end: a tar's without its wrapper, a zip's as they lie in it

A member is a `Packed` (codecs/batch/packing.py), whose offset counts from the start of `data`. So one row costs a read
of the index, one of its entry, and one for each of its files. Fields may be added; any other change is a new version.
"""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import TypedDict

from pydantic_core import from_json, to_json

from paleopix.codecs.batch import Packed
from paleopix.codecs.pipeline import Spool

from ..errors import Problem
from .interface import Store
from .layout import Stretch, Upload

VERSION = 1

_SECTIONS = ("survey", "contents", "index", "entries")
_PLACE = struct.Struct(">QQ")


class Contents(TypedDict):
    members: list[Packed]
    warnings: dict[str, list[str]]  # about the archive itself
    sent_bytes: int
    unpacked_bytes: int  # what opening it took of the limit


class Entry(TypedDict):
    files: list[Packed]  # one, or those of a set
    borrowed: list[Packed]  # those of other rows that it needs, as a font needs its subfonts


def write_tables(contents: Contents, entries: Sequence[Entry], sink: Spool) -> list[int]:
    """Write the three sections between the survey and the data, and return their sizes."""
    texts = [to_json(entry) for entry in entries]
    sizes = [len(text) for text in texts]
    index = b"".join(map(_PLACE.pack, accumulate(sizes, initial=0), sizes))
    return [sink.write(section) for section in (to_json(contents), index, b"".join(texts))]


def record_field(sizes: Sequence[int]) -> dict[str, int]:
    return {"version": VERSION, **dict(zip(_SECTIONS, sizes, strict=True))}


@dataclass(frozen=True)
class Archive:
    upload: Upload
    survey: Stretch
    contents: Stretch
    index: Stretch
    entries: Stretch
    data: Stretch

    @staticmethod
    def of(upload: Upload) -> "Archive":
        field = upload.record.archive
        if field is None:
            raise Problem("bad-request", "this id is one picture's, not an archive's; its routes are like /upload/{id}")
        if field["version"] != VERSION:
            raise Problem("unsupported", f"a later paleopix stored this archive, as version {field['version']}")
        sizes = [field[section] for section in _SECTIONS]
        sizes.append(upload.size - sum(sizes))
        starts = accumulate(sizes, initial=0)
        return Archive(upload, *(Stretch(upload, start, size) for start, size in zip(starts, sizes, strict=False)))

    @property
    def rows(self) -> int:
        return self.index.size // _PLACE.size

    async def entry(self, row: int, store: Store) -> Entry:
        place = _PLACE.unpack(await store.read(self.index.part(row * _PLACE.size, _PLACE.size)))
        entry: Entry = from_json(await store.read(self.entries.part(*place)))
        return entry
