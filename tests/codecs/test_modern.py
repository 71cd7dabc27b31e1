import io
import struct

import numpy as np
import pytest
from PIL import Image, ImageCms, ImageOps

from paleopix.codecs import Damaged, LimitExceeded, Limits, Unsupported
from tests.support import building as b
from tests.support.pictures import blocks, by_pillow, converted, info, noise, piped, saved, seen, shown, warnings_of

DEEP = np.random.default_rng(0).integers(0, 1 << 16, (4, 5, 4)).astype(">u2")
SCALED = np.rint(DEEP / 257).astype(np.uint8)
SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
RED_FOR_BLUE = SRGB.replace(b"rXYZ", b"?XYZ").replace(b"bXYZ", b"rXYZ").replace(b"?XYZ", b"bXYZ")
FRAMES = [Image.fromarray(blocks(8, 9, seed=seed, levels=3)) for seed in range(3)]


@pytest.mark.needs("pnmtotiff")
@pytest.mark.parametrize(
    "command", ["cat", "pnmtoplainpnm", "pnmtopng -interlace", "pnmtotiff -truecolor", "pnmtotiff -truecolor -lzw"]
)
@pytest.mark.parametrize(("magic", "mode"), [(b"P5", "L"), (b"P6", "RGB")])
def test_16_bit_files_from_netpbm_are_scaled(command, magic, mode):
    file = piped(command, magic + b" 5 4 65535\n" + DEEP[:, :, : len(mode)].tobytes())
    assert np.array_equal(np.atleast_3d(seen(file, mode)), SCALED[:, :, : len(mode)])
    assert "depth-reduced" in warnings_of(file)


@pytest.mark.needs("pnmtotiff")
def test_16_bit_white_is_zero():
    file = piped("pnmtotiff -miniswhite", b"P5 5 4 65535\n" + DEEP[:, :, 0].tobytes())
    assert np.array_equal(seen(file, "L"), SCALED[:, :, 0])


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP", "TIFF", "AVIF"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_every_orientation_is_applied(format, orientation):
    exif = Image.Exif()
    exif[0x112] = orientation
    file = by_pillow(noise(6, 9), format, exif=exif)
    assert np.array_equal(seen(file), ImageOps.exif_transpose(Image.open(io.BytesIO(file))))
    assert seen(file).shape[:2] == ((9, 6) if orientation > 4 else (6, 9))
    assert warnings_of(file) == set()


@pytest.mark.parametrize("format", ["JPEG", "TIFF"])
def test_cmyk_becomes_rgb(format):
    file = by_pillow(Image.new("CMYK", (8, 8), (0, 255, 255, 0)), format)
    assert (seen(file)[0, 0].tolist(), warnings_of(file)) == ([255, 0, 0], {"colors-converted"})


@pytest.mark.parametrize(("format", "transparency"), [("PNG", b"\xff\x80\0"), ("PNG", 1), ("GIF", 1)])
def test_palette_transparency_is_kept(format, transparency):
    file = by_pillow(FRAMES[0].quantize(5), format, transparency=transparency)
    assert np.array_equal(seen(file, "RGBA"), shown(file, "RGBA"))
    assert Image.open(io.BytesIO(converted(file)[0])).mode == "P"


@pytest.mark.parametrize("format", ["GIF", "PNG", "WEBP", "TIFF"])
def test_animations_and_pages_are_frames(format):
    file = by_pillow(FRAMES[0], format, save_all=True, append_images=FRAMES[1:], lossless=True)
    assert "frames-dropped" in warnings_of(file)
    assert np.array_equal(seen(file, frame=2), FRAMES[2])
    assert [shown(png).tolist() for png in b.unzipped(converted(file, frame="all")[0]).values()] == np.array(
        FRAMES
    ).tolist()
    with pytest.raises(LimitExceeded, match="max_frames"):
        converted(file, limits=Limits(max_frames=2))


