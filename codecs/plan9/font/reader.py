"""Reads a .font file and its subfonts as one picture."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ...containers.wrappers import unwrap
from ...core.errors import Damaged, UnknownFormat, quoted
from ...core.fonts import Font, font_of
from ...core.foreign import Kind
from ...core.format import HEAD_BYTES
from ...core.job import Job
from ...core.members import FileSet, Member
from ...core.model import Picture
from ...core.notices import Notice
from ...core.source import Source
from ...pixels.glyphs import Inked, grey_depth, hold, inked, strip
from .. import reader as image_reader
from .finding import INDEX, SUFFIXES, read_index
from .index import NAME, without_overlaps

RULE = "NAME.font and the subfonts that it names"

_MOST_NAMES_SHOWN = 12


def read(source: Source, job: Job) -> Iterator[Picture]:
    raise UnknownFormat(f"a Plan 9 font is {RULE}, loose or in a zip or tar, but this is one file")


def read_set(found: FileSet, job: Job) -> Iterator[Picture]:
    index, _ = read_index(found.parts[INDEX], job)
    assert index, "it was gathered"
    if index.damage:
        job.tolerate(index.damage, anything_read=bool(index.ranges))
    subfonts, pieces, count = _Subfonts(found, job), [], 0
    absent: dict[str, None] = {}
    for each in without_overlaps(index.ranges):
        subfont = subfonts.named(each.file)
        if not subfont:
            absent[each.file] = None
            continue
        places = np.searchsorted(subfont.table["character"], [each.start, each.start + each.last - each.first + 1])
        if len(table := subfont.table[slice(*places)].copy()):
            job.spend_metadata(table.nbytes)
            table["character"] += each.first - each.start
            pieces.append((Inked(table, subfont.plane), np.arange(count, count := count + len(table))))
    if absent:
        job.warn(Notice.TRUNCATED, f"the font lacks the subfonts {_listed(absent)}")
    if not pieces:
        lacks = f"it lacks the subfonts {_listed(absent)}" if absent else "its subfonts have none of its characters"
        raise UnknownFormat(f"this is a .font index, but {lacks}", kind=Kind.FONT_INDEX.value)
    font = Font(index.height, index.ascent, b"".join(piece.table.tobytes() for piece, _ in pieces))
    yield strip(font, pieces, subfonts.depth, job)


def _listed(names: Iterable[str]) -> str:
    shown = [quoted(name, 200) for name in names]
    more = f" and {len(shown) - _MOST_NAMES_SHOWN:,} more" if len(shown) > _MOST_NAMES_SHOWN else ""
    return ", ".join(shown[:_MOST_NAMES_SHOWN]) + more


@dataclass(slots=True)
class _Subfonts:
    """Each is decoded once, and only if some character needs it."""

    found: FileSet
    job: Job
    depth: int = 1
    pixels: int = 0
    decoded: dict[Member, Inked | None] = field(default_factory=dict)

    def named(self, file: str) -> Inked | None:
        for member in filter(None, (self.found.borrowed.get(file + suffix) for suffix in SUFFIXES)):
            if member not in self.decoded:
                self.decoded[member] = self._tolerated(member)
            if subfont := self.decoded[member]:
                return subfont
        return None

    def _tolerated(self, member: Member) -> Inked | None:
        with self.job.child() as job:
            job.warnings = self.job.warnings
            try:
                return self._decode(member, job)
            except Damaged as damage:
                cause = damage.summary.partition(": ")[2].rpartition(" (")[0]
                offset = damage.facts["offset"]
                assert isinstance(offset, int)
                job.tolerate(Damaged(NAME, f"in {quoted(member.name, 200)}, {cause}", offset), anything_read=True)
        return None

    def _decode(self, member: Member, job: Job) -> Inked | None:
        assert member.open, "links are never grouped"
        try:
            source = unwrap(member.open(job), job)[0]
        except OSError:  # a file beside the font that we may not read
            return None
        if not image_reader.detect(source.read(0, HEAD_BYTES), source):
            return None
        pictures = image_reader.read(source, job)
        picture = next(pictures)
        font = font_of(picture.header)
        if not font:
            next(pictures, None)  # raises the damage, if that is why there are no metrics
            return None
        self.pixels += picture.header.width * picture.header.height
        hold(self.pixels, job)
        self.depth = max(self.depth, grey_depth(picture.layout))
        return inked(font, picture, job)
