"""Memory: every job has a little, and a job that needs more waits for a share of the budget."""

import asyncio
import os
import resource
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from paleopix.codecs.pipeline import MIB

FREE_BYTES = 96 * MIB  # what any job may take without a share

_PAGE_BYTES = os.sysconf("SC_PAGE_SIZE")


class NeedsMemory(MemoryError):
    """A job is over its cap, or expects to be. Its one argument is its estimate, or 0 if it has none."""


class MemoryBudget:
    def __init__(self, total: int) -> None:
        self.total = self._free = total
        self._turn, self._freed = asyncio.Lock(), asyncio.Event()

    async def take(self, count: int) -> None:
        """Shares are given in the order of asking, or a large one might never come."""
        async with self._turn:
            while count > self._free:
                self._freed.clear()
                await self._freed.wait()
            self._free -= count

    def give_back(self, count: int) -> None:
        self._free += count
        self._freed.set()


@contextmanager
def capped(count: int) -> Iterator[None]:
    """Have the kernel refuse this process more than `count` bytes beyond what it holds now."""
    before = soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    with suppress(FileNotFoundError):  # only Linux enforces the limit
        cap = int(os.pread(_own_sizes(), 200, 0).split()[5]) * _PAGE_BYTES + count
        resource.setrlimit(resource.RLIMIT_DATA, (cap if soft == resource.RLIM_INFINITY else min(cap, soft), hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)


@cache
def _own_sizes() -> int:
    return os.open("/proc/self/statm", os.O_RDONLY)


def usable_memory() -> int:
    """The machine's, or less under a container's or a shell's limit."""
    sizes = [_PAGE_BYTES * os.sysconf("SC_PHYS_PAGES")]
    sizes += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            sizes.append(int(Path("/sys/fs/cgroup", name).read_text()))
    return min(size for size in sizes if size > 0)
