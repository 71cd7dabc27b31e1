"""What the writers share. We fit each picture ourselves, so that Pillow changes nothing unannounced."""

import os
import tempfile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..core.job import Job
from ..core.memory import native_allocations
from ..core.model import Header
from ..core.notices import Notice

_MOST_ENCODER_BYTES_A_PIXEL = 64


def save(image: Image.Image, file: IO[bytes], format: str, **settings: Any) -> None:
    with native_allocations(_MOST_ENCODER_BYTES_A_PIXEL * image.width * image.height):
        image.save(file, format, **settings)


def encoded(image: Image.Image, format: str, **settings: Any) -> bytes:
    """Through a file with a descriptor, since only then does Pillow release the GIL."""
    with open(os.memfd_create("paleopix"), "w+b") if hasattr(os, "memfd_create") else tempfile.TemporaryFile() as file:
        save(image, file, format, **settings)
        file.seek(0)
        return file.read()


def joined_comments(header: Header) -> bytes:
    return b"\n".join(header.comments)


def resolution_within(most: float, header: Header, job: Job) -> tuple[float, float] | None:
    if header.resolution and not all(1 < value <= most for value in header.resolution):
        job.warn(Notice.METADATA_DROPPED, "the resolution is out of the format's range")
        return None
    return header.resolution


def delay_within(most: int, step: int, header: Header, job: Job) -> int:
    """The nearest delay that the format can hold, in milliseconds."""
    wanted = header.delay or 0
    delay = min(most, max(step, (wanted + step // 2) // step * step)) if wanted else 0
    if delay != wanted:
        job.warn(Notice.METADATA_DROPPED, f"the format cannot hold a delay of {wanted:,} ms, which became {delay:,}")
    return delay


def loop_within(most: int, header: Header, job: Job) -> int:
    wanted = header.loop or 0
    if wanted > most:
        job.warn(Notice.METADATA_DROPPED, f"the format cannot hold a loop count of {wanted:,}, which became {most:,}")
    return min(wanted, most)


def changed_box(before: NDArray[Any] | None, now: NDArray[Any]) -> tuple[int, int, int, int]:
    """The left, top, right and bottom of what a frame must draw. It is never empty, so that equal frames stay."""
    if before is None:
        return 0, 0, now.shape[1], now.shape[0]
    changed = before != now
    rows, columns = np.flatnonzero(changed.any(axis=(1, 2))), np.flatnonzero(changed.any(axis=0).any(axis=1))
    return (int(columns[0]), int(rows[0]), int(columns[-1]) + 1, int(rows[-1]) + 1) if len(rows) else (0, 0, 1, 1)
