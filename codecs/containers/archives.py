"""Reads zip and tar archives. Nothing is ever unpacked under its own name."""

import re
import stat
import struct
import tarfile
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import cast

from ..core.errors import Damaged, LimitExceeded
from ..core.job import Job
from ..core.members import Member
from ..core.model import readable
from ..core.notices import Notice
from ..core.source import CHUNK_BYTES, Source, SourceFile
from .wrappers import WRAPPED_TAR_SUFFIX, WRAPPER_SUFFIX
from .zip_entry import UTF8_NAME, ZipEntry

ARCHIVE_NAME = re.compile(
    rf"(\.(zip|tar|tar\.lz4?|tar\.lzma|7z|rar|cpio|cab|lha|lzh)|{WRAPPED_TAR_SUFFIX})({WRAPPER_SUFFIX}){{0,4}}$",
    re.IGNORECASE,
)

_ZIP_STARTS = (b"PK\3\4", b"PK\5\6", b"PK\7\x08PK", b"PK00PK")  # the last two were ready to be split
_TAR_BLOCK, _TAR_RECORD = 512, 10240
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


@dataclass(frozen=True)
class SparseEntry:
    """A file whose stretches of zeros the tar leaves out."""

    stored: TarEntry
    stretches: Sequence[tuple[int, int]]  # the offset in the file and the size of each that is stored
    size: int

    def __call__(self, job: Job) -> Source:
        stored, sink = self.stored(job), job.working_spool()  # its size was counted with its header
        for offset, size in [*self.stretches, (self.size, 0)]:
            while (hole := min(offset, self.size) - sink.size) > 0:
                sink.write(bytes(min(hole, CHUNK_BYTES)))
            sink.writelines(stored.slice(0, min(size, self.size - sink.size)).chunks())
            stored = stored.slice(size)
        return sink.source(self.stored.name)


def archive_kind(head: bytes) -> str | None:
    if head.startswith(_ZIP_STARTS):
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
                elif info.isreg() and info.size >= 0:
                    yield Member(name, _tar_entry(source, name, info, job))
                else:
                    yield Member(name, None)
    except (tarfile.TarError, ValueError, IndexError, OverflowError, RecursionError, OSError) as why:
        raise Damaged("tar", f"the archive cannot be read: {why}", min(end, source.size)) from None
    # tarfile takes a bad or missing header for the end, which would drop the later files in silence.
    if source.read(end, _TAR_BLOCK) != bytes(_TAR_BLOCK):
        raise Damaged("tar", "there is neither a header nor the end mark here", min(end, source.size))
    _warn_of_more(source, end, job)


def _tar_entry(source: Source, name: str, info: tarfile.TarInfo, job: Job) -> TarEntry | SparseEntry:
    if info.sparse is None:
        return TarEntry(source, name, info.offset_data, info.size)
    stretches = cast(list[tuple[int, int]], info.sparse)  # its stub calls it bytes
    job.spend_unpacked(info.size)
    stored = sum(size for _, size in stretches)
    if any(size < 0 for _, size in stretches) or info.offset_data + stored > source.size:
        raise tarfile.ReadError("a sparse file's data is not all there")
    return SparseEntry(TarEntry(source, name, info.offset_data, stored), stretches, info.size)


def _warn_of_more(source: Source, end: int, job: Job) -> None:
    """Such as a second tar. But old tars fill their last record with whatever was in their buffer."""
    record = source.read(end, _TAR_RECORD + _TAR_BLOCK)
    blocks = (record[at : at + _TAR_BLOCK] for at in range(0, len(record), _TAR_BLOCK))
    first = next((block for block in blocks if any(block)), b"")
    may_be_rubbish = source.size % _TAR_BLOCK == 0 and not archive_kind(first)
    if not source.only_padding_from(end + len(record) if may_be_rubbish else end):
        job.warn(Notice.TRAILING_DATA, f"{source.size - end:,} bytes from the tar's end mark on were not read")
