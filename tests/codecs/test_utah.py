import io
import struct

import numpy as np
import pytest

from paleopix.codecs import Damaged, Unsupported
from paleopix.codecs.utah.raw import Run, Scanline, Span, read_raw, write_raw
from tests.support.building import run, set_color, skip_lines, skip_pixels, span, utah
from tests.support.pictures import converted, info, metadata, saved, seen, warnings_of


def words(*values):
    return struct.pack(f"<{len(values)}H", *values)


@pytest.mark.parametrize("long", [False, True])
def test_every_opcode_paints_from_the_bottom_up(long):
    operations = (run(2, 5, long), skip_pixels(1, long), span(6, long=long), skip_lines(2, long), span(1, 2, long=long))
    assert seen(utah((4, 3), 1, *operations), "L").tolist() == [[1, 2, 0, 0], [0, 0, 0, 0], [5, 5, 0, 6]]


@pytest.mark.parametrize("flags", [0, 1])
def test_unpainted_pixels_take_the_background(flags):
    file = utah((2, 1), 3, set_color(1), span(9), flags=flags, background=b"\1\2\3")
    assert seen(file).tolist() == [[[1, 9, 3], [1, 2, 3]]]


def test_data_outside_the_picture_is_clipped():
    assert seen(utah((2, 1), 1, span(1, 2, 3), run(9, 4), skip_lines(5), run(2, 7)), "L").tolist() == [[1, 2]]


def test_alpha_is_divided_out_and_clamped_unless_it_is_straight():
    file = utah((3, 1), 1, set_color(255), span(128, 10), set_color(0), span(64, 20), flags=6)
    assert seen(file, "LA").tolist() == [[[128, 128], [255, 10], [0, 0]]]
    assert warnings_of(file) == {"alpha-clamped"}
    assert seen(file, "LA", alpha="straight").tolist() == [[[64, 128], [20, 10], [0, 0]]]


def test_alpha_alone_is_black():
    assert seen(utah((1, 1), 0, set_color(255), span(9), flags=6), "RGBA").tolist() == [[[0, 0, 0, 9]]]


@pytest.mark.parametrize(
    ("maps", "pixels"),
    [
        ((3, 1, words(0x100, 0x200, 0x300, 0x400, 0x500, 0x600)), [[1, 3, 5], [2, 4, 6], [9, 9, 9]]),
        ((3, 1, words(1, 2, 3, 4, 5, 6)), [[1, 3, 5], [2, 4, 6], [9, 9, 9]]),
        ((1, 1, words(0x700, 0x8FF)), [[7, 7, 7], [8, 8, 8], [9, 9, 9]]),
    ],
)
def test_color_maps(maps, pixels):
    assert seen(utah((3, 1), 1, span(0, 1, 9), maps=maps)).tolist() == [pixels]


def test_three_channels_have_a_curve_each():
    file = utah((1, 1), 3, set_color(1), span(1), maps=(3, 1, words(*range(0x100, 0x700, 0x100))))
    assert seen(file).tolist() == [[[1, 4, 5]]]


def test_the_last_of_254_channels_can_be_shown():
    file = utah((1, 1), 254, set_color(253), span(8))
    assert (warnings_of(file), seen(file, "L", channel=253).tolist()) == ({"channels-dropped"}, [[8]])


def test_16_bit_samples_are_scaled():
    file = utah((3, 1), 1, run(1, 0xFFFF), b"\5\1" + words(0x8080, 200), bits=16)
    assert (seen(file, "L").tolist(), warnings_of(file)) == ([[255, 128, 1]], {"depth-reduced"})


def test_comments_origin_and_background_survive_png():
    file = utah((1, 1), 1, span(3), origin=(-5, 7), flags=1, background=b"\7", comments=b"a=b\n\tc\0bare\0")
    back, warnings = converted(converted(file)[0], "utah-rle")
    assert metadata(file)["comments"] == ["a=b\n\tc", "bare"]
    assert (info(back), warnings) == (info(file), set())


def test_an_unknown_opcode_is_damage_at_its_offset():
    with pytest.raises(Damaged, match=r"0x09 .*byte 20"):
        converted(utah((1, 2), 1, span(1), b"\x09\0"))


def test_a_missing_eof_matters_only_if_rows_are_missing():
    assert warnings_of(utah((1, 1), 1, span(1))[:-2]) == set()
    assert warnings_of(utah((1, 2), 1, span(1))[:-2]) == {"truncated"}


def test_a_side_over_32767_is_refused_by_name():
    with pytest.raises(Unsupported, match="32767"):
        saved(np.zeros((1, 32768), np.uint8), "utah-rle")


def test_the_raw_interface_reads_and_writes_runs_and_spans():
    file = utah((300, 3), 1, skip_lines(2), set_color(0), run(290, 5, True), skip_pixels(1), span(1, 2, 3))
    header, scanlines = read_raw(file)
    expected = [Scanline(2, {0: [Run(0, 290, 5), Span(291, b"\1\2\3")]})]
    assert list(scanlines) == expected
    write_raw(written := io.BytesIO(), header, expected)
    assert np.array_equal(seen(written.getvalue()), seen(file))
    assert written.getvalue()[16:] == file[16:]
    with pytest.raises(ValueError, match="not within"):
        write_raw(io.BytesIO(), header, [Scanline(0, {0: [Run(299, 2, 0)]})])


def test_a_picture_with_no_channels_at_all_is_written_as_black():
    file, warnings = converted(utah((1, 1), 0, flags=0), "utah-rle")
    assert (seen(file).tolist(), warnings) == ([[[0, 0, 0]]], {"metadata-dropped"})


@pytest.mark.parametrize(("flags", "skipped", "lost"), [(0, 1, True), (0, 0, False), (1, 1, False)])
def test_an_overlays_skipped_pixels_are_a_named_loss(flags, skipped, lost):
    file = utah((4, 1), 1, set_color(0), skip_pixels(skipped), run(4 - skipped, 0), flags=flags)
    png, warnings = converted(file)
    assert not warnings
    assert warnings_of(png, "utah-rle") == warnings_of(file, "utah-rle") == ({"alpha-flattened"} if lost else set())
