import io
import struct

import numpy as np
import pytest
from PIL import Image

from paleopix.codecs import Damaged, Unsupported
from paleopix.codecs.core.source import Source
from paleopix.codecs.modern.tiff import _lzw
from tests.support import building as b
from tests.support.pictures import blocks, by_pillow, converted, info, noise, piped, saved, seen, shown, warnings_of

PICTURE, THUMBNAIL = noise(8, 12, 1)[:, :, 0], noise(2, 3, 1)[:, :, 0]
REDUCED, SUB_IFDS = {254: 1}, 330


def tiff(*pages, chained=True):
    """Each page is grey pixels and further tags. Unless they are chained, the first has the next as its SubIFD."""
    file = b"II*\0\x08\0\0\0"
    for number, (pixels, more) in enumerate(pages):
        height, width = pixels.shape
        tags = {256: width, 257: height, 258: 8, 262: 1, 273: 0, 279: pixels.size, **more}
        tags[273] = len(file) + 6 + 12 * len(tags)
        following = (tags[273] + pixels.size) * (number + 1 < len(pages))
        if SUB_IFDS in tags:
            tags[SUB_IFDS] = following
        entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in sorted(tags.items()))
        file += struct.pack("<H", len(tags)) + entries + struct.pack("<I", following * chained) + pixels.tobytes()
    return file


@pytest.mark.parametrize(
    "file",
    [
        tiff((THUMBNAIL, REDUCED), (PICTURE, {})),
        tiff((THUMBNAIL, {255: 2}), (PICTURE, {})),
        tiff((PICTURE, {}), (THUMBNAIL, REDUCED)),
        tiff((THUMBNAIL, REDUCED | {SUB_IFDS: 0}), (PICTURE, {}), chained=False),
        tiff((PICTURE, {SUB_IFDS: 0}), (THUMBNAIL, REDUCED), chained=False),
        tiff((PICTURE, REDUCED)),
        tiff((THUMBNAIL, {SUB_IFDS: 0}), (PICTURE, {}), chained=False),
    ],
    ids=range(7),
)
def test_a_thumbnail_is_not_the_picture(file):
    assert np.array_equal(seen(file, "L", strict=True), PICTURE)


