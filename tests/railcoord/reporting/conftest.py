import os
import shutil
from pathlib import Path

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
NOTE_REFUSALS = """
addEventListener("securitypolicyviolation", (event) => console.error("refused", event.blockedURI));
"""


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("RAILCOORD_REQUIRE_BROWSER") else pytest.skip
        stop("there is no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


@pytest.fixture
def visit(browser):
    """Opens a page and draws all its charts. Any error or request fails the test at its end."""
    context = browser.new_context(viewport={"width": 1300, "height": 900}, offline=True)
    context.add_init_script(NOTE_REFUSALS)
    faults = []

    def visit(path):
        page, address = context.new_page(), Path(path).as_uri()
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda request: request.url != address and faults.append(request.url))
        page.goto(address)
        page.evaluate("() => dispatchEvent(new Event('beforeprint'))")
        return page

    yield visit
    context.close()
    assert faults == []
