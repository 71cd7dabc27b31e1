"""Recompresses the corpus's real compressed Plan 9 files."""

import io
import time
from collections.abc import Iterator

import numpy as np

import paleopix.codecs
from tests.support.corpus import SOUND

from .common import Row


def recompression() -> Iterator[Row]:
    before = after = raw = 0
    seconds = 0.0
    for case in SOUND:
        original = case.paths[0].read_bytes()
        if not original.startswith(b"compressed\n") or case.paths[0].name.startswith("made"):
            continue
        paleopix.codecs.convert(original, plain := io.BytesIO(), to="plan9", compress=False, frame="all")
        start = time.perf_counter()
        paleopix.codecs.convert(plain.getvalue(), packed := io.BytesIO(), to="plan9", compress=True, frame="all")
        seconds += time.perf_counter() - start
        with paleopix.codecs.open(original) as theirs, paleopix.codecs.open(packed.getvalue()) as ours:
            assert np.array_equal(theirs.frames[0].to_array(), ours.frames[0].to_array())
        before, after, raw = before + len(original), after + packed.tell(), raw + plain.tell()
    if before:
        measured = f"{after:,} bytes against {before:,} ({after / before:.3f}×), at {raw / seconds / 1e6:.0f} MB/s"
        yield Row("Plan 9 compression of the corpus's real files", measured, "fewer", after < before)
