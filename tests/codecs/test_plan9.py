import hashlib

import numpy as np
import pytest

from paleopix.codecs import BadOption, Damaged
from paleopix.codecs.plan9.chan import RGBV
from tests.support.building import copy, literal, plan9, plan9_compressed, subfont_trailer
from tests.support.pictures import converted, info, metadata, noise, saved, seen, warnings_of

FONT = plan9("k1", (0, 0, 8, 1), [0xF0]) + subfont_trailer(9, 7, (0, 0, 1, -1, 4), (3, 0, 1, 0, 6), (8, 0, 0, 0, 0))


@pytest.mark.parametrize(
    ("chan", "data", "pixel"),
    [
        ("k8", [77], [77, 77, 77, 255]),
        ("k2", [0b10_000000], [170, 170, 170, 255]),
        ("m8", [240], [255, 0, 0, 255]),
        ("r8g8b8", [3, 2, 1], [1, 2, 3, 255]),
        ("b8g8r8", [3, 2, 1], [3, 2, 1, 255]),
        ("x8r8g8b8", [3, 2, 1, 9], [1, 2, 3, 255]),
        ("r5g6b5", (0b10000_000001_11111).to_bytes(2, "little"), [132, 4, 255, 255]),
        ("r3g3b2", [0b101_010_01], [182, 73, 85, 255]),
        ("r8g8b8a8", [128, 0, 64, 128], [255, 128, 0, 128]),
        ("k4a4", [0x55], [255, 255, 255, 85]),
        ("m8a8", [255, 1], [0, 0, 68, 255]),
        ("0", [0x80], [0, 0, 0, 255]),
        ("1", [0x40], [170, 170, 170, 255]),
        ("3", [15], [255, 0, 0, 255]),
    ],
)
def test_a_pixel_of_each_chan(chan, data, pixel):
    assert seen(plan9(chan, (0, 0, 1, 1), data), "RGBA").tolist() == [[pixel]]


def test_the_color_map():
    assert hashlib.sha256(RGBV).hexdigest() == "51a5b35cc647368f35b6b445f8260051b246e933bf5212870529539bf78cc53e"


@pytest.mark.parametrize(("left", "data"), [(3, [0b000_101_11]), (-2, [0b111111_10, 0b1_0000000]), (-21, [0b10100, 0])])
def test_the_origin_decides_where_a_row_starts(left, data):
    file = plan9("k1", (left, -4, left + 3, -2), data * 2)
    assert seen(file, "L").tolist() == [[255, 0, 255]] * 2
    assert info(file)["frames"][0]["origin"] == (left, -4)


def test_copies_overlap_and_reach_into_earlier_rows():
    file = plan9_compressed(
        "k8", (0, 5, 5, 8), (7, literal(1, 2) + copy(3, 2) + copy(5, 4)), (8, literal(9) + copy(4, 1))
    )
    assert seen(file, "L").tolist() == [[1, 2, 1, 2, 1], [2, 1, 2, 1, 2], [9] * 5]


@pytest.mark.parametrize(
    ("blocks", "cause"),
    [
        ([(2, literal(1) + copy(7, 1))], "past the end of row 0"),
        ([(1, literal(1, 2, 3, 4)), (2, copy(4, 4))], "before the start of block 2"),
        ([(3, literal(1, 2, 3, 4))], "ends at row 3"),
        ([(2, literal(1, 2, 3, 4))], "runs out of data"),
    ],
)
def test_damage_in_a_block_is_named(blocks, cause):
    with pytest.raises(Damaged, match=cause):
        converted(plan9_compressed("k8", (0, 0, 4, 2), *blocks))


def test_a_subfont_has_metrics():
    subfont = metadata(FONT)["subfont"]
    assert (subfont["n"], subfont["height"], subfont["ascent"]) == (2, 9, 7)
    assert subfont["glyphs"][0] == {"x": 0, "width": 3, "top": 0, "bottom": 1, "left": -1, "advance": 4}
    assert converted(converted(FONT)[0], "plan9") == (FONT, set())
    assert warnings_of(FONT, "utah-rle") == {"metadata-dropped"}


def test_images_end_to_end_are_frames_even_with_ldepth_headers():
    file = plan9("0", (0, 0, 8, 1), [0]) + plan9("0", (0, 0, 8, 20), [255] * 20)
    assert [frame["height"] for frame in info(file)["frames"]] == [1, 20]
    assert warnings_of(file) == {"frames-dropped"}
    assert not seen(file, frame=1).any()


def test_a_lone_blue_channel_is_grey_with_a_warning():
    file = plan9("b8", (0, 0, 1, 1), [9])
    assert (seen(file).tolist(), warnings_of(file)) == ([[[9, 9, 9]]], {"channels-guessed"})


def test_one_channel_can_be_shown():
    assert seen(plan9("x8r8g8b8", (0, 0, 1, 1), [3, 2, 1, 9]), "L", channel="x").tolist() == [[9]]


def test_written_bytes():
    assert saved(np.uint8([[[255, 0, 8]]]), "plan9", chan="r5g6b5", compress=False) == plan9(
        "r5g6b5", (0, 0, 1, 1), [1, 248]
    )


@pytest.mark.parametrize(
    ("channels", "levels", "chan"),
    [(1, 2, "k1"), (1, 4, "k2"), (1, 16, "k4"), (1, 256, "k8"), (3, 2, "m8"), (3, 256, "r8g8b8")],
)
def test_the_smallest_exact_chan_is_the_default(channels, levels, chan):
    assert metadata(saved(noise(9, 9, channels, levels=levels), "plan9"))["chan"] == chan


@pytest.mark.parametrize(
    ("chan", "rule"),
    [("k3", "divisor"), ("r8r8", "twice"), ("r8g8", "all of r, g and b"), ("r5g5b5a1", "as deep"), ("q8", "rgbakmx")],
)
def test_an_illegal_chan_is_refused_by_rule(chan, rule):
    with pytest.raises(BadOption, match=rule):
        saved(noise(1, 1), "plan9", chan=chan)


def test_a_row_too_wide_for_a_block_is_written_plain():
    assert saved(noise(2, 5953, 1), "plan9").startswith(b"compressed\n")
    file, warnings = converted(saved(noise(2, 6100, 1), "png"), "plan9")
    assert (file, warnings) == (plan9("k8", (0, 0, 6100, 2), noise(2, 6100, 1).tobytes()), {"compression-skipped"})


def ldepth_3(indices):
    return plan9("3", (0, 0, len(indices), 1), [255 - index for index in indices])


def test_the_first_editions_map_is_taken_where_it_is_far_smoother():
    greens = ldepth_3([12, 16] * 4)  # neighbors there, and far apart in rgbv
    assert (seen(greens)[0, :2].tolist(), warnings_of(greens)) == ([[0, 109, 0], [0, 146, 0]], {"colors-guessed"})
    assert (seen(greens, map="rgbv")[0, 0].tobytes(), warnings_of(greens, map="rgbv")) == (RGBV[36:39], set())
    assert np.array_equal(seen(converted(greens, "plan9")[0]), seen(greens))


def test_the_first_editions_map_has_two_greys_and_is_no_default():
    file = ldepth_3([0, 85, 170, 255, 0b11100001])
    assert seen(file, map="rgb332")[0].tolist() == [[0] * 3, [85] * 3, [170] * 3, [255] * 3, [255, 0, 85]]
    assert not warnings_of(file)
    assert not warnings_of(plan9_compressed("3", (0, 0, 8, 1), (1, literal(*[243, 239] * 4))))
    assert not warnings_of(plan9("m8", (0, 0, 8, 1), [12, 16] * 4))
