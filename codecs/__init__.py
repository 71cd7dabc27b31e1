"""Read, write and convert Plan 9, picfile, Utah RLE and Img pictures. No web framework is imported."""

from .core.errors import BadOption, Damaged, LimitExceeded, Lossy, PaleopixError, TimedOut, UnknownFormat, Unsupported
from .core.limits import Limits
from .core.model import Header, Layout
from .library.api import Frame, PictureFile, convert, open, save
from .library.keywords import ConversionOptions, ReadingOptions, RowWriterOptions, SavingOptions
from .library.pillow_plugin import LossWarning, register_pillow
from .library.row_writer import RowWriter

__all__ = [
    "BadOption",
    "ConversionOptions",
    "Damaged",
    "Frame",
    "Header",
    "Layout",
    "LimitExceeded",
    "Limits",
    "LossWarning",
    "Lossy",
    "PaleopixError",
    "PictureFile",
    "ReadingOptions",
    "RowWriter",
    "RowWriterOptions",
    "SavingOptions",
    "TimedOut",
    "UnknownFormat",
    "Unsupported",
    "convert",
    "open",
    "register_pillow",
    "save",
]
