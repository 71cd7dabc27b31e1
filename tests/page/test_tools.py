"""Cropping, resizing, animations, cursors and fonts, on the page."""

import io
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence
from playwright.sync_api import expect

from tests.page.using import assert_accessible, downloaded, saved_by, visit
from tests.support import building as b
from tests.support.pictures import noise, saved, shown

pytestmark = pytest.mark.needs("chromium")

PIXELS = noise(12, 12)
FRAMES = [noise(12, 12, seed=seed, levels=2) for seed in range(3)]
FILM = b"".join(saved(frame, "utah-rle") for frame in FRAMES)
POINTER = (Path(__file__).parents[2] / "examples" / "pointer.c").read_bytes()
INK = np.array([[1, 1, 0, 1, 0, 0, 0, 0], [1, 0, 0, 0, 1, 0, 0, 0], [0, 1, 1, 1, 1, 0, 0, 0]], np.uint8)
# Two glyphs, of two and three columns. The second starts a pixel after the pen.
SUBFONT = b.plan9("k1", (0, 0, 8, 3), np.packbits(INK).tobytes()) + b.subfont_trailer(
    3, 2, (0, 0, 3, 0, 3), (2, 0, 3, 1, 5), (5, 0, 0, 0, 0)
)


def point_at(page, x, y, side):
    """Move the mouse to that place in a square picture, which is shown whole."""
    box = page.locator("#original canvas").bounding_box()
    zoom = int(page.locator("#zoom").inner_text().rstrip("%")) / 100
    page.mouse.move(
        box["x"] + box["width"] / 2 + (x - side / 2) * zoom, box["y"] + box["height"] / 2 + (y - side / 2) * zoom
    )


def drag(page, start, end):
    expect(page.locator("#download")).to_be_enabled()
    point_at(page, *start, 12)
    page.mouse.down()
    point_at(page, *end, 12)
    page.mouse.up()


def test_only_what_can_be_written_of_this_picture_is_a_target(page, server):
    visit(page, server, {"a.rle": saved(PIXELS, "utah-rle")})
    downloaded(page)
    written = {format["name"] for format in server.get("/formats").json()["formats"] if format["write"]}
    offered = page.locator("#target option").evaluate_all("all => all.map(option => option.value)")
    assert set(offered) == written - {"bdf", "plan9-font"}


def test_a_crop_is_drawn_moved_and_reshaped_by_dragging(page, server):
    visit(page, server, {"a.rle": saved(PIXELS, "utah-rle")})
    page.get_by_role("button", name="Crop").click()
    for start, end, crop in [
        ((7, 6), (2, 3), "2,3,5,3"),
        ((4, 4.5), (5, 6.5), "3,5,5,3"),
        ((8, 8), (14, 10), "3,5,9,5"),
    ]:
        drag(page, start, end)
        expect(page.locator("#command")).to_contain_text(f"crop={crop}")
    assert np.array_equal(shown(downloaded(page)[1]), PIXELS[5:10, 3:12])
    expect(page.locator("#outcome")).to_have_text("It is cropped. Nothing else is lost.")
    page.reload()
    assert np.array_equal(shown(downloaded(page)[1]), PIXELS[5:10, 3:12])


def test_a_crop_is_made_and_removed_by_keys(page, server):
    visit(page, server, {"a.rle": saved(PIXELS, "utah-rle")})
    page.get_by_role("button", name="Crop").press("Enter")
    for key in ("ArrowLeft", "ArrowDown", "Shift+ArrowRight", "Shift+ArrowUp"):
        page.keyboard.press(key)
    expect(page.locator("#command")).to_contain_text("crop=2,4,7,5")
    page.keyboard.press("Escape")
    assert np.array_equal(shown(downloaded(page)[1]), PIXELS)


@pytest.mark.needs("curl")
def test_the_curl_line_follows_a_preset_and_a_zoom(page, server, tmp_path):
    (tmp_path / "a.rle").write_bytes(saved(noise(20, 30), "utah-rle"))
    visit(page, server, {"a.rle": (tmp_path / "a.rle").read_bytes()})
    downloaded(page)
    page.locator("[name=preset]").select_option(label="Wallpaper, HD")
    expect(page.locator("#result figcaption")).to_contain_text("1920 × 1080")
    page.locator("[name=preset]").select_option(label="Face, 48 × 48")
    page.locator("[name=zoom]").fill("2")
    page.locator("[name=zoom]").blur()
    expect(page.locator("#result figcaption")).to_contain_text("96 × 96")
    subprocess.run(page.locator("#command").inner_text(), shell=True, cwd=tmp_path, check=True)
    assert (tmp_path / "a.png").read_bytes() == downloaded(page)[1]


