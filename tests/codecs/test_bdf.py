import base64
import gzip
import io
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

from paleopix.codecs import BadOption, Damaged, LimitExceeded, Limits, Unsupported
from paleopix.codecs.core.errors import NotForTarget
from tests.support.fonts import as_plan9_sets_it, as_set, glyphs_in
from tests.support.pictures import by_pillow, converted, metadata, noise, piped, seen, shown, warnings_of
from tests.support.samples.fonts import GLYPHS, INK, bdf, blit_font, subfont

X11_FONTS = Path("/usr/share/fonts/X11/misc")


def as_bdf(data, **options):
    return converted(data, "bdf", **options)[0]


@pytest.mark.parametrize("font", [subfont(), subfont("0"), subfont("k8", INK * 255), subfont("m8", INK * 255), bdf()])
def test_every_kind_of_font_gives_the_same_glyphs_however_it_is_shown(font):
    written, warnings = converted(font, "bdf")
    assert (glyphs_in(written), warnings) == (GLYPHS, set())
    for glyphs in ("strip", "sheet"):
        assert as_bdf(converted(font, glyphs=glyphs)[0]) == written
    assert as_bdf(written) == written


def test_grey_is_cut_at_half():
    written, warnings = converted(subfont("k8", INK + np.uint8(127)), "bdf")
    assert (glyphs_in(written), warnings) == (GLYPHS, {"depth-reduced"})


def test_rows_below_the_image_are_blank():
    font = subfont(records=((0, 2, 5, 0, 4), (3, 0, 0, 0, 0)))
    assert glyphs_in(as_bdf(font)) == {0: (4, (3, 3, 0, -2), "E0 00 00")}


@pytest.mark.parametrize("first", ["1024", "0x400", "U+0400"])
def test_first_numbers_a_lone_subfont(first):
    assert list(glyphs_in(as_bdf(subfont(), first=first))) == [0x401, 0x402, 0x403]
    written, warnings = converted(bdf(), "bdf", first=first)
    assert (glyphs_in(written), warnings) == (GLYPHS, {"option-ignored"})


@pytest.mark.parametrize("options", [{"first": "0x10ffff"}, {"first": "A"}, {"metadata": "strip"}])
def test_options_that_make_no_font_are_refused(options):
    with pytest.raises(BadOption):
        as_bdf(subfont(), **options)


@pytest.mark.parametrize("target", ["bdf", "plan9-font"])
def test_a_picture_is_no_font(target):
    for data, options in ((by_pillow(noise(4, 4), "PNG"), {}), (subfont(), {"zoom": 2}), (bdf(), {"zoom": 2})):
        with pytest.raises(NotForTarget):
            converted(data, target, **options)


def test_what_a_bdf_says_beyond_its_glyphs_is_kept_or_named():
    source = bdf(properties=('COPYRIGHT "© Us"', "FONT_ASCENT 3", "FONT_DESCENT 1")).replace(
        b"\nFONT t", b"\nCOMMENT hi\nFONT t"
    )
    assert as_bdf(converted(source)[0]) == source
    for target in ("plan9-font", "plan9", "gif"):
        assert warnings_of(source, target) == {"metadata-dropped"}


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: data.replace(b"\n", b"\r"),
        lambda data: data.replace(b"\n", b" \n\n").replace(b"BBX ", b"BBX\t"),
        lambda data: data.decode().encode("utf-16"),
        lambda data: data.decode().encode("utf-8-sig").rstrip(),
        lambda data: data.replace(b"A0\nE0", b"a000\nE"),
        lambda data: data.replace(b"CHARS 3", b"CHARS 2"),
        lambda data: data.replace(b"BITMAP\nENDCHAR", b"ENDCHAR"),
        lambda data: data.replace(b"FONT_ASCENT 3\nFONT_DESCENT 1\n", b""),
    ],
)
def test_a_bdf_as_people_save_it(change):
    assert converted(change(bdf()), "bdf") == converted(bdf(), "bdf")


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        (b"40\n40\n80\n", b"40\n80\n", "'g2' has 2 rows, but its BBX says 3"),
        (b"40\n40\n80\n", b"40\n4G\n80\n", "'g2' does not end with rows of hex"),
        (b"BBX 2 3 -1 -1", b"BBX 2 3 -1", "BBX needs 4 .* on line 24"),
        (b"BBX 2 3", b"BBX -2 3", "the size -2×3"),
        (b"ENCODING 2\n", b"", "'g2' has no ENCODING"),
        (b"ENDFONT", b"", "ends before ENDFONT"),
    ],
)
def test_damage_is_named_and_the_glyphs_before_it_are_salvaged(right, wrong, cause):
    with pytest.raises(Damaged, match=cause):
        as_bdf(bdf().replace(right, wrong))
    assert glyphs_in(as_bdf(bdf().replace(right, wrong), salvage=True))[1] == GLYPHS[1]


@pytest.mark.parametrize("comment", [b"COMMENT hi", b"COMMENT-hi"])
@pytest.mark.parametrize("before", [b"STARTFONT", b"STARTCHAR g2", b"BBX 2 3", b"40\n80\n", b"ENDCHAR"])
def test_a_comment_may_stand_on_any_line(comment, before):
    written, warnings = converted(bdf().replace(before, comment + b"\n" + before, 1), "bdf")
    assert (glyphs_in(written), warnings) == (GLYPHS, set()) and b"hi\n" in written


