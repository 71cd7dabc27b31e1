"""Damaging files, and the rule that any bytes at all must obey."""

import io
import re
from contextlib import suppress

from PIL import Image

from paleopix.codecs import Limits, PaleopixError, TimedOut
from paleopix.codecs.core.job import Job
from paleopix.codecs.core.source import Source
from paleopix.codecs.pipeline import conversion
from paleopix.codecs.pipeline.describing import describe_file
from paleopix.codecs.pipeline.opening import open_files

SMALL = Limits(max_pixels=1 << 17, max_buffered_pixels=1 << 17, max_unpacked_bytes=1 << 20, max_frames=40)
OLD_FORMATS = ("plan9", "plan9-text", "picfile", "utah-rle", "img")

_NUMBERS = (b"0", b"-1", b"1", b"255", b"9999", b"65536", b"2147483647", b"-2147483648", b"99999999999")


def mutated(data, random):
    data = bytearray(data)
    for _ in range(random.choice((1, 1, 2, 5))):
        # Headers are where a byte matters most.
        at = random.randrange(max(1, min(len(data), random.choice((24, 120, len(data))))))
        kind = random.randrange(6)
        if kind == 0:
            del data[at:]
        elif kind == 1:
            del data[at : at + random.randint(1, 16)]
        elif kind == 2:
            data[at:at] = random.randbytes(random.randint(1, 8))
        elif kind == 3 and (number := re.compile(rb" *-?[0-9]+").search(data, at, at + 200)):
            data[number.start() : number.end()] = random.choice(_NUMBERS).rjust(len(number[0]))
        elif kind == 4:
            data[at : at + 2] = random.choice((b"\0\0", b"\xff\xff", b"\xff\x7f", b"\0\x80"))
        else:
            data[at : at + 1] = random.randbytes(1)
    return bytes(data)


def _converted(data, to):
    with Job(conversion.conversion_options({"to": to, "salvage": "true"}), SMALL) as job:
        opened = open_files([Source.of(data)], job)
        result = conversion.convert(opened, job).data
        if to == "png":
            describe_file(opened, job)
        return result.read(0, result.size), opened.format.name, job.warnings


def exercise(data, targets=None):
    """It is refused by a PaleopixError, or else it gives a whole PNG, and files that we can read back."""
    try:
        png, format, _ = _converted(data, "png")
    except PaleopixError as error:
        assert not isinstance(error, TimedOut)
        return
    with Image.open(io.BytesIO(png)) as image:
        image.load()
        size = image.size
    for target in targets or {format} & set(OLD_FORMATS):
        written = None
        with suppress(PaleopixError):  # too large for the format
            written = _converted(data, target)[0]
        if written:
            again, _, warnings = _converted(written, "png")
            assert Image.open(io.BytesIO(again)).size == size and "truncated" not in warnings
