"""Pictures that state what they are, amid code or alone, and hex that is no picture."""

import subprocess

import numpy as np
import pytest

from paleopix.codecs import BadOption, Damaged, UnknownFormat, Unsupported
from paleopix.codecs.core.format import Confidence
from paleopix.codecs.core.source import Source
from paleopix.codecs.plan9 import PLAN9_TEXT
from tests.support.building import hex_words, sun_icon
from tests.support.pictures import by_pillow, converted, info, metadata, noise, seen, warnings_of


def ink(height, width, seed=0):
    return noise(height, width, 1, seed, levels=2)[:, :, 0] == 0


def frame(height, width):
    """Like a real icon, it has a background."""
    return np.pad(np.zeros((height - 2, width - 2), bool), 1, constant_values=True)


def black(text, **options):
    return seen(text.encode(), "L", **options) == 0


def confidence(text):
    data = text.encode()
    return PLAN9_TEXT.detect(data[:1024], Source.of(data))


def names(text):
    return [picture["metadata"].get("name") for picture in info(text.encode())["frames"]]


def cursor(planes, name="arrow", type="Cursor"):
    clr, set_ = (hex_words(plane, 8, 8) for plane in np.split(planes, 2))
    return f"{type} {name} = {{\n{{-7, -2}},\n{{{clr}}},\n{{{set_}}}\n}};\n"


TEXTURE, PLANES = ink(16, 16), ink(32, 16, 1)
SHORTS = hex_words(TEXTURE, 16, 4)
CODE = '#include <u.h>\n#define T Texture\nchar *s = "/*", c = \'"\';\nTexture *f(Texture t) { return 0; }\n'


@pytest.mark.parametrize(
    ("head", "name"),
    [
        ("Texture /usr/icons/a+b:1 =", "/usr/icons/a+b:1"),
        ("Texture two  words", "two words"),
        ("Texture", None),
        ('Texture icons//3.5" a=b =', 'icons//3.5" a=b'),
        ("Texture t = // grey\n", "t"),
        ("static Texture16\nt /* Texture u */ =\n", "t"),
        ("Cursor blit=", "blit"),
        ("Texture star* [old]", "star* [old]"),
    ],
)
def test_a_texture_may_have_any_name(head, name):
    text = f"{head} {{\n{SHORTS}}};\n"
    assert np.array_equal(black(text), TEXTURE)
    assert (names(text), warnings_of(text.encode(), "plan9", strict=True)) == ([name], set())


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_each_picture_amid_code_is_a_frame(encoding):
    big, wide = ink(64, 32, 2), ink(32, 32, 3)
    text = (
        f"{CODE}{cursor(PLANES)}/* Texture old = {{{SHORTS}}}; */\nshort table[] = {{{SHORTS}}};\n"
        f"Texture part = {{0x1000}};\nTexture both[] = {{{{{SHORTS}}}, {{{SHORTS}}}}};\n{cursor(big, 'big', 'Cursor2')}"
        f"Texture32 wide = {{{hex_words(wide, 32, 4)}}}, again = {{{hex_words(wide, 32, 1)}}};\n{CODE}"
    )
    assert names(text) == ["arrow", "big", "wide", "again"]
    for number, expected in enumerate([PLANES, big, wide, wide]):
        assert np.array_equal(seen(text.replace("\n", "\r\n").encode(encoding), "L", frame=number) == 0, expected)


def test_numbers_may_be_decimal_octal_or_negative():
    rows = np.packbits(black("Texture t = {10, 010, 0X10L, -2, 0" + ", 1" * 11 + "};")).view(">u2")
    assert rows[:5].tolist() == [10, 8, 16, 0xFFFE, 0]


def test_a_word_too_wide_keeps_its_low_bits_as_the_compiler_did():
    text = "Texture16 grey = {" + "0xaaaaaaaa, 0x12344444, 0xaaaaaaaaaaaa, (short) 0x8001," * 4 + "};"
    assert np.packbits(black(CODE + text)).view(">u2").tolist() == [0xAAAA, 0x4444, 0xAAAA, 0x8001] * 4


@pytest.mark.parametrize("head", ["Cursor shapes[16]", "Texture *shades[16]"])
@pytest.mark.parametrize("before", ["", CODE], ids=["first", "later"])
def test_sixteen_handles_or_pointers_are_no_picture(before, head):
    assert confidence(f"{before}{head} = {{{'0, ' * 16}}};\n") is Confidence.NOT_OURS


def test_a_cut_declaration_is_damage_that_salvage_stops_at():
    text = CODE + cursor(PLANES) + cursor(PLANES)[:-30]
    with pytest.raises(Damaged, match="ends within a Cursor"):
        converted(text.encode())
    assert np.array_equal(black(text, salvage=True), PLANES)


