"""crop, resize and zoom."""

import io
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageOps

from paleopix import examples
from paleopix.codecs import BadOption, Damaged, LimitExceeded, Limits, convert
from paleopix.codecs.core.model import RGB, Header, Picture
from paleopix.codecs.pipeline import Allowance, Job, conversion_options
from paleopix.codecs.pipeline.geometry import reshaped
from paleopix.codecs.pixels import _scale
from tests.support import building as b
from tests.support.pictures import blocks, by_pillow, converted, info, noise, previewed, saved, seen, shown, warnings_of

EXAMPLES = Path(examples.__file__).parent
PIXELS = blocks(90, 130)
PLAIN = saved(PIXELS, "pnm")
FAX = b.picfile("dump", (0, 0, 40, 10), bytes(400), "RES=200 100")


def frame_of(data, to="png", **options):
    return info(converted(data, to, **options)[0])["frames"][0]


def farthest(ours, theirs):
    assert ours.shape == np.shape(theirs)
    return np.abs(ours.astype(int) - np.asarray(theirs)).max()


def in_bands(pixels, rows):
    header = Header(pixels.shape[1], len(pixels), RGB)
    return Picture(header, lambda: (pixels[top : top + rows] for top in range(0, len(pixels), rows)))


def bands_of(picture, threads=1, **options):
    return reshaped(picture, Job(conversion_options(options), allowance=Allowance(threads=threads))).bands()


def test_crop_is_exact_and_no_loss():
    assert np.array_equal(seen(saved(PIXELS, "bmp", crop=(3, 5, 127, 20), strict=True)), PIXELS[5:25, 3:])


@pytest.mark.parametrize("crop", ["0,0,131,1", "1,0,130,1", "0,90,1,1"])
def test_a_crop_outside_gives_the_size(crop):
    with pytest.raises(BadOption, match="130×90"):
        converted(PLAIN, crop=crop)


@pytest.mark.parametrize("options", [{"crop": "0,0,0,1"}, {"resize": "x"}, {"resize": "0x5"}, {"zoom": 65}], ids=str)
def test_bad_values_are_refused(options):
    with pytest.raises(BadOption, match="valid values"):
        converted(PLAIN, **options)


@pytest.mark.parametrize(
    "options", [{"crop": "0,0,1,1"}, {"resize": "9x"}, {"resize": "1x", "filter": "nearest"}], ids=str
)
def test_a_checksum_after_the_last_row_is_still_read(options):
    def bands():
        yield PIXELS
        raise Damaged("x", "the checksum is wrong", 0)

    with pytest.raises(Damaged):
        list(bands_of(Picture(Header(130, 90, RGB), bands), **options))


@pytest.mark.parametrize("size", [(1, 1), (31, 17), (129, 90), (130, 45), (400, 301), (7, 600), (200, 9)])
@pytest.mark.parametrize("channels", [1, 3])
def test_lanczos_agrees_with_pillow(size, channels):
    image = Image.open(io.BytesIO(by_pillow(PIXELS[:, :, :channels], "PNG")))
    ours = shown(saved(image, "png", resize=size, fit="fill"), image.mode)
    assert farthest(ours, image.resize(size, Image.Resampling.LANCZOS)) <= 2


@pytest.mark.parametrize("size", [(48, 48), (200, 31), (9, 77)])
def test_cover_keeps_the_middle(size):
    theirs = ImageOps.fit(Image.fromarray(PIXELS), size, Image.Resampling.LANCZOS)
    assert farthest(seen(PLAIN, resize=size, fit="cover"), theirs) <= 2


@pytest.mark.parametrize(
    ("resize", "size"), [("65x900", (65, 45)), ("900x45", (65, 45)), ("260x", (260, 180)), ("x9", (13, 9))]
)
def test_contain_keeps_the_shape(resize, size):
    assert seen(PLAIN, resize=resize).shape[1::-1] == size


@pytest.mark.parametrize("filter", ["lanczos", "area"])
@pytest.mark.parametrize("shape", [(3_000_000, 1), (1, 300_000)])
def test_a_steep_reduction_keeps_the_level(shape, filter):
    flat = np.full(shape, 201, np.uint8)
    assert shown(saved(flat, "png", resize="1x1", filter=filter), "L").tolist() == [[201]]


