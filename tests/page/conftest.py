import os
import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        # Chromium's sandbox cannot start under root.
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), chromium_sandbox=os.getuid() != 0)


@pytest.fixture
def page(browser):
    """Any script error, CSP violation or request to another host fails the test."""
    context = browser.new_context(
        viewport={"width": 1280, "height": 800}, permissions=["clipboard-read", "clipboard-write"]
    )
    page, faults = context.new_page(), []
    page.set_default_timeout(15_000)
    page.expected_statuses = []  # the browser logs every 4xx reply as an error

    def note(message):
        if message.type == "error" and not any(
            f"status of {status}" in message.text for status in page.expected_statuses
        ):
            faults.append(message.text)

    page.on("console", note)
    page.on("pageerror", faults.append)
    page.on(
        "request",
        lambda request: request.url.startswith(("blob:", "data:", "http://127.0.0.1:")) or faults.append(request.url),
    )
    yield page
    context.close()
    assert faults == []
