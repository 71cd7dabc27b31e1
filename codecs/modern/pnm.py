"""PBM, PGM, PPM and PAM. Their raw forms are plain rows, so they stream; Pillow reads the ones in decimal."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PIL import PpmImagePlugin

from ..core.errors import Damaged, Unsupported, quoted
from ..core.job import Job
from ..core.model import BILEVEL, GREY, RGB, Bands, Header, Picture, band_rows
from ..core.notices import Notice
from ..core.rows import cut_short, plain_rows
from ..core.source import Source
from ..core.spool import Spool
from ..pixels.alpha import flattened
from ..pixels.color import without_palette
from ..pixels.samples import scaled_to_8_bits, unpack_grey
from ..pixels.whole import LAYOUT_OF_CHANNELS
from . import decoding

NAME = "pnm"

_NUMBER = rb"(?:\s|#[^\r\n]*+)++([0-9]{1,10}+)"
_START = re.compile(rb"P[1-6]\s*+(?:#|[0-9]++\s++(?:[0-9#]|$))|P7\n")
_HEADER = re.compile(rb"P(?:[14]%s%s|[2356]%s%s%s)(?:#[^\r\n]*+)?\s" % ((_NUMBER,) * 5))
_PAM_HEADER = re.compile(rb"P7\n(?:(?!ENDHDR)[^\n]*+\n)*+ENDHDR\n")
_PAM_FIELD = re.compile(rb"^[ \t]*+([A-Z]++)[ \t]++([0-9]{1,10}+)[ \t]*+$", re.MULTILINE)
_FOREIGN_TUPLES = re.compile(rb"^TUPLTYPE[ \t]++(?!(?:BLACKANDWHITE|GRAYSCALE|RGB)(?:_ALPHA)?\s)\S", re.MULTILINE)
_COMMENT = re.compile(rb"# ?([^\r\n]*)")
_LAST_NUMBER = re.compile(rb"[0-9]+\Z")
_PADDING = b"\0 \t\r\n\x1a"


def detect(head: bytes, source: Source) -> bool:
    return bool(_START.match(head)) and not head[2:3].isdigit()


def _read_header(source: Source, job: Job) -> tuple[Header, int, int]:
    """Return the header, the largest sample, and where the samples start."""
    syntax = _PAM_HEADER if source.read(0, 2) == b"P7" else _HEADER
    match = syntax.match(source.read(0, 4096)) or syntax.match(source.read(0, job.limits.max_metadata_bytes))
    if not match:
        raise Damaged(NAME, f"{quoted(source.read(0, 20))} does not start a whole header", 0)
    job.spend_metadata(match.end())
    kind = match[0][1:2]
    if syntax is _PAM_HEADER:
        fields = dict(_PAM_FIELD.findall(match[0]))
        width, height, largest, depth = (
            int(fields.get(name, 0)) for name in (b"WIDTH", b"HEIGHT", b"MAXVAL", b"DEPTH")
        )
        if depth not in LAYOUT_OF_CHANNELS or _FOREIGN_TUPLES.search(match[0]):
            raise Unsupported(NAME, "a PAM is read only if it is grey or RGB, with or without alpha")
        layout = LAYOUT_OF_CHANNELS[depth]
    else:
        width, height, largest, *_ = (*(int(field) for field in match.groups() if field), 1)
        layout = BILEVEL if kind in b"14" else GREY if kind in b"25" else RGB
    if not (width and height and 0 < largest <= 0xFFFF):
        raise Damaged(NAME, f"the header gives {width}×{height} pixels of up to {largest}", 0)
    job.limits.check_picture(width, height, layout.channels * (2 if largest > 255 else 1))
    return Header(width, height, layout, comments=tuple(_COMMENT.findall(match[0]))), largest, match.end()


def read(source: Source, job: Job) -> Iterator[Picture]:
    while True:
        header, largest, start = _read_header(source, job)
        kind, width, height = source.read(1, 1), header.width, header.height
        if kind in b"123":
            last = _LAST_NUMBER.search(source.read(max(0, source.size - 8), 8))
            if last and 10 * int(last[0]) <= largest and kind != b"1":
                job.warn(Notice.TRUNCATED, "no line end follows the last sample, which may have lost digits")
            traits = decoding.Traits(NAME, PpmImagePlugin.PpmImageFile, 16 if largest > 255 else None)
            for picture in decoding.read(traits, source, job):
                yield replace(picture, header=replace(picture.header, comments=header.comments))
            return
        row_bytes = (width + 7) // 8 if kind == b"4" else width * header.layout.channels * (2 if largest > 255 else 1)
        yield _raw(source, start, header, row_bytes, largest, job)
        if (rows := (source.size - start) // row_bytes) < height:
            raise cut_short(NAME, source, rows, height)
        source = source.slice(start + row_bytes * height)
        if not detect(source.read(0, 64), source):
            if not source.only_padding_from(0, _PADDING):
                job.warn(Notice.TRAILING_DATA, f"{source.size:,} bytes follow the last picture")
            return


def _raw(source: Source, start: int, header: Header, row_bytes: int, largest: int, job: Job) -> Picture:
    def bands() -> Bands:
        for rows in plain_rows(NAME, source, start, row_bytes, header.height, band_rows(max(row_bytes, header.width))):
            if header.layout.depth == 1:
                yield unpack_grey(~rows, 1, header.width)
                continue
            samples = (rows.view(">u2") if largest > 255 else rows).reshape(len(rows), header.width, -1)
            if largest != 255 and samples.max() > largest:
                raise Damaged(NAME, f"a sample is {samples.max()}, over the header's {largest}", start)
            if largest > 255:
                job.warn(Notice.DEPTH_REDUCED, f"samples of up to {largest} were scaled to 8 bits")
            yield np.asarray(samples, np.uint8) if largest == 255 else scaled_to_8_bits(samples, largest)

    return Picture(header, bands)


def write(picture: Picture, sink: Spool, job: Job) -> None:
    picture = without_palette(flattened(picture, job))
    header, bilevel = picture.header, picture.layout.depth == 1
    comments = b"".join(b"# %s\n" % line for comment in header.comments for line in comment.splitlines())
    kind = 4 if bilevel else 5 if picture.layout.color == "grey" else 6
    sink.write(b"P%d\n%s%d %d\n%s" % (kind, comments, header.width, header.height, b"" if bilevel else b"255\n"))
    for band in picture.bands():
        sink.write(np.packbits(band[:, :, 0] == 0, axis=1) if bilevel else band)
