"""The page in Chromium, from upload to download."""

import subprocess

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.page.using import assert_accessible, choose, downloaded, visit
from tests.support import building as b
from tests.support.pictures import metadata, noise, saved, seen, shown
from tests.support.server import Server

pytestmark = pytest.mark.needs("chromium")

PIXELS = noise(16, 16, levels=2)
RLE = saved(PIXELS, "utah-rle")
CUT = saved(PIXELS, "picfile", type="dump")[:-100]
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.mark.parametrize("format", ["plan9", "plan9-text", "picfile", "utah-rle", "img"])
def test_each_family_from_upload_to_download(page, server, format):
    visit(page, server, {"old.1": saved(PIXELS, format)})
    expect(page.locator("#details")).to_contain_text("16 × 16")
    expect(page.locator("#zoom")).to_have_text("2400%")
    name, png = downloaded(page)
    assert (name, shown(png).tolist()) == ("old.1.png", PIXELS.tolist())
    expect(page.locator("#outcome")).to_have_text("Nothing is lost.")


def test_the_panel_offers_what_applies_and_names_each_loss(page, server):
    visit(page, server, {"a.rle": saved(noise(9, 9), "utah-rle")})
    page.get_by_role("tab", name="Convert").click()
    page.locator("#target").select_option("plan9")
    assert page.locator("#options [name]").evaluate_all("all => all.map(f => f.name)") == [
        "chan",
        "compress",
        "dither",
        "metadata",
    ]
    page.locator("[name=chan]").fill("k3")
    page.keyboard.press("Enter")
    page.expected_statuses.append(400)
    page.locator("[name=chan]").blur()
    expect(page.locator("#outcome")).to_contain_text("divisor")
    page.locator("[name=chan]").fill("r5g6b5")
    page.locator("[name=chan]").blur()
    expect(page.locator("#outcome")).to_contain_text("fewer bits")
    expect(page.locator("#result figcaption")).to_contain_text("bytes")
    assert metadata(downloaded(page)[1])["chan"] == "r5g6b5"


def test_the_pointer_and_the_keys_read_pixels(page, server):
    visit(page, server, {"a.rle": RLE})
    canvas = page.get_by_label("The picture", exact=True)
    expect(page.locator("#details")).to_contain_text("16 × 16")
    expect(canvas).to_be_visible()
    expect(page.locator("#zoom")).to_have_text("2400%")
    box = canvas.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2 - 24 * 4.5, box["y"] + box["height"] / 2 + 24 * 2.5)
    expect(page.locator("#pixel")).to_have_text(f"3, 10 #{PIXELS[10, 3].tobytes().hex()}")
    canvas.press("+")
    expect(page.locator("#zoom")).to_have_text("3200%")


def test_a_long_font_strip_is_legible_to_its_end(page, server):
    glyphs = [(12 * number, 0, 16, 0, 12) for number in range(2049)]
    visit(
        page,
        server,
        {"font": b.plan9("k1", (0, 0, 24576, 16), noise(16, 3072, 1).tobytes()) + b.subfont_trailer(16, 12, *glyphs)},
    )
    expect(page.locator("#zoom")).to_have_text("400%")
    expect(page.locator(".glyphs li")).to_have_count(256)
    page.locator("#scrub").press("End")
    page.locator("#original canvas").hover()
    expect(page.locator("#pixel")).to_contain_text("244")


def test_frames_can_be_stepped_through(page, server):
    visit(page, server, {"two.rle": saved(noise(3, 3), "utah-rle") + RLE})
    page.get_by_label("Next frame").click()
    expect(page.locator("#frame")).to_have_text("Frame 2 of 2")
    assert np.array_equal(shown(downloaded(page)[1]), PIXELS)


def test_an_img_set_is_grouped_even_across_drops(page, server):
    page.expected_statuses.append(422)
    files = b.img_set(PIXELS)
    last = {"pic.b.Z": b.compressed(files.pop("pic.b"))}
    visit(page, server, files)
    expect(page.locator("#notice")).to_contain_text("pic.b")
    choose(page, last)
    assert np.array_equal(shown(downloaded(page)[1]), PIXELS)
    expect(page.locator("#strip li")).to_have_count(1)


def test_an_archive_is_opened_and_all_of_it_downloaded(page, server):
    visit(page, server, {"old.tar.Z": b.compressed(b.tarred({"a/é.rle": RLE, **b.img_set(PIXELS, "b/set")}))})
    expect(page.locator("#strip .ready")).to_have_count(2)
    files = b.unzipped(downloaded(page, "Download all as ZIP")[1])
    assert list(files) == ["a/é.png", "b/set.png", "manifest.json"]
    assert np.array_equal(shown(files["b/set.png"]), PIXELS)


