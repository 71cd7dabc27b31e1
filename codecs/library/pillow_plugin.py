"""Our formats as Pillow plugins."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any, ClassVar

from PIL import Image, ImageFile

from ..containers.wrappers import COMPRESS_MAGIC, GZIP_MAGIC
from ..core.errors import PaleopixError, UnknownFormat
from ..core.format import HEAD_BYTES, Format
from ..core.source import Source
from ..img import IMG
from ..picfile import PICFILE
from ..pipeline.conversion import COMMON_OPTIONS
from ..pixels.alpha import with_straight_alpha
from ..pixels.whole import pillow_mode
from ..plan9 import PLAN9, PLAN9_TEXT
from ..utah import UTAH_RLE
from . import api

_FORMATS = (PLAN9, PICFILE, UTAH_RLE, IMG, PLAN9_TEXT)


class LossWarning(UserWarning):
    """Pillow's calls cannot return warnings, so they issue this."""


def register_pillow() -> None:
    """Let `Image.open` and `Image.save` read and write Plan 9, picfile, Utah RLE and Img."""
    Image.init()
    for format in _FORMATS:
        name = format.name.upper()
        Image.register_open(name, type(f"{name}-ImageFile", (_ImageFile,), {"format": name, "ours": format}))
        Image.register_save(name, partial(_save, format))
        Image.register_mime(name, format.media_type)
        if format.has_magic:  # hex text has no extension of its own either
            Image.register_extension(name, f".{format.extensions[0]}")
            # Some of Pillow's tests are loose enough to claim our files, so ours go first.
            Image.ID.insert(0, Image.ID.pop(Image.ID.index(name)))


@contextmanager
def _as_pillow_fails() -> Iterator[None]:
    try:
        yield
    except UnknownFormat as unknown:
        raise SyntaxError(unknown.detail) from None
    except PaleopixError as error:
        raise OSError(error.detail) from error


def _issue(found: api.Warnings) -> None:
    for code, detail in found.items():
        warnings.warn(f"{code}: {detail}", LossWarning, stacklevel=4)


class _ImageFile(ImageFile.ImageFile):
    ours: ClassVar[Format]

    def _open(self) -> None:
        assert self.fp
        start, head = self.fp.tell(), self.fp.read(HEAD_BYTES)
        if not (head.startswith((COMPRESS_MAGIC, GZIP_MAGIC)) or self.ours.detect(head, Source.of(head))):
            raise SyntaxError(f"not {self.ours.title}")
        self.fp.seek(start)
        with _as_pillow_fails():
            self._file = api.open(self.fp)
        if self._file.format != self.ours.name:
            self._file.close()
            raise SyntaxError(f"not {self.ours.title}")
        self.n_frames = len(self._file.frames)
        self.is_animated = self.n_frames > 1
        self._show(0)

    def _show(self, number: int) -> None:
        frame = self._file.frames[number]
        self._frame, self._loaded, self._im, self.palette = number, False, None, None
        self._size = frame.header.width, frame.header.height
        self._mode = pillow_mode(with_straight_alpha(frame.picture, frame._job).layout)
        self.info["paleopix"] = frame.header

    def seek(self, frame: int) -> None:
        if not 0 <= frame < self.n_frames:
            raise EOFError(f"the file has no frame {frame}")
        if frame != self._frame:
            self._show(frame)

    def tell(self) -> int:
        return self._frame

    def load(self) -> Any:
        if not self._loaded:
            with _as_pillow_fails():
                image = self._file.frames[self._frame].to_pillow()
            image.load()
            self.im, self.palette, self._loaded, self.readonly = image.im, image.palette, True, image.readonly
            _issue(self._file.warnings)
            if self._exclusive_fp and self.fp:  # its bytes were copied when it was opened
                self.fp.close()
            self.fp = None
        return Image.Image.load(self)


def _save(format: Format, image: Image.Image, file: IO[bytes], name: str | bytes) -> None:
    known = {option.name for option in (*COMMON_OPTIONS, *format.options)}
    options = {key: value for key, value in image.encoderinfo.items() if key in known}
    with _as_pillow_fails():
        _issue(api.save(image, file, to=format.name, **options))