def test_a_cut_jpeg_is_damage_and_its_top_can_be_salvaged():
    file = by_pillow(noise(200, 64), "JPEG")
    with pytest.raises(Damaged, match="jpeg"):
        converted(file[: len(file) // 2])
    rows = seen(file[: len(file) // 2], salvage=True)
    assert 50 < len(rows) < 110
    assert np.array_equal(rows, shown(file)[: len(rows)])


def test_a_jpeg_of_endless_scans_is_refused():
    file = by_pillow(Image.new("L", (1000, 1000)), "JPEG", progressive=True)
    with pytest.raises(LimitExceeded, match="scans"):
        converted(file[:-2] + file[file.rindex(b"\xff\xda") : -2] * 3000 + b"\xff\xd9")


def test_a_gif_frame_cannot_grow_the_canvas_past_the_limit():
    frame = b"," + struct.pack("<4HB", 0, 0, 12000, 12000, 0) + b"\2\1\x44\0"
    with pytest.raises(LimitExceeded, match="max_buffered_pixels"):
        converted(by_pillow(FRAMES[0], "GIF")[:-1] + frame + b";")


def test_floating_point_samples_are_refused_rather_than_clipped():
    with pytest.raises(Unsupported, match="floating-point"):
        converted(by_pillow(Image.new("F", (1, 1), 0.5), "TIFF"))


def test_gif_keeps_clear_pixels_and_flattens_veiled_ones():
    gif, warnings = converted(saved(np.uint8([[[9, 9, 9, 0], [0, 0, 0, 128], [1, 2, 3, 255]]]), "png"), "gif")
    assert shown(gif, "RGBA").tolist() == [[[0, 0, 0, 0], [127, 127, 127, 255], [1, 2, 3, 255]]]
    assert warnings == {"alpha-flattened"}
    many = np.dstack([noise(40, 40), noise(40, 40, 1, levels=2)])
    assert np.array_equal(shown(saved(many, "gif"), "RGBA")[:, :, 3], many[:, :, 3])


@pytest.mark.parametrize("target", ["jpeg", "tiff", "bmp"])
def test_resolution_is_written(target):
    file, _ = converted(b.picfile("dump", (0, 0, 1, 1), [0], "RES=300 150"), target)
    assert info(file)["frames"][0]["resolution"] == (300, 150)


def by_magick(pixels, options, format):
    return piped(f"convert png:- {options} {format}:-", by_pillow(pixels, "PNG"))


@pytest.mark.needs("convert")
@pytest.mark.parametrize(
    ("channels", "options", "format"),
    [
        (3, "-interlace Plane -depth 16 -compress none", "tiff"),
        (4, "-interlace Plane -compress none -define tiff:tile-geometry=16x16", "tiff"),
        (2, "-define tiff:alpha=associated", "tiff"),
        (4, "-define bmp:subtype=ARGB1555", "bmp"),
        (2, "", "pam"),
        (4, "-depth 16", "pam"),
    ],
)
def test_layouts_that_pillow_alone_gets_wrong(channels, options, format):
    pixels = noise(21, 19, channels, levels=2)
    if channels % 2 == 0:
        pixels[pixels[:, :, -1] == 0] = 0
    mode = {2: "LA", 3: "RGB", 4: "RGBA"}[channels]
    assert np.array_equal(seen(by_magick(pixels, options, format), mode), pixels)


def test_a_tiff_that_lacks_strips_is_damaged():
    file = by_pillow(noise(8, 8), "TIFF", tiffinfo={278: 8})
    taller = file.replace(struct.pack("<HHII", 257, 4, 1, 8), struct.pack("<HHII", 257, 4, 1, 80))
    assert taller != file
    with pytest.raises(Damaged):
        converted(taller)


@pytest.mark.parametrize(("bits", "greys", "row"), [(8, (0, 255), b"\0\1\1\0"), (4, range(16), b"\x01\x10\0\0")])
def test_a_bmp_with_a_short_palette_of_greys(bits, greys, row):
    palette = b"".join(bytes([grey] * 3 + [0]) for grey in greys)
    header = struct.pack(
        "<2sIIIIiiHHIIiiII", b"BM", 0, 0, 54 + len(palette), 40, 4, 1, 1, bits, 0, 0, 0, 0, len(greys), 0
    )
    assert seen(header + palette + row, "L").tolist() == [[0, greys[1], greys[1], 0]]


@pytest.mark.needs("convert")
def test_a_channel_that_is_not_called_alpha_is_named_as_dropped():
    veiled, opaque = noise(5, 5, 4), Image.new("RGBA", (5, 5), "red")
    assert "channels-dropped" in warnings_of(by_magick(veiled, "-define tiff:alpha=unspecified", "tiff"))
    assert (warnings_of(by_pillow(veiled, "BMP")), warnings_of(by_pillow(opaque, "BMP"))) == (
        {"channels-dropped"},
        set(),
    )


@pytest.mark.needs("convert")
@pytest.mark.parametrize("format", ["tiff", "pam"])
def test_a_sound_file_of_a_layout_that_we_lack_is_not_called_damaged(format):
    with pytest.raises(Unsupported):
        converted(by_magick(noise(5, 5, 4), "-colorspace CMYK", format))


def test_a_bad_code_in_a_tiff_fax_is_damage_and_is_not_printed(capfd):
    file = bytearray(by_pillow(Image.fromarray(noise(40, 60, 1)[:, :, 0] > 128), "TIFF", compression="group4"))
    file[40:80] = b"\1" * 40
    with pytest.raises(Damaged, match="Bad code word at line"):
        converted(bytes(file))
    assert (converted(bytes(file), salvage=True)[1], capfd.readouterr().err) == ({"truncated"}, "")
    Image.open(io.BytesIO(file)).load()
    assert "Bad code word" in capfd.readouterr().err  # others' use of Pillow is as it was


def test_a_tiff_color_map_of_8_bit_values():
    image = Image.new("P", (1, 1))
    image.putpalette([10, 20, 30])
    wide, narrow = (b"".join(struct.pack("<H510x", value << shift) for value in (10, 20, 30)) for shift in (8, 0))
    assert wide in (file := by_pillow(image, "TIFF"))
    assert seen(file.replace(wide, narrow)).tolist() == [[[10, 20, 30]]]


def bmp(bits, row, compression=0, color_space=b"", after=b""):
    info = struct.pack("<IiiHHI36x68s", 124, 1, 1, 1, bits, compression, color_space)
    return struct.pack("<2s8xI", b"BM", 14 + len(info)) + info + row + after


def red_with_profile(format, profile):
    if format == "BMP":
        return bmp(24, b"\0\0\xff\0", 0, struct.pack("<4s52xII", b"DEBM", 128, len(profile)), profile)
    red = Image.new("RGB", (2, 2), "red")
    if format == "GIF":
        parts = (profile[at : at + 255] for at in range(0, len(profile), 255))
        return (
            by_pillow(red, "GIF")[:-1] + b"!\xff\x0bICCRGBG1012" + b"".join(bytes([len(p)]) + p for p in parts) + b"\0;"
        )
    return by_pillow(red, format, icc_profile=profile)


@pytest.mark.parametrize("format", ["JPEG", "WEBP", "TIFF", "AVIF", "BMP", "GIF"])
def test_a_profile_is_applied_unless_it_is_srgb(format):
    assert warnings_of(red_with_profile(format, SRGB)) == set()
    assert np.abs(seen(red_with_profile(format, RED_FOR_BLUE))[0, 0] - np.array([0, 0, 255])).max() < 9
    assert warnings_of(red_with_profile(format, RED_FOR_BLUE)) == {"colors-converted"}
    assert warnings_of(red_with_profile(format, b"junk")) == {"metadata-dropped"}


def test_a_calibrated_bmp():
    red, green, blue = (
        [round(share * (1 << 30)) for share in xyz] for xyz in ((0.64, 0.33, 0.03), (0.3, 0.6, 0.1), (0.15, 0.06, 0.79))
    )
    usual, swapped = (
        bmp(24, b"\0\0\xff\0", 0, struct.pack("<4x9i", *ends)) for ends in (red + green + blue, blue + green + red)
    )
    assert (warnings_of(usual), warnings_of(bmp(24, bytes(4)))) == (set(), set())
    assert seen(swapped).tolist() == [[[0, 0, 255]]]


@pytest.mark.parametrize(
    ("bits", "compression", "words"), [(2, 0, "2-bit"), (64, 0, "64-bit"), (0, 4, "JPEG"), (0, 5, "PNG")]
)
def test_a_bmp_that_cannot_be_read_is_named(bits, compression, words):
    with pytest.raises(Unsupported, match=words):
        converted(bmp(bits, bytes(8), compression))


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    "text", ["P1 #c\r\n2 1\r\n10\r\n", "P2\r\n2 1 9\r\n0 # 5\r\n9 #end\r\n", "P3 2 1 1 0 0 0 1 1 1"]
)
def test_plain_pnm_as_editors_save_it(text, encoding):
    assert seen(text.encode(encoding), "L", strict=True).tolist() == [[0, 255]]


def test_what_follows_a_plain_pnm():
    file = b"P2 2 1 255 1 2\n"
    assert seen(file + b"P2 1 1 255 7\n", "L", frame=1).tolist() == [[7]]
    assert warnings_of(file + b"3 4\n") == warnings_of(file + b"words") == {"trailing-data"}


def test_plain_samples_may_have_signs():
    assert seen(b"P2 3 1 255\n+1 -0 +255\n", "L", strict=True).tolist() == [[1, 0, 255]]
    for shift in range(5):  # a sign at the end of a chunk
        assert (seen(b"P2 500 500 255\n" + b" " * shift + b"+123 " * 250_000, "L") == 123).all()


@pytest.mark.parametrize(
    ("sample", "words"),
    [(b"256", "over the header's 255"), *((word, "is not a sample") for word in (b"x", b"-1", b"-01", b"+ 1", b"++1"))],
)
def test_a_bad_plain_sample_is_named_and_the_rows_before_it_are_salvaged(sample, words):
    file = b"P2 1 2 255 7 %s\n" % sample
    with pytest.raises(Damaged, match=words):
        converted(file)
    assert seen(file, "L", salvage=True).tolist() == [[7]]


def test_a_plain_pnm_of_many_chunks():
    pixels = noise(500, 400)
    lines = (b" ".join(b"%d" % value for value in row) for row in pixels.reshape(-1, 100).tolist())
    assert np.array_equal(seen(b"P3 400 500 255\n" + b" # 12 34\n".join(lines) + b"\n"), pixels)


def test_a_run_length_bmp_may_end_before_its_last_pixel():
    head = struct.pack("<2s8xIIiiHHI12xI4x", b"BM", 62, 40, 2, 600, 1, 8, 1, 2) + b"\1\2\3\0\4\5\6\0"
    assert seen(head + b"\1\1\0\1", strict=True)[-2:].tolist() == [[[3, 2, 1]] * 2, [[6, 5, 4], [3, 2, 1]]]
    with pytest.raises(Damaged):
        converted(head + b"\1\1")


@pytest.mark.needs("convert")
@pytest.mark.parametrize("format", ["png64", "tiff"])
def test_deep_linear_samples_keep_their_shadows(format, tmp_path):
    curve = SRGB.index(b"para") + 8
    (tmp_path / "linear.icc").write_bytes(SRGB[:curve] + b"\0\0\0\0\0\1\0\0" + SRGB[curve + 8 :])
    pixels = noise(20, 20, 4) // 4
    light = np.where(pixels < 11, pixels / 255 / 12.92, ((pixels / 255 + 0.055) / 1.055) ** 2.4)
    deep = np.rint(np.dstack([light[:, :, :3], pixels[:, :, 3] / 255]) * 0xFFFF).astype(">u2")
    make = f"convert -size 20x20 -depth 16 -endian MSB rgba:- -profile {tmp_path}/linear.icc {format}:-"
    file = piped(make, deep.tobytes())
    assert np.abs(seen(file, "RGBA") - pixels.astype(int)).max() <= 1
    assert warnings_of(file) == {"colors-converted", "depth-reduced"}
