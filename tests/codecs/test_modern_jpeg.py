import io
import struct

import numpy as np
import pytest
from PIL import Image, ImageOps

from paleopix.codecs import Damaged, Unsupported
from paleopix.codecs.modern import JPEG
from paleopix.codecs.pipeline import Allowance, Job, Source, conversion_options, convert, open_files
from tests.support.pictures import blocks, by_pillow, converted, info, noise, piped, saved, seen, shown, warnings_of

PLAIN = by_pillow(blocks(40, 50), "JPEG")
VIEWS = [Image.fromarray(blocks(16 + seed, 24, seed=seed)) for seed in range(3)]
MPO = by_pillow(VIEWS[0], "MPO", save_all=True, append_images=VIEWS[1:])


def exif(tags):
    made = Image.Exif()
    made.update(tags)
    return made


@pytest.mark.parametrize(
    ("after", "warnings"), [(bytes(99), set()), (b"more", {"trailing-data"}), (PLAIN, {"trailing-data"})], ids=range(3)
)
def test_data_after_the_end_mark(after, warnings):
    assert warnings_of(PLAIN + after) == warnings


def test_an_end_mark_within_a_segment_is_not_the_end():
    file = PLAIN[:2] + b"\xff\xfe\0\5\xff\xd9a\xff\xfe\0\3b" + PLAIN[2:]
    assert (warnings_of(file, "jpeg"), info(file)["frames"][0]["metadata"]) == (
        {"lossy-compression"},
        {"comments": ["ÿÙa", "b"]},
    )


def test_an_mpos_views_are_frames():
    assert warnings_of(MPO) == {"frames-dropped"}
    for number, view in enumerate(VIEWS):
        assert np.array_equal(seen(MPO, frame=number, strict=True), shown(by_pillow(view, "JPEG")))


def test_a_cameras_preview_and_a_gain_map_are_no_views():
    file = by_pillow(VIEWS[0], "MPO", save_all=True, append_images=VIEWS[1:2])
    entry = struct.pack("<II", 0, len(file) - file.rindex(b"\xff\xd8"))
    preview = file.replace(entry, b"\1\0\1\0" + entry[4:])
    gain_map = by_pillow(VIEWS[0], "MPO", save_all=True, append_images=VIEWS[1:2], comment="HDRGainMap")
    assert "preview" in info(preview)["warning_details"]["metadata-dropped"]
    assert "HDR" in info(gain_map)["warning_details"]["metadata-dropped"]
    assert len(info(preview)["frames"]) == len(info(gain_map)["frames"]) == 1


@pytest.mark.parametrize(
    ("tags", "resolution"),
    [
        ({282: 204, 283: 98, 296: 2}, (204, 98)),
        ({282: 204, 283: 98, 274: 6}, (98, 204)),
        ({282: 100, 283: 50, 296: 3}, (254, 127)),
        ({282: 2, 283: 3, 296: 1}, None),
        ({282: 300}, (300, 300)),
        ({274: 1}, None),
    ],
)
@pytest.mark.parametrize("format", ["JPEG", "WEBP", "AVIF"])
def test_exifs_resolution(format, tags, resolution):
    assert info(by_pillow(noise(4, 4), format, exif=exif(tags)))["frames"][0]["resolution"] == resolution


@pytest.mark.parametrize(
    "settings", [{}, {"progressive": True}, {"restart_marker_rows": 1}, {"exif": exif({274: 6})}], ids=range(4)
)
def test_salvage_keeps_all_of_a_file_that_lacks_only_its_end_mark(settings):
    file = by_pillow(noise(40, 50), "JPEG", **settings)
    with pytest.raises(Damaged, match="end mark"):
        converted(file[:-2])
    assert np.array_equal(seen(file[:-2], salvage=True), seen(file))
    assert warnings_of(file[:-2], salvage=True) == {"truncated"}


@pytest.mark.parametrize(
    ("frame", "words"), [(b"\xc1\0\x11\x0c", "12-bit"), (b"\xf7\0\x11\x08", "JPEG-LS"), (b"\xc5\0\x11\x08", "hierarch")]
)
def test_what_cannot_be_read_is_named(frame, words):
    with pytest.raises(Unsupported, match=words):
        converted(PLAIN.replace(b"\xc0\0\x11\x08", frame))


@pytest.mark.needs("jpegtran")
def test_arithmetic_coding():
    file = by_pillow(noise(300, 300), "JPEG", quality=99)
    assert np.array_equal(seen(piped("jpegtran -arithmetic", file)), shown(file))


