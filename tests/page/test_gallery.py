"""The gallery in a browser, opened from a folder."""

import base64
import re
from pathlib import Path

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe

from paleopix import codecs
from paleopix.codecs.batch import batch_options, plan_batch, run_tasks, zip_of_results
from paleopix.codecs.pipeline import Job, Source
from tests.support import building as b
from tests.support.pictures import noise, saved, shown

ICON = saved(noise(16, 16, 1, levels=2), "plan9")
EXAMPLES = Path(__file__).parents[2] / "examples"
MARKUP = "<img src=x onerror=alert(1)>#"


def gallery_of(files, to="rle"):
    with Job(batch_options({"gallery": "true", "on_error": "continue", "to": to})) as job:
        archive, _ = zip_of_results(run_tasks(plan_batch([Source.of(b.zipped(files))], job), job), job)
        return b.unzipped(archive.read(0, archive.size))["index.html"].decode()


def thumbnails(markup):
    return [shown(base64.b64decode(data), "RGBA") for data in re.findall(r'base64,([^"]+)"', markup)]


@pytest.mark.needs("chromium")
def test_it_has_folders_a_search_and_crisp_icons_and_names_stay_text(page, tmp_path):
    files = {f"lib/face/{number:03}.bit": ICON for number in range(450)}
    files |= {f"zoo/{MARKUP}/{MARKUP}.bit": ICON, "photo.pic": saved(noise(300, 400), "picfile")}
    files |= {"cut.bit": ICON[:-3], "</ul><script>": b"?"}
    page.set_content(gallery_of(files))
    seen, status = page.locator("figure:visible"), page.get_by_role("status")
    assert (status.inner_text(), seen.first.inner_text().split()[:3]) == (
        "452 pictures",
        ["photo.rle", "400×300,", "picfile"],
    )
    assert seen.count() == 201
    assert "cut.bit" in page.locator(".failed li").inner_text()
    assert Axe().run(page).violations_count == 0

    page.get_by_text("201 to 400").click()
    assert seen.count() == 401
    icon = seen.last.locator("img")
    assert (icon.bounding_box()["width"], icon.evaluate("e => getComputedStyle(e).imageRendering")) == (96, "pixelated")

    page.get_by_role("searchbox").fill("FACE 44 16x16")
    assert (status.inner_text(), seen.count()) == ("14 of 452 pictures", 14)
    page.get_by_role("searchbox").fill("onerror")
    assert (seen.locator("bdi").inner_text(), page.locator("script").count()) == (f"{MARKUP}.rle", 1)
    page.get_by_role("searchbox").fill("photo.pic")
    assert seen.locator("bdi").all_inner_texts() == ["photo.rle"]
    page.get_by_role("searchbox").fill("")
    page.get_by_label("Format").select_option("picfile")
    assert seen.locator("bdi").all_inner_texts() == ["photo.rle"]


def test_a_photograph_s_thumbnail_is_small_and_an_icon_s_exact():
    pixels = np.repeat(np.repeat(noise(40, 40), 8, 0), 8, 1) // 2 + noise(320, 320) // 16
    markup = gallery_of({"a.bit": ICON, "b.rle": saved(pixels, "rle")})
    icon, photograph = thumbnails(markup)
    assert np.array_equal(icon[:, :, :1], noise(16, 16, 1, levels=2))
    assert (photograph.shape, len(markup) < 25_000) == ((160, 160, 4), True)


def test_a_cursor_is_merged_and_a_font_is_a_sheet():
    cursor = saved(noise(16, 16, 4, levels=2), "plan9-cursor")
    font = (EXAMPLES / "digits.subfont").read_bytes()
    markup = gallery_of({"a.c": cursor, "b.subfont": font})
    merged, sheet = thumbnails(markup)
    assert ("16×32" in markup, merged.shape, merged[:, :, 3].min()) == (True, (16, 16, 4), 0)
    with codecs.open(font) as strip, codecs.open(font, glyphs="sheet") as grid:
        ratios = [file.frames[0].header.width / file.frames[0].header.height for file in (strip, grid)]
    assert sheet.shape[1] / sheet.shape[0] == pytest.approx(ratios[1], rel=0.05) != ratios[0]
