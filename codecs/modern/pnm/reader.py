"""Reads PBM, PGM, PPM and PAM. Their rows stream, so that a tall picture can come from netpbm in flat memory."""

import re
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from ...core.errors import Damaged, Unsupported, quoted
from ...core.format import HEAD_BYTES
from ...core.job import Job
from ...core.model import BILEVEL, GREY, RGB, Bands, Header, Picture, band_rows
from ...core.notices import Notice
from ...core.rows import cut_short, plain_rows
from ...core.source import Source
from ...core.text import TypedText
from ...pixels.samples import scaled_to_8_bits, unpack_grey
from ...pixels.whole import LAYOUT_OF_CHANNELS
from . import plain

NAME = "pnm"

_NUMBER = rb"(?:\s|#[^\r\n]*+)++([0-9]{1,10}+)"
_START = re.compile(rb"P[1-6]\s*+(?:#|[0-9]++\s++(?:[0-9#]|$))|P7\n")
_HEADER = re.compile(rb"P(?:[14]%s%s|[2356]%s%s%s)(?:#[^\r\n]*+)?\s" % ((_NUMBER,) * 5))
_PAM_HEADER = re.compile(rb"P7\n(?:(?!ENDHDR)[^\n]*+\n)*+ENDHDR\n")
_PAM_FIELD = re.compile(rb"^[ \t]*+([A-Z]++)[ \t]++([0-9]{1,10}+)[ \t]*+$", re.MULTILINE)
_FOREIGN_TUPLES = re.compile(rb"^TUPLTYPE[ \t]++(?!(?:BLACKANDWHITE|GRAYSCALE|RGB)(?:_ALPHA)?\s)\S", re.MULTILINE)
_COMMENT = re.compile(rb"# ?([^\r\n]*)")
_LAST_NUMBER = re.compile(rb"[0-9]+\Z")
_LAST_COMMENTS = re.compile(rb"(?:\s|#[^\r\n]*+)*+")
_PLAIN = b"123"
_PADDING = b"\0 \t\r\n\x1a"


def detect(head: bytes, source: Source) -> bool:
    return _starts_a_picture(head) or _is_marked_text(head)


def _starts_a_picture(head: bytes) -> bool:
    return bool(_START.match(head)) and not head[2:3].isdigit()


def _is_marked_text(head: bytes) -> bool:
    """Whether it is a plain form, with a byte-order mark or in UTF-16."""
    if _starts_a_picture(head):
        return False
    typed = TypedText(head).as_bytes()
    return _starts_a_picture(typed) and typed[1:2] in _PLAIN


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
    if _is_marked_text(source.read(0, HEAD_BYTES)):
        job.reserve(4 * source.size)
        source = Source.of(TypedText(source.read(0, source.size)).as_bytes())
    while True:
        header, largest, start = _read_header(source, job)
        read_picture = _read_plain if source.read(1, 1) in _PLAIN else _read_raw
        source = source.slice((yield from read_picture(source, start, header, largest, job)))
        if not _starts_a_picture(source.read(0, 64)):
            if not source.only_padding_from(0, _PADDING):
                job.warn(Notice.TRAILING_DATA, f"{source.size:,} bytes follow the last picture")
            return


def _row_bytes(header: Header, largest: int) -> int:
    return header.width * header.layout.channels * (2 if largest > 255 else 1)


def _read_raw(source: Source, start: int, header: Header, largest: int, job: Job) -> Generator[Picture, None, int]:
    """Yield the picture, and return where it ends."""
    row_bytes = (header.width + 7) // 8 if header.layout.depth == 1 else _row_bytes(header, largest)
    yield _raw(source, start, header, row_bytes, largest, job)
    if (rows := (source.size - start) // row_bytes) < header.height:
        raise cut_short(NAME, source, rows, header.height)
    return start + row_bytes * header.height


def _read_plain(source: Source, start: int, header: Header, largest: int, job: Job) -> Generator[Picture, None, int]:
    """Like `_read_raw`."""
    bilevel, row_bytes = header.layout.depth == 1, _row_bytes(header, largest)
    found = plain.rewrite(source, start, header.width * header.height * header.layout.channels, largest, bilevel, job)
    rows = found.samples.size // row_bytes
    damage = Damaged(NAME, found.fault, found.end) if found.fault else cut_short(NAME, source, rows, header.height)
    last = _LAST_NUMBER.search(source.read(max(0, source.size - 8), 8))
    if found.end == source.size and last and 10 * int(last[0]) <= largest and not bilevel:
        job.warn(Notice.TRUNCATED, "no line end follows the last sample, which may have lost digits")
    sound = replace(header, height=rows, layout=GREY if bilevel else header.layout)

    def bands() -> Bands:
        for band in _raw(found.samples, 0, sound, row_bytes, largest, job).bands():
            yield ~band if bilevel else band
        if rows < header.height:
            raise damage

    yield Picture(header, bands)
    if rows < header.height:
        raise damage
    after = _LAST_COMMENTS.match(source.read(found.end, 4096))
    return found.end + (after.end() if after else 0)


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
