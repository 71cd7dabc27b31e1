import struct
import zlib

import numpy as np
import pytest
from PIL import Image

import paleopix.codecs
from paleopix.codecs import Damaged, LimitExceeded, Limits, Unsupported
from paleopix.codecs.core.job import Allowance, Job
from paleopix.codecs.core.source import Source
from paleopix.codecs.png import PNG, _filters
from tests.support import png_building as p
from tests.support.building import png_chunk, png_chunks
from tests.support.pictures import converted, noise, piped, seen, warnings_of

GREYS = noise(4, 3, 1)
PALETTE = noise(1, 256).tobytes()


def read(data, threads=1):
    with Job(allowance=Allowance(threads=threads)) as job:
        picture = next(PNG.read(Source.of(data), job))
        return picture.header, np.concatenate(list(picture.bands()))


def by_libpng(data):
    _, *lines, pixels = piped("pngtopam -alphapam", data).split(b"\n", 7)
    width, height, depth, largest = (int(line.split()[1]) for line in lines[:4])
    samples = np.frombuffer(pixels, ">u2" if largest > 255 else np.uint8).reshape(height, width, depth)
    return np.rint(samples / largest * 255)[:, :, [0, 0, 0, 1] if depth == 2 else range(4)]


def with_pixel_data(data, height=4):
    return p.file(3, height, 8, 0, png_chunk(b"IDAT", data))


@pytest.mark.needs("pngtopam")
@pytest.mark.parametrize("interlaced", [False, True])
@pytest.mark.parametrize(("color", "depth"), p.KINDS)
def test_every_kind_is_read_as_libpng_reads_it(color, depth, interlaced):
    for height, width in (1, 1), (2, 3), (5, 4), (9, 8), (21, 37):
        samples = p.random_samples(height, width, color, depth, seed=width)
        chunks = [png_chunk(b"PLTE", PALETTE[: 3 << depth])] * (color == 3)
        if color == 3 and width % 2:
            chunks.append(png_chunk(b"tRNS", PALETTE[: 1 << depth - 1]))
        elif color == 0 and width % 2:
            chunks.append(png_chunk(b"tRNS", samples[0, 0].astype(">u2").tobytes()))
        file = p.still(samples, depth, color, *chunks, interlaced=interlaced, split=width)
        assert np.array_equal(seen(file, "RGBA"), by_libpng(file)), width
        assert warnings_of(file) == ({"depth-reduced"} if depth == 16 else set())


@pytest.mark.parametrize("depth", [8, 16])
def test_only_the_very_color_of_trns_is_clear(depth):
    file = p.still([[(1, 2, 3), (1, 2, 4), (0, 2, 3)]], depth, 2, png_chunk(b"tRNS", struct.pack(">3H", 1, 2, 3)))
    assert read(file)[1][0, :, 3].tolist() == [0, 255, 255]


@pytest.mark.parametrize("filter", range(5))
@pytest.mark.parametrize("color", [0, 4, 2, 6])
def test_each_filter_is_undone_where_paeth_has_ties(color, filter):
    samples = np.vstack([p.random_samples(20, 41, color, 8), p.random_samples(20, 41, color, 3)])
    assert np.array_equal(read(p.still(samples, 8, color, filters=[filter]))[1], samples)


@pytest.mark.parametrize("interlaced", [False, True])
def test_bands_join_up_on_any_number_of_threads(interlaced):
    samples = noise(760, 1000, levels=8)
    file = p.still(samples, 8, 2, interlaced=interlaced, split=8192)
    assert all(np.array_equal(read(file, threads)[1], samples) for threads in (1, 2))
    with pytest.raises(Damaged, match="ends within chunk IDAT"):
        read(file[:-5000], threads=2)


def test_only_an_interlaced_picture_is_held_whole():
    limits = Limits(max_buffered_pixels=11)
    assert converted(p.still(GREYS, 8, 0), "utah-rle", limits=limits)[1] == set()
    with pytest.raises(LimitExceeded, match="max_buffered_pixels"):
        converted(p.still(GREYS, 8, 0, interlaced=True), limits=limits)