def test_a_folder_can_be_chosen(page, server, tmp_path):
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep" / "a.rle").write_bytes(RLE)
    page.goto(server.url)
    page.set_input_files("#folder", tmp_path)
    expect(page.locator("#name")).to_contain_text("/deep/a.rle")


@pytest.mark.parametrize(
    "event", ["new DragEvent('drop', {dataTransfer})", "new ClipboardEvent('paste', {clipboardData: dataTransfer})"]
)
def test_a_file_can_be_dropped_or_pasted(page, server, event):
    page.goto(server.url)
    give = "const dataTransfer = new DataTransfer(); dataTransfer.items.add(new File([new Uint8Array(bytes)], 'a.rle'))"
    page.evaluate(f"bytes => {{ {give}; document.dispatchEvent({event}) }}", list(RLE))
    expect(page.locator("#details")).to_contain_text("Utah RLE")


def test_a_damaged_file_disturbs_no_other_and_can_be_salvaged(page, server):
    page.expected_statuses += [415, 422]
    visit(page, server, {"cut.pic": CUT, "good.rle": RLE, "notes": b"hello"})
    expect(page.get_by_role("alert")).to_contain_text("13 of 16 rows")
    expect(page.locator("#strip .ready")).to_have_count(1)
    page.get_by_role("button", name="Salvage").click()
    expect(page.locator("#details")).to_contain_text("cut or damaged")
    assert np.array_equal(shown(downloaded(page)[1]), PIXELS[:13])
    assert np.array_equal(shown(b.unzipped(downloaded(page, "Download all as ZIP")[1])["cut.png"]), PIXELS[:13])


def test_markup_in_a_name_or_a_comment_stays_text(page, server):
    visit(page, server, {MARKUP: b.utah((1, 1), 1, comments=MARKUP.encode() + b"\0")})
    expect(page.locator("#name")).to_have_text(MARKUP)
    expect(page.locator(".verbatim")).to_have_text(MARKUP)
    assert page.locator("img[src=x]").count() == 0
    assert "unsafe" not in server.get("/").headers["content-security-policy"]


@pytest.mark.needs("curl")
@pytest.mark.parametrize(
    "files", [{"-$(touch x)'\";.rle": RLE}, b.img_set(PIXELS, "a';,`touch x`")], ids=["one", "set"]
)
def test_the_curl_command_works_whatever_the_name(page, server, tmp_path, files):
    visit(page, server, files)
    page.get_by_role("tab", name="Convert").click()
    page.get_by_role("button", name="Copy as curl").click()
    expect(page.get_by_role("status").filter(has_text="copied")).to_be_visible()
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    subprocess.run(page.evaluate("navigator.clipboard.readText()"), shell=True, cwd=tmp_path, check=True)
    (output,) = [path for path in tmp_path.iterdir() if path.name not in files]
    assert np.array_equal(seen(output), PIXELS)


def test_the_token_the_root_path_a_reload_and_deleting(page):
    page.expected_statuses.append(401)
    with Server(api_token="s3cret", root_path="/pix", upload_ttl_seconds=7200) as server:
        page.goto(f"{server.url}/pix")
        for token, hint in (("wrong", "until you close"), ("s3cret", "not accepted")):
            expect(page.get_by_role("dialog")).to_contain_text(hint)
            assert_accessible(page)
            page.get_by_label("API token").fill(token)
            page.keyboard.press("Enter")
        expect(page.locator("#retention")).to_have_text("Uploads are kept for 2 hours.")
        page.get_by_role("button", name="dusk.bit").click()
        expect(page.locator(".swatches i")).to_have_count(256)
        page.reload()
        assert downloaded(page)[0] == "dusk.png"
        page.get_by_role("button", name="Delete all").click()
        expect(page.locator("#welcome")).to_be_visible()
        assert not list((server.data_dir / "v1" / "uploads").iterdir())


@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 360)])
def test_every_state_is_accessible_and_fits(page, server, scheme, width):
    page.expected_statuses.append(422)
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(server.url)
    expect(page.locator("#examples img")).to_have_count(6)
    assert_accessible(page)
    choose(page, {"a.pic": CUT, "b.rle": saved(noise(40, 40, 4), "utah-rle")})
    expect(page.get_by_role("alert")).to_be_visible()
    assert_accessible(page)
    page.keyboard.press("ArrowDown")
    expect(page.locator("#details")).to_contain_text("40 × 40")
    assert_accessible(page)
    page.get_by_role("tab", name="Details").press("ArrowRight")
    page.locator("#target").select_option("img")
    expect(page.locator("#outcome")).to_contain_text("Transparency")
    assert_accessible(page)


def test_the_api_s_docs_load_with_no_network(page, server):
    page.goto(f"{server.url}/docs")
    page.get_by_text("/preview", exact=True).click()
    expect(page.get_by_text("The most pixels a side").first).to_be_visible()
