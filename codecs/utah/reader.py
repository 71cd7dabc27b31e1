"""Reads Utah RLE: pictures end to end, each a header and operations that paint it from the bottom up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.errors import Damaged
from ..core.job import Job
from ..core.model import Array, Bands, Header, Layout, Picture, Stored
from ..core.notices import Notice
from ..core.options import ALPHA
from ..core.source import Source
from ..core.text_mode import blaming_text_mode
from ..pixels.colormap import through_map
from ..pixels.samples import interleave, scaled_to_8_bits
from ._ops import Walker
from .header import ALPHA_CHANNEL, EOF, MAGIC, NAME, UtahHeader, read_header
from .scan import WINDOW_BYTES, Scan, scan

_PADDING = bytes([0, EOF, 0x1A]) + b"\r\n"  # some programs write EOF twice
_NO_CHANNEL = 256  # never painted, so black


def detect(head: bytes, source: Source) -> bool:
    return head.startswith(MAGIC)


def read(source: Source, job: Job) -> Iterator[Picture]:
    offset = 0
    while True:
        header, scanned = _survey(source, offset, job)
        last = scanned.last
        if scanned.damage:
            if last.line:  # for salvage: the lines below the damage
                yield _Canvas(source, replace(header, height=min(last.line, header.height)), scanned, job).picture()
            raise blaming_text_mode(scanned.damage, source)
        if not last.ended and not _painted_to_the_end(header, last):
            job.warn(Notice.TRUNCATED, f"the file ends in line {last.line} of {header.height} with no EOF opcode")
        yield _Canvas(source, header, scanned, job).picture()

        offset = last.offset
        if source.read(offset, 2) not in (MAGIC, MAGIC[:1]):
            if not source.only_padding_from(offset, _PADDING):
                job.warn(Notice.TRAILING_DATA, f"{source.size - offset:,} bytes follow the last picture")
            return


def _survey(source: Source, offset: int, job: Job) -> tuple[UtahHeader, Scan]:
    header, start = read_header(source, offset, job.options.value(ALPHA), job)
    scanned = scan(source, start, header, job)
    if scanned.damage and header.sample_bytes == 2:
        # Quirk "wide background": the toolkit gives each channel a byte of it, but the spec can be read as a word.
        try:
            wide, start = read_header(source, offset, job.options.value(ALPHA), job, wide_background=True)
        except Damaged:
            return header, scanned
        if (again := scan(source, start, wide, job)).last.ended:
            return wide, again
    return header, scanned


def _painted_to_the_end(header: UtahHeader, last: Walker) -> bool:
    final_channel = header.details.channels - 1 if header.details.channels else ALPHA_CHANNEL
    return (last.line, last.channel == final_channel and last.x >= header.width) >= (header.height - 1, True)


@dataclass(frozen=True, slots=True)
class _Canvas:
    source: Source
    header: UtahHeader
    scanned: Scan
    job: Job

    def picture(self) -> Picture:
        header, details = self.header, self.header.details
        if not (details.clear_first or details.alpha):
            samples = header.width * header.height * details.channels
            details = replace(details, skips_pixels=self.scanned.painted < samples)
        colors = [0, 1, 2] if details.channels >= 3 else [0] if details.channels else [_NO_CHANNEL]
        alpha = [ALPHA_CHANNEL] if details.alpha else []
        mapped = bool(details.maps and details.channels)
        # A map of 16-bit values is applied before they are scaled, so it cannot become a palette.
        deep_tables = details.tables(1 << 16) if mapped and header.sample_bytes == 2 else None

        def bands() -> Bands:
            if details.channels > len(colors):
                self.job.warn(Notice.CHANNELS_DROPPED, f"{len(colors)} of {details.channels} channels are shown")
            for planes in self._planes(colors + alpha):
                if deep_tables is None:
                    yield interleave(self._narrowed(planes))
                else:
                    words = planes.view("<u2")
                    shown = [deep_tables[color][words[color % len(colors)]] for color in range(3)]
                    yield interleave(shown + self._narrowed(planes)[len(colors) :])

        def one_channel(number: int) -> Bands:
            channel = number if number < details.channels else ALPHA_CHANNEL
            return (interleave(self._narrowed(planes)) for planes in self._planes([channel]))

        layout = Layout("rgb" if len(colors) == 3 or deep_tables is not None else "grey", details.alpha)
        names = ("rgb" if len(colors) == 3 else "k").ljust(details.channels, "?")[: details.channels] + "a" * len(alpha)
        common = Header(header.width, header.height, layout, header.origin, None, header.comments, details)
        picture = Picture(common, bands, Stored(names, one_channel))
        return through_map(details.tables(), picture) if mapped and deep_tables is None else picture

    def _narrowed(self, planes: Array) -> list[Array]:
        if self.header.sample_bytes == 1:
            return list(planes)
        self.job.warn(Notice.DEPTH_REDUCED, "16-bit samples were scaled to 8 bits")
        return list(scaled_to_8_bits(planes.view("<u2")))

    def _planes(self, channels: Sequence[int]) -> Iterator[Array]:
        """Yield each band, top first, shaped (channel, row, bytes)."""
        header, step = self.header, self.scanned.rows_a_band
        background = dict(enumerate(header.details.background or ()))
        plane_of = np.full(_NO_CHANNEL + 1, -1, np.int16)
        plane_of[list(channels)] = range(len(channels))
        for band in reversed(range(-(-header.height // step))):
            until = min(header.height, (band + 1) * step)
            planes = np.empty((len(channels), until - band * step, header.width * header.sample_bytes), np.uint8)
            for plane, channel in zip(planes, channels, strict=True):
                plane.fill(background.get(channel, 0))
            if stretch := self.scanned.stretches.get(band):
                walker = Walker(stretch.start, stretch.line, header.sample_bytes)
                while walker.offset < stretch.end and walker.line < until:
                    start = walker.offset
                    walker.walk(
                        self.source.read(start, min(stretch.end - start, WINDOW_BYTES)), until, planes, plane_of
                    )
                    if walker.offset == start:
                        raise Damaged(NAME, "the file changed while it was being read", start)
            yield planes
