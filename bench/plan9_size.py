"""Recompresses the corpus's real compressed Plan 9 files."""

import io
from collections.abc import Iterator

import numpy as np

import paleopix.codecs
from tests.support.corpus import SOUND

from .common import Bench, Row


def recompression(bench: Bench) -> Iterator[Row]:
    before = after = 0
    for case in SOUND:
        original = case.paths[0].read_bytes()
        if not original.startswith(b"compressed\n") or case.paths[0].name.startswith("made"):
            continue
        paleopix.codecs.convert(original, plain := io.BytesIO(), to="plan9", compress=False, frame="all")
        paleopix.codecs.convert(plain.getvalue(), packed := io.BytesIO(), to="plan9", compress=True, frame="all")
        with paleopix.codecs.open(original) as theirs, paleopix.codecs.open(packed.getvalue()) as ours:
            assert np.array_equal(theirs.frames[0].to_array(), ours.frames[0].to_array())
        before, after = before + len(original), after + packed.tell()
    if before:
        work = "the corpus's compressed Plan 9 files, compressed again"
        yield Row(work, f"{after:,} bytes", "the originals", f"{before:,} bytes", size=f"{after / before:.3f}")
