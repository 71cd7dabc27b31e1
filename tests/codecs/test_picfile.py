import numpy as np
import pytest

from paleopix.codecs import Damaged, Unsupported
from tests.support.building import bits, picfile, png, png_chunk
from tests.support.pictures import converted, info, metadata, noise, saved, seen, warnings_of

TWO_PIXELS = [[[1, 2, 3], [4, 5, 6]]]
EOL = "000000000001"
# Two white, three black and three white, twice over.
FAX_ROWS = [[255, 255, 0, 0, 0, 255, 255, 255]] * 2
RUNS = "0111 10 1000"
FAXES = {
    "ccitt-g31": f"{EOL} {RUNS} 000 {EOL} {RUNS}",
    "ccitt-g32": f"{EOL} 1 {RUNS} {EOL} 0 1 1 1",
    "ccitt-g4": f"001 0111 10 1  1 1 1 {EOL} {EOL}",
}


@pytest.mark.parametrize(
    ("type", "data", "lines"),
    [
        ("dump", [1, 2, 3, 4, 5, 6], ["NCHAN=3"]),
        ("dump", [3, 2, 1, 0, 6, 5, 4, 0], ["CHAN=bgr0"]),
        ("dump", [1, 2, 3, 4, 5, 6, 0], ["NCHAN= 3 ", "NCHAN=1"]),
        ("pico", [1, 4, 2, 5, 3, 6], ["CHAN=rgb"]),
        ("runcode", [0, 1, 2, 3, 0, 4, 5, 6], ["NCHAN=3", "CHAN=rgb"]),
    ],
)
def test_plain_types(type, data, lines):
    file = picfile(type, (-7, 3, -5, 4), data, *lines)
    assert (seen(file).tolist(), warnings_of(file)) == (TWO_PIXELS, set())


def test_swapped_corners_are_sorted_and_mirror_nothing():
    file = picfile("dump", (2, 1, 0, 0), [1, 2])
    assert (seen(file, "L").tolist(), info(file)["frames"][0]["origin"]) == ([[1, 2]], (0, 0))


def test_a_run_may_not_cross_a_row():
    with pytest.raises(Damaged, match="crosses the end of row 0"):
        converted(picfile("runcode", (0, 0, 2, 2), [3, 7]))


def test_bitmap_and_binary():
    assert seen(picfile("bitmap", (5, 0, 8, 2), [0xA0, 0, 0x40, 0]), "L").tolist() == [[0, 255, 0], [255, 0, 255]]
    assert seen(picfile("binary", (0, 0, 3, 2), [0b001, 0b010]), "L").tolist() == [[0, 255, 255], [255, 0, 255]]


def test_a_color_map_serves_grey_and_rgb_but_never_alpha():
    cmap = bytes(value for index in range(256) for value in (index, 255 - index, 7))
    assert seen(picfile("dump", (0, 0, 1, 1), cmap + b"\5", "CMAP=")).tolist() == [[[5, 250, 7]]]
    assert seen(picfile("dump", (0, 0, 1, 1), cmap + b"\1\2\3\xff", "CHAN=rgba", "CMAP="), "RGBA").tolist() == [
        [[1, 253, 7, 255]]
    ]


def test_depth_is_dropped_with_a_warning_and_can_be_shown():
    file = picfile("dump", (0, 0, 1, 1), [9, 1, 2, 3, 4], "NCHAN=5")
    assert (seen(file, "L").tolist(), warnings_of(file)) == ([[9]], {"channels-dropped"})
    assert seen(file, "L", channel="z").tolist() == [[1]]


@pytest.mark.parametrize(
    ("type", "chan", "named"), [("dump", "yiq", "yiq"), ("t6", "m", "t6"), ("novel", "m", "novel")]
)
def test_what_cannot_be_read_is_refused_by_name(type, chan, named):
    with pytest.raises(Unsupported, match=named):
        converted(picfile(type, (0, 0, 1, 1), bytes(3), f"CHAN={chan}"))


@pytest.mark.parametrize("order", ["little", "big"])
@pytest.mark.parametrize("type", FAXES)
def test_fax_types_in_either_bit_order(type, order):
    file = picfile(type, (0, 0, 8, 2), bits(FAXES[type], order))
    assert seen(file, "L").tolist() == FAX_ROWS
    assert warnings_of(file) == ({"bit-order-guessed"} if order == "big" else set())


@pytest.mark.parametrize(("end", "warnings"), [(EOL * 6 + "1011", set()), (EOL, {"truncated"})])
def test_a_fax_page_is_as_tall_as_its_rows(end, warnings):
    file = picfile("ccitt-g31", (0, 0, 8, -1), bits(EOL + FAXES["ccitt-g31"] + end, "big"), "FDCS=0,3,0,2,0,0,0,0")
    assert (seen(file, "L").tolist(), warnings_of(file)) == (FAX_ROWS, warnings)
    assert info(file)["frames"][0]["resolution"] == (204, 98)


def test_a_fax_row_of_the_wrong_length_is_damage():
    with pytest.raises(Damaged, match="row 2 has the wrong length"):
        converted(picfile("ccitt-g31", (0, 0, 8, 3), bits(FAXES["ccitt-g31"] + EOL + "10100" + EOL * 6)))


@pytest.mark.parametrize(
    ("order", "data"), [("uyvy", [128, 235, 128, 16, 90, 81, 240, 0]), ("yuyv", [235, 128, 16, 128, 81, 90, 0, 240])]
)
def test_ccir601_is_studio_range_with_the_width_rounded_up(order, data):
    pixels = seen(picfile("ccir601", (0, 0, 3, 1), data), yuv_order=order)
    assert np.abs(pixels - np.array([[255, 255, 255], [0, 0, 0], [255, 0, 0]])).max() <= 1


def test_ccir601_is_written_with_a_warning():
    file, warnings = converted(saved(np.uint8([[[255, 0, 0]]]), "png"), "picfile", type="ccir601")
    assert (file, warnings) == (picfile("ccir601", (0, 0, 1, 1), [90, 81, 240, 81]), {"colors-reduced"})


def test_every_attribute_is_kept_in_order():
    lines = ["COMMAND= b=c ", "NCHAN=1", "RES=300,150.5", "WHO=Zoë", "COMMAND= b=c ", "CHAN=m"]
    file = picfile("runcode", (3, 4, 5, 5), [1, 9], *lines)
    assert ["=".join(pair) for pair in metadata(file)["attributes"][2:]] == lines
    assert info(file)["frames"][0]["resolution"] == (300, 150.5)
    assert converted(converted(file)[0], "picfile") == (file, set())


@pytest.mark.parametrize("text", [b"a\nNCHAN=3\n\nb", b"NCHAN=3", b"CMAP=", b"x=1\rWINDOW=0 0 9 9", b"FDCS=0", b"a\0b"])
def test_no_comment_breaks_out_of_its_line(text):
    file, _ = converted(png(1, 1, 8, 0, [[7]], png_chunk(b"tEXt", b"Comment\0" + text)), "picfile", type="dump")
    names = [name for name, _ in metadata(file)["attributes"]]
    assert names[:4] == ["TYPE", "WINDOW", "NCHAN", "CHAN"]
    assert set(names[4:]) <= {"COMMENT", "x"}
    assert seen(file, "L").tolist() == [[7]]


def test_a_text_mode_copy_is_named():
    with pytest.raises(Damaged, match="CR LF"):
        converted(saved(noise(4, 4), "picfile").replace(b"\n", b"\r\n"))
