import struct
import zlib

import numpy as np
import pytest
from PIL import ImageCms

import paleopix.codecs
from tests.support import png_building as p
from tests.support.building import png_chunk, png_chunks
from tests.support.pictures import converted, shown

COLOR = [200, 100, 50]
FROM_P3 = [215, 93, 31]  # by the matrices of CSS Color 4
SRGB_PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
RED_FOR_BLUE = SRGB_PROFILE.replace(b"rXYZ", b"....").replace(b"bXYZ", b"rXYZ").replace(b"....", b"bXYZ")


def cicp(primaries, transfer, full_range=1):
    return png_chunk(b"cICP", bytes([primaries, transfer, 0, full_range]))


def iccp(profile):
    return png_chunk(b"iCCP", b"name\0\0" + zlib.compress(profile))


def chrm(*values):
    return png_chunk(b"cHRM", struct.pack(">8I", 31270, 32900, *values))


P3_CHRM, SRGB_CHRM = chrm(68000, 32000, 26500, 69000, 15000, 6000), chrm(64000, 33000, 30000, 60000, 15000, 6000)
LINEAR, SRGB = png_chunk(b"gAMA", (100_000).to_bytes(4)), png_chunk(b"sRGB", b"\0")
CONVERTED, DROPPED = {"colors-converted"}, {"metadata-dropped"}


@pytest.mark.parametrize(
    ("chunks", "color", "warnings", "has_gamma"),
    [
        ([cicp(12, 13), iccp(RED_FOR_BLUE), LINEAR], FROM_P3, CONVERTED, False),
        ([cicp(1, 13), iccp(RED_FOR_BLUE), LINEAR], COLOR, set(), False),
        ([cicp(1, 8)], [229, 168, 122], CONVERTED, False),
        ([cicp(1, 13, full_range=0)], [214, 98, 40], CONVERTED, False),
        ([cicp(99, 13), P3_CHRM], FROM_P3, CONVERTED | DROPPED, False),
        ([iccp(RED_FOR_BLUE), SRGB, P3_CHRM, LINEAR], COLOR[::-1], CONVERTED, False),
        ([iccp(RED_FOR_BLUE), png_chunk(b"tEXt", b"image_gamma\x000.5")], COLOR[::-1], CONVERTED, False),
        ([iccp(SRGB_PROFILE), P3_CHRM, LINEAR], COLOR, set(), False),
        ([iccp(b"junk"), LINEAR], COLOR, DROPPED, True),
        ([SRGB, P3_CHRM, LINEAR], COLOR, set(), False),
        ([P3_CHRM], FROM_P3, CONVERTED, False),
        ([P3_CHRM, LINEAR], [240, 165, 114], CONVERTED, False),
        ([SRGB_CHRM, LINEAR], COLOR, set(), True),
        ([chrm(*[0] * 6)], COLOR, DROPPED, False),
        ([LINEAR], COLOR, set(), True),
    ],
    ids=range(15),
)
def test_the_first_usable_color_chunk_counts(chunks, color, warnings, has_gamma):
    png, warned = converted(p.still([[[*COLOR, 77]]], 8, 6, *chunks))
    assert (shown(png, "RGBA")[0, 0].tolist(), warned) == ([*color, 77], warnings)
    assert (b"gAMA" in png, b"image_gamma" in png) == (has_gamma, has_gamma)


def test_a_palette_is_converted_and_stays_a_palette():
    png, warnings = converted(p.still([[[0]]], 8, 3, cicp(12, 13), png_chunk(b"PLTE", bytes(COLOR))))
    assert (dict(png_chunks(png))[b"PLTE"], warnings) == (bytes(FROM_P3), CONVERTED)


def test_grey_of_few_bits_gets_the_levels_that_it_needs():
    assert shown(converted(p.still([[[1], [2]]], 2, 0, cicp(1, 8)))[0], "L").tolist() == [[156, 213]]


def test_16_bits_are_converted_before_they_are_scaled():
    assert shown(converted(p.still([[[100]]], 16, 0, cicp(1, 8)))[0], "L").tolist() == [[5]]


@pytest.mark.parametrize(("transfer", "reference_white"), [(16, 0.58), (18, 0.75)])
def test_hdr_is_a_named_loss(transfer, reference_white, tmp_path):
    levels = np.array([0, reference_white, 1])[None, :, None].repeat(3, axis=2) * 65535
    warnings = paleopix.codecs.convert(p.still(levels, 16, 2, cicp(9, transfer)), tmp_path / "out.png")
    black, white, peak = shown((tmp_path / "out.png").read_bytes(), "L")[0]
    assert "HDR" in warnings["colors-converted"]
    assert black == 0 and 235 < white < peak
