"""Memory for one large body at a time in each worker, which spares the usual request its trip to the disk."""

import io
import mmap
from typing import Any

from paleopix.codecs.core.limits import MIB
from paleopix.codecs.core.source import Source

BUFFER_BYTES = 16 * MIB


class BodyBuffer:
    """The same pages serve every body, since fresh ones cost as much as a file."""

    def __init__(self) -> None:
        self._memory = mmap.mmap(-1, BUFFER_BYTES, mmap.MAP_PRIVATE)
        self._loan: Loan | None = None

    def borrow(self, size: int) -> "Loan | None":
        if size > BUFFER_BYTES or (self._loan and not self._loan.closed):
            return None
        self._loan = Loan(self._memory)
        return self._loan


class Loan(io.RawIOBase):
    """It takes a spool's place. Its source is valid until it is closed, and never reaches an earlier body's bytes."""

    def __init__(self, memory: mmap.mmap) -> None:
        self._memory, self.size = memory, 0
        memory.seek(0)

    def write(self, data: Any) -> int:
        count = self._memory.write(data)
        self.size += count
        return count

    def source(self, name: str = "") -> Source:
        return Source(memoryview(self._memory)[: self.size], self.size, name)
