"""One file of a zip, read without the zip's directory, which `zipfile` would parse anew in every process."""

import struct
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from ..core.errors import Damaged, Unsupported, quoted
from ..core.job import Job
from ..core.source import CHUNK_BYTES, Source
from .streams import BZIP2, XZ, ZSTD

UTF8_NAME = 0x800
_ENCRYPTED_OR_PATCHED = 0x61
_STREAMS = {12: BZIP2, 93: ZSTD, 95: XZ}  # by method
_UNREAD_METHODS = {1: "Shrink", 6: "Implode", 9: "Deflate64", 14: "LZMA", 98: "PPMd"}
_LOCAL_HEADER = struct.Struct("<4s2xH18xHH")  # magic, flags, and the lengths of the name and of the extra field


@dataclass(frozen=True)
class ZipEntry:
    """A file's place in a zip. Calling it unpacks the file."""

    archive: Source
    name: str
    stated_name: str  # as the directory spells it
    stated_offset: int  # for messages, since `archive` may be only this file's stretch of the zip
    offset: int
    flags: int
    method: int
    packed_size: int
    size: int
    crc: int

    @staticmethod
    def of(archive: Source, name: str, info: zipfile.ZipInfo) -> "ZipEntry":
        place = (info.orig_filename, info.header_offset, info.header_offset, info.flag_bits, info.compress_type)
        return ZipEntry(archive, name, *place, info.compress_size, info.file_size, info.CRC)

    def __call__(self, job: Job) -> Source:
        if self.flags & _ENCRYPTED_OR_PATCHED:
            raise Unsupported("zip", f"{quoted(self.name)} is encrypted, or a patch")
        if self.method not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, *_STREAMS):
            method = _UNREAD_METHODS.get(self.method, f"method {self.method}")
            raise Unsupported("zip", f"{quoted(self.name)} is compressed with {method}, which is not read")
        sink = job.working_spool()  # its size was counted with the directory
        try:
            sink.writelines(self._checked_chunks(job))
        except (zipfile.BadZipFile, zlib.error, UnicodeError) as why:
            damage = Damaged("zip", f"{quoted(self.name)} cannot be unpacked: {why}", max(0, self.stated_offset))
            job.tolerate(damage, anything_read=sink.size > 0)
        return sink.source(self.name)

    def stretch(self) -> Source | None:
        """All of the zip that unpacking reads, which starts at the offset."""
        header = self.archive.read(self.offset, _LOCAL_HEADER.size) if self.offset >= 0 else b""
        if len(header) < _LOCAL_HEADER.size:
            return None
        _, _, name_size, extra_size = _LOCAL_HEADER.unpack(header)
        return self.archive.slice(self.offset, len(header) + name_size + extra_size + self.packed_size)

    def _checked_chunks(self, job: Job) -> Iterator[bytes]:
        """The last is held back until the checksum agrees, so that salvage makes no picture of a garbled file."""
        packed, rest, crc, last = self._packed(), self.size, 0, b""
        for chunk in _unpacked(packed, self.method, job):
            yield last
            last = chunk[:rest]
            rest, crc = rest - len(last), zlib.crc32(last, crc)
            if not rest:
                break
        if crc != self.crc:
            raise zipfile.BadZipFile("it is cut" if packed.size < self.packed_size else "its CRC-32 is wrong")
        yield last

    def _packed(self) -> Source:
        archive, start = self.archive.reopened(), self.offset + _LOCAL_HEADER.size
        if self.offset < 0 or start > archive.size:
            raise zipfile.BadZipFile("its offset is outside the file")
        magic, flags, name_size, extra_size = _LOCAL_HEADER.unpack(archive.read(self.offset, _LOCAL_HEADER.size))
        name = archive.read(start, name_size)
        if magic != b"PK\3\4" or name.decode("utf-8" if flags & UTF8_NAME else "cp437") != self.stated_name:
            raise zipfile.BadZipFile("its header is not where the directory says")
        return archive.slice(start + name_size + extra_size, self.packed_size)


def _unpacked(packed: Source, method: int, job: Job) -> Iterator[bytes]:
    if method not in _STREAMS:
        yield from _inflated(packed) if method == zipfile.ZIP_DEFLATED else packed.chunks()
        return
    try:
        yield from _STREAMS[method].unpack(packed, job)
    except Damaged as damage:
        raise zipfile.BadZipFile(damage.summary) from None


def _inflated(packed: Source) -> Iterator[bytes]:
    stream = zlib.decompressobj(-zlib.MAX_WBITS)
    for chunk in packed.chunks():
        given = chunk
        while not stream.eof and (data := stream.decompress(given, CHUNK_BYTES)):
            given = stream.unconsumed_tail
            yield data
