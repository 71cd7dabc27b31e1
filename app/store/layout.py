"""What both stores hold: under `v1/uploads/ID`, a line of JSON and then the upload's bytes."""

import json
import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, fields
from datetime import UTC, datetime
from typing import NamedTuple

from paleopix.codecs.pipeline import Source

from ..errors import InternalError, Problem

LAYOUT = "v1"
ID = re.compile(r"[0-9a-f]{32}")

_BLOCK_BYTES = 4096  # the least that a file takes on the usual file systems


@dataclass(frozen=True)
class Record:
    """A new field defaults to None, and is then not written, so that older releases still read the line."""

    name: str
    expires: float  # Unix time
    options: dict[str, str]  # how the file was read, and so is read again
    archive: dict[str, int] | None = None  # where it is one, and not a picture: see archive.py

    @staticmethod
    def parse(line: bytes) -> "Record":
        try:
            given = json.loads(line)
            record = Record(**{field.name: given[field.name] for field in fields(Record) if field.name in given})
            record.has_expired()  # raises here if the expiry is no number, and not in every sweep
        except (ValueError, TypeError):
            raise no_record() from None
        return record

    def line(self) -> bytes:
        return json.dumps({name: value for name, value in asdict(self).items() if value is not None}).encode() + b"\n"

    @property
    def expires_at(self) -> datetime:
        return datetime.fromtimestamp(self.expires, UTC)

    def has_expired(self) -> bool:
        return self.expires <= time.time()


@dataclass(frozen=True)
class Upload:
    id: str
    record: Record
    line: bytes  # the record as it is stored, with any fields of a later release
    size: int  # of what follows the line

    def span(self, offset: int = 0, size: int | None = None) -> range:
        """Where those of its bytes lie in the file or object. Like a slice, it stops at the end."""
        return range(len(self.line), len(self.line) + self.size)[offset:][:size]

    @property
    def whole(self) -> "Stretch":
        return Stretch(self, 0, self.size)


class Stretch(NamedTuple):
    """Some of an upload's bytes."""

    upload: Upload
    offset: int
    size: int

    def part(self, offset: int, size: int) -> "Stretch":
        return Stretch(self.upload, self.offset + offset, size)


def end_to_end(line: bytes, sources: Sequence[Source]) -> Iterator[bytes]:
    yield line
    for source in sources:
        try:
            yield from source.chunks()
        finally:
            source.release()  # there may be more of them than a process has descriptors


def in_blocks(length: int) -> int:
    return -(-length // _BLOCK_BYTES) * _BLOCK_BYTES


def no_such_upload() -> Problem:
    return Problem("not-found", "there is no such upload; it may have expired or been deleted")


def no_record() -> InternalError:
    return InternalError("an upload in the store does not begin with its record")