@pytest.mark.parametrize("filter", ["lanczos", "area", "nearest"])
@pytest.mark.parametrize("resize", ["40x", "x700"])
def test_neither_bands_nor_cores_change_the_result(filter, resize):
    pixels = noise(600, 70)
    whole, *others = (
        np.concatenate(list(bands_of(in_bands(pixels, rows), threads, resize=resize, filter=filter)))
        for rows, threads in [(600, 1), (1, 1), (37, 3)]
    )
    assert all(np.array_equal(whole, other) for other in others)


@pytest.mark.parametrize("options", [{"resize": "500x8", "fit": "fill"}, {"resize": "200x"}, {"zoom": "2"}], ids=str)
def test_a_tall_picture_is_never_held(options):
    tall = Picture(Header(500, 40_000, RGB), lambda: (np.zeros((500, 500, 3), np.uint8) for _ in range(80)))
    tracemalloc.start()
    try:
        assert sum(map(len, bands_of(tall, **options))) in (8, 16_000, 80_000)
        assert tracemalloc.get_traced_memory()[1] < 500 * 40_000 * 3 / 4
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("source", ["png", "utah-rle"])
@pytest.mark.parametrize("resize", ["7x", "50x"])
def test_hidden_color_makes_no_halo(source, resize):
    pixels = np.full((20, 20, 4), (0, 255, 0, 0), np.uint8)
    pixels[5:15, 5:15] = 255, 0, 255, 255
    ours = shown(converted(saved(pixels, source), resize=resize, strict=True)[0], "RGBA")
    assert np.unique(ours[ours[:, :, 3] > 0][:, :3], axis=0).tolist() == [[255, 0, 255]]


def test_the_filter_s_overshoot_is_no_loss():
    assert warnings_of(saved(noise(9, 9, 4, levels=2), "png"), resize="30x") == set()


def test_colors_over_their_alpha_are_still_named():
    assert warnings_of(b.plan9("k8a8", (0, 0, 2, 2), [9, 200] * 4), resize="3x") == {"alpha-clamped"}


