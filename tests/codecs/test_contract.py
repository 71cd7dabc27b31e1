"""What every format in the registry must do. A new one only needs samples."""

import random

import numpy as np
import pytest

import paleopix.codecs
from paleopix.codecs import Damaged, LimitExceeded, Limits, PaleopixError, UnknownFormat
from paleopix.codecs.core.fonts import Font
from paleopix.codecs.core.format import never
from paleopix.codecs.pipeline.registry import FORMATS
from tests.support import building as b
from tests.support.damage import exercise, mutated
from tests.support.pictures import converted, info, seen
from tests.support.samples import samples

DETECTED = [format for format in FORMATS if format.detect is not never or format.grouping]
CHANGES = {"alpha-flattened", "alpha-rounded", "colors-reduced", "depth-reduced", "ink-inverted", "lossy-compression"}

every_sample = pytest.mark.parametrize(
    ("format", "data"),
    [pytest.param(f.name, data, id=f"{f.name}-{n}") for f in DETECTED for n, data in enumerate(samples()[f.name])],
)


def rgba(data, **options):
    with paleopix.codecs.open(data, **options) as file:
        return np.asarray(file.frames[0].to_pillow().convert("RGBA")), set(file.warnings)


@every_sample
def test_is_detected_by_content_in_any_wrapper(format, data):
    for wrap, wrappers in ((bytes, []), (b.compressed, ["compress"]), (b.gzipped, ["gzip"])):
        found = info(wrap(data))
        assert found["format"] == format
        assert found["wrappers"][: len(wrappers)] == wrappers
        assert converted(wrap(data))[0] == converted(data)[0]


@every_sample
def test_bands_match_the_header_however_often_they_are_read(format, data):
    with paleopix.codecs.open(data) as file:
        for frame in file.frames:
            header = frame.header
            first, second = (np.concatenate(list(frame.picture.bands())) for _ in range(2))
            assert first.shape == (header.height, header.width, header.layout.channels)
            assert first.dtype == np.uint8
            assert np.array_equal(first, second)


@every_sample
def test_a_cut_at_any_length_never_invents_pixels_in_silence(format, data):
    whole, _ = rgba(data)
    for length in range(len(data)):
        try:
            pixels, warnings = rgba(data[:length])
        except (UnknownFormat, Damaged) as error:
            if isinstance(error, Damaged):
                assert 0 <= error.facts["offset"] <= length
            continue
        # Hex text has no header, so a cut at a word's end can leave a smaller picture that is sound.
        if format != "plan9-text":
            assert "truncated" in warnings or np.array_equal(pixels, whole), length


@every_sample
def test_salvage_keeps_only_true_rows(format, data):
    whole, _ = rgba(data)
    # What is salvaged of BDF is glyphs, not rows.
    for length in range(len(data)) if format not in ("plan9-text", "bdf") else ():
        try:
            rgba(data[:length])
        except Damaged:
            try:
                pixels, warnings = rgba(data[:length], salvage=True)
            except (Damaged, UnknownFormat):
                continue
            rows = len(pixels)
            assert "truncated" in warnings
            assert np.array_equal(pixels, whole[-rows:] if format == "utah-rle" else whole[:rows]), length
        except UnknownFormat:
            continue


@every_sample
def test_the_pixel_limit_is_named(format, data):
    with pytest.raises(LimitExceeded, match=r"(?i)max_pixels"):
        converted(data, limits=Limits(max_pixels=1))


@every_sample
def test_mutants_are_converted_or_refused(format, data):
    seeded = random.Random(len(data))
    for _ in range(60):
        exercise(mutated(data, seeded))


@pytest.mark.parametrize("forced", [format.name for format in DETECTED])
def test_naming_the_wrong_format_is_a_clean_error(forced):
    for format, (data, *_) in samples().items():
        if format != forced:
            with pytest.raises(PaleopixError):
                converted(data, from_=forced)


@pytest.mark.parametrize("target", [format.name for format in DETECTED if format.write and format.details is not Font])
def test_every_format_converts_to_it_and_any_change_is_named(target):
    for format, files in samples().items():
        for data in files:
            written, warnings = converted(data, target)
            assert info(written)["format"] == target
            before, after = (seen(file, "RGBA").astype(int) for file in (data, written))
            same = np.array_equal(before[..., :3] * before[..., 3:], after[..., :3] * after[..., 3:])
            assert (same and np.array_equal(before[..., 3], after[..., 3])) or warnings & CHANGES, format


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"hello\n",
        b"TYPE=nfs\nmount -t $TYPE\n",
        b"%!PS-Adobe-3.0 EPSF-3.0\n",
        bytes(2000),
        b"BMW makes cars, I hear.",
    ],
)
def test_other_files_are_unknown(data):
    with pytest.raises(UnknownFormat):
        converted(data)
