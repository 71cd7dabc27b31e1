"""Fitting a picture to a format, frames, previews and limits."""

import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from paleopix import examples
from paleopix.codecs import BadOption, Damaged, Header, Layout, LimitExceeded, Limits, Lossy, Unsupported, convert
from paleopix.codecs.core.model import Picture
from paleopix.codecs.pipeline import FORMATS, Job, Opened, describe_file
from tests.support import building as b
from tests.support.pictures import converted, info, noise, previewed, saved, seen, shown, warnings_of

VEILED = saved(np.uint8([[[200, 100, 0, 51], [1, 2, 3, 255]]]), "png")
THREE = b"".join(saved(noise(2, 3 + number, seed=number), "utah-rle") for number in range(3))


def test_alpha_is_flattened_on_the_background():
    assert seen(converted(VEILED, "pnm")[0]).tolist() == [[[244, 224, 204], [1, 2, 3]]]
    assert seen(converted(VEILED, "img", background="0000ff")[0]).tolist() == [[[40, 20, 204], [1, 2, 3]]]
    assert warnings_of(VEILED, "bmp") == {"alpha-flattened"}


def test_opaque_alpha_is_no_loss():
    assert warnings_of(saved(np.full((2, 2, 4), 255, np.uint8), "png"), "img", strict=True) == set()


