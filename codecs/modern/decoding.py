"""Pillow's frames as pictures: within the limits, the right way up, and with its errors as ours."""

import re
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import count

import numpy as np
from PIL import ExifTags, Image, ImageFile, TiffImagePlugin

from ..core.errors import Damaged, Unsupported, is_disk_full
from ..core.job import Job
from ..core.memory import require_room
from ..core.model import Array, Bands, Header, Picture, cut_into_bands
from ..core.notices import Notice
from ..core.source import Source, SourceFile
from ..pixels.whole import from_array
from .libtiff import complaints
from .modes import Samples, plan
from .tags import describe, read_exif

_FAULTS = (OSError, ValueError, SyntaxError, EOFError, IndexError, KeyError, TypeError, ArithmeticError, struct.error)
_BEYOND_PILLOW = re.compile(r"unknown pixel mode|Unsupported BMP (bitfields|compression)")
_ROW_BYTES_A_COLUMN = 32
_DEEP_COLOR = re.compile(r"(RGBA?;16)([BLN])")


@dataclass(frozen=True, slots=True)
class Traits:
    """The plugin to use, and what our own look at the file has found."""

    name: str
    plugin: type[ImageFile.ImageFile]
    bits: int | None = None  # a sample
    frames: int | None = None
    exif: bytes = b""
    working_bytes: int = 0  # the most that its library takes for a pixel, beside the image
    canvas: int = 0  # the pixels that merely opening it works on


def read(traits: Traits, source: Source, job: Job) -> Iterator[Picture]:
    file = _File(traits, source, job)
    with file.faults_as_damage():
        frames = file.pages() if traits.name == "tiff" else file.animation()
        for number, frame in enumerate(frames):
            yield Picture(frame.header, partial(file.bands, number, frame))


def from_pillow(image: Image.Image, job: Job) -> Picture:
    """A caller's own image. If our plugin opened it, its header is kept."""
    image.load()
    samples = plan("pillow", image, None, job)
    header = Header(*image.size, samples.layout)
    if isinstance(opened := image.info.get("paleopix"), Header):
        header = replace(opened, width=header.width, height=header.height, layout=header.layout)
        resized = image.size != (opened.width, opened.height)
        header = header.refitted(resized, job.warn)
    return from_array(header, samples.convert(image, None, job))


@dataclass(frozen=True, slots=True)
class _Frame:
    header: Header
    samples: Samples
    orientation: int


