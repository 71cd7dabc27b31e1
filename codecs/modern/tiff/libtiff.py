"""libtiff's errors. Pillow lets them go to standard error, and then returns whatever a broken fax decoded to."""

import ctypes
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass

from PIL import Image

_Handler = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_char_p, ctypes.c_void_p)
_NO_MEMORY = re.compile(rb"no space|memory|allocat", re.IGNORECASE)


@dataclass(slots=True)
class Complaints:
    of_pixels: str = ""  # the first; those about tags are not among them
    of_memory: bool = False


_heard: ContextVar[Complaints | None] = ContextVar("heard", default=None)


@contextmanager
def complaints() -> Iterator[Complaints]:
    """Collect those of this thread."""
    token = _heard.set(heard := Complaints())
    try:
        yield heard
    finally:
        _heard.reset(token)


@_Handler  # type: ignore[untyped-decorator]
def _hear(module: bytes | None, format: bytes, arguments: int) -> None:
    heard = _heard.get()
    if heard is None:
        if _usual_handler:  # someone else in this process is using Pillow
            _usual_handler(module, format, arguments)
    elif not heard.of_pixels:
        text = ctypes.create_string_buffer(200)
        ctypes.CDLL(None).vsnprintf(text, ctypes.c_size_t(len(text)), format, ctypes.c_void_p(arguments))
        heard.of_memory |= bool(_NO_MEMORY.search(text.value))
        if b"Decode" in (module or b""):
            heard.of_pixels = text.value.decode("latin-1")


with suppress(AttributeError, OSError):  # a Pillow that hides libtiff's symbols
    _set_handler = ctypes.CDLL(Image.core.__file__).TIFFSetErrorHandler  # type: ignore[attr-defined]
    _set_handler.restype = _Handler
    _usual_handler = _set_handler(_hear)
