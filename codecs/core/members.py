"""Files among others: the members of an archive, a form or a folder, and the sets that make one picture."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from .job import Job
from .model import Picture
from .source import Source


@dataclass(frozen=True)
class LocalFile(Source):
    """A file that the user named on their own disk. Only such a file may lead us to others beside it."""

    folder: Path = field(kw_only=True)


@dataclass(frozen=True, eq=False)  # with slots, pickling would take several times as long
class Member:
    """A named file whose bytes are fetched only when they are wanted, perhaps by another process: `open` pickles."""

    name: str
    open: Callable[[Job], Source] | None  # None for a link or a device

    @staticmethod
    def of(source: Source) -> "Member":
        return Member(source.name, partial(_as_it_is, source))


def _as_it_is(source: Source, job: Job) -> Source:
    return source.reopened()


@dataclass(frozen=True, slots=True)
class FileSet:
    """Files that make one picture. Each is filed under its role, which only the format understands."""

    stem: str  # the picture's name, with its folders
    parts: dict[str, Member]  # these are nothing without the set
    borrowed: dict[str, Member] = field(default_factory=dict)  # these stand alone too, and may serve other sets
    missing: Sequence[str] = ()  # names
    is_sure: bool = True  # else only the names suggest it, and it is read only where the caller says so

    @property
    def members(self) -> list[Member]:
        return [*self.parts.values(), *self.borrowed.values()]


@dataclass(frozen=True, slots=True)
class Grouping:
    """How a format's files make one picture."""

    gather: Callable[[Sequence[Member], Job], list[FileSet]]  # may open the files; leaves damage for `read` to report
    read: Callable[[FileSet, Job], Iterator[Picture]]
    noun: str  # for messages: "an Img set"
    rule: str  # "NAME.a, .r, .g and .b"
    only_for: str | None = None  # a batch gathers such sets only for a target that `keeps` this


def is_system_litter(name: str) -> bool:
    """What macOS and Windows add to a folder or an archive."""
    last = name.rpartition("/")[2]
    return "__MACOSX/" in name or last.startswith("._") or last in (".DS_Store", "Thumbs.db")
