"""What a format's package hands to the registry."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from .errors import Unsupported
from .job import Job
from .members import Grouping
from .model import Details, Header, Picture
from .options import Option
from .source import Source
from .spool import Spool

HEAD_BYTES = 1024


class Confidence(IntEnum):
    NOT_OURS = 0
    GUESS = 1  # read with a warning when it comes alone, skipped in a batch, and never called damaged
    SURE = 2


Detector = Callable[[bytes, Source], Confidence]  # given the first HEAD_BYTES, and the source in case it needs more
Reader = Callable[[Source, Job], Iterator[Picture]]
Writer = Callable[[Picture, Spool, Job], None]
WriterOfMany = Callable[[Sequence[Picture], Spool, Job], None]


def sure(matches: Callable[[bytes, Source], bool]) -> Detector:
    """For a format that never has to guess."""
    return lambda head, source: Confidence.SURE if matches(head, source) else Confidence.NOT_OURS


def starting_with(*signatures: bytes) -> Detector:
    """Each signature is a regular expression."""
    pattern = re.compile(b"|".join(signatures), re.DOTALL)
    return sure(lambda head, source: bool(pattern.match(head)))


def never(head: bytes, source: Source) -> Confidence:
    """For a format that is read only when it is named."""
    return Confidence.NOT_OURS


@dataclass(frozen=True, eq=False)
class Format:
    name: str
    title: str
    extensions: tuple[str, ...]  # the usual one first; all are aliases of the name
    media_type: str
    detect: Detector
    read: Reader
    write: Writer | None = None
    write_all: WriterOfMany | None = None  # where a file holds several pictures
    # Given whole frames of one size, each with its delay and the loop count.
    write_animation: WriterOfMany | None = None
    grouping: Grouping | None = None  # where several files make one picture
    suggest: Callable[[Source], str | None] | None = None  # how to read an unknown file that only its size hints at
    has_magic: bool = True  # if not, it is detected after those that have
    reading: tuple[Option[Any], ...] = ()  # its own options for reading
    options: tuple[Option[Any], ...] = ()  # for writing
    fitting: tuple[Option[Any], ...] = ()  # the common options that can change what this writer writes
    keeps: frozenset[str] = frozenset()  # of "origin", "resolution", "aspect", "comments" and "gamma"
    details: type[Details] | None = None  # the kind that it keeps
    counts_from_the_bottom: bool = False  # an origin is then of the bottom left corner, and y goes up
    largest_side: int | None = None
    suffix: Callable[[Job], str] | None = None  # where the options change the extension
    endings: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # of an output's name, and what each implies

    def suffix_for(self, job: Job) -> str:
        return self.suffix(job) if self.suffix else f".{self.extensions[0]}"

    @property
    def writer(self) -> Writer:
        if not self.write:
            raise Unsupported(self.name, "it can be read, but not written")
        return self.write

    def check_size(self, header: Header) -> None:
        if self.largest_side and max(header.width, header.height) > self.largest_side:
            size = f"{header.width}×{header.height}"
            raise Unsupported(self.name, f"a side may be at most {self.largest_side} pixels, and the picture is {size}")


def end_to_end(write: Writer) -> WriterOfMany:
    """`write_all` for a format whose pictures simply follow each other."""

    def write_all(pictures: Sequence[Picture], sink: Spool, job: Job) -> None:
        for picture in pictures:
            write(picture, sink, job)

    return write_all
