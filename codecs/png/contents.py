"""One walk over a file: it checks every checksum, keeps the small chunks, and notes where the pixels are."""

from dataclasses import dataclass, field

from ..core.errors import Damaged, Unsupported, quoted
from ..core.job import Job
from ..core.notices import Notice
from ..core.options import SALVAGE
from ..core.source import Source
from . import texts
from .chunks import ALPHA, GREY, IHDR, NAME, PALETTE, RGB, SEQUENCE_BYTES, SIGNATURE, Chunk, ChunkFile

_SAMPLES = {GREY: 1, RGB: 3, PALETTE: 1, GREY | ALPHA: 2, RGB | ALPHA: 4}
_DEPTHS = {GREY: (1, 2, 4, 8, 16), PALETTE: (1, 2, 4, 8)}
_BEFORE_THE_PIXELS = {b"PLTE", b"tRNS", b"iCCP", b"cICP", b"cHRM", b"acTL"}
_KEPT = {*_BEFORE_THE_PIXELS, b"eXIf", b"oFFs", b"pHYs", b"gAMA", b"sRGB"}
_OF_FRAMES = (b"fcTL", b"fdAT")
_COST_OF_A_CHUNK = 64


@dataclass(frozen=True, slots=True)
class Shape:
    """What IHDR says."""

    width: int
    height: int
    depth: int
    color: int
    interlaced: bool

    @property
    def samples(self) -> int:
        return _SAMPLES[self.color]

    def bytes_of(self, pixels: int) -> int:
        return (pixels * self.samples * self.depth + 7) // 8


@dataclass(slots=True)
class Image:
    """The default image or a frame: the stretch of the file in which its IDAT or fdAT chunks are."""

    kind: bytes
    control: Chunk | None = None  # its fcTL
    start: int = 0
    end: int = 0
    in_sequence: bool = True


@dataclass(slots=True)
class Contents:
    source: Source
    shape: Shape
    images: list[Image] = field(default_factory=lambda: [Image(b"IDAT")])
    small: dict[bytes, bytes] = field(default_factory=dict)
    texts: list[Chunk] = field(default_factory=list)
    damage: Damaged | None = None  # what ended the walk early


def survey(source: Source, job: Job) -> Contents:
    file = ChunkFile(source)
    if source.read(0, len(SIGNATURE)) != SIGNATURE:
        raise Damaged(NAME, "the file does not start with PNG's signature", 0)
    chunks = file.walk()
    contents = Contents(source, _shape(file, next(chunks), job))
    sorter = _Sorter(file, contents, job)
    try:
        for found in chunks:
            sorter.add(found)
    except Damaged as damage:
        contents.damage = damage
    return contents


def _shape(file: ChunkFile, first: Chunk, job: Job) -> Shape:
    if first.kind == b"CgBI":
        raise Unsupported(NAME, "Apple's CgBI variant, made for iOS apps, is not standard PNG")
    if first.kind != b"IHDR" or first.size != IHDR.size:
        raise Damaged(NAME, "the first chunk is not IHDR", first.offset)
    if file.fails_its_checksum(first):
        raise _bad_checksum(first)
    width, height, depth, color, compression, filtering, interlace = IHDR.unpack(file.read(first))
    if not (width and height and color in _SAMPLES and depth in _DEPTHS.get(color, (8, 16))):
        raise Damaged(NAME, f"IHDR gives {width}×{height} pixels of color type {color} and depth {depth}", first.offset)
    if compression or filtering or interlace > 1:
        methods = f"compression method {compression}, filter method {filtering} and interlace method {interlace}"
        raise Damaged(NAME, f"IHDR gives {methods}", first.offset)
    job.limits.check_picture(width, height, _SAMPLES[color])
    return Shape(width, height, depth, color, bool(interlace))


def _bad_checksum(found: Chunk) -> Damaged:
    return Damaged(NAME, f"chunk {found.kind.decode()} fails its checksum", found.offset)


class _Sorter:
    """Puts each chunk in its place in the contents."""

    def __init__(self, file: ChunkFile, contents: Contents, job: Job) -> None:
        self._file, self._contents, self._job = file, contents, job
        self._default = contents.images[0]
        self._sequence = 0

    def add(self, found: Chunk) -> None:
        kind, job = found.kind, self._job
        if self._file.fails_its_checksum(found):
            if found.is_critical or kind in _OF_FRAMES or not job.options.get(SALVAGE):
                raise _bad_checksum(found)
            job.warn(Notice.METADATA_DROPPED, f"chunk {kind.decode()} fails its checksum")
            if kind == b"tRNS":  # that is part of the picture, and counts under metadata=strip too
                job.warn(Notice.TRUNCATED, "the transparency is lost with its chunk")
        elif kind == b"IDAT":
            self._extend(self._default, found)
        elif kind in _OF_FRAMES:
            self._add_to_animation(found)
        elif kind in texts.KINDS:
            job.spend_metadata(_COST_OF_A_CHUNK)
            self._contents.texts.append(found)
        elif kind in _BEFORE_THE_PIXELS and self._default.end:
            job.warn(Notice.METADATA_DROPPED, f"chunk {kind.decode()} comes after the pixels, where it does not count")
        elif kind in _KEPT:
            job.spend_metadata(found.size)
            self._contents.small[kind] = self._file.read(found)
        elif kind == b"IEND":
            source = self._contents.source
            if not source.only_padding_from(found.end):
                job.warn(Notice.TRAILING_DATA, f"{source.size - found.end:,} bytes follow the end of the PNG")
        elif kind == b"IHDR":
            raise Damaged(NAME, "there is a second IHDR", found.offset)
        elif found.is_critical:
            raise Unsupported(NAME, f"the picture needs the critical chunk {quoted(kind)}, which is not known")

    def _add_to_animation(self, found: Chunk) -> None:
        images = self._contents.images
        if b"acTL" not in self._contents.small:
            if found.kind == b"fdAT":
                self._job.warn(Notice.TRAILING_DATA, "there are frames, but no acTL chunk declares an animation")
            return
        if found.kind == b"fcTL" and not self._default.end:
            self._default.control = found
        elif found.kind == b"fcTL" or len(images) == 1:
            images.append(Image(b"fdAT", found if found.kind == b"fcTL" else None))
            self._job.limits.check("max_frames", len(images), "pictures in the file")
        if found.kind == b"fdAT":
            self._extend(images[-1], found)
        images[-1].in_sequence &= int.from_bytes(self._file.read(found, SEQUENCE_BYTES)) == self._sequence
        self._sequence += 1

    @staticmethod
    def _extend(image: Image, found: Chunk) -> None:
        image.start, image.end = image.start or found.offset, found.end
