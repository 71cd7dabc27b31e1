"""What the container's boxes say and the decoders do not pass on."""

import struct
from collections.abc import Iterator
from itertools import chain, islice, repeat

from ...core.errors import Damaged
from ...core.source import Source

_FULL_BOX = 4  # a version and flags come first
_OF_THE_PICTURE = (b"ftyp", b"meta", b"moov", b"mdat", b"free", b"skip")
_MOST_BOXES = 1 << 14
_LONGEST_TABLE = 1 << 20


def brands(head: bytes) -> set[bytes]:
    if head[4:8] != b"ftyp":
        return set()
    return {head[at : at + 4] for at in range(8, min(len(head), int.from_bytes(head[:4])), 4)}


def children(source: Source) -> Iterator[tuple[bytes, Source, int]]:
    """Yield each box's kind, its contents, and where it says that it ends."""
    offset = 0
    for _ in range(_MOST_BOXES):
        head = source.read(offset, 16)
        size, kind, start = int.from_bytes(head[:4]), head[4:8], 8
        if size == 1:
            size, start = int.from_bytes(head[8:]), 16
        size = size or source.size - offset
        if len(head) < start or size < start or not kind.replace(b" ", b"x").isalnum():
            return
        yield kind, source.slice(offset + start, size - start), offset + size
        offset += size


def find(source: Source, *path: bytes) -> Source:
    """The contents of the first such box, or nothing."""
    for kind in path:
        source = next((data for found, data, _ in children(source) if found == kind), Source.of(b""))
        source = source.slice(_FULL_BOX) if kind == b"meta" else source
    return source


def first_file(source: Source) -> Source:
    """Without any that was appended to it, whose boxes the decoders would take for its own."""
    end = 0
    for kind, _, stated in children(source):
        if kind == b"ftyp" and end:
            return source.slice(0, end)
        end = stated
    return source


def end_of(format: str, source: Source) -> int:
    """Where the last box of the picture ends. A motion photo's video may follow, in a box of its own."""
    end = 0
    for kind, _, stated in children(source):
        if stated <= source.size:
            end = stated if kind in _OF_THE_PICTURE else end
        elif kind in (b"ftyp", b"meta", b"moov", b"mdat"):
            raise Damaged(format, f"the file ends before the {stated:,} bytes that it states", source.size)
    return end


def primary_properties(source: Source) -> list[tuple[bytes, bytes]]:
    """The kind and the first bytes of each property of the main picture."""
    meta = find(source, b"meta")
    primary = int.from_bytes(find(meta, b"pitm").read(_FULL_BOX, 4))
    properties = [(kind, data.read(0, 64)) for kind, data, _ in children(find(meta, b"iprp", b"ipco"))]
    table = find(meta, b"iprp", b"ipma").read(0, _LONGEST_TABLE).ljust(8, b"\0")
    item_bytes, index_bytes, offset = 4 if table[0] else 2, 1 + (table[3] & 1), 8
    while offset + item_bytes < len(table):
        item, start = int.from_bytes(table[offset : offset + item_bytes]), offset + item_bytes + 1
        offset = start + table[start - 1] * index_bytes
        if item == primary:
            entries = (int.from_bytes(table[at : at + index_bytes]) for at in range(start, offset, index_bytes))
            numbers = (entry % (1 << 8 * index_bytes - 1) for entry in entries)  # the top bit says "essential"
            return [properties[number - 1] for number in numbers if 0 < number <= len(properties)]
    return []


def timing(source: Source, frames: int) -> tuple[list[int], int]:
    """A sequence's delays in milliseconds, and how many times it plays."""
    track = find(source, b"moov", b"trak")
    media = find(track, b"mdia", b"mdhd").read(0, 32)
    (ticks_a_second,) = struct.unpack_from(">I", media, 20 if media[0] else 12)
    runs = struct.iter_unpack(">II", find(track, b"mdia", b"minf", b"stbl", b"stts").read(8, 8 * frames))
    ticks = chain.from_iterable(repeat(length, count) for count, length in runs)
    delays = [round(1000 * each / ticks_a_second) for each in islice(chain(ticks, repeat(0)), frames)]
    edits, header = find(track, b"edts", b"elst").read(0, 16), find(track, b"tkhd").read(0, 36)
    if not edits or not edits[3] & 1:  # with no word on repeating, browsers repeat for ever
        return delays, 1 if edits else 0
    once, in_all = edits[8:16] if edits[0] else edits[8:12], header[28:36] if header[0] else header[20:24]
    plays = -(-int.from_bytes(in_all) // int.from_bytes(once))
    return delays, plays if plays <= 0xFFFF and in_all.strip(b"\xff") else 0
