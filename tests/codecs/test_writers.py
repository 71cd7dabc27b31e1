"""Random pictures through every writer and option."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from paleopix.codecs.core.job import Allowance, Job
from paleopix.codecs.core.model import RGB, Header, Picture
from paleopix.codecs.plan9.writer import write as write_plan9
from tests.support.pictures import as_mode, blocks, by_pillow, converted, noise, saved, seen
from tests.support.plan9_rules import strictly_decoded

ANY, OPAQUE, FEW, GREY, BILEVEL = (
    {"channels": [1, 2, 3, 4], "levels": [2, 5, 256]},
    {"channels": [1, 3], "levels": [2, 5, 256]},
    {"channels": [1, 3], "levels": [2, 6]},
    {"channels": [1], "levels": [2, 4, 16]},
    {"channels": [1], "levels": [2]},
)
STRAIGHT = {"alpha": "straight"}
EXACT = [
    *(("plan9", STRAIGHT | {"compress": compress}, ANY) for compress in (True, False)),
    *(("plan9", STRAIGHT | {"chan": chan}, ANY) for chan in ("a8r8g8b8", "a8b8g8r8")),
    *(("plan9", {"chan": chan}, OPAQUE) for chan in ("x8r8g8b8", "b8g8r8")),
    *(("plan9", {"chan": chan}, GREY) for chan in ("k4", "m8", "k4x4", "r4g4b4x4")),
    *(("plan9", {"chan": chan}, BILEVEL) for chan in ("k1", "k2", "r5g6b5", "r3g3b2", "x1r5g5b5")),
    *(("plan9-text", {"depth": depth}, BILEVEL if depth in (1, 2) else GREY) for depth in (None, 1, 2, 4, 8)),
    *(("picfile", STRAIGHT | {"type": type}, ANY) for type in ("runcode", "dump", "pico")),
    *(("picfile", {"type": type}, BILEVEL) for type in ("bitmap", "ccitt-g4", "ccitt-g31", "ccitt-g32")),
    ("utah-rle", STRAIGHT, ANY),
    *(("img", {"compress": compress}, FEW) for compress in (True, False)),
    *(("img-rgb", {"compress": compress}, OPAQUE) for compress in (True, False)),
    *(("png", {"effort": effort}, ANY) for effort in ("fast", "small")),
    *((format, {}, ANY) for format in ("webp", "tiff")),
    *((format, {}, OPAQUE) for format in ("bmp", "pnm")),
    ("gif", {}, FEW),
]


@st.composite
def pictures(draw, channels, levels):
    width = draw(st.sampled_from([1, 2, 3, 7, 16, 17, 48, 129, 257, 2100, 6200]))
    shape = (draw(st.integers(1, 3 if width > 1000 else 17)), width, draw(st.sampled_from(channels)))
    texture = {"seed": draw(st.integers(0, 99)), "levels": draw(st.sampled_from(levels))}
    size = draw(st.sampled_from([1, 3, 70, 3000, 9999]))
    return noise(*shape, **texture) if size == 1 else blocks(*shape, **texture, size=size)


@pytest.mark.parametrize(("to", "options", "kind"), EXACT, ids=lambda value: str(value)[:40])
@settings(max_examples=30)
@given(data=st.data())
def test_what_fits_comes_back_exactly_with_no_loss(to, options, kind, data):
    pixels = data.draw(pictures(**kind))
    file = saved(pixels, to, strict=True, **options)
    assert np.array_equal(seen(file, "RGBA", alpha=options.get("alpha")), as_mode(pixels, "RGBA"))


@settings(max_examples=60)
@given(pictures(**ANY), st.sampled_from(["k1", "k2", "m8", "r5g6b5", "r8g8b8", "r8g8b8a8"]))
def test_plan9_blocks_obey_every_reader(pixels, chan):
    file = saved(pixels, "plan9", chan=chan)
    if file.startswith(b"compressed\n"):
        file = strictly_decoded(file)
    assert file == saved(pixels, "plan9", chan=chan, compress=False)


def test_plan9_blocks_of_several_bands():
    pixels = blocks(1300, 900, 1, levels=3, size=90)
    file = saved(pixels, "plan9", chan="k8")
    assert strictly_decoded(file) == saved(pixels, "plan9", chan="k8", compress=False)
    assert np.array_equal(seen(file, "L"), pixels[:, :, 0])


def test_plan9_blocks_do_not_depend_on_the_threads_or_on_the_readers_bands():
    pixels = blocks(1300, 900, 3, levels=3, size=9)

    def written(threads, rows):
        picture = Picture(Header(900, 1300, RGB), lambda: (pixels[y : y + rows] for y in range(0, 1300, rows)))
        with Job(allowance=Allowance(threads)) as job:
            write_plan9(picture, sink := job.spool(), job)
            return sink.source().read(0, sink.size)

    assert written(1, 1300) == written(3, 7) == written(2, 500)


def test_plan9_copies_are_the_longest_within_reach():
    """The row ends in one copy from 1,024 back, behind many nearer and shorter ones."""
    word = noise(1, 34, 1).ravel()
    decoys = np.concatenate([np.append(word[:3], number) for number in range(100)])
    row = np.concatenate([word, decoys, noise(1, 590, 1, seed=5).ravel(), word]).astype(np.uint8)
    assert saved(row[None, :, None], "plan9", chan="k8").endswith(bytes([31 << 2 | 3, 255]))


@pytest.mark.parametrize(("length", "is_run"), [(7, False), (8, True), (9, True), (1024, True)])
@pytest.mark.parametrize("start", [0, 1, 2, 3, 4])
def test_utah_finds_runs_wherever_they_start(start, length, is_run):
    row = np.uint8([*range(start), *[200] * length, 1])
    assert (saved(row[None, :, None], "utah-rle").count(200) == 1) is is_run


@pytest.mark.parametrize(("to", "options", "kind"), EXACT, ids=lambda value: str(value)[:40])
def test_a_picture_of_several_bands(to, options, kind):
    channels = kind["channels"][-1]
    pixels = blocks(1300 // channels, 901, channels, levels=kind["levels"][-1], size=23)
    if to != "plan9-text" and options.get("effort") != "small":
        assert np.array_equal(
            seen(saved(pixels, to, **options), "RGBA", alpha=options.get("alpha")), as_mode(pixels, "RGBA")
        )


@pytest.mark.parametrize("to", ["plan9", "picfile", "utah-rle"])
def test_every_valid_premultiplied_value_survives_png(to):
    color, alpha = np.tril_indices(256)[::-1]
    stored = saved(np.uint8([color, color, color[::-1] % (alpha + 1), alpha]).T.reshape(257, 128, 4), to, **STRAIGHT)
    assert converted(converted(stored)[0], to) == (stored, set())


@settings(max_examples=20)
@given(pictures(**OPAQUE), st.sampled_from(["uyvy", "yuyv"]))
def test_ccir601_is_close_where_pairs_share_a_color(pixels, order):
    pixels = pixels.repeat(2, axis=1)[:, :-1]
    back = seen(converted(by_pillow(pixels, "PNG"), "picfile", type="ccir601", yuv_order=order)[0], yuv_order=order)
    assert np.abs(back.astype(int) - as_mode(pixels, "RGB")).max() <= 2


def test_a_bmp_states_no_resolution_that_its_picture_lacks():
    assert saved(noise(3, 3), "bmp")[38:46] == bytes(8)
