"""Archives and folders on the page: sent once, browsed by the thousand, and downloaded whole."""

import subprocess

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.page.using import assert_accessible, choose, saved_by, visit
from tests.support import building as b
from tests.support.pictures import noise, saved, seen, shown
from tests.support.server import request
from tests.support.trees import plant

pytestmark = pytest.mark.needs("chromium")

ALL = "Download all as ZIP"
PIXELS = noise(16, 16, levels=2)
RLE = saved(PIXELS, "utah-rle")
CUT = saved(PIXELS, "picfile", type="dump")[:-100]
SOURCE = b"int main(void) { return 0; }\n"
MARKUP = "<img src=x onerror=alert(1)>"
TREE = {
    **{f"lib/faces/48/face{number}.bit": saved(PIXELS, "plan9") for number in range(12)},
    **{f"lib/art/pot{number}.rle": RLE for number in range(3)},
    f"{MARKUP}/cut.pic": CUT,
    f"src/{MARKUP}.c": SOURCE,
    "src/main.c": SOURCE,
}


@pytest.fixture(autouse=True)
def _damage_is_expected(page):
    """A survey reads headers, so the cut picture is found out by its thumbnail."""
    page.expected_statuses.append(422)


def icon(number):
    return b.plan9("k8", (0, 0, 2, 1), number.to_bytes(2))