@pytest.mark.parametrize(("stored", "above", "step", "rows"), [(4, 4, 1, 4), (5, 3, 1, 4), (5, 4, 0, 4), (5, 4, 9, 4)])
def test_the_kernel_checks_its_lengths(stored, above, step, rows):
    stored, above, rows = np.zeros((1, stored), np.uint8), np.zeros(above, np.uint8), np.zeros((1, rows), np.uint8)
    with pytest.raises(ValueError, match="length"):
        _filters.unfilter(stored, above, step, rows)
    with pytest.raises(ValueError, match="length"):
        _filters.filter_rows(rows, above, step, stored)


def test_what_we_cannot_know_is_unsupported_and_named():
    file = p.still(GREYS, 8, 0)
    with pytest.raises(Unsupported, match="Apple's CgBI"):
        converted(file[:8] + png_chunk(b"CgBI", bytes(4)) + file[8:])
    with pytest.raises(Unsupported, match="critical chunk 'NEWS'"):
        converted(p.still(GREYS, 8, 0, after=png_chunk(b"NEWS", b"")))
    assert warnings_of(p.still(GREYS, 8, 0, png_chunk(b"nEWS", b""))) == set()


@pytest.mark.parametrize(
    ("file", "cause", "sound_rows"),
    [
        (with_pixel_data(p.stream(GREYS, 8), height=5), "16 of 20 bytes", 4),
        (with_pixel_data(p.stream(GREYS, 8)[:-4] + bytes(4)), "Adler-32", 4),
        (with_pixel_data(zlib.compress(p.filtered(GREYS[:2], 8, [1]) + b"\5abc" * 2)), "unknown filter 5", 2),
        (with_pixel_data(b"\x78\x01\xff\xff"), "corrupt", 0),
        (with_pixel_data(b"\x79" + p.stream(GREYS, 8)[1:]), "zlib stream", 0),
        (p.still(GREYS, 8, 0)[:-12], "ends before IEND", 4),
        (p.still([[[0]], [[2]]], 8, 3, png_chunk(b"PLTE", GREYS[0, 0].tobytes() * 6)), "color 2", 1),
        (p.still(GREYS, 8, 3), "no palette", 0),
        (p.file(3, 4, 8, 0), "no pixel data", 0),
        (p.file(3, 4, 4, 2), "color type 2 and depth 4", 0),
        (p.file(3, 4, 8, 0, interlaced=2), "interlace method 2", 0),
    ],
    ids=range(11),
)
def test_damage_is_named_and_salvage_keeps_the_rows_before_it(file, cause, sound_rows):
    with pytest.raises(Damaged, match=cause):
        converted(file)
    if sound_rows:
        pixels = seen(file, "L", salvage=True)
        assert np.array_equal(pixels, GREYS[:sound_rows, : pixels.shape[1], 0])
        assert warnings_of(file, salvage=True) == {"truncated"}
    else:
        with pytest.raises(Damaged, match=f"{cause}.*no rows"):
            converted(file, salvage=True)


def test_salvage_goes_past_a_bad_ancillary_checksum():
    file = p.still(GREYS, 8, 0, png_chunk(b"tEXt", b"a\0b")[:-4] + bytes(4))
    with pytest.raises(Damaged, match="tEXt fails its checksum"):
        converted(file)
    assert converted(file, salvage=True) == (converted(p.still(GREYS, 8, 0))[0], {"metadata-dropped"})


@pytest.mark.parametrize(
    ("file", "warnings"),
    [
        (p.still(GREYS, 8, 0) + b"PK\3\4", {"trailing-data"}),
        (p.still(GREYS, 8, 0) + b"\r\n\0", set()),
        (with_pixel_data(p.stream(np.vstack([GREYS, GREYS]), 8)), {"trailing-data"}),
        (with_pixel_data(p.stream(GREYS, 8)[:-4]), set()),
        (p.still(GREYS, 8, 0, after=png_chunk(b"tRNS", bytes(2))), {"metadata-dropped"}),
    ],
    ids=range(5),
)
def test_oddities_that_leave_the_pixels_whole(file, warnings):
    assert (seen(file, "L").tolist(), warnings_of(file)) == (GREYS[:, :, 0].tolist(), warnings)


def test_text_after_the_pixels_is_read():
    assert read(p.still(GREYS, 8, 0, after=png_chunk(b"tEXt", b"Title\0x")))[0].comments == (b"Title=x",)