def test_nearest_takes_the_later_pixel_wherever_it_falls_between_two():
    for width, count in (2, 49), (64, 7), (64, 48), (200, 201), (130, 91):
        ramp = np.arange(width, dtype=np.uint8)[None]
        ours = shown(saved(ramp, "png", resize=f"{count}x1", fit="fill", filter="nearest"), "L")
        assert ours.tolist() == [[(2 * at + 1) * width // (2 * count) for at in range(count)]]


def test_zoom_and_nearest_keep_a_palette():
    island = EXAMPLES / "island.p.Z"
    assert np.array_equal(seen(island, zoom=3), seen(island).repeat(3, axis=0).repeat(3, axis=1))
    for options in {"zoom": 2}, {"resize": "33x", "filter": "nearest"}, {"crop": "1,1,5,5"}:
        assert frame_of(island, **options)["palette"] == info(island)["frames"][0]["palette"]


def test_the_order_is_crop_resize_zoom():
    pixels = np.uint8([[9, 0, 100, 200, 250]] * 2)
    ours = shown(saved(pixels, "png", zoom=2, resize="2x", filter="area", crop="1,0,4,2"), "L")
    assert ours.tolist() == [[50, 50, 225, 225]] * 2


def test_resize_makes_pixels_square_and_keeps_the_size_in_inches():
    frame = frame_of(FAX, resize="x20", strict=True)
    assert (frame["width"], frame["height"], frame["resolution"]) == (40, 20, (200, 200))
    assert frame_of(FAX, zoom=2)["resolution"] == (400, 200)
    wide = b.png(4, 4, 8, 0, [bytes(4)] * 4, b.png_chunk(b"pHYs", b"\0\0\0\1\0\0\0\2\0"))
    frame = frame_of(wide, resize="8x")
    assert (frame["height"], frame["aspect"]) == (4, None)


def test_stretching_drops_the_resolution_by_name():
    assert "resolution" in convert(FAX, io.BytesIO(), resize="9x9", fit="fill")["metadata-dropped"]
    assert frame_of(FAX, resize="9x9", fit="fill")["resolution"] is None


def test_a_picture_with_an_origin_keeps_its_place():
    placed = b.plan9("k8", (10, 20, 14, 26), bytes(24))
    assert frame_of(placed, "plan9", crop="1,2,2,1")["origin"] == (11, 22)
    assert frame_of(placed, "plan9", zoom=3)["origin"] == (30, 60)
    assert frame_of(placed, "plan9", resize="2x")["origin"] == (5, 10)
    assert frame_of(b.utah((4, 6), 1, origin=(10, 20)), "utah-rle", crop="1,2,2,1")["origin"] == (11, 23)
    assert warnings_of(b.plan9("k8", (1 << 30, 0, (1 << 30) + 1, 1), [0]), zoom=2) == {"metadata-dropped"}


@pytest.mark.parametrize("options", [{"crop": "0,1,8,2"}, {"zoom": 2}, {"resize": "9x"}], ids=str)
def test_font_metrics_are_dropped_by_name(options):
    assert "metrics" in convert(EXAMPLES / "digits.subfont", file := io.BytesIO(), **options)["metadata-dropped"]
    assert "subfont" not in info(file.getvalue())["frames"][0]["metadata"]


def test_the_result_s_size_is_checked_before_any_decoding():
    with pytest.raises(LimitExceeded, match="8320×5760"):
        converted(b.picfile("runcode", (0, 0, 130, 90), b"\xff"), zoom=64, limits=Limits(max_pixels=1 << 20))
    with pytest.raises(LimitExceeded, match="all the frames"):
        converted(saved(PIXELS, "rle") * 3, "rle", frame="all", zoom=2, limits=Limits(max_pixels=100_000))


def test_a_large_picture_is_decoded_smaller_only_for_blending():
    asked = []

    def reduced(width, height):
        asked.append((width, height))
        return in_bands(np.asarray(Image.fromarray(pixels).reduce(4)), 50)

    pixels = np.asarray(Image.fromarray(noise(9, 12)).resize((1201, 903), Image.Resampling.BICUBIC))
    picture = in_bands(pixels, 99)
    picture = Picture(picture.header, picture.bands, reduced=reduced)
    for options in {"crop": "1,1,9,9"}, {"resize": "9x", "filter": "nearest"}:
        list(bands_of(picture, **options))
    ours = np.concatenate(list(bands_of(picture, resize="80x60", fit="fill")))
    assert asked == [(240, 180)]
    assert farthest(ours, Image.fromarray(pixels).resize((80, 60), Image.Resampling.LANCZOS)) <= 2


def test_a_preview_takes_geometry():
    assert np.array_equal(shown(previewed(PLAIN, 99, crop="1,2,3,4")), PIXELS[2:6, 1:4])


def test_an_option_without_effect_is_named():
    assert warnings_of(PLAIN, fit="cover", strict=True) == {"option-ignored"}


@pytest.mark.parametrize(("start", "channels", "room"), [(-1, 1, 1), (3, 1, 1), (0, 5, 5), (0, 2, 1)])
def test_the_kernel_checks_both_ends(start, channels, room):
    rows, weights = np.zeros((1, 4 * channels), np.uint8), np.ones((1, 2), np.float32)
    with pytest.raises(IndexError):
        _scale.across(rows, np.intp([start]), weights, channels, np.zeros((1, room), np.uint8))


@pytest.mark.parametrize("orientation", [1, 3, 6])
def test_a_jpeg_that_is_shrunk_while_decoded_still_agrees_with_pillow(orientation):
    (exif := Image.Exif())[0x0112] = orientation
    photo = by_pillow(Image.fromarray(noise(20, 30)).resize((1203, 804)), "JPEG", exif=exif)
    theirs = ImageOps.fit(ImageOps.exif_transpose(Image.open(io.BytesIO(photo))), (32, 32), Image.Resampling.LANCZOS)
    assert np.abs(seen(photo, resize="32x32", fit="cover").astype(int) - theirs).mean() < 1


def test_a_resized_row_is_within_its_limit():
    with pytest.raises(LimitExceeded, match="max_row_bytes"):
        saved(PIXELS, "png", resize="1000x1", fit="fill", limits=Limits(max_row_bytes=2999))


@pytest.mark.parametrize("filter", ["lanczos", "area"])
def test_color_that_an_old_file_left_under_clear_pixels_makes_no_halo(filter):
    clear_white_and_black = b.plan9("k8a8", (0, 0, 2, 1), [0, 255, 255, 0])
    data, warnings = converted(clear_white_and_black, resize="7x1", fit="fill", filter=filter)
    assert (shown(data, "RGBA")[:, :, :3].max(), warnings) == (0, {"alpha-clamped"})


def test_nor_does_it_in_a_preview():
    clear_white_and_black = b.plan9("k8a8", (0, 0, 2, 1), [0, 255, 255, 0])
    assert shown(previewed(clear_white_and_black, 1), "RGBA").tolist() == [[[0, 0, 0, 128]]]