@pytest.mark.parametrize(("orientation", "size"), [(1, (13, 8)), (2, (25, 16)), (6, (8, 13)), (8, (16, 25))])
def test_it_is_shrunk_while_it_is_decoded(orientation, size):
    ramp = np.add.outer(np.arange(64), np.arange(100)).astype(np.uint8)[:, :, None]
    file = by_pillow(ramp, "JPEG", exif=exif({274: orientation}), quality=95)
    (picture,) = JPEG.read(Source.of(file), Job())
    small = picture.reduced(6, 6)
    expected = ImageOps.exif_transpose(Image.open(io.BytesIO(file))).reduce(64 // min(size))
    assert (small.header.width, small.header.height) == size
    assert np.abs(np.concatenate(list(small.bands()))[:, :, 0] - np.asarray(expected, int)).max() <= 2
    assert picture.reduced(60, 60).header == picture.header


@pytest.mark.parametrize(("channels", "quality"), [(3, 90), (3, 70), (1, 70)])
def test_strips_join_into_the_pixels_of_one_scan_on_any_number_of_threads(channels, quality):
    pixels, files = blocks(1301, 2001, channels), set()
    for threads in (1, 3):
        with Job(conversion_options({"to": "jpeg", "quality": str(quality)}), allowance=Allowance(threads)) as job:
            files.add(b"".join(convert(open_files([Source.of(saved(pixels, "pnm"))], job), job).data.chunks()))
    (file,) = files
    assert b"\xff\xd7" in file
    assert np.array_equal(
        shown(file), shown(by_pillow(pixels, "JPEG", quality=quality, subsampling=2 * (quality < 90)))
    )


def test_a_profile_that_lacks_a_part_is_named():
    assert warnings_of(PLAIN[:2] + b"\xff\xe2\0\x11ICC_PROFILE\0\1\2x" + PLAIN[2:]) == {"metadata-dropped"}


def test_zeros_in_place_of_the_end_mark_are_no_pixels():
    file = by_pillow(noise(40, 50), "JPEG")
    padded, stopped = file[:-2] + bytes(70_000), file[:-300] + bytes(70_000)
    assert np.array_equal(seen(padded), seen(file)) and warnings_of(padded) == {"truncated"}
    with pytest.raises(Damaged, match="ends without"):
        converted(stopped)
    top = seen(stopped, salvage=True)
    assert 0 < len(top) < 40 and np.array_equal(top, seen(file)[: len(top)])


PAGE = b"<html><body>The connection was reset.</body></html>\r\n" * 40


@pytest.mark.parametrize("settings", [{}, {"progressive": True}, {"restart_marker_rows": 1}], ids=range(3))
@pytest.mark.parametrize("tail", [PAGE, b"the end\n", bytes(20), bytes(range(200)), PLAIN], ids=range(5))
def test_other_bytes_in_place_of_the_end_mark(settings, tail):
    file = by_pillow(noise(40, 50), "JPEG", **settings)
    assert np.array_equal(seen(file[:-2] + tail), seen(file))
    assert warnings_of(file[:-2] + tail) - {"trailing-data"} == {"truncated"}


def test_text_after_a_cut_is_no_pixels():
    file = by_pillow(noise(40, 50), "JPEG")
    with pytest.raises(Damaged, match="ends without"):
        converted(file[:-300] + PAGE)
    top = seen(file[:-300] + PAGE, salvage=True)
    assert 0 < len(top) < 40 and np.array_equal(top, seen(file)[: len(top)])


def test_the_zeros_that_code_a_flat_bottom_are_pixels():
    file = by_pillow(Image.new("L", (400, 400), 200), "JPEG", optimize=True)
    assert bytes(100) in file[-110:]
    assert np.array_equal(seen(file[:-2], salvage=True), seen(file))


@pytest.mark.parametrize("mode", ["L", "RGB", "CMYK"])
def test_an_end_mark_that_comes_too_early_is_named(mode):
    file = by_pillow(Image.fromarray(noise(40, 50)).convert(mode), "JPEG")
    assert "truncated" in warnings_of(file[:-300] + file[-2:])
    assert "truncated" in warnings_of(file[:-300] + file[-2:], resize="2x")
    assert "truncated" not in warnings_of(by_pillow(Image.new(mode, (50, 40), (128,) * len(mode)), "JPEG"))


@pytest.mark.parametrize("kept", [15, 20, 30, 60])
def test_exif_that_is_cut_short_is_named(kept):
    data = exif({274: 6, 282: 204, 283: 98}).tobytes()[:kept]
    assert warnings_of(by_pillow(noise(4, 4), "JPEG", exif=data)) == {"metadata-dropped"}


def test_zeros_do_not_stand_in_for_the_last_few_bytes():
    with pytest.raises(Damaged):
        converted(by_pillow(noise(40, 50), "JPEG", quality=100, optimize=True)[:-4] + bytes(900))
