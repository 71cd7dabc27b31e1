"""Writing a picture a row at a time."""

from contextlib import AbstractContextManager
from typing import Unpack

import numpy as np

from ..core.limits import Limits
from ..core.model import Array, Bands, Header, Picture, band_rows
from ..core.rows import plain_rows
from ..pipeline import conversion
from ..pixels.whole import LAYOUT_OF_CHANNELS
from .api import Output, Warnings, deliver, output_job
from .given import split_metadata
from .keywords import RowWriterOptions


class RowWriter(AbstractContextManager["RowWriter"]):
    """Takes rows from the top. They wait in a temporary file, and the output appears when the writer is closed."""

    def __init__(
        self,
        output: Output,
        width: int,
        channels: int,
        *,
        limits: Limits | None = None,
        **options: Unpack[RowWriterOptions],
    ) -> None:
        if width < 1 or channels not in LAYOUT_OF_CHANNELS:
            raise ValueError("a picture is at least 1 pixel wide, and has 1 to 4 channels")
        self._output, self._width, self._channels = output, width, channels
        self._described, rest = split_metadata(options)
        self._job = output_job(output, rest, limits)
        self._rows = self._job.spool()
        self.warnings: Warnings = {}

    def write(self, row: Array | bytes) -> None:
        data = np.frombuffer(row, np.uint8) if isinstance(row, bytes) else np.ascontiguousarray(row)
        if data.dtype != np.uint8 or data.size != self._width * self._channels:
            raise ValueError(f"a row is {self._width * self._channels} bytes, not {data.size} of {data.dtype}")
        self._rows.write(data)

    def close(self) -> None:
        if self._rows.closed:
            return
        with self._job as job:
            source, size = self._rows.source(), self._width * self._channels
            header = Header(self._width, source.size // size, LAYOUT_OF_CHANNELS[self._channels])
            if not header.height:
                raise ValueError("no row was written")

            def bands() -> Bands:
                for rows in plain_rows("rows", source, 0, size, header.height, band_rows(size)):
                    yield rows.reshape(len(rows), self._width, self._channels)

            picture = self._described(Picture(header, bands))
            self.warnings = deliver(conversion.write([picture], job), self._output, job)

    def __exit__(self, failure: object, *_: object) -> None:
        if failure:
            self._job.close()
        self.close()
