"""Writes ZIPs whose bytes depend on nothing but the names and the contents."""

import re
import stat
import zipfile
from contextlib import nullcontext, suppress
from typing import Self

from ..core.source import Source
from ..core.spool import Spool

_UNIX = 3
_UNSAFE = re.compile(r"[\x00-\x1f\x7f:\ud800-\udfff]")
_LONGEST_PART, _MOST_PARTS = 230, 64  # file systems take 255 bytes, and a suffix is yet to come


def safe_path(name: str) -> str:
    """A stranger's name as a relative path that stays below where it is unpacked, on any system."""
    parts = [_UNSAFE.sub("_", part) for part in re.split(r"[/\\]", name) if part.strip(". ")]
    return "/".join(part.encode()[:_LONGEST_PART].decode(errors="ignore") for part in parts[-_MOST_PARTS:])


class ZipWriter:
    """Files are stored as they are: most are compressed already."""

    def __init__(self, sink: Spool) -> None:
        self._archive = zipfile.ZipFile(sink, "w")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        # After a failure the sink may refuse the directory too, which must not hide the first error.
        with suppress(Exception) if failure else nullcontext():
            self._archive.close()

    def add(self, name: str, source: Source) -> None:
        info = zipfile.ZipInfo(name)
        info.create_system, info.external_attr, info.file_size = _UNIX, (stat.S_IFREG | 0o644) << 16, source.size
        with self._archive.open(info, "w") as file:
            for chunk in source.chunks():
                file.write(chunk)
