"""Settings of the whole process, which a library may not touch but our own programs may."""

import ctypes
import signal
import warnings
from contextlib import suppress

from PIL import Image

from paleopix.codecs.pipeline import MIB

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # glibc's numbers for mallopt
_SET_PARENT_DEATH_SIGNAL = 1  # Linux's number for prctl


def prepare_process() -> None:
    Image.MAX_IMAGE_PIXELS = None  # our own limits are checked first, and may be set higher
    warnings.filterwarnings("ignore", module="PIL")
    # Bands are then reused without fresh pages, whole pictures go back to the system, and threads share one heap.
    with suppress(AttributeError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_MMAP_THRESHOLD, 4 * MIB)
        mallopt(_TRIM_THRESHOLD, 16 * MIB)
        mallopt(_ARENA_MAX, 1)


def return_free_memory() -> None:
    """glibc otherwise keeps the holes in its heap, and resident memory stays at its highest tide."""
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)


def leave_signals_to_the_parent() -> None:
    """A signal to the whole group is the parent's to act on. When the parent dies, however, so does this process."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    with suppress(AttributeError):
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
