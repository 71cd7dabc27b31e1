"""Our formats as Pillow plugins."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from typing import IO, Any, ClassVar

import numpy as np
from PIL import Image, ImageFile, ImageSequence

from ..containers.wrappers import is_wrapped
from ..core.errors import Damaged, PaleopixError, UnknownFormat
from ..core.format import HEAD_BYTES, Format
from ..core.job import Job
from ..core.model import Bands, Picture
from ..core.notices import Notice
from ..core.source import Source
from ..img import IMG
from ..picfile import PICFILE
from ..pipeline.conversion import COMMON_OPTIONS
from ..pipeline.geometry import GEOMETRY_OPTIONS
from ..pixels.alpha import with_straight_alpha
from ..pixels.whole import pillow_mode
from ..plan9 import PLAN9, PLAN9_TEXT
from ..utah import UTAH_RLE
from . import api

_FORMATS = {format.name.upper(): format for format in (PLAN9, PICFILE, UTAH_RLE, IMG, PLAN9_TEXT)}
_PILLOWS_NAMES = {"dpi": "resolution", "comment": "comments", "origin": "origin"}


class LossWarning(UserWarning):
    """Pillow's calls cannot return warnings, so they issue this."""


def register_pillow() -> None:
    """Let `Image.open` and `Image.save` read and write Plan 9, picfile, Utah RLE and Img."""
    Image.init()
    for name, format in _FORMATS.items():
        Image.register_open(name, _image_class(name))
        Image.register_save(name, partial(_save, format))
        Image.register_save_all(name, partial(_save_all, format))
        Image.register_mime(name, format.media_type)
        if format.has_magic:  # hex text has no extension of its own either
            Image.register_extension(name, f".{format.extensions[0]}")
            # Some of Pillow's tests are loose enough to claim our files, so ours go first.
            Image.ID.insert(0, Image.ID.pop(Image.ID.index(name)))


@cache
def _image_class(name: str) -> type["_ImageFile"]:
    return type(f"{name}-ImageFile", (_ImageFile,), {"format": name, "ours": _FORMATS[name]})


def _blank_image(name: str) -> "_ImageFile":
    """For unpickling, which gives back the one frame that was shown."""
    image = object.__new__(_image_class(name))
    image.fp, image._exclusive_fp, image._frame, image._loaded = None, False, 0, True
    image.n_frames, image.is_animated = 1, False
    return image


@contextmanager
def _as_pillow_fails() -> Iterator[None]:
    try:
        yield
    except UnknownFormat as unknown:
        raise SyntaxError(unknown.detail) from None
    except PaleopixError as error:
        raise OSError(error.detail) from error


def _issue(found: api.Warnings, depth: int) -> None:
    for code, detail in found.items():
        warnings.warn(f"{code}: {detail}", LossWarning, stacklevel=depth)


class _ImageFile(ImageFile.ImageFile):
    ours: ClassVar[Format]

    def __reduce__(self) -> tuple[Any, ...]:
        return _blank_image, (self.format,), self.__getstate__()

    def _open(self) -> None:
        assert self.fp
        start, head = self.fp.tell(), self.fp.read(HEAD_BYTES)
        if not (is_wrapped(Source.of(head)) or self.ours.detect(head, Source.of(head))):
            raise SyntaxError(f"not {self.ours.title}")
        with _as_pillow_fails():
            self._file = _opened(self.fp, start)
        if self._file.format != self.ours.name:
            self._file.close()
            raise SyntaxError(f"not {self.ours.title}")
        # As the reader gave them, since salvage cuts a picture short where Pillow pads it.
        self._frames = [api.Frame(picture, self._file._job) for picture in self._file._opened.frames]
        self.n_frames = len(self._frames)
        self.is_animated = self.n_frames > 1
        self._show(0)

    def _show(self, number: int) -> None:
        frame = self._frames[number]
        self._frame, self._loaded, self._im, self.palette = number, False, None, None
        self._size = frame.header.width, frame.header.height
        self._mode = pillow_mode(with_straight_alpha(frame.picture, frame._job).layout)
        self.info = {**api.pillow_info(frame.header), "paleopix": frame.header}

    def seek(self, frame: int) -> None:
        if not 0 <= frame < self.n_frames:
            raise EOFError(f"the file has no frame {frame}")
        if frame != self._frame:
            self._show(frame)

    def tell(self) -> int:
        return self._frame

    def load(self) -> Any:
        if not self._loaded:
            frame = self._frames[self._frame]
            if ImageFile.LOAD_TRUNCATED_IMAGES:
                frame = replace(frame, picture=_padded(frame.picture, frame._job))
            with _as_pillow_fails():
                image = frame.to_pillow()
            if "transparency" in image.info:
                self.info["transparency"] = image.info["transparency"]
            image.load()
            self.im, self.palette, self._loaded, self.readonly = image.im, image.palette, True, image.readonly
            _issue(self._file.warnings, 4)
            if self._exclusive_fp and self.fp:  # its bytes were copied when it was opened
                self.fp.close()
            self.fp = None
        return Image.Image.load(self)


def _opened(file: IO[bytes], start: int) -> api.PictureFile:
    try:
        file.seek(start)
        return api.open(file)
    except Damaged:
        if not ImageFile.LOAD_TRUNCATED_IMAGES:
            raise
    file.seek(start)
    return api.open(file, salvage=True)


def _padded(picture: Picture, job: Job) -> Picture:
    """As with Pillow's own formats, a cut picture keeps its size, and the missing rows are zeros."""
    header = picture.header

    def bands() -> Bands:
        missing = header.height
        try:
            for band in picture.bands():
                missing -= len(band)
                yield band
        except Damaged as damage:
            job.warn(Notice.TRUNCATED, damage.summary)
            if missing:
                yield np.zeros((missing, header.width, header.layout.channels), np.uint8)

    return Picture(header, bands)


def _save(format: Format, image: Image.Image, file: IO[bytes], name: str | bytes) -> None:
    _write(format, [image], image.encoderinfo, file)


def _save_all(format: Format, image: Image.Image, file: IO[bytes], name: str | bytes) -> None:
    images = [image, *image.encoderinfo.get("append_images", ())]
    several = len(images) > 1 or getattr(image, "n_frames", 1) > 1
    if several and not format.write_all:
        raise OSError(f"{format.name} holds one picture")
    _write(format, _each_frame(images) if several else images, image.encoderinfo, file)


def _each_frame(images: Iterable[Image.Image]) -> Iterator[Image.Image]:
    for image in images:
        shown = image.tell()
        yield from ImageSequence.Iterator(image)
        image.seek(shown)


def _write(format: Format, images: Iterable[Image.Image], settings: dict[str, Any], file: IO[bytes]) -> None:
    known = {option.name: option.name for option in (*COMMON_OPTIONS, *GEOMETRY_OPTIONS, *format.options)}
    names = known | _PILLOWS_NAMES
    options = {names[key]: value for key, value in settings.items() if key in names}
    with _as_pillow_fails():
        _issue(api.save(images, file, to=format.name, **options), 5)
