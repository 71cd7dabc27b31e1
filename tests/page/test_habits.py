"""What people do without being told: Back, a click straight after typing, spaces in numbers, a reload."""

import pytest
from playwright.sync_api import expect

from tests.page.test_thousands import ALL, CUT, RLE, TREE, opened
from tests.page.test_tools import POINTER, SUBFONT
from tests.page.using import choose, downloaded, saved_by, visit
from tests.support import building as b
from tests.support.pictures import noise, saved, shown

pytestmark = pytest.mark.needs("chromium")

SOUND = {name: data for name, data in TREE.items() if data != CUT}
RAW = bytes(512 * 512)


@pytest.fixture(autouse=True)
def _refusals_are_expected(page):
    page.expected_statuses += [415, 422]


def converting(page, server, files):
    visit(page, server, files)
    page.get_by_role("tab", name="Convert").click()
    expect(page.locator("#download")).to_be_enabled()


def test_back_goes_from_a_picture_to_the_grid_and_then_away(page, server):
    opened(page, server, SOUND)
    for tile in (0, 1):
        page.locator("#strip .tile").nth(tile).click()
    page.evaluate("history.back()")
    expect(page.locator("#counts")).to_be_visible()
    page.locator("#strip .tile").first.click()
    page.locator("#browse").click()
    page.evaluate("history.back()")
    expect(page).to_have_url("about:blank")


def test_a_click_straight_after_typing_takes_what_was_typed(page, server):
    converting(page, server, {"a.rle": RLE})
    page.locator("[name=crop]").press_sequentially("0,0,5,3")
    assert shown(saved_by(page, "Download")[1]).shape[:2] == (3, 5)
    page.locator("[name=zoom]").press_sequentially("2")
    page.evaluate("() => { navigator.clipboard.writeText = console.info }")
    with page.expect_console_message(lambda message: "zoom=2" in message.text):
        page.get_by_role("button", name="Copy as curl").click()


def test_numbers_may_be_typed_as_the_page_shows_them(page, server):
    converting(page, server, {"a.rle": RLE})
    page.select_option("[name=preset]", "other")
    for name, text in {"crop": "1, 2, 8, 4", "resize": "4 × 2"}.items():
        page.fill(f"[name={name}]", text)
        page.keyboard.press("Enter")
    expect(page.locator("#command")).to_contain_text("crop=1,2,8,4&resize=4x2")


def test_a_reload_keeps_the_tab_and_the_zip_s_format(page, server):
    opened(page, server, SOUND)
    page.select_option("#all-target", "gif")
    page.locator("#strip .tile").first.click()
    page.get_by_role("tab", name="Convert").click()
    page.reload()
    expect(page.locator("#download")).to_be_enabled()
    expect(page.locator("#all-target")).to_have_value("gif")


def test_the_first_arrow_reaches_the_first_tile_and_enter_keeps_the_focus(page, server):
    opened(page, server, {f"{number:03}.rle": RLE for number in range(200)})
    page.keyboard.press("ArrowDown")
    expect(page.locator(".tile:focus")).to_contain_text("000.rle")
    page.keyboard.press("End")
    page.keyboard.press("Enter")
    expect(page.locator(".tile:focus[aria-current]")).to_contain_text("199.rle")


def test_a_button_that_goes_hands_the_focus_on(page, server):
    visit(page, server, {"cut.pic": CUT})
    page.get_by_role("button", name="Salvage").press("Enter")
    expect(page.locator(".tile:focus")).to_be_visible()
    downloaded(page, ALL)
    page.get_by_role("button", name="Close").press("Enter")
    expect(page.locator(".tile:focus")).to_be_visible()


@pytest.mark.parametrize(
    ("data", "offer"), [(POINTER, "Download as C"), (SUBFONT, "Download as BDF")], ids=["c", "bdf"]
)
def test_an_offer_is_not_spoilt_by_another_picture_s_choices(page, server, data, offer):
    converting(page, server, {"a.rle": RLE})
    page.select_option("[name=preset]", "48x48")
    page.select_option("[name=metadata]", "strip")
    page.get_by_role("tab", name="Details").click()
    choose(page, {"b": data})
    page.get_by_role("button", name=offer).click()
    expect(page.locator("#download")).to_be_enabled()


def test_a_font_can_be_cropped_after_it_was_a_bdf(page, server):
    visit(page, server, {"a.subfont": SUBFONT})
    saved_by(page, "Download as BDF")
    page.get_by_role("button", name="Crop").click()
    page.keyboard.press("ArrowRight")
    expect(page.locator("#command")).to_contain_text("crop=")


def test_a_picture_too_large_for_a_cursor_is_resized_by_a_button(page, server):
    converting(page, server, {"a.rle": saved(noise(20, 30), "utah-rle")})
    page.select_option("#target", "plan9-cursor")
    page.get_by_role("button", name="Resize to 16 × 16").click()
    assert saved_by(page, "Download")[1].startswith(b"Cursor a ")


@pytest.mark.parametrize("files", [{"matte": RAW}, {"old.tar": b.tarred({"matte": RAW})}], ids=["alone", "member"])
def test_a_file_with_no_header_is_read_by_a_button(page, server, files):
    visit(page, server, files)
    if "old.tar" in files:
        page.locator("#others summary").click()
        page.get_by_role("button", name="matte").click()
    expect(page.locator("#notice")).to_contain_text("it may be a 512×512 grey picture")
    page.get_by_role("button", name="Read it as a picture").click()
    assert shown(downloaded(page)[1]).shape[:2] == (512, 512)
    saved_by(page, ALL)
    expect(page.locator("#report-headline")).to_contain_text("with 1 picture. Nothing is lost.")


def test_a_zip_of_fonts_does_not_miss_the_other_pictures(page, server):
    opened(page, server, SOUND | {"a.subfont": SUBFONT, "b.subfont": SUBFONT})
    page.select_option("#all-target", "bdf")
    saved_by(page, ALL)
    expect(page.locator("#report-headline")).to_contain_text("with all 2 fonts.")
    expect(page.locator("#report-notes")).to_contain_text("Left out, as they are not fonts (17)")


def test_a_file_that_is_passed_over_in_a_folder_is_opened_when_chosen_alone(page, server):
    visit(page, server, {"._a.rle": RLE})
    expect(page.locator("#name")).to_have_text("._a.rle")


def test_a_message_is_in_sight_on_a_phone(page, server):
    page.set_viewport_size({"width": 360, "height": 700})
    visit(page, server, {"a.rle": RLE})
    page.get_by_role("button", name="Crop").click()
    expect(page.get_by_text("Drag over the part to keep")).to_be_in_viewport()


def test_loose_files_are_counted_once_when_they_open(page, server):
    page.add_init_script("setTimeout = () => {}")  # so that the message stays
    visit(page, server, {f"{number}.rle": RLE for number in range(13)})
    expect(page.locator("#status")).to_have_text("Opened 13 files.")