@pytest.mark.parametrize("end", [b"", b"\0\0\0\0"])
def test_corrupt_text_is_dropped_and_counts_against_the_limit(end):
    corrupt = png_chunk(b"zTXt", b"a\0\0" + zlib.compress(bytes(100_000))[:-4] + end)
    limits = Limits(max_metadata_bytes=50_000)
    assert warnings_of(p.still(GREYS, 8, 0, corrupt), limits=limits) == {"metadata-dropped"}
    with pytest.raises(LimitExceeded, match="max_metadata_bytes"):
        converted(p.still(GREYS, 8, 0, corrupt * 5), limits=limits)


def test_an_aspect_without_a_unit_is_kept():
    density = struct.pack(">IIB", 2, 1, 0)
    png, warnings = converted(p.still(GREYS, 8, 0, png_chunk(b"pHYs", density)))
    assert (dict(png_chunks(png))[b"pHYs"], warnings) == (density, set())
    assert read(p.still(GREYS, 8, 0, png_chunk(b"pHYs", struct.pack(">IIB", 7, 7, 0))))[0].aspect is None


def exif_of(tags):
    exif = Image.Exif()
    exif.update(tags)
    return exif.tobytes()


@pytest.mark.parametrize("form", ["eXIf", "exif", "APP1"])
def test_an_orientation_turns_the_pixels_and_the_resolution(form):
    data = exif_of({274: 6})
    text = f"Raw profile type {form}\0\n{form}\n{len(data):8}\n{data.hex(chr(10), -36)}\n".encode()
    chunk = png_chunk(b"eXIf", data[6:]) if form == "eXIf" else png_chunk(b"tEXt", text)
    file = p.still(GREYS, 8, 0, png_chunk(b"pHYs", struct.pack(">IIB", 10000, 5000, 1)), after=chunk)
    header, pixels = read(file)
    assert (pixels.tolist(), header.resolution) == (np.rot90(GREYS, -1).tolist(), (127, 254))
    assert warnings_of(file) == set()


def test_xmp_in_an_app1_profile_does_not_hide_the_exif_after_it():
    packets = [b"http://ns.adobe.com/xap/1.0/\0<x/>", exif_of({274: 6})]
    texts = [f"Raw profile type APP1\0\nAPP1\n{len(data):8}\n{data.hex()}\n".encode() for data in packets]
    file = p.still(GREYS, 8, 0, *(png_chunk(b"tEXt", text) for text in texts))
    assert (read(file)[1].tolist(), warnings_of(file)) == (np.rot90(GREYS, -1).tolist(), {"metadata-dropped"})


def test_salvage_turns_the_rows_that_are_left():
    file = p.file(3, 9, 8, 0, png_chunk(b"eXIf", exif_of({274: 6})), png_chunk(b"IDAT", p.stream(GREYS, 8)))
    assert np.array_equal(seen(file, "L", salvage=True), np.rot90(GREYS[:, :, 0], -1))


def test_exif_gives_its_resolution_and_the_rest_is_named():
    file = p.still(GREYS, 8, 0, png_chunk(b"eXIf", exif_of({282: 300, 283: 150, 271: "Maker"})))
    with paleopix.codecs.open(file) as opened:
        assert (opened.frames[0].header.resolution, set(opened.warnings)) == ((300, 150), {"metadata-dropped"})
    assert warnings_of(p.still(GREYS, 8, 0, png_chunk(b"eXIf", b"junk" * 4))) == {"metadata-dropped"}


@pytest.mark.parametrize(("after", "warnings"), [(b"hidden", {"trailing-data"}), (bytes(6), set())])
def test_bytes_after_the_stream_but_within_its_chunk(after, warnings):
    assert converted(with_pixel_data(p.stream(GREYS, 8) + after))[1] == warnings


def test_a_row_is_within_its_limit_before_it_is_made():
    with pytest.raises(LimitExceeded, match="max_row_bytes"):
        converted(p.still(GREYS, 8, 0), limits=Limits(max_row_bytes=2))


def test_transparency_that_fails_its_checksum_is_more_than_metadata():
    file = p.still(noise(2, 2), 8, 2, png_chunk(b"tRNS", bytes(6))[:-1] + b"x")
    assert warnings_of(file, salvage=True, metadata="strip") == {"truncated"}
