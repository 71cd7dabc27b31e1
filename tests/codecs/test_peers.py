"""Other programs read our files to the same pixels, and we read theirs."""

import numpy as np
import pytest

from tests.support import building as b
from tests.support.pictures import as_mode, blocks, by_pillow, converted, noise, piped, saved, seen, shown

RGB = [noise(9, 301), blocks(40, 700, size=300), np.full((300, 2000, 3), 7, np.uint8), blocks(500, 1000, size=9)]
# Runs of every length that has a code, in both colors, and noise for the two-dimensional modes.
STAIRS = np.uint8(np.arange(2700) >= np.r_[0:70, 64:2700:64, 2700][:, None]) * 255
PAGES = [STAIRS, ~STAIRS, noise(30, 203, 1, levels=2)[:, :, 0], blocks(30, 1728, 1, levels=2)[:, :, 0]]


@pytest.mark.needs("rletopnm", "gm", "convert")
@pytest.mark.parametrize("reader", ["rletopnm", "cat >in; gm convert rle:in ppm:-", "convert rle:- ppm:-"])
@pytest.mark.parametrize("pixels", [*RGB, noise(8, 33, 1)], ids=range(5))
def test_utah(reader, pixels):
    assert np.array_equal(shown(piped(reader, saved(pixels, "utah-rle"))), as_mode(pixels, "RGB"))


@pytest.mark.needs("rletopnm", "gm")
@pytest.mark.parametrize("comment", [b"odd", b"even"])
def test_utah_with_comments_and_alpha(comment):
    pixels = noise(5, 7, 4)
    png = b.png(7, 5, 8, 6, [row.tobytes() for row in pixels], b.png_chunk(b"tEXt", b"Comment\0" + comment))
    file, _ = converted(png, "utah-rle", alpha="straight")
    assert np.array_equal(shown(piped("cat >in; gm convert rle:in png:-", file), "RGBA"), pixels)
    assert np.array_equal(shown(piped("rletopnm --alphaout=-", file), "L"), pixels[:, :, 3])


@pytest.mark.needs("pnmtorle")
@pytest.mark.parametrize("pixels", RGB, ids=range(4))
def test_utah_from_netpbm(pixels):
    assert np.array_equal(seen(piped("pnmtorle", by_pillow(pixels, "PPM"))), pixels)


@pytest.mark.needs("imgtoppm", "uncompress")
@pytest.mark.parametrize("shape", [(5, 7), (1001, 61), (1000, 1000)])
def test_img(shape):
    pixels = blocks(*shape, levels=6)
    assert np.array_equal(shown(piped("imgtoppm", saved(pixels, "img"))), pixels)
    assert np.array_equal(shown(piped("uncompress -c | imgtoppm", saved(pixels, "img", compress=True))), pixels)


@pytest.mark.needs("uncompress")
def test_img_planes():
    assert (
        piped("uncompress -c", b.unzipped(saved(RGB[3], "img-rgb", compress=True))["picture.g.Z"])
        == RGB[3][:, :, 1].tobytes()
    )


@pytest.mark.needs("fax2tiff")
@pytest.mark.parametrize(("type", "flag"), [("ccitt-g31", "-1"), ("ccitt-g32", "-2"), ("ccitt-g4", "-4")])
@pytest.mark.parametrize("page", PAGES, ids=range(4))
def test_libtiff_reads_our_fax_data(type, flag, page):
    data = saved(page, "picfile", type=type).partition(b"\n\n")[2]
    tiff = piped(f"cat >in; fax2tiff {flag} -L -X {page.shape[1]} -o out.tif in >&2; cat out.tif", data)
    assert np.array_equal(shown(tiff, "L")[: len(page)], page)


@pytest.mark.needs("g3topbm", "pbmtog3")
@pytest.mark.parametrize("page", PAGES, ids=range(4))
def test_group_3_with_netpbm(page):
    ours = saved(page, "picfile", type="ccitt-g31").partition(b"\n\n")[2]
    assert np.array_equal(shown(piped("g3topbm -reversebits -stop_error", ours), "L"), page)
    theirs = piped("pbmtog3 -nofixedwidth", converted(saved(page, "plan9"), "pnm")[0])
    assert np.array_equal(seen(b.picfile("ccitt-g31", (0, 0, page.shape[1], -1), theirs), "L"), page)


@pytest.mark.needs("pngtopam", "tifftopnm", "bmptopnm", "giftopnm")
@pytest.mark.parametrize(
    ("to", "reader"), [("png", "pngtopam"), ("tiff", "tifftopnm -byrow"), ("bmp", "bmptopnm"), ("gif", "giftopnm")]
)
@pytest.mark.parametrize("chan", ["k1", "k4", "m8"])
def test_modern_formats(to, reader, chan):
    source = saved(noise(9, 31), "plan9", chan=chan)
    assert np.array_equal(shown(piped(reader, converted(source, to)[0])), seen(source))