def test_missing_glyphs_and_grey_ones_are_not_passed_over():
    assert warnings_of(bdf().replace(b"CHARS 3", b"CHARS 4")) == {"truncated"}
    with pytest.raises(Unsupported, match="'2' bits"):
        converted(bdf().replace(b"75 75", b"75 75 2"))


def test_a_few_bytes_cannot_claim_much_memory():
    wide = bdf({1: (1, (16000, 16000, 0, 0), "0 " * 16000)})
    far_apart = bdf({1: (1, (1, 1, -16000, -16000), "80"), 2: (1, (1, 1, 16000, 16000), "80")})
    for data in (wide, far_apart):
        with pytest.raises(LimitExceeded):
            converted(data, glyphs="sheet")
    with pytest.raises(LimitExceeded, match="max_metadata_bytes"):
        converted(bdf(dict.fromkeys(range(100), GLYPHS[1])), limits=Limits(max_metadata_bytes=2000))


def test_a_sheet_is_a_chart_of_16_characters_a_row():
    sheet = seen(bdf({0x41: GLYPHS[1], 0x40F: GLYPHS[2]}), "L", glyphs="sheet") == 0
    expected = np.zeros((2 * 6, 16 * 8), bool)  # a cell is 6×4, and its pen at (1, 3), within a margin of 1
    expected[1:4, 8 + 3 : 8 + 6] = INK[:3, :3]
    expected[6 + 2 : 6 + 5, 15 * 8 + 1 : 15 * 8 + 3] = INK[1:, 3:]
    assert np.array_equal(sheet, expected)
    assert warnings_of(by_pillow(noise(4, 4), "PNG"), glyphs="sheet") == {"option-ignored"}


def test_a_sheet_can_be_painted_on():
    image = Image.open(io.BytesIO(converted(bdf(), glyphs="sheet")[0]))
    (chunks := PngImagePlugin.PngInfo()).add_text("paleopix", image.text["paleopix"])
    painted = np.array(image.convert("RGBA"))
    painted[1, 8 + 3] = (0, 0, 0, 255)
    painted[2, 8 + 3] = (0, 0, 0, 0)
    assert glyphs_in(as_bdf(by_pillow(painted, "PNG", pnginfo=chunks)))[1][2] == "C0 20 E0"


@pytest.mark.parametrize("glyphs", ["strip", "sheet"])
@pytest.mark.parametrize("data", [subfont(), blit_font(), bdf(dict.fromkeys(range(2000), GLYPHS[1]))], ids=len)
def test_info_is_enough_to_set_text(data, glyphs):
    font = metadata(data, glyphs=glyphs)["font"]
    steps = np.frombuffer(zlib.decompress(base64.b64decode(font["table"])), "<i4").reshape(-1, font["n"])
    ink = shown(converted(data, glyphs=glyphs)[0], "L") == (0 if font["ink"] == "dark" else 255)
    assert font["columns"] == ["character", "x", "y", "width", "height", "left", "rise", "advance"]
    found = {
        character: (advance, {(left + i, j - rise) for j, i in np.argwhere(ink[y : y + height, x : x + width])})
        for character, x, y, width, height, left, rise, advance in steps.cumsum(axis=1).T.tolist()
    }
    assert found == as_set(glyphs_in(as_bdf(data)))
    assert len(font["table"]) < 500


@pytest.mark.needs("bdftopcf")
def test_bdftopcf_takes_it_and_freetype_draws_it(tmp_path):
    freetype = pytest.importorskip("freetype")
    written = as_bdf(blit_font(), first=0x400)
    for name, data in (("a.bdf", written), ("a.pcf", piped("bdftopcf", written))):
        (tmp_path / name).write_bytes(data)
        face = freetype.Face(str(tmp_path / name))
        face.select_size(0)
        for number, (advance, (_, height, left, bottom), rows) in GLYPHS.items():
            face.load_char(chr(0x400 + number), freetype.FT_LOAD_TARGET_MONO)
            glyph = face.glyph
            assert (glyph.advance.x, glyph.bitmap_left, glyph.bitmap_top) == (64 * advance, left, bottom + height)
            assert bytes(glyph.bitmap.buffer[:: glyph.bitmap.pitch or 1]) == bytes.fromhex(rows)


@pytest.mark.needs("pcf2bdf")
@pytest.mark.skipif(not (X11_FONTS / "6x13O.pcf.gz").exists(), reason="X11's fonts are absent")
def test_an_x11_font_keeps_every_glyph():
    source = piped("pcf2bdf", gzip.decompress((X11_FONTS / "6x13O.pcf.gz").read_bytes()))
    glyphs = glyphs_in(source)
    archive = converted(source, "plan9-font", compress=False)[0]
    assert as_plan9_sets_it(archive) == as_set(glyphs)
    assert glyphs_in(as_bdf(archive)) == glyphs
    real = Path(__file__).parents[3] / "shared/corpus/plan9/subfont-k1-6x13O.0000"
    if real.exists():
        rows = {number: glyph[2] for number, glyph in glyphs_in(as_bdf(real.read_bytes())).items()}
        assert rows == {number: glyph[2] for number, glyph in glyphs.items() if number < 256}
