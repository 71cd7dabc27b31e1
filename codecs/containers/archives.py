"""Reads zip and tar archives. Nothing is ever unpacked under its own name."""

import re
import stat
import struct
import tarfile
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass

from ..core.errors import Damaged, LimitExceeded
from ..core.job import Job
from ..core.members import Member
from ..core.model import readable
from ..core.source import Source, SourceFile
from .wrappers import WRAPPED_TAR_SUFFIX, WRAPPER_SUFFIX
from .zip_entry import UTF8_NAME, ZipEntry

ARCHIVE_NAME = re.compile(
    rf"(\.(zip|tar|tar\.lz|tar\.lzma|7z|rar|cpio|cab|lha|lzh)|{WRAPPED_TAR_SUFFIX})({WRAPPER_SUFFIX}){{0,4}}$",
    re.IGNORECASE,
)

_FOREIGN_MAGIC = {
    "7z": (b"7z\xbc\xaf\x27\x1c",),
    "rar": (b"Rar!\x1a\x07",),
    "cab": (b"MSCF\0\0\0\0",),
    "cpio": (b"070701", b"070702", b"070707"),
}
_TAR_BLOCK = 512
_DIRECTORY_BYTES_A_FILE = 512
_ZIP_FAULTS = (zipfile.BadZipFile, struct.error, NotImplementedError, EOFError, ValueError, OverflowError)


@dataclass(frozen=True)
class TarEntry:
    """A file's place in a tar. Like a `ZipEntry`, it is its member's `open`, and plain data but for the archive."""

    archive: Source
    name: str
    offset: int
    size: int

    def __call__(self, job: Job) -> Source:
        return self.archive.reopened().slice(self.offset, self.size, self.name)


def foreign_archive_kind(head: bytes) -> str | None:
    """Of the archives that we do not read."""
    return next((kind for kind, magic in _FOREIGN_MAGIC.items() if head.startswith(magic)), None)


def archive_kind(head: bytes) -> str | None:
    if head.startswith((b"PK\3\4", b"PK\5\6")):
        return "zip"
    # The oldest tars have no magic, but all have the checksum.
    stated = head[148:156].strip(b" \0")
    if len(head) >= _TAR_BLOCK and stated and not stated.strip(b"01234567"):
        others = head[:148] + b" " * 8 + head[156:_TAR_BLOCK]
        if int(stated, 8) in (sum(others), sum(memoryview(others).cast("b"))):
            return "tar"
    return None


def members(kind: str, source: Source, job: Job) -> list[Member]:
    found: list[Member] = []
    try:
        for member in _zip_members(source, job) if kind == "zip" else _tar_members(source, job):
            found.append(member)
            job.limits.check("max_batch_files", len(found), "files in the archive")
    except Damaged as damage:
        job.tolerate(damage, anything_read=bool(found))
    return found


def _zip_members(source: Source, job: Job) -> Iterator[Member]:
    most = job.limits.max_batch_files * _DIRECTORY_BYTES_A_FILE + (1 << 17)

    def check_directory(size: int) -> None:
        if size > most:
            raise LimitExceeded("bytes in the zip's directory", size, most, "max_batch_files")

    try:
        archive = zipfile.ZipFile(SourceFile(source, check_directory))
    except (*_ZIP_FAULTS, OSError) as why:
        raise Damaged("zip", f"the directory at its end cannot be read: {why}", source.size) from None
    files = [info for info in archive.infolist() if not info.filename.endswith(("/", "\\"))]
    job.limits.check("max_batch_files", len(files), "files in the archive")
    job.spend_unpacked(sum(info.file_size for info in files))
    for info in files:
        name = _zip_name(info)
        special = stat.S_IFMT(info.external_attr >> 16) == stat.S_IFLNK
        yield Member(name, None if special else ZipEntry.of(source, name, info))


def _zip_name(info: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 without saying so. Any other name is in the format's own code page."""
    try:
        return info.filename if info.flag_bits & UTF8_NAME else info.filename.encode("cp437").decode()
    except UnicodeError:
        return info.filename


def _tar_members(source: Source, job: Job) -> Iterator[Member]:
    def check_header(size: int) -> None:
        job.limits.check("max_metadata_bytes", size, "bytes in a tar header")

    end = folders = 0
    try:
        with tarfile.TarFile(fileobj=SourceFile(source, check_header), encoding="utf-8") as archive:
            for info in archive:
                end, name = archive.offset, readable(info.name.encode(errors="surrogateescape"))
                if info.isdir():
                    job.limits.check("max_batch_files", folders := folders + 1, "folders in the archive")
                elif info.isreg() and not info.issparse() and info.size >= 0:
                    yield Member(name, TarEntry(source, name, info.offset_data, info.size))
                else:
                    yield Member(name, None)
    except (tarfile.TarError, ValueError, IndexError, OverflowError, RecursionError, OSError) as why:
        raise Damaged("tar", f"the archive cannot be read: {why}", min(end, source.size)) from None
    # tarfile takes a bad or missing header for the end, which would drop the later files in silence.
    if source.read(end, _TAR_BLOCK) != bytes(_TAR_BLOCK):
        raise Damaged("tar", "there is neither a header nor the end mark here", min(end, source.size))