def test_an_animation_plays_and_is_exported(page, server):
    visit(page, server, {"film.rle": FILM})
    page.get_by_role("button", name="Play").click()
    film = page.locator("#original img")
    first = film.screenshot()
    assert any(film.screenshot() != first for _ in range(30))
    page.get_by_role("button", name="Pause").click()
    expect(film).to_be_hidden()

    assert saved_by(page, "Download as GIF")[0] == "film.gif"
    page.locator("[name=delay]").fill("250")
    page.locator("[name=delay]").blur()
    expect(page.locator("#command")).to_contain_text("delay=250")
    for frame, pixels in zip(ImageSequence.Iterator(Image.open(io.BytesIO(downloaded(page)[1]))), FRAMES, strict=True):
        assert (frame.info["duration"], np.asarray(frame.convert("RGB")).tolist()) == (250, pixels.tolist())


def test_one_frame_of_several_is_not_called_all(page, server):
    visit(page, server, {"film.rle": FILM})
    downloaded(page)
    expect(page.locator("#outcome")).to_have_text("Nothing of this frame is lost.")
    downloaded(page, "Download all as ZIP")
    expect(page.locator("#report")).to_contain_text("only the first was converted")
    expect(page.locator("#report")).not_to_contain_text("Nothing is lost")
    saved_by(page, "Download with every frame")
    expect(page.locator("#report")).to_contain_text("Nothing is lost")


def test_a_cursor_is_merged_and_its_hotspot_moved(page, server):
    visit(page, server, {"pointer.c": POINTER})
    expect(page.locator("#details")).to_contain_text("1, 1")
    point_at(page, 14.5, 2.5, 16)
    expect(page.locator("#pixel")).to_contain_text("14, 2 transparent")
    page.mouse.down()
    page.mouse.up()
    expect(page.locator("#command")).to_contain_text("to=plan9-cursor&hotspot=14,2")
    page.keyboard.press("ArrowDown")
    assert downloaded(page)[1] == POINTER.replace(b"{-1, -1}", b"{-14, -3}")
    page.locator("#target").select_option("png")
    assert shown(downloaded(page)[1]).shape[:2] == (16, 16)
    page.get_by_role("button", name="Planes").click()
    assert shown(downloaded(page)[1]).shape[:2] == (32, 16)


def test_a_font_sets_a_line_and_becomes_a_sheet_and_a_bdf(page, server):
    visit(page, server, {"two.subfont": SUBFONT})
    page.get_by_label("Starts at").fill("U+0041")
    page.get_by_label("Your text", exact=True).fill("BAé")
    expect(page.locator("#details")).to_contain_text("The font has no é")
    set_line = page.locator(".specimen canvas").evaluate("c => [...c.getContext('2d').getImageData(4, 4, 8, 3).data]")
    blank = np.zeros((3, 1))
    expected = np.hstack([blank, INK[:, 2:5], blank, INK[:, :2], blank])
    assert np.array_equal(np.reshape(set_line, (3, 8, 4))[..., 0], 255 * expected)

    name, bdf = saved_by(page, "Download as BDF")
    assert (name, bdf.count(b"ENCODING 65\n"), bdf.count(b"ENCODING 66\n")) == ("two.subfont.bdf", 1, 1)
    page.locator("#target").select_option("png")
    page.get_by_role("button", name="Sheet").click()
    expect(page.locator("#command")).to_contain_text("glyphs=sheet")
    assert downloaded(page)[1] == server.post("/convert?glyphs=sheet", SUBFONT).body


@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 360)])
def test_each_tool_is_accessible_and_fits(page, server, scheme, width):
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": width, "height": 800})
    visit(page, server, {"a.subfont": SUBFONT, "b.c": POINTER, "c.rle": FILM})
    for place, offer in enumerate(["Download as BDF", "Download as C", "Download as GIF"]):
        page.locator("#strip button").nth(place).click()
        expect(page.get_by_role("button", name=offer)).to_be_visible()
        assert_accessible(page)
    page.get_by_role("button", name="Crop").click()
    page.locator("[name=preset]").select_option("48x48")
    expect(page.locator("#command")).to_contain_text("48x48")
    assert_accessible(page)