@pytest.mark.parametrize(
    ("data", "to", "options", "code"),
    [
        (VEILED, "img", {}, "alpha-flattened"),
        (saved(np.uint8([[[7, 9]]]), "png"), "utah-rle", {}, "alpha-rounded"),
        (saved(noise(20, 20), "png"), "img", {}, "colors-reduced"),
        (saved(noise(2, 2), "png"), "plan9", {"chan": "r5g6b5"}, "depth-reduced"),
        (THREE, "png", {}, "frames-dropped"),
        (THREE, "jpeg", {"frame": 0}, "lossy-compression"),
        (b.plan9("k8", (1, 1, 2, 2), [0]), "gif", {}, "metadata-dropped"),
        (b.plan9("k8", (0, 0, 1, 1), [0]) + b"and more", "png", {}, "trailing-data"),
        (b.plan9("k8", (0, 0, 1, 2), [0]), "png", {"salvage": True}, "truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_loss_has_a_code_and_strict_refuses_it(data, to, options, code):
    assert warnings_of(data, to, **options) == {code}
    with pytest.raises(Lossy, match=code):
        converted(data, to, strict=True, **options)


def test_256_colors_fit_exactly_and_more_get_a_good_palette():
    few = noise(16, 16).repeat(9, axis=0)
    assert np.array_equal(seen(saved(few, "img", strict=True)), few)
    y, x = np.mgrid[:128, :128]
    many = np.uint8(np.dstack([2 * x, 2 * y, x + y]))
    assert np.abs(seen(saved(many, "img")).astype(int) - many).mean() < 4


@pytest.mark.parametrize("pixels", [noise(40, 40), seen(Path(examples.__file__).with_name("spheres.rle"))])
def test_the_palette_is_closer_than_median_cut(pixels):
    image = Image.fromarray(pixels[:, :, :3])
    ours, theirs = seen(saved(image, "img")), np.asarray(image.quantize(256).convert("RGB"))
    assert ((ours.astype(int) - image) ** 2).mean() < ((theirs.astype(int) - image) ** 2).mean()


@pytest.mark.parametrize("options", [{"to": "picfile", "type": "bitmap"}, {"to": "plan9", "chan": "m8"}])
def test_dither_keeps_the_average(options):
    flat = np.full((64, 64, 3), 93, np.uint8)
    assert (
        abs(seen(saved(flat, dither=True, **options)).mean() - 93) < 2 < abs(seen(saved(flat, **options)).mean() - 93)
    )


@pytest.mark.parametrize("to", ["utah-rle", "plan9", "tiff"])
def test_all_frames_go_in_one_file_where_they_can(to):
    file, warnings = converted(THREE, to, frame="all")
    assert ([frame["width"] for frame in info(file)["frames"]], warnings) == ([3, 4, 5], set())
    assert np.array_equal(seen(file, frame=2), noise(2, 5, seed=2))


def test_else_they_go_in_a_zip():
    assert list(b.unzipped(converted(THREE, "picfile", frame="all")[0])) == [f"picture-{n}.pic" for n in range(3)]


@pytest.mark.parametrize(
    ("options", "listed"),
    [({"to": "xcf"}, "utah-rle"), ({"chan": "k8"}, "effort"), ({"frame": 3}, "0 to 2"), ({"channel": "z"}, "b, g, r")],
)
def test_a_bad_option_lists_the_good_ones(options, listed):
    with pytest.raises(BadOption, match=listed):
        converted(THREE, **options)


def test_a_preview_averages_by_area_and_never_enlarges():
    assert shown(previewed(saved(np.uint8([[0, 90, 240]] * 3), "pnm"), 2), "L").tolist() == [[30, 190]] * 2
    assert np.array_equal(shown(previewed(THREE, 99)), seen(THREE))
    pixels = noise(1500, 900)
    expected = pixels.reshape(100, 15, 60, 15, 3).mean(axis=(1, 3))
    assert np.abs(shown(previewed(saved(pixels, "pnm"), 100)) - expected).max() <= 0.5


def test_a_preview_gives_hidden_color_no_weight():
    assert shown(previewed(saved(np.uint8([[[255, 0, 0, 255], [0, 255, 0, 0]]]), "png"), 1), "RGBA").tolist() == [
        [[255, 0, 0, 128]]
    ]


def test_a_preview_corrects_the_aspect():
    assert Image.open(io.BytesIO(previewed(b.picfile("dump", (0, 0, 40, 10), bytes(400), "RES=200 100"), 99))).size == (
        20,
        10,
    )


@pytest.mark.parametrize(
    ("limit", "options"),
    [
        ({"max_pixels": 20}, {"frame": "all"}),
        ({"max_buffered_pixels": 5}, {"to": "jpeg"}),
        ({"max_row_bytes": 8}, {}),
        ({"max_frames": 2}, {}),
        ({"max_output_bytes": 50}, {}),
        ({"max_output_bytes": 50}, {"to": "tiff"}),
        ({"max_output_bytes": 50}, {"to": "img", "compress": True}),
    ],
    ids=str,
)
def test_each_limit_names_its_setting(limit, options):
    with pytest.raises(LimitExceeded, match=f"(?i){next(iter(limit))}"):
        converted(THREE, limits=Limits(**limit), **options)


LINEAR = saved(noise(1, 1), "utah-rle", comments="image_gamma=1.0")


@pytest.mark.parametrize("to", ["jpeg", "gif", "tiff", "pnm", "bmp", "webp"])
def test_a_gamma_that_no_viewer_would_apply_is_named(to):
    assert "gamma of 1" in convert(LINEAR, io.BytesIO(), to=to)["metadata-dropped"]
    usual = b.utah((1, 1), 1, comments=b"display_gamma=2.2\0")
    assert "gamma" not in convert(usual, io.BytesIO(), to=to).get("metadata-dropped", "")


def test_png_and_previews_carry_the_gamma():
    assert warnings_of(LINEAR, "png") == warnings_of(LINEAR, "utah-rle") == set()
    assert Image.open(io.BytesIO(previewed(LINEAR, 9))).info["gamma"] == 1


def test_an_aspect_without_a_place_is_named():
    def with_aspect(across, down):
        return b.png(1, 1, 8, 0, [[0]], b.png_chunk(b"pHYs", across.to_bytes(4) + down.to_bytes(4) + b"\0"))

    assert info(with_aspect(2, 1))["frames"][0]["aspect"] == (2, 1)
    assert "aspect" in convert(with_aspect(2, 1), io.BytesIO(), to="plan9")["metadata-dropped"]
    assert warnings_of(with_aspect(3, 3), "plan9") == set()


def described(*frames):
    with Job() as job:
        return describe_file(Opened(FORMATS[0], [], "", list(frames)), job)


def page(fault=None, is_page=True):
    def bands():
        if fault:
            raise fault
        yield noise(1, 1)

    return Picture(Header(1, 1, Layout("rgb")), bands, is_page=is_page)


@pytest.mark.parametrize(
    ("fault", "code"), [(Damaged("x", "it is cut", 0), "truncated"), (Unsupported("x", "LERC"), "frames-dropped")]
)
def test_a_bad_later_page_is_listed_with_its_error(fault, code):
    found = described(page(), page(fault), page())
    assert [frame["error"] and frame["error"]["code"] for frame in found["frames"]] == [None, fault.code, None]
    assert found["warnings"] == [code]
    with pytest.raises(type(fault)):
        described(page(fault), page())


def test_later_damage_to_a_stream_of_pictures_is_the_file_s():
    with pytest.raises(Damaged):
        described(page(is_page=False), page(Damaged("x", "it is cut", 0), is_page=False))