@pytest.mark.parametrize("text", [cursor(PLANES), hex_words(PLANES, 8, 2)], ids=["declared", "tweak"])
def test_merged_planes_are_what_the_screen_shows(text):
    clr, set_ = np.split(PLANES, 2)
    grey, alpha = np.moveaxis(seen(text.encode(), "LA", cursor="merged"), 2, 0)
    assert np.array_equal(alpha == 255, clr | set_) and np.array_equal(grey == 0, set_)


@pytest.mark.parametrize("width", [16, 20, 64, 199])
def test_a_sun_icon_has_its_stated_size_however_its_lines_break(width):
    icon = sun_icon(ink(9, width))
    for text in (icon, f"/* first */\n{icon}", f"{CODE}static short icon[] = {{\n{icon}}};\n{CODE}"):
        assert np.array_equal(black(text), ink(9, width))
        assert not warnings_of(text.encode())


@pytest.mark.parametrize(
    ("usual", "odd"),
    [
        ("Width=32, Height=9", "Height=9,\n * Width=32"),
        (" Depth=1,", ""),
        ("*/\n", "*/\n#define SIDE 32\nshort icon[] = {\n"),
        ("0x", "0x0"),
    ],
    ids=["any order", "no depth", "a directive", "five digits"],
)
def test_a_sun_icon_that_was_edited_by_hand(usual, odd):
    text = sun_icon(ink(9, 32)).replace(usual, odd, 1)
    assert np.array_equal(black(text), ink(9, 32)) and not warnings_of(text.encode())


@pytest.mark.parametrize(("width", "padded"), [(16, 16), (16, 32), (48, 48), (48, 64), (64, 64)])
def test_a_sun_icons_longs_may_hold_rows_that_are_padded_to_shorts(width, padded):
    comment = f"/* Format_version=1, Width={width}, Height=16, Depth=1, Valid_bits_per_item=32 */\n"
    assert np.array_equal(black(comment + hex_words(ink(16, padded), 32, 4)), ink(16, padded)[:, :width])


def test_a_sun_icon_of_other_length_than_stated():
    icon = sun_icon(ink(9, 64))
    assert warnings_of(f"{icon}0x1234,".encode()) == {"trailing-data"}
    with pytest.raises(Damaged, match="36 words, and this ends after 35"):
        converted(icon[:-8].encode())
    assert np.array_equal(black(icon[:-8], salvage=True), ink(9, 64)[:8])


@pytest.mark.parametrize(("stated", "height", "width"), [("", 64, 64), ("Height=9", 9, 64), ("Width=32", 64, 32)])
def test_a_side_that_a_sun_icon_does_not_state_is_64(stated, height, width):
    text = f"/* Format_version=1, {stated} */\n{hex_words(ink(height, width), 16, 6)}"
    assert np.array_equal(black(text), ink(height, width)) and not warnings_of(text.encode())


@pytest.mark.parametrize("stated", ["Width=0", "Height=-4", "Depth=24"])
def test_a_sun_icon_with_a_senseless_size_does_not_get_the_usual_one(stated):
    assert confidence(f"/* Format_version=1, {stated} */\n{hex_words(ink(64, 64), 16, 6)}") is Confidence.GUESS


@pytest.mark.parametrize("cut", [13, 20])
@pytest.mark.parametrize("form", ["short icon[] = {{\n{}*/{}", "{}*/ short icon[] = {{{}"], ids=["within", "before"])
def test_a_declared_sun_icon_that_is_cut_is_damage(form, cut):
    text = form.format(*sun_icon(ink(9, 64)).split("*/"))[:-cut]
    with pytest.raises(Damaged):
        converted(text.encode())
    assert np.array_equal(black(text, salvage=True), ink(9, 64)[:8])


def test_an_xbm_that_kept_suns_comment_is_not_read_as_shorts():
    comment = sun_icon(ink(32, 32)).partition("0x")[0]
    text = f"#define a_width 32\n#define a_height 32\n{comment}char a_bits[] = {{\n{hex_words(ink(32, 32), 8, 12)}}};\n"
    with pytest.raises(UnknownFormat, match="XBM"):
        converted(text.encode())


def test_a_deep_sun_icon_is_grey_with_a_warning():
    icon = b"/* Format_version=1, Width=3, Height=1, Depth=8, Valid_bits_per_item=16 */ 0x00ff,0x1000"
    assert (seen(icon, "L").tolist(), warnings_of(icon)) == ([[255, 0, 239]], {"colors-guessed"})


