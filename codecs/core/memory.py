"""Makes a native library's failed allocation a MemoryError.

Under a memory cap, such libraries report it as they report a broken file, or skip a step, or crash. Their messages do
not tell the causes apart, so the operating system is asked whether there is room.
"""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager

from .limits import MIB

_SMALL_NEEDS = 16 * MIB  # a codec's tables, or a thread's stack
_VAGUE_ERRORS = (OSError, ValueError, RuntimeError, SystemError)


def require_room(count: int = 0) -> None:
    """Raise MemoryError unless that many bytes, and a little more, could be had. None is touched."""
    try:
        mmap.mmap(-1, count + _SMALL_NEEDS, access=mmap.ACCESS_COPY).close()
    except (OSError, OverflowError):
        raise MemoryError(f"there is no room for {count + _SMALL_NEEDS:,} more bytes") from None


@contextmanager
def native_allocations(most: int = 0) -> Iterator[None]:
    """Around a call that takes at most that many bytes for itself. If it fails and they are not there, that is why."""
    require_room()
    try:
        yield
    except _VAGUE_ERRORS as error:
        if type(error) in _VAGUE_ERRORS and not getattr(error, "errno", None):
            require_room(most)
        raise