def test_a_thumbnail_gives_its_picture_the_orientation_and_never_stands_in_for_it():
    file = tiff((THUMBNAIL, REDUCED | {274: 3, SUB_IFDS: 0}), (PICTURE, {}), chained=False)
    assert np.array_equal(seen(file, "L"), PICTURE[::-1, ::-1])
    with pytest.raises(Damaged):
        converted(file[: -PICTURE.size - 20])


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (tiff((THUMBNAIL, {50706: 1})), "camera raw .DNG"),
        (tiff((THUMBNAIL, {SUB_IFDS: 0}), (PICTURE, {262: 32803}), chained=False), "camera raw"),
        (tiff((THUMBNAIL, {}), (PICTURE, {259: 34713})), "Nikon NEF"),
        (b"II*\0\x10\0\0\0CR\2\0" + bytes(40), "Canon CR2"),
        (b"\0\0\0\x18ftypcrx " + bytes(40), "Canon CR3"),
        (tiff((PICTURE, {339: 2})), "signed"),
        (tiff((PICTURE, {259: 34661})), "JBIG"),
        (tiff((PICTURE, {259: 34887})), "LERC"),
        (tiff((PICTURE, {259: 50001})), "WebP"),
        (tiff((PICTURE, {259: 7, 258: 12})), "12-bit JPEG"),
        (tiff((PICTURE, {259: 6, 277: 1})), "old-style JPEG"),
        (tiff((PICTURE, {258: 6})), "6-bit grey"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(file, words):
    with pytest.raises(Unsupported, match=words):
        converted(file)


@pytest.mark.parametrize(
    ("file", "error"),
    [
        (tiff((PICTURE, {}), (PICTURE, {339: 3})), Unsupported),
        (tiff((PICTURE, {}), (PICTURE, {256: 0})), Damaged),
        (tiff((PICTURE, {}), (PICTURE, {}))[:-10], Damaged),
        (tiff((PICTURE, {}), (PICTURE, {}))[: -PICTURE.size - 20], Damaged),
    ],
    ids=range(4),
)
def test_a_bad_page_blocks_no_other(file, error):
    assert np.array_equal(seen(file, "L", frame=0, strict=True), PICTURE)
    assert warnings_of(file) == {"frames-dropped"}
    assert len(info(file)["frames"]) == 2
    with pytest.raises(error):
        converted(file, frame="all")


def test_a_later_page_loses_nothing_until_it_is_read():
    file = tiff((PICTURE, {}), (PICTURE, {700: 1}))
    assert (warnings_of(file, frame=0), warnings_of(file, frame=1)) == (set(), {"metadata-dropped"})


def test_each_page_reads_only_its_own_part_of_the_file(monkeypatch):
    file, counts, read = tiff(*[(noise(40, 40, 1)[:, :, 0], {})] * 50), [], Source.read

    def counted(source, *where):
        data = read(source, *where)
        counts.append(len(data) * (source.store is file))
        return data

    monkeypatch.setattr(Source, "read", counted)
    assert Image.open(io.BytesIO(converted(file, "tiff", frame="all")[0])).n_frames == 50
    assert len(file) < sum(counts) < 3 * len(file)


@pytest.mark.needs("convert", "tiffcp")
@pytest.mark.parametrize("mode", ["L", "LA", "RGB", "RGBA"])
@pytest.mark.parametrize("options", ["-B -8 -c none", "-B -c lzw:2", "-L -c zip:2"])
@pytest.mark.parametrize("layout", ["", "-interlace Plane", "-define tiff:tile-geometry=16x16"])
def test_16_bit_layouts(mode, options, layout):
    deep = np.random.default_rng(0).integers(0, 1 << 16, (19, 21, len(mode))).astype(">u2")
    raw = {"L": "gray", "LA": "graya"}.get(mode, mode)
    make = f"convert -size 21x19 -depth 16 -endian MSB {raw}:- -define tiff:rows-per-strip=5 {layout} a.tif"
    file = piped(f"{make} && tiffcp {options} a.tif b.tif && cat b.tif", deep.tobytes())
    assert np.array_equal(np.atleast_3d(seen(file, mode)), np.rint(deep / 257))


@pytest.mark.needs("tiffcp")
@pytest.mark.parametrize("options", ["-B -8", "-B -c lzw:2", "-c packbits -p separate", "-c zip -t", "-c jpeg -r 16"])
def test_libtiffs_copies_show_the_same(options):
    copy = piped(f"cat > a.tif; tiffcp {options} a.tif b.tif; cat b.tif", by_pillow(blocks(40, 21), "TIFF"))
    assert np.array_equal(seen(copy), shown(copy) if "jpeg" in options else blocks(40, 21))


@pytest.mark.needs("tifftopnm")
@pytest.mark.parametrize(
    "image",
    [
        Image.fromarray(noise(300, 400)),
        Image.fromarray(blocks(900, 700, 1, size=90)[:, :, 0]),
        Image.fromarray(noise(30, 41)).quantize(9),
        Image.fromarray(noise(30, 41)).convert("1"),
    ],
    ids=lambda image: image.mode,
)
def test_libtiff_reads_what_we_write(image):
    assert np.array_equal(shown(piped("tifftopnm", saved(image, "tiff"))), image.convert("RGB"))


def test_a_strip_may_end_at_any_width_of_code():
    row = noise(1, 4200, 1).ravel()
    for length in (1, 2, *range(250, 262), *range(765, 780), *range(1810, 1840), *range(3930, 3970)):
        coded = np.frombuffer(_lzw.compress(row[:length]), np.uint8)[None]
        assert shown(tiff((coded, {256: length, 259: 5})), "L").tobytes() == row[:length].tobytes()


def test_a_density_without_a_unit_is_an_aspect():
    file = by_pillow(PICTURE[:, :, None], "TIFF", resolution_unit=1, x_resolution=4, y_resolution=2)
    assert info(file)["frames"][0]["resolution"] is None
    tags = Image.open(io.BytesIO(converted(file, "tiff", strict=True)[0])).tag_v2
    assert (tags[282], tags[283], tags[296]) == (2, 1, 1)
    assert Image.open(io.BytesIO(converted(file, "jpeg")[0])).info["jfif_density"] == (2, 1)
    assert warnings_of(file, "bmp") == {"metadata-dropped"}


def test_pages_keep_their_own_comments():
    file, _ = converted(b"P5 #one\n1 1 255 \1P5 #two\n1 1 255 \2", "tiff", frame="all")
    assert [frame["metadata"]["comments"] for frame in info(file)["frames"]] == [["one"], ["two"]]
    assert [shown(png, "L").item() for png in b.unzipped(converted(file, frame="all")[0]).values()] == [1, 2]


def test_a_stale_subifd_hides_no_page():
    file = tiff((PICTURE, {331: 99999}), (PICTURE[::-1], {})).replace(
        struct.pack("<HH", 331, 4), struct.pack("<HH", 330, 4)
    )
    assert np.array_equal(seen(file, "L", frame=1), PICTURE[::-1])


def test_old_style_jpeg():
    jpeg = by_pillow(noise(8, 12), "JPEG")
    start = 8 + 6 + 12 * 10
    tags = {256: 12, 257: 8, 259: 6, 262: 6, 277: 3, 513: start, 514: len(jpeg)}
    file = tiff((np.frombuffer(jpeg, np.uint8)[None], tags))
    assert file.index(jpeg) == start
    assert np.array_equal(seen(file), shown(file))


def test_deep_grey_that_does_not_say_which_end_is_white_is_not_inverted():
    file = tiff((np.array([[0, 0x4040, 0xFFFF]], "<u2"), {258: 16, 279: 6}))
    unsaid = file.replace(struct.pack("<HH", 262, 4), struct.pack("<HH", 263, 4))
    assert seen(unsaid, "L").tolist() == [[0, 0x40, 0xFF]]


@pytest.mark.needs("convert", "tiffcp")
@pytest.mark.parametrize("options", ["-c none", "-c lzw:2", "-B -c zip:2 -r 4"])
@pytest.mark.parametrize("alpha", ["unassociated", "associated"])
def test_grey_with_alpha_in_planes(alpha, options):
    file = piped(f"convert png:- -define tiff:alpha={alpha} a.tif; cat a.tif", by_pillow(noise(19, 21, 2), "PNG"))
    planar = piped(f"cat > a.tif; tiffcp -p separate a.tif b.tif; tiffcp {options} b.tif c.tif; cat c.tif", file)
    assert np.array_equal(seen(planar, "LA"), seen(file, "LA"))


@pytest.mark.needs("tiffcp")
def test_a_palette_with_alpha_in_planes_is_not_shown_clear():
    file = by_pillow(Image.fromarray(noise(5, 5)).quantize(9).convert("PA"), "TIFF")
    with pytest.raises(Unsupported, match="palette with alpha"):
        converted(piped("cat > a.tif; tiffcp -p separate a.tif b.tif; cat b.tif", file))


@pytest.mark.needs("tiffcp")
@pytest.mark.parametrize("options", ["-B", "-L", "-B -c lzw:2", "-B -t"])
def test_16_bit_samples_whose_bits_are_filled_from_the_right(options):
    deep = np.random.default_rng(0).integers(0, 1 << 16, (5, 7)).astype(np.uint16)
    file = piped(f"cat > a.tif; tiffcp -f lsb2msb {options} a.tif b.tif; cat b.tif", by_pillow(deep, "TIFF"))
    assert np.array_equal(seen(file, "L"), np.rint(deep / 257))


def test_pillows_own_bound_does_not_count_a_deep_pages_samples_as_pixels(monkeypatch):
    file = tiff((np.zeros((8, 36), "<u2"), {256: 12, 258: 16, 262: 2, 277: 3, 279: 576}))
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 8 * 12)
    assert warnings_of(file) == {"depth-reduced"}


@pytest.mark.needs("raw2tiff", "tiffcp", "tiffset")
@pytest.mark.parametrize(("samples", "colors", "extra"), [(3, "cielab", ""), (5, "rgb", "tiffset -s 338 2 2 0 a.tif;")])
def test_planes_show_the_same_as_interleaved_samples(samples, colors, extra):
    make = f"cat > raw; raw2tiff -M -w 7 -l 5 -b {samples} -p {colors} raw a.tif; {extra} cat a.tif"
    file = piped(make, noise(5, 7, samples).tobytes())
    planar = piped("cat > a.tif; tiffcp -p separate a.tif b.tif; cat b.tif", file)
    assert np.array_equal(seen(planar, "RGBA"), seen(file, "RGBA"))


def test_a_volumes_further_slices_are_named():
    assert warnings_of(tiff((PICTURE, {32997: 2}))) == {"frames-dropped"}