@pytest.mark.parametrize("side", [32, 64])
def test_eight_shorts_to_a_line_wrap_a_square(side):
    assert np.array_equal(black(hex_words(ink(side, side), 16, 8)), ink(side, side))
    assert seen(converted(by_pillow(ink(side * side // 128, 128), "PNG"), "plan9-text")[0]).shape[1] == 128


def test_a_long_to_a_line_is_a_square_of_one_bit():
    assert np.array_equal(black(hex_words(frame(32, 32), 32, 1)), frame(32, 32))


def array(words):
    return f"static unsigned table[] = {{\n{words}}};\n"


# A drawing with no background: none of its bytes is common.
STROKES = np.array([np.roll(np.arange(16) % 8 < 2 + row % 5, row) for row in range(16)])


@pytest.mark.parametrize(
    "text",
    [
        *(hex_words(ink(height, 48), 16, 3) for height in (4, 47, 49)),
        hex_words(ink(48, 48), 16, 1),
        *(hex_words(ink(48, 48 * depth), 32, 3 * depth // 2) for depth in (2, 4, 8)),
        hex_words(ink(48, 192), 32, 6)[:-12],
        hex_words(ink(30, 48), 16, 3)[:-8],
        hex_words(ink(41, 16), 16, 1),
        hex_words(ink(50, 64), 16, 4),
        hex_words(ink(20, 24), 8, 3),
        hex_words(frame(32, 32), 16, 8),
        hex_words(frame(64, 256), 32, 8),
        array(hex_words(ink(48, 48), 16, 3)),
        array(hex_words(frame(16, 16), 16, 4)),
        array(hex_words(frame(16, 16), 8, 2)),
        array(hex_words(frame(48, 192), 32, 6)),
        hex_words(frame(128, 16), 16, 1),
        hex_words(np.zeros((32, 32), bool), 16, 8),
        array(hex_words(STROKES, 16, 4)),
        array(hex_words(frame(16, 16), 16, 4)) * 2 + array(hex_words(np.tri(16, dtype=bool), 16, 4)),
        f"Texture big = {{\n{hex_words(ink(32, 32), 16, 2)}}};\n",
    ],
    ids=range(23),
)
def test_the_shapes_of_faces_and_icons_are_sure(text):
    assert confidence(text) is Confidence.SURE


@pytest.mark.parametrize(
    "text",
    [
        *(array(hex_words(ink(256, bits), bits, count)) for bits, count in ((32, 4), (32, 8), (16, 8), (8, 16))),
        array(hex_words(frame(256, 16), 16, 8)),
        array(hex_words(ink(16, 16), 16, 4)),
        hex_words(ink(256, 32), 32, 4),
        hex_words(frame(4000, 64), 8, 8),
    ],
    ids=range(8),
)
def test_a_table_is_only_a_guess(text):
    assert confidence(text) is Confidence.GUESS
    assert "format-guessed" in warnings_of(text.encode(), strict=True)


LOOKALIKES = {
    "masks": array("".join(f"0x{(2 << bit) - 1:04x},\n" for bit in range(16))),
    "ranges": array("".join(f"0x{at:04x}, 0x{at + 2:04x}, 0x0020,\n" for at in range(0, 240, 5))),
    "records": array("{0x0007, 0x0001},\n{0x0002, 0x0001},\n" * 15),
    "a palette": array("0x00, 0x55, 0xaa,\n" * 16),
    "character classes": array(hex_words(frame(32, 16), 8, 8)),
    "a cipher of a face's size": array(hex_words(ink(48, 192), 32, 6)),
    "a last line that is short": array(hex_words(ink(48, 96), 32, 3)[:-12]),
    "records with a decimal": "{0x0007, 0x0001, 0x0002},\n" * 20 + "{0, 0, 0}\n",
    "microcode": hex_words(frame(3000, 16), 16, 1),
    "a dump": hex_words(frame(100, 64), 8, 8),
    "masks and one other table": array(hex_words(np.tri(16, dtype=bool), 16, 4))
    + array(hex_words(frame(16, 16), 16, 4)),
    "icons and a cipher": array(hex_words(frame(16, 16), 16, 4)) * 2 + array(hex_words(ink(64, 32), 32, 4)),
    "a texture's first rows": f"Texture t = {{\n{hex_words(frame(12, 16), 16, 4)}}};\n",
    "a texture of longs": f"Texture t = {{\n{hex_words(frame(32, 32), 32, 4)}}};\n",
    "two textures": f"Texture t[2] = {{\n{hex_words(frame(32, 16), 16, 4)}}};\n",
    "sixteen textures": f"Texture t[] = {{\n{hex_words(frame(256, 16), 16, 4)}}};\n",
}


@pytest.mark.parametrize("name", LOOKALIKES)
def test_a_table_with_the_layout_of_an_icon_is_only_a_guess(name):
    assert confidence(LOOKALIKES[name]) is Confidence.GUESS


@pytest.mark.parametrize(
    "text",
    [
        array(hex_words(ink(48, 48), 16, 3)) + CODE,
        array(hex_words(ink(100, 8), 8, 12)),
        array(hex_words(ink(48, 48), 16, 3) + "NONE, 0x0000" * 3).replace("0x", "0x0", 1).replace("\n", " ", 9),
        hex_words(ink(250, 32), 32, 6),
        "/* Format_version=1, Width=64, Height=64, Depth=1 is how icons start. */\nint mask = 0x10;\n",
    ],
    ids=range(5),
)
def test_other_source_is_never_damaged(text):
    with pytest.raises(UnknownFormat):
        converted(text.encode())


HEADER = """typedef struct { int x, y; } Point;
typedef struct { Point offset; unsigned char clr[32], set[32]; } Cursor;
typedef struct { Point offset; unsigned char clr[128], set[128]; } Cursor2;
"""


def pointer(side):
    pixels = noise(side, side, 2, levels=2)
    pixels[pixels[:, :, 1] == 0] = 255, 0
    return pixels


@pytest.mark.needs("gcc")
@pytest.mark.parametrize("side", [16, 32])
def test_a_written_cursor_compiles_to_its_planes(side, tmp_path):
    text, warnings = converted(by_pillow(pointer(side), "PNG"), "plan9-cursor", hotspot="3,5", name="myArrow")
    main = "int main(void) { return fwrite(&myArrow, sizeof myArrow, 1, stdout) != 1; }"
    (tmp_path / "a.c").write_text(f"#include <stdio.h>\n{HEADER}{text.decode()}{main}\n")
    subprocess.run(["gcc", "-Wall", "-Werror", "-pedantic", "a.c"], cwd=tmp_path, check=True)
    memory = subprocess.run([tmp_path / "a.out"], capture_output=True, check=True).stdout
    grey, alpha = np.moveaxis(pointer(side), 2, 0)
    assert np.frombuffer(memory, np.intc, 2).tolist() == [-3, -5]
    assert memory[8:] == np.packbits([alpha, alpha & ~grey]).tobytes()
    assert np.array_equal(seen(text, "LA", cursor="merged"), pointer(side)) and not warnings


@pytest.mark.parametrize("shown", ["planes", "merged"])
def test_a_cursor_survives_a_trip_through_png(shown):
    original = cursor(PLANES).encode()
    back, warnings = converted(converted(original, cursor=shown)[0], "plan9-cursor")
    assert (metadata(back), warnings) == ({"depth": 1, "name": "arrow", "hotspot": [7, 2]}, set())
    assert np.array_equal(seen(back, "LA", cursor=shown), seen(original, "LA", cursor=shown))


@pytest.mark.parametrize("to", ["plan9", "plan9-text"])
def test_a_hotspot_with_no_place_is_named(to):
    assert warnings_of(cursor(PLANES).encode(), to) == {"metadata-dropped"}


def test_a_hotspot_follows_the_pixels():
    doubled, _ = converted(cursor(PLANES).encode(), "plan9-cursor", cursor="merged", zoom=2)
    assert doubled.startswith(b"Cursor2 arrow") and [at // 2 for at in metadata(doubled)["hotspot"]] == [7, 2]


def test_a_cursor_names_the_colors_that_it_loses_but_not_hidden_ones():
    pixels = noise(16, 16, 4)
    assert warnings_of(by_pillow(pixels, "PNG"), "plan9-cursor") == {"colors-reduced", "depth-reduced"}
    pixels[:, :, 3] = 0
    assert not warnings_of(by_pillow(pixels, "PNG"), "plan9-cursor")


@pytest.mark.parametrize("option", [{"name": "1st"}, {"name": "a;b"}, {"name": "int"}, {"hotspot": "16,0"}], ids=str)
def test_a_cursors_options_are_checked(option):
    with pytest.raises(BadOption, match="valid values"):
        converted(by_pillow(pointer(16), "PNG"), "plan9-cursor", **option)


def test_a_cursor_has_one_of_two_sizes():
    with pytest.raises(Unsupported, match="20×20"):
        converted(by_pillow(pointer(20), "PNG"), "plan9-cursor")


def test_a_name_that_is_no_identifier_is_made_one():
    text, warnings = converted(f"Texture icons/3-d {{{SHORTS}}};".encode(), "plan9-cursor")
    assert text.startswith(b"Cursor cursor_3_d = {") and warnings == {"metadata-dropped"}
