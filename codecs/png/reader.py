"""Reads PNG. Pillow checks neither the pixel data's sums nor its length, so it gets a copy that has been checked."""

from collections.abc import Iterator
from dataclasses import replace

from isal import isal_zlib
from PIL import PngImagePlugin

from ..containers.wrappers import InflateError
from ..core.errors import Damaged
from ..core.job import Job
from ..core.model import Picture
from ..core.source import CHUNK_BYTES, Source
from ..modern import decoding
from . import metadata
from .chunks import ALPHA, END, GREY, IHDR, NAME, PALETTE, RGB, SIGNATURE, Chunk, chunk, walk

_SAMPLES = {GREY: 1, RGB: 3, PALETTE: 1, GREY | ALPHA: 2, RGB | ALPHA: 4}
_FOR_PILLOW = (b"PLTE", b"tRNS", b"iCCP", b"acTL", b"fcTL", b"fdAT")
_ADAM7 = ((0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2))
_COST_OF_A_CHUNK = 64


def detect(head: bytes, source: Source) -> bool:
    return head.startswith(SIGNATURE)


def read(source: Source, job: Job) -> Iterator[Picture]:
    if source.read(0, len(SIGNATURE)) != SIGNATURE:
        raise Damaged(NAME, "the file does not start with PNG's signature", 0)
    chunks = walk(source)
    first = next(chunks, None)
    if not first or first.kind != b"IHDR" or first.data.size != IHDR.size:
        raise Damaged(NAME, "the first chunk is not IHDR", len(SIGNATURE))
    width, height, depth, color, *_, interlaced = fields = IHDR.unpack(first.read())
    if not (width and height and color in _SAMPLES and depth in (1, 2, 4, 8, 16)):
        raise Damaged(NAME, f"IHDR gives {width}×{height} pixels of color type {color} and depth {depth}", first.offset)
    job.limits.check_picture(width, height, _SAMPLES[color])
    job.check_whole(width, height)

    def data_bytes(columns: int, rows: int) -> int:
        return rows * (1 + (columns * depth * _SAMPLES[color] + 7) // 8) if columns else 0

    passes = _ADAM7 if interlaced else ((0, 0, 1, 1),)
    copy = _Copy(sum(data_bytes(len(range(x, width, dx)), len(range(y, height, dy))) for x, y, dx, dy in passes), job)
    damage = None
    try:
        for found in chunks:
            copy.add(found)
        if copy.inflated < copy.needed:
            raise Damaged(NAME, f"the pixel data has {copy.inflated:,} of {copy.needed:,} bytes", source.size)
    except Damaged as error:
        damage = error
    rows = height if copy.inflated >= copy.needed else 0 if interlaced else copy.inflated // data_bytes(width, 1)
    if rows:
        checked = copy.finish(IHDR.pack(width, rows, *fields[2:]))
        traits = decoding.Traits(NAME, PngImagePlugin.PngImageFile, depth, 1 if damage else None, copy.exif)
        header = None
        for picture in decoding.read(traits, checked, job):
            header = header or metadata.from_chunks(copy.metadata, picture.header, job)
            yield replace(picture, header=header)
    if damage:
        raise damage


class _Copy:
    """The chunks that Pillow needs, with the pixel data counted as it goes by."""

    def __init__(self, needed: int, job: Job) -> None:
        self.needed, self.inflated = needed, 0
        self.metadata: list[Chunk] = []
        self.exif = b""
        self._job = job
        self._inflater = isal_zlib.decompressobj()
        self._sink = job.working_spool()
        self._sink.write(SIGNATURE + chunk(b"IHDR", bytes(IHDR.size)))

    def add(self, found: Chunk) -> None:
        if found.kind == b"IDAT":
            for data in found.data.chunks():
                self._sink.write(chunk(b"IDAT", data))
                self._count(data, found.offset)
        elif found.kind == b"eXIf":  # it may come last, where Pillow would find it only by decoding
            self._job.spend_metadata(found.data.size)
            self.exif = found.read()
        elif found.kind in metadata.KINDS:
            self._job.spend_metadata(_COST_OF_A_CHUNK)
            self.metadata.append(found)
        elif found.kind in _FOR_PILLOW:
            self._job.spend_metadata(0 if found.kind == b"fdAT" else found.data.size)
            self._job.reserve(3 * found.data.size)
            self._sink.write(chunk(found.kind, found.read()))

    def _count(self, data: bytes, offset: int) -> None:
        try:
            while self.inflated <= self.needed and (out := self._inflater.decompress(data, CHUNK_BYTES)):
                self.inflated += len(out)
                data = self._inflater.unconsumed_tail
        except InflateError as why:
            raise Damaged(NAME, f"the pixel data is corrupt: {why}", offset) from None

    def finish(self, header: bytes) -> Source:
        self._sink.write(END)
        self._sink.seek(len(SIGNATURE))
        self._sink.write(chunk(b"IHDR", header))
        return self._sink.source()