class _File:
    def __init__(self, traits: Traits, source: Source, job: Job) -> None:
        self._traits, self._source, self._job = traits, source, job
        self._file = SourceFile(source)
        self._pixels = traits.canvas  # the most that the library works on at once
        self._row_pixels = 0
        self._image: ImageFile.ImageFile | None = None
        self._decoded: tuple[int, Array] | None = None

    @contextmanager
    def faults_as_damage(self) -> Iterator[None]:
        try:
            require_room()
            yield
        except Image.DecompressionBombError as why:
            raise Unsupported(self._traits.name, str(why)) from None
        except (*_FAULTS, NotImplementedError) as why:
            if is_disk_full(why):
                raise
            if _BEYOND_PILLOW.match(str(why)):
                raise Unsupported(self._traits.name, f"Pillow cannot read this kind of file: {why}") from None
            self._image = None
            self._rule_out_memory()
            raise Damaged(
                self._traits.name, str(why) or "it cannot be read", min(self._file.tell(), self._source.size)
            ) from None

    def _rule_out_memory(self) -> None:
        """A decoder that could not allocate says that the file is broken."""
        rows = _ROW_BYTES_A_COLUMN * self._row_pixels
        require_room(self._traits.working_bytes * self._pixels + rows + self._source.size)

    def _open(self) -> ImageFile.ImageFile:
        self._file.seek(0)
        return self._traits.plugin(self._file)  # type: ignore[arg-type]

    def pages(self) -> Iterator[_Frame]:
        image = self._open()
        for number in count():
            try:
                image.seek(number)
            except EOFError:
                return
            yield self._survey(image)

    def animation(self) -> Iterator[_Frame]:
        image = self._open()
        first = self._survey(image)
        frames = self._traits.frames or getattr(image, "n_frames", 1)
        self._job.limits.check("max_frames", frames, "pictures in the file")
        if frames > 1:
            self._job.warn(Notice.METADATA_DROPPED, "the animation's timing")
        yield first
        # Each frame of a GIF may have its own palette, so Pillow lays them over each other in RGB.
        samples = first.samples.in_color() if self._traits.name == "gif" else first.samples
        yield from [_Frame(replace(first.header, layout=samples.layout), samples, first.orientation)] * (frames - 1)

    def _survey(self, image: ImageFile.ImageFile) -> _Frame:
        job = self._job
        job.limits.check_picture(*image.size, len(image.getbands()))
        job.check_whole(*image.size)
        tile = _tile_pixels(image, job)
        self._pixels = max(self._pixels, image.width * image.height, tile)
        self._row_pixels = max(self._row_pixels, image.width)
        samples = plan(self._traits.name, image, self._traits.bits, job)
        exif = read_exif(self._traits.exif or image.info.get("exif"), job)
        orientation = exif.get(ExifTags.Base.Orientation)
        header = describe(image, Header(*image.size, samples.layout), exif, job)
        if orientation in (5, 6, 7, 8):
            turned = (header.resolution[1], header.resolution[0]) if header.resolution else None
            header = replace(header, width=header.height, height=header.width, resolution=turned)
        return _Frame(header, samples, orientation if orientation in range(1, 9) else 1)  # type: ignore[arg-type]

    def bands(self, number: int, frame: _Frame) -> Bands:
        if not self._decoded or self._decoded[0] != number:
            self._decoded = None
            header = frame.header
            if self._traits.name != "tiff":
                pixels = (number + 1) * header.width * header.height
                self._job.limits.check("max_pixels", pixels, f"pixels in the animation up to frame {number}")
            self._job.hold_whole(header.width, header.height)
            with self.faults_as_damage():
                image = self._at(number)
                try:
                    with complaints() as heard:
                        decoded = self._decode(image, number, frame)
                except OSError:
                    self._rule_out_memory()
                    yield from self._rows_before_the_cut(image, frame)
                    raise
            if heard.of_pixels or heard.of_memory:
                self._rule_out_memory()
            if heard.of_pixels:  # libtiff went on, and cannot say at which byte the fault was
                self._job.tolerate(Damaged(self._traits.name, heard.of_pixels, 0), anything_read=True)
            self._decoded = number, decoded
        yield from cut_into_bands(self._decoded[1])

    def _at(self, number: int) -> ImageFile.ImageFile:
        if not self._image or self._image.tell() >= number:
            self._image = self._open()
        while self._image.tell() < number:
            self._image.seek(self._image.tell() + 1)
        return self._image

    def _decode(self, image: ImageFile.ImageFile, number: int, frame: _Frame) -> Array:
        deep = None
        if frame.samples.largest > 255 and image.mode in ("RGB", "RGBA") and (number == 0 or image.format == "TIFF"):
            deep = self._low_bytes(number)
        image.load()
        pixels = _upright(frame.samples.convert(image, deep, self._job), frame.orientation)
        if pixels.shape[:2] != (frame.header.height, frame.header.width):
            raise ValueError("a frame does not have the size that the header gives")
        return pixels

    def _low_bytes(self, number: int) -> Array | None:
        """Pillow keeps the high byte of 16-bit color. Told the other byte order, it keeps the low one."""
        image = self._open()
        image.seek(number)
        tiles = []
        for tile in image.tile:
            arguments = tile.args if isinstance(tile.args, tuple) else (tile.args,)
            if arguments[0] == "LA;16B":  # read as four plain bytes, of which the second and fourth are low
                image.tile = [tile._replace(args="RGBA")]
                return np.asarray(image)[:, :, [1, 1, 1, 3]]
            if not (match := _DEEP_COLOR.fullmatch(str(arguments[0]))):
                return None
            big = match[2] == "B" or (match[2] == "N" and sys.byteorder == "big")
            tiles.append(tile._replace(args=(match[1] + ("L" if big else "B"), *arguments[1:])))
        image.tile = tiles
        return np.asarray(image)

    def _rows_before_the_cut(self, image: ImageFile.ImageFile, frame: _Frame) -> Bands:
        """For salvage. libjpeg gives whole rows from the top, and what it never reached is still zero."""
        if self._traits.name == "jpeg" and frame.orientation == 1:
            image.tile = []
            if box := image.getbbox():
                yield from cut_into_bands(frame.samples.convert(image, None, self._job)[: box[3]])


def _tile_pixels(image: Image.Image, job: Job) -> int:
    """A TIFF's tile is held whole, however small the picture."""
    if not isinstance(image, TiffImagePlugin.TiffImageFile):
        return 0
    across, down = (int(image.tag_v2.get(tag, 0)) for tag in (TiffImagePlugin.TILEWIDTH, TiffImagePlugin.TILELENGTH))
    job.limits.check("max_buffered_pixels", across * down, f"pixels in a {across}×{down} tile")
    return across * down


def _upright(pixels: Array, orientation: int) -> Array:
    pixels = pixels.transpose(1, 0, 2) if orientation > 4 else pixels
    return pixels[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]
