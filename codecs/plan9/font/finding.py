"""Which files a .font file names. Its names are a stranger's: only a `LocalFile`'s relative ones reach the disk."""

import os
import posixpath
import stat
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path

from ...containers.wrappers import unwrap, without_wrapper_suffix
from ...core.errors import PaleopixError
from ...core.files import read_path
from ...core.job import Job
from ...core.members import FileSet, LocalFile, Member, is_system_litter
from .index import Index, parse

INDEX = ""  # the role of the .font file; a subfont's is its name there, with its suffix
SUFFIXES = (".3", ".2", ".1", ".0", "")  # the deepest first

_LONGEST_TAIL = 4  # in folders and name
_HEAD_BYTES = 256


def gather(files: Sequence[Member], job: Job) -> list[FileSet]:
    files = [file for file in files if file.open and not is_system_litter(file.name)]
    # A file that comes alone may have any name, or none.
    fonts = files if len(files) == 1 else [file for file in files if _has_the_name(file)]
    among, sets = _Files(files, len(fonts)), []
    for font in fonts:
        with suppress(PaleopixError), job.child() as trial:
            index, folder = read_index(font, trial)
            if index and (index.ranges or _has_the_name(font)):
                sets.append(_set_of(font, index, folder, among))
    return sets


def read_index(font: Member, job: Job) -> tuple[Index | None, Path | None]:
    assert font.open, "links are never grouped"
    source = font.open(job)
    folder = source.folder if isinstance(source, LocalFile) else None
    source = unwrap(source, job)[0]
    if not parse(source.read(0, _HEAD_BYTES)):
        return None, None
    job.limits.check("max_metadata_bytes", source.size, "bytes in a .font file")
    return parse(source.read(0, source.size)), folder


def _set_of(font: Member, index: Index, folder: Path | None, among: "_Files") -> FileSet:
    name = _plain(font.name)
    borrowed: dict[str, Member] = {}
    missing = []
    for file in dict.fromkeys(each.file for each in index.ranges):
        found = among.beside(name, file, folder) or among.by_tail(name, file)
        borrowed |= found
        if not found:
            missing.append(file)
    stem = name[: -len(".font")] if _has_the_name(font) else name
    return FileSet(stem, {INDEX: font}, borrowed, missing, is_sure=bool(borrowed) or _has_the_name(font))


def _has_the_name(file: Member) -> bool:
    return without_wrapper_suffix(file.name).lower().endswith(".font")


def _plain(name: str) -> str:
    return posixpath.normpath(without_wrapper_suffix(name).replace("\\", "/")).lstrip("/") if name else ""


def _tails(name: str) -> Iterator[str]:
    """The longest first."""
    parts = name.split("/")[-_LONGEST_TAIL:]
    return ("/".join(parts[start:]) for start in range(len(parts)))


class _Files:
    def __init__(self, files: Sequence[Member], fonts: int) -> None:
        self._files, self._is_one_font = files, fonts == 1
        self._on_disk: dict[tuple[int, int], Member] = {}

    @cached_property
    def _by_name(self) -> dict[str, Member]:
        return {_plain(file.name): file for file in reversed(self._files)} | {file.name: file for file in self._files}

    @cached_property
    def _by_tail(self) -> dict[str, Member]:
        """Many folders have a latin1.9, so a file in a folder is never known by its bare name."""
        return {
            tail: file
            for name, file in sorted(self._by_name.items(), key=lambda item: -len(item[0]))
            for tail in _tails(name)
            if "/" in tail or tail == name
        }

    def beside(self, font: str, file: str, folder: Path | None) -> dict[str, Member]:
        if file.startswith("/"):
            return {}
        name = posixpath.normpath(posixpath.join(posixpath.dirname(font), file))
        found = {
            file + suffix: self._by_name.get(name + suffix) or (folder and self._regular_file(folder, file + suffix))
            for suffix in SUFFIXES
        }
        return {role: member for role, member in found.items() if member}

    def by_tail(self, font: str, file: str) -> dict[str, Member]:
        """For an absolute name, or where a lone font came with its subfonts but without their folders."""
        came_loose = self._is_one_font and "/" not in font and "/" in file
        for tail in _tails(posixpath.normpath(file)) if file.startswith("/") or came_loose else ():
            if found := {file + end: member for end in SUFFIXES if (member := self._by_tail.get(tail + end))}:
                return found
        return {}

    def _regular_file(self, folder: Path, name: str) -> Member | None:
        path = os.path.join(folder, name)
        try:
            status = os.lstat(path)
        except (OSError, ValueError):
            return None
        if not stat.S_ISREG(status.st_mode) or not status.st_size:
            return None
        return self._on_disk.setdefault((status.st_dev, status.st_ino), Member(name, partial(read_path, path)))
