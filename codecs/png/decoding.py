"""From an image's stream to its samples: unfiltered, unpacked, and with any transparent color made alpha."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..core.errors import Damaged
from ..core.job import Job
from ..core.model import Array, Layout, band_rows, cut_into_bands
from ..core.notices import Notice
from ..pixels.samples import unpack_grey, widened
from ._filters import unfilter
from .chunks import ALPHA, NAME, PALETTE, RGB
from .contents import Contents, Image
from .stream import inflated

Samples = NDArray[Any]  # like a band, but of 16 bits where the file's are

# Each pass's first column and row, and its steps across and down.
_ADAM7 = ((0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2))
_ONE_PASS = ((0, 0, 1, 1),)
_MOST_ENTRIES = 256


@dataclass(frozen=True, slots=True)
class _Run:
    """Rows of one pass that are decoded together, and where in the image they belong."""

    columns: range
    rows: range
    starts_a_pass: bool


class Decoder:
    def __init__(self, contents: Contents, job: Job) -> None:
        self._contents, self._shape, self._job = contents, contents.shape, job
        self.dtype: np.dtype[np.unsignedinteger] = np.dtype(np.uint16 if self._shape.depth == 16 else np.uint8)
        self._key = self._transparent_color()
        self.layout = self._layout()

    def bands(self, image: Image, width: int, height: int) -> Iterator[Samples]:
        if self._shape.interlaced:
            yield from cut_into_bands(self.whole(image, width, height))
        else:
            yield from (samples for _, samples in self._decoded(image, width, height))

    def whole(self, image: Image, width: int, height: int) -> Samples:
        self._job.hold_whole(width, height)
        whole = np.empty((height, width, self.layout.channels), self.dtype)
        for run, samples in self._decoded(image, width, height):
            place = whole[run.rows.start :: run.rows.step, run.columns.start :: run.columns.step]
            place[: len(samples)] = samples
        return whole

    def _runs(self, width: int, height: int) -> list[_Run]:
        runs = []
        for left, top, across, down in _ADAM7 if self._shape.interlaced else _ONE_PASS:
            if columns := range(left, width, across):
                rows = range(top, height, down)
                step = band_rows(len(columns) * self.layout.channels)
                runs += [_Run(columns, rows[at : at + step], at == 0) for at in range(0, len(rows), step)]
        return runs

    def _decoded(self, image: Image, width: int, height: int) -> Iterator[tuple[_Run, Samples]]:
        shape, runs = self._shape, self._runs(width, height)
        sizes = [len(run.rows) * (1 + shape.bytes_of(len(run.columns))) for run in runs]
        for number, data in enumerate(inflated(self._contents, image, sizes, sum(sizes), self._job)):
            run = runs[number]
            row_bytes = shape.bytes_of(len(run.columns))
            if run.starts_a_pass:
                above = np.zeros(row_bytes, np.uint8)
            if not (count := len(data) // (1 + row_bytes)):
                continue
            stored = np.frombuffer(data, np.uint8, count * (1 + row_bytes)).reshape(count, -1)
            rows = np.empty((count, row_bytes), np.uint8)
            sound = unfilter(stored, above, shape.bytes_of(1), rows)
            fault = f"a row has the unknown filter {stored[sound, 0]}" if sound < count else None
            if sound:
                samples = self._unpacked(rows[:sound], len(run.columns))
                if shape.color == PALETTE and samples.max() >= (entries := len(self.layout.entries)):
                    fault = f"a pixel is color {samples.max()}, and the palette has {entries}"
                    samples = samples[: (samples.max(axis=(1, 2)) >= entries).argmax()]
                if len(samples):
                    yield run, samples
            if fault:
                raise Damaged(NAME, fault, image.start)
            above = rows[-1]

    def _unpacked(self, rows: Array, width: int) -> Samples:
        shape = self._shape
        samples: Samples
        if shape.depth < 8:
            samples = unpack_grey(rows, shape.depth, width)
            if shape.color == PALETTE:
                samples = samples >> np.uint8(8 - shape.depth)
        else:
            samples = rows.view(self.dtype.newbyteorder(">")).astype(self.dtype, copy=False)
            samples = samples.reshape(len(rows), width, shape.samples)
        if not self._key:
            return samples
        keyed = np.empty((len(rows), width, shape.samples + 1), self.dtype)
        shown = np.zeros((len(rows), width), bool)
        for channel, value in enumerate(self._key):
            keyed[:, :, channel] = samples[:, :, channel]
            shown |= samples[:, :, channel] != value
        keyed[:, :, -1] = shown * self.dtype.type(np.iinfo(self.dtype).max)
        return keyed

    def _transparent_color(self) -> list[int]:
        shape, data = self._shape, self._contents.small.get(b"tRNS")
        if data is None or shape.color == PALETTE or shape.color & ALPHA:
            return []
        if len(data) < 2 * shape.samples:
            self._job.warn(Notice.METADATA_DROPPED, "the tRNS chunk is too short to name a transparent color")
            return []
        key = np.frombuffer(data, ">u2", shape.samples) & (1 << shape.depth) - 1
        return list(map(int, widened(shape.depth)[key] if shape.depth < 8 else key))

    def _layout(self) -> Layout:
        shape, small = self._shape, self._contents.small
        if shape.color != PALETTE:
            color: Literal["grey", "rgb"] = "rgb" if shape.color & RGB else "grey"
            if shape.color & ALPHA or self._key:
                return Layout(color, "straight")
            return Layout(color, depth=min(8, shape.depth))
        entries = len(small.get(b"PLTE", b"")) // 3
        if not 0 < entries <= _MOST_ENTRIES:
            cause = f"the palette has {entries:,} colors" if entries else "there is no palette before the pixels"
            raise Damaged(NAME, cause, self._contents.images[0].start)
        opacity = small.get(b"tRNS", b"")[:entries].ljust(entries, b"\xff")
        palette = small[b"PLTE"][: 3 * entries]
        return Layout("palette", palette=palette, opacity=opacity if opacity.strip(b"\xff") else b"")
