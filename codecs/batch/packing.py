"""Members as plain data and stretches of bytes, which a host can keep, and later read one at a time.

A zip's files stay deflated, and a damaged one stays damaged, so each gives later just what it would give now.
Hosts store a `Packed` as JSON: a field may be added, but never renamed or removed.
"""

from collections.abc import Sequence
from typing import Any, NotRequired, TypedDict

from ..containers.zip_entry import ZipEntry
from ..core.errors import PaleopixError
from ..core.job import Job
from ..core.members import Member
from ..core.source import DiskFile, Source
from ..pipeline.opening import gather
from ..pipeline.registry import FORMATS
from .plan import Refusal

_LARGEST_GAP = 4096  # between two files, such as a tar's header: it is kept, so that the stretches are few


class Zipped(TypedDict):
    """What the zip's directory said. The bytes then start with the file's local header."""

    stated_name: str
    stated_offset: int
    flags: int
    method: int
    packed_size: int
    size: int
    crc: int


class Packed(TypedDict):
    name: str
    offset: int  # in the stretches, end to end
    size: int
    zipped: NotRequired[Zipped]
    is_link: NotRequired[bool]  # or a device
    error: NotRequired[dict[str, Any]]  # why it cannot be opened, as a manifest gives it


def pack(members: Sequence[Member], job: Job) -> tuple[dict[Member, Packed], list[Source]]:
    """Describe each member, and return the stretches that hold them all. Nothing is copied."""
    found = {member: _described(member, job) for member in members}
    by_store: dict[object, list[tuple[Packed, Source]]] = {}
    for packed, source in found.values():
        if source and source.size:
            key = source.store.path if isinstance(source.store, DiskFile) else id(source.store)
            by_store.setdefault(key, []).append((packed, source))

    stretches: list[Source] = []
    before = 0  # the size of the finished stretches
    for files in by_store.values():
        files.sort(key=lambda file: file[1].start)
        store, start = files[0][1].store, files[0][1].start
        end = start
        for packed, source in files:
            if source.start > end + _LARGEST_GAP:
                stretches.append(Source(store, end - start, start=start))
                before, start = before + end - start, source.start
            packed["offset"], packed["size"] = before + source.start - start, source.size
            end = max(end, source.start + source.size)  # a zip's files may overlap
        stretches.append(Source(store, end - start, start=start))
        before += end - start
    return {member: packed for member, (packed, _) in found.items()}, stretches


def _described(member: Member, job: Job) -> tuple[Packed, Source | None]:
    packed = Packed(name=member.name, offset=0, size=0)
    if isinstance(entry := member.open, ZipEntry):
        packed["zipped"] = Zipped(
            stated_name=entry.stated_name,
            stated_offset=entry.stated_offset,
            flags=entry.flags,
            method=entry.method,
            packed_size=entry.packed_size,
            size=entry.size,
            crc=entry.crc,
        )
        return packed, entry.stretch()
    if isinstance(entry, Refusal):
        packed["error"] = dict(entry.error.describe())
    elif entry:
        return packed, entry(job)
    else:
        packed["is_link"] = True
    return packed, None


def unpack(packed: Packed, data: Source) -> Member:
    """`data` is the member's own bytes, of that offset and size."""
    name = packed["name"]
    if packed.get("is_link"):
        return Member(name, None)
    if facts := dict(packed.get("error", {})):
        code = facts.pop("code")
        error = PaleopixError(**facts)
        error.code = code
        return Member(name, Refusal(error))
    if zipped := packed.get("zipped"):
        return Member(name, ZipEntry(archive=data, name=name, offset=0, **zipped))
    return Member.of(data.slice(0, name=name))


def borrowers(members: Sequence[Member], job: Job) -> dict[Member, tuple[str, list[Member]]]:
    """The files that make a set only for some targets, as a font's index does: what they keep, and what they borrow."""
    return {
        part: (format.grouping.only_for, list(dict.fromkeys(found.borrowed.values())))
        for format in FORMATS
        if format.grouping and format.grouping.only_for
        for _, found in gather(members, job, format)
        if found.borrowed
        for part in found.parts.values()
    }
