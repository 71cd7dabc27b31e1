"""Reads Plan 9 images: each a header, plain rows or compressed blocks, and perhaps a subfont trailer."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..core.errors import Damaged, Unsupported, quoted
from ..core.fonts import SUBFONT_GLYPH, Subfont
from ..core.job import Job
from ..core.model import Bands, Header, Picture, Stored, band_rows
from ..core.notices import Notice
from ..core.options import ALPHA
from ..core.rows import coded_rows, cut_short, plain_rows
from ..core.source import Source
from ..core.text_mode import added_bytes, refuse_text_mode_surplus, text_mode_damage
from . import _lz77
from .chan import SYNTAX, Chan
from .first_edition import MAP, PALETTES, looks_like_first_edition
from .header import (
    COMPRESSED,
    FIELD,
    HEADER_BYTES,
    LDEPTHS,
    NAME,
    Plan9Details,
    first_slot,
    is_int32,
    numbers,
    row_bytes,
)

_CHAN_FIELD = re.compile(rf" +{SYNTAX}\s+".encode())
_LDEPTH_FIELD = re.compile(rb" {10}[0-3]\s")
_PART_OF_FIELDS = re.compile(rb" [-0-9 rgbakmx]*")
_THREE_FIELDS = re.compile(rb"(?:[ 0-9rgbakmx-]{10}[0-9] ){3}")
_COMPRESSED_AS_TEXT = re.compile(rb"compressed\r+\n? ")
_SKIP_BYTES = 1 << 18


def detect(head: bytes, source: Source) -> bool:
    if head.startswith(COMPRESSED):
        head = head[len(COMPRESSED) :]
        return head[:1] in (b"", b" ")
    if _COMPRESSED_AS_TEXT.match(head):
        return True
    if not (_CHAN_FIELD.fullmatch(head, 0, FIELD) or _LDEPTH_FIELD.match(head)):
        return False
    if len(head) < HEADER_BYTES:
        return bool(_PART_OF_FIELDS.fullmatch(head))
    if not _LDEPTH_FIELD.match(head):
        return bool(numbers(head[FIELD:], 1))
    # Quirk "keyboard tables": they look like ldepth headers, but for their rectangles.
    corners = numbers(head[FIELD:], 4)
    return corners is not None and corners[0] < corners[2] and corners[1] < corners[3]


def read(source: Source, job: Job) -> Iterator[Picture]:
    offset = 0
    while True:
        image = _read_header(source, offset, job)
        try:
            subfont, offset = _read_subfont(source, image.find_end(job), job)
        except Damaged:
            yield image.picture(None, job)  # for salvage
            raise
        _refuse_text_mode(source, offset)
        yield image.picture(subfont, job)
        if offset == source.size or not _has_image_at(source, offset, job):
            return


@dataclass(slots=True)
class _Image:
    source: Source
    start: int  # of the rows or blocks
    chan: Chan
    ldepth: bool
    compressed: bool
    left: int
    top: int
    width: int
    height: int
    row_bytes: int

    def _decoder(self) -> _lz77.Decoder:
        return _lz77.Decoder(self.start, self.top, self.top + self.height, self.row_bytes)

    def find_end(self, job: Job) -> int:
        source = self.source
        if not self.compressed:
            if (rows := (source.size - self.start) // self.row_bytes) < self.height:
                raise cut_short(NAME, source, rows, self.height)
            return self.start + self.row_bytes * self.height
        decoder = self._decoder()
        while decoder.block_bottom < self.top + self.height:
            start = decoder.offset
            decoder.skip(source.read(start, _SKIP_BYTES))
            if decoder.fault:
                raise Damaged(NAME, decoder.fault, decoder.offset)
            if decoder.offset == start:
                break
        if decoder.block_bottom < self.top + self.height or decoder.offset > source.size:
            raise Damaged(NAME, "the file ends before its last block does", source.size)
        return decoder.offset

    def _bands(self, channels: list[int] | None = None) -> Bands:
        size, chan = self.row_bytes, self.chan.as_shown()
        if self.compressed:
            longest = 2 * size + 2 * FIELD
            data = coded_rows(NAME, self.source, self._decoder(), size, self.height, longest, self.width)
        else:
            data = plain_rows(NAME, self.source, self.start, size, self.height, band_rows(max(size, self.width)))
        for rows in data:
            # Quirk "ldepth": in the old form, 0 is white.
            yield chan.unpack(~rows if self.ldepth else rows, self.width, first_slot(self.left, chan.depth), channels)

    def picture(self, subfont: Subfont | None, job: Job) -> Picture:
        shown, alpha = self.chan.as_shown(), job.options.value(ALPHA)
        if rule := self.chan.broken_rule():
            if shown.colors not in ("k", "m", "bgr"):
                raise Unsupported(NAME, f"chan {self.chan.text} cannot be shown: {rule}")
            job.warn(Notice.CHANNELS_GUESSED, f"chan {self.chan.text} was read as {shown.text}: {rule}")
        details = Plan9Details(self.chan.text, self.compressed, alpha, subfont, self.ldepth)
        layout = shown.layout(alpha)
        if self.ldepth and shown.colors == "m":
            layout = replace(layout, palette=PALETTES[job.options.get(MAP) or self._guess_map(job)])
        header = Header(self.width, self.height, layout, (self.left, self.top), details=details)
        return Picture(header, self._bands, Stored(shown.letters, lambda channel: self._bands([channel])))

    def _guess_map(self, job: Job) -> str:
        # Quirk "first edition": it had another map, and no compression.
        if self.compressed or not looks_like_first_edition(self._bands()):
            return "rgbv"
        job.warn(Notice.COLORS_GUESSED, "the picture is far smoother in the first edition's map; map=rgbv overrules")
        return "rgb332"


def _read_header(source: Source, offset: int, job: Job) -> _Image:
    data = source.read(offset, len(COMPRESSED) + HEADER_BYTES)
    if _COMPRESSED_AS_TEXT.match(data):
        cause = "the first line ends in CR, so a text-mode copy has changed the file"
        raise Damaged(NAME, cause, offset + data.index(b"\r"))
    if compressed := data.startswith(COMPRESSED):
        data, offset = data[len(COMPRESSED) :], offset + len(COMPRESSED)
    if len(data) < HEADER_BYTES:
        raise Damaged(NAME, f"the header ends after {len(data)} of {HEADER_BYTES} bytes", source.size)
    first = data[:FIELD].strip()
    try:
        chan = Chan.parse(LDEPTHS.get(first) or first.decode("latin-1"))
    except ValueError as why:
        raise Damaged(NAME, f"the chan is {quoted(first)}, but {why}", offset) from None
    corners = numbers(data[FIELD:], 4)
    if not corners or not is_int32(*corners):
        found = quoted(b" ".join(data[FIELD:HEADER_BYTES].split()))
        raise Damaged(NAME, f"the rectangle is {found}, not four 32-bit numbers", offset + FIELD)
    left, top, right, bottom = corners
    if right <= left or bottom <= top:
        raise Damaged(NAME, f"the rectangle from ({left}, {top}) to ({right}, {bottom}) is empty", offset + FIELD)
    width, height = right - left, bottom - top
    job.limits.check_picture(width, height, max(len(chan.letters), chan.depth // 8))
    size = row_bytes(left, right, chan.depth)
    return _Image(source, offset + HEADER_BYTES, chan, first in LDEPTHS, compressed, left, top, width, height, size)


def _read_subfont(source: Source, offset: int, job: Job) -> tuple[Subfont | None, int]:
    """Return the trailer at `offset`, if there is one, and where the next image would start."""
    head = source.read(offset, HEADER_BYTES + 1)
    # Quirk "ldepth or trailer": the next image's header may also start with three numbers.
    values = numbers(head, 3) if head and not (len(head) > HEADER_BYTES and detect(head, source)) else None
    if not values or values[0] < 0 or not is_int32(*values):
        return None, offset
    count, height, ascent = values
    start, size = offset + 3 * FIELD, SUBFONT_GLYPH.size * (count + 1)
    if start + size > source.size:
        raise Damaged(NAME, f"the subfont's {count:,} glyphs need {size:,} bytes, but the file ends", source.size)
    job.spend_metadata(size)
    return Subfont(height, ascent, source.read(start, size)), start + size


def _refuse_text_mode(source: Source, end: int) -> None:
    """Such a copy of plain rows pushes along whatever follows them: the file's end, a trailer or another image."""
    if end == source.size or detect(source.read(end, len(COMPRESSED) + HEADER_BYTES), source):
        return
    refuse_text_mode_surplus(NAME, source, end)
    if (added := added_bytes(source, end)) and _THREE_FIELDS.search(source.read(end + 1, added + HEADER_BYTES)):
        raise text_mode_damage(NAME, end)


def _has_image_at(source: Source, offset: int, job: Job) -> bool:
    head = source.read(offset, len(COMPRESSED) + HEADER_BYTES)
    if detect(head, source):
        return True
    if len(head) < HEADER_BYTES and (_PART_OF_FIELDS.fullmatch(head) or COMPRESSED.startswith(head)):
        raise Damaged(NAME, "the file ends within the header of a subfont or of another image", source.size)
    if not source.only_padding_from(offset):
        job.warn(Notice.TRAILING_DATA, f"{source.size - offset:,} bytes follow the last image")
    return False
