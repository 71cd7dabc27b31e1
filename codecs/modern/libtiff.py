"""libtiff's errors. Pillow lets them go to standard error, and then returns whatever a broken fax decoded to."""

import ctypes
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

from PIL import Image

_Handler = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_char_p, ctypes.c_void_p)
_NO_MEMORY = re.compile(rb"no space|memory|allocat", re.IGNORECASE)
_heard: ContextVar[list[str] | None] = ContextVar("heard", default=None)


@contextmanager
def decoding_errors() -> Iterator[list[str]]:
    """Collect those of this thread. Complaints about tags are not among them."""
    errors: list[str] = []
    token = _heard.set(errors)
    try:
        yield errors
    finally:
        _heard.reset(token)


@_Handler  # type: ignore[untyped-decorator]
def _hear(module: bytes | None, format: bytes, arguments: int) -> None:
    errors = _heard.get()
    if errors is None:
        if _usual_handler:  # someone else in this process is using Pillow
            _usual_handler(module, format, arguments)
    elif not errors:
        text = ctypes.create_string_buffer(200)
        ctypes.CDLL(None).vsnprintf(text, ctypes.c_size_t(len(text)), format, ctypes.c_void_p(arguments))
        if b"Decode" in (module or b"") or _NO_MEMORY.search(text.value):
            errors.append(text.value.decode("latin-1"))


with suppress(AttributeError, OSError):  # a Pillow that hides libtiff's symbols
    _set_handler = ctypes.CDLL(Image.core.__file__).TIFFSetErrorHandler  # type: ignore[attr-defined]
    _set_handler.restype = _Handler
    _usual_handler = _set_handler(_hear)
