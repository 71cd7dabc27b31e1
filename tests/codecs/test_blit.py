import random
from pathlib import Path

import numpy as np
import pytest

import paleopix.codecs
from paleopix.codecs import Damaged, LimitExceeded, Limits, UnknownFormat
from paleopix.codecs.blit import FORMATS
from paleopix.codecs.core.format import HEAD_BYTES, Confidence
from paleopix.codecs.core.source import Source
from tests.support.fonts import glyphs_in
from tests.support.pictures import converted, info, metadata, seen, shown, warnings_of
from tests.support.samples.fonts import GLYPHS, INK, RECORDS, bitfile, blit_font, brush, subfont

CASES = Path(__file__).parents[3] / "shared/cases/old-trees"
CODES = b"\x02\xf0\x0f\x80\x00" + b"\x82\xff\x00"
ROWS = np.unpackbits(np.array([[0xF0, 0x0F, 0x80, 0], [0x0F, 0x0F, 0x7F, 0]], np.uint8), axis=1)


def confidence(data):
    return max(format.detect(data[:HEAD_BYTES], Source.of(data)) for format in FORMATS)


@pytest.mark.parametrize("jerq", [False, True])
def test_a_font_is_a_strip_with_metrics(jerq):
    font = blit_font(jerq)
    assert np.array_equal(seen(font, "L") == 0, INK)
    assert metadata(font)["subfont"] == metadata(subfont())["subfont"]
    assert glyphs_in(converted(font, "bdf")[0]) == GLYPHS


def test_a_font_goes_through_png():
    png, warnings = converted(blit_font())
    assert not warnings
    for target in ("bdf", "plan9", "plan9-font"):
        assert converted(png, target) == converted(blit_font(), target)


def test_ink_outside_the_stated_boxes_is_a_named_loss():
    written, warnings = converted(blit_font(ink=INK | np.eye(4, 5, -3, np.uint8)), "bdf")
    assert (glyphs_in(written), warnings) == (GLYPHS, {"trailing-data"})


def test_a_font_written_as_plan9_gets_the_light_ink_that_plan9_draws():
    assert converted(blit_font(), "plan9", compress=False, strict=True) == (subfont(), {"ink-inverted"})


@pytest.mark.parametrize(
    "data",
    [
        blit_font() + b"\0",
        blit_font()[:-1],
        blit_font()[:7] + b"\1" + blit_font()[8:],
        blit_font(records=((1, 0, 0, 0, 0), (5, 0, 0, 0, 0))),
        blit_font(records=((0, 0, 0, 0, 0), (6, 0, 0, 0, 0), (5, 0, 0, 0, 0))),
        blit_font(records=((0, 2, 1, 0, 0), RECORDS[-1])),
        blit_font(records=((0, 0, 5, 0, 0), RECORDS[-1])),
        bitfile((0, 0, 20, 2), CODES + b"\0"),
        bitfile((0, 0, 20, 2), CODES[:-1]),
        bitfile((0, 0, 20, 2), b"\x84\xff\x00\x80\0\0"),
        bitfile((0, 0, 20, 2), b"\0" + CODES),
        bitfile((20, 0, 0, 2), CODES),
        bytes(4096),
    ],
)
def test_a_file_that_breaks_one_rule_is_not_ours(data):
    assert confidence(data) is Confidence.NOT_OURS


def test_other_data_is_not_ours():
    seeded = random.Random(1)
    noise = [bytes(seeded.choices(b"\0\0\0\1\2\x10\x81\xff", k=seeded.randrange(12, 200))) for _ in range(3000)]
    sources = [path.read_bytes() for path in Path(__file__).parent.glob("*.py")]
    assert Confidence.SURE not in set(map(confidence, noise + sources))


def test_a_bitfile_has_an_origin_and_rows_xored_with_those_above():
    data = bitfile((-3, 5, 17, 7), CODES)
    assert np.array_equal(seen(data, "L") == 0, ROWS[:, :20])
    assert tuple(info(data)["frames"][0]["origin"]) == (-3, 5)


def test_a_long_run_of_bitfiles_is_sure():
    assert confidence(bitfile((0, 0, 20, 2), CODES) * 100) is Confidence.SURE


def test_a_brush_has_a_mask_and_counts_pixels_or_pairs():
    data = brush(2, 0x8000 + 20, CODES) + brush(2, 2, CODES)
    assert np.array_equal(seen(data, "L", frame=0) == 0, ROWS[:, :20])
    assert np.array_equal(seen(data, "L", frame=1) == 0, ROWS)
    assert warnings_of(brush(2, 2, CODES)) == {"format-guessed"}


def test_a_tall_bitfile_comes_in_bands():
    data = bitfile((0, 0, 2032, 3000), b"\xff\xaa\x55" * 3000)
    with paleopix.codecs.open(data) as file:
        bands = list(file.frames[0].picture.bands())
    assert len(bands) > 1
    assert np.array_equal(np.concatenate(bands)[:, 0, 0], [0, 255] * 1500)
    with pytest.raises(LimitExceeded):
        info(data, limits=Limits(max_row_bytes=2000))


@pytest.mark.parametrize(
    ("format", "data"), [("blit-font", blit_font()), ("blit-bitfile", bitfile((0, 0, 20, 2), CODES))]
)
def test_a_cut_file_can_be_named_and_salvaged(format, data):
    with pytest.raises(UnknownFormat):
        converted(data[:-1])
    with pytest.raises(Damaged):
        converted(data[:-1], from_=format)
    assert np.array_equal(seen(data[:-1], from_=format, salvage=True), seen(data)[:-1])


@pytest.mark.skipif(not CASES.exists(), reason="the cases are absent")
def test_the_real_files():
    paths = [path for prefix in ("font-", "bitfile-", "brush-") for path in CASES.glob(f"{prefix}*")]
    assert paths
    for path in paths:
        assert confidence(path.read_bytes()) is Confidence.SURE
        assert np.array_equal(seen(path.read_bytes()), shown((CASES / f"expected/{path.name}.png").read_bytes()))