def tree_of(count):
    """Half are pictures, and no two of those are alike."""
    pictures = {f"d{number % 50}/p{number}.bit": icon(number) for number in range(count // 2)}
    return pictures | {f"d{number % 50}/s{number}.c": SOURCE for number in range(count // 2)}


def requests_of(page):
    """A list that grows, of each request's method and route."""
    made = []
    page.on("request", lambda sent: made.append((sent.method, sent.url.split("?")[0].split("/")[3])))
    return made


def opened(page, server, files=TREE):
    with page.expect_response("**/archive") as reply:
        visit(page, server, {"old.tar": b.tarred(files)})
    expect(page.locator("#strip img").first).to_be_visible()
    return reply.value.headers["location"]


def held_uploads(page):
    """They go on when the test says so."""
    held = []
    page.route("**/archive", lambda route: held.append(route))
    return held


def test_five_thousand_files_are_sent_once_and_all_downloaded_at_once(page, server):
    sent = requests_of(page)
    visit(page, server, {"big.tar": b.tarred(tree_of(5000))})
    files = b.unzipped(saved_by(page, ALL)[1])
    assert len(files) == 2501
    for number in range(2500):
        assert shown(files[f"d{number % 50}/p{number}.png"], "L").tobytes() == number.to_bytes(2)
    expect(page.locator("#report-headline")).to_contain_text("with all 2,500 pictures. Nothing is lost.")
    expect(page.locator("#counts")).to_have_text("2,500 pictures in 5,000 files")
    expect(page.locator("#others summary")).to_have_text("2,500 files are not pictures")
    expect(page.locator("#strip img").nth(15)).to_be_visible()

    page.locator("#strip button").first.press("End")
    expect(page.locator("#strip li").last).to_have_attribute("aria-posinset", "2500")
    expect(page.locator("#strip :focus img")).to_be_in_viewport()
    assert page.locator("#strip li").count() < 60
    assert (sent.count(("POST", "archive")), sent.count(("POST", "upload"))) == (1, 0)
    assert sent.count(("GET", "preview")) < 100


@pytest.mark.parametrize("how", ["#folder", "#files"])
def test_a_folder_or_a_large_selection_is_one_request(page, server, tmp_path, how):
    plant(tmp_path, {f"p{number}.bit": icon(number) for number in range(40)})
    sent = requests_of(page)
    page.goto(server.url)
    page.set_input_files(how, tmp_path if how == "#folder" else list(tmp_path.iterdir()))
    expect(page.locator("#counts")).to_have_text("40 pictures")
    assert (sent.count(("POST", "archive")), sent.count(("POST", "upload"))) == (1, 0)


def test_an_archive_is_known_without_its_extension(page, server):
    page.expected_statuses.append(415)
    visit(page, server, {"backup": b.gzipped(b.tarred(TREE))})
    expect(page.locator("#counts")).to_have_text("15 pictures in 18 files")


def test_folders_search_and_formats_narrow_the_grid(page, server):
    opened(page, server)
    tiles = page.locator("#strip li")
    page.locator("#folders").get_by_role("button", name="lib").click()
    expect(page.locator("#folders .below li")).to_have_text(["art3", "faces/4812"])
    page.get_by_label("Show only one format").select_option(label="Utah RLE (3)")
    expect(tiles).to_have_count(3)
    page.get_by_label("Search names").fill("ART pot1")
    expect(tiles).to_have_count(1)
    page.get_by_label("Search names").fill("nothing")
    expect(page.locator("#tiles")).to_have_text("No picture matches.")
    page.get_by_role("button", name="1 cannot be read").click()
    expect(page.locator("#strip .failed")).to_have_count(1)
    expect(tiles).to_have_count(1)
    page.get_by_role("button", name="Show all").click()
    page.get_by_text("2 files are not pictures").click()
    expect(page.locator("#others li button")).to_have_text([f"src/{MARKUP}.c", "src/main.c"])
    assert page.locator("img[src=x]").count() == 0


def test_an_archive_s_one_top_folder_is_looked_into(page, server):
    opened(page, server, {f"top/{name}": data for name, data in tree_of(40).items()})
    page.locator("#folders").get_by_role("button", name="d7").click()
    expect(page.locator("#strip li")).to_contain_text(["p7.bit"])
    expect(page.locator("#folders li")).to_have_text(["All folders", "top", "d7"])


@pytest.mark.needs("curl")
def test_a_member_opens_by_keys_and_has_a_curl_line(page, server, tmp_path):
    opened(page, server)
    for key in ("Home", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#name")).to_have_text("lib/art/pot0.rle")
    page.get_by_role("tab", name="Convert").click()
    expect(page.locator("#outcome")).to_have_text("Nothing of this picture is lost.")
    subprocess.run(page.locator("#command").inner_text(), shell=True, cwd=tmp_path, check=True)
    assert np.array_equal(seen(tmp_path / "pot0.png"), PIXELS)
    page.keyboard.press("Escape")
    expect(page.locator("#counts")).to_be_visible()
    expect(page.locator("#strip :focus")).to_contain_text("pot0.rle")


def test_a_font_s_index_opens_with_its_subfonts(page, server):
    subfont = b.plan9("k1", (0, 0, 8, 1), b"\xa5") + b.subfont_trailer(1, 1, (0, 0, 1, 0, 8), (8, 0, 0, 0, 0))
    opened(page, server, {"a.font": b"1 1\n0x41 0x41 part\n", "part": subfont})
    expect(page.locator("#name")).to_have_text("a.font")
    assert b"ENCODING 65\n" in saved_by(page, "Download as BDF")[1]


def test_download_all_names_what_is_missing_until_it_is_salvaged(page, server):
    opened(page, server)
    saved_by(page, ALL)
    expect(page.locator("#report-headline")).to_contain_text("15 pictures. It is not everything.")
    expect(page.locator("#report details[open] li")).to_contain_text([f"{MARKUP}/cut.pic"])
    page.locator("#strip .failed").click()
    page.get_by_role("button", name="Salvage").click()
    page.get_by_role("tab", name="Convert").click()
    files = b.unzipped(saved_by(page, ALL)[1])
    (salvaged,) = [data for name, data in files.items() if name.startswith("read-differently/")]
    assert np.array_equal(shown(salvaged), PIXELS[:13])
    expect(page.locator("#report-headline")).to_contain_text("all 16 pictures. What they lost")


def test_nothing_is_lost_is_not_said_of_a_picture_that_we_cannot_read(page, server):
    xbm = b"#define a_width 8\n#define a_height 1\nstatic char a_bits[] = {0x55};\n"
    opened(page, server, tree_of(40) | {"a.xbm": xbm})
    expect(page.locator("#others summary")).to_contain_text("1 worth a look")
    saved_by(page, ALL)
    expect(page.locator("#report-headline")).to_contain_text("20 pictures. 1 file that was left out may be worth")


def test_download_all_waits_for_an_upload_and_names_a_cancelled_one(page, server):
    held = held_uploads(page)
    visit(page, server, {"a.tar": b.tarred(tree_of(40)), "b.tar": b.tarred(tree_of(60))})
    page.get_by_role("button", name=ALL).click()
    expect(page.locator("#report")).to_contain_text("Waiting")
    page.locator("#transfers li", has_text="b.tar").get_by_role("button", name="Cancel").click()
    with page.expect_download() as download:
        next(route for route in held if b'filename="b.tar"' not in (route.request.post_data_buffer or b"")).continue_()
    assert len(b.unzipped(download.value.path().read_bytes())) == 21
    expect(page.locator("#report details[open] li")).to_have_text("b.tarit was cancelled")


def test_download_all_names_what_has_expired(page, server):
    page.expected_statuses.append(404)
    location = opened(page, server)
    choose(page, {"late.rle": RLE})
    page.get_by_role("tab", name="Convert").click()
    request(server.port, "DELETE", location)
    assert list(b.unzipped(saved_by(page, ALL)[1])) == ["late.png", "manifest.json"]
    expect(page.locator("#report details[open] li")).to_contain_text(["old.tarit has expired"])


def test_a_cut_archive_can_be_salvaged_and_is_never_called_whole(page, server):
    visit(page, server, {"cut.tar": b.tarred(tree_of(60))[:20_000]})
    page.get_by_role("button", name="Salvage").click()
    saved_by(page, ALL)
    expect(page.locator("#report-headline")).to_contain_text("It is not everything.")
    expect(page.locator("#transfers")).to_contain_text("cut.tar")


def test_a_reload_keeps_everything_or_says_what_is_gone(page, server):
    page.expected_statuses.append(404)
    location = opened(page, server)
    choose(page, {"bad.pic": CUT, "good.rle": RLE})
    page.get_by_role("button", name="All 20 files").click()
    page.get_by_label("Search names").fill("pot")
    page.get_by_role("button", name="pot2.rle").click()
    page.reload()
    expect(page.locator("#name")).to_have_text("lib/art/pot2.rle")
    page.get_by_role("button", name="All 20 files").click()
    expect(page.locator("#strip li")).to_have_count(3)
    page.get_by_role("button", name="Show all").click()
    expect(page.locator("#damaged")).to_have_text("2 cannot be read")

    request(server.port, "DELETE", location)
    page.reload()
    expect(page.locator("#transfers")).to_contain_text("old.tar (18 files)Not open: it has expired")
    expect(page.locator("#counts")).to_have_text("1 picture in 2 files")


def test_a_reload_names_the_upload_that_it_cut_off(page, server):
    held_uploads(page)
    visit(page, server, {"old.tar": b.tarred(TREE)})
    expect(page.locator("#transfers progress")).to_be_visible()
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text("reloaded before it had arrived")


def test_deleting_takes_the_archive_from_the_server(page, server):
    page.expected_statuses.append(404)  # of a thumbnail that was on its way
    location = opened(page, server)
    page.get_by_role("button", name="Delete all").click()
    expect(page.locator("#welcome")).to_be_visible()
    assert server.get(location).status == 404


def test_thumbnails_come_a_few_at_a_time_and_wait_out_a_busy_server(page, server):
    page.expected_statuses.append(429)
    held = []
    page.route("**/preview/*/*", lambda route: held.append(route))
    visit(page, server, {"old.tar": b.tarred(TREE)})
    expect(page.locator("#strip li")).to_have_count(16)
    page.wait_for_timeout(300)
    assert len(held) == 4
    page.route("**/preview/*/*", lambda route: route.continue_())
    for route in held:
        route.fulfill(status=429, headers={"retry-after": "1"}, json={"code": "busy", "detail": "the queue is full"})
    expect(page.locator("#strip img")).to_have_count(15)


@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 360)])
def test_the_grid_is_accessible_and_fits(page, server, scheme, width):
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": width, "height": 800})
    held = held_uploads(page)
    visit(page, server, {"old.tar": b.tarred(TREE)})
    assert_accessible(page)
    held[0].continue_()
    page.get_by_text("2 files are not pictures").click()
    saved_by(page, ALL)
    assert_accessible(page)
