"""The browser page's first view of a large archive."""

import json
import os
import shutil
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from tests.support.building import tarred
from tests.support.pictures import noise, saved

from .common import OURS, Bench, Row, Timed, rows_of

FILES = 5_000
FIRST_THUMBNAILS = 12

# The page's own clock, from the choice of the file to the frame that shows the count and the thumbnails.
_STOPWATCH = """([count, thumbnails]) => {
    window.seconds = new Promise((resolve) => document.addEventListener("change", () => {
        const start = performance.now();
        const look = () => {
            const shown = [...document.querySelectorAll("#strip img")].filter((image) => image.naturalWidth);
            const isDone = document.querySelector("#counts").textContent === count && shown.length >= thumbnails;
            if (isDone) resolve((performance.now() - start) / 1000);
            else requestAnimationFrame(look);
        };
        look();
    }, true));
}"""


def _archive() -> bytes:
    """Half are 48×48 Plan 9 icons, and half are C source."""
    icon, source = saved(noise(48, 48, 1, levels=4), "plan9"), b"int\nmain(void)\n{\n\treturn 0;\n}\n" * 60
    names = (f"{number % 50}/file{number}" for number in range(FILES // 2))
    return bytes(tarred({name + end: data for name in names for end, data in ((".bit", icon), (".c", source))}))


def _seconds_to_first_view(browser: Browser, url: str, archive: Path) -> float:
    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:
        page = context.new_page()
        page.goto(url, wait_until="networkidle")
        page.evaluate(_STOPWATCH, [f"{FILES // 2:,} pictures in {FILES:,} files", FIRST_THUMBNAILS])
        page.set_input_files("#files", archive)
        page.locator("#strip img").nth(FIRST_THUMBNAILS - 1).wait_for()
        return float(page.evaluate("Promise.race([seconds, new Promise((_, fail) => setTimeout(fail, 30_000))])"))


def first_view(bench: Bench) -> list[Row]:
    (archive := bench.folder / "tree.tar").write_bytes(data := _archive())
    scan = bench.post("/scan", data)
    ours, scans = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), chromium_sandbox=os.getuid() != 0
        )
        for _ in range(1 + bench.turns):  # the first warms the caches
            ours.append(_seconds_to_first_view(browser, bench.server.url, archive))
            start = time.perf_counter()
            survey = scan()
            scans.append(time.perf_counter() - start)
            assert json.loads(survey)["counts"]["picture"] == FILES // 2
    race = {OURS: Timed(ours[1:]), "`/scan` of that archive": Timed(scans[1:])}
    return rows_of(f"the page's first view of {FILES:,} files", race, sizes=False)
