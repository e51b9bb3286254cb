import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.visits import visit
from tests.processes import PATIENCE_SECONDS


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("The browser tests need chromium on the PATH.")
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=chromium, args=["--disable-gpu", "--disable-quic"]
        )


@pytest.fixture
def page(browser, service):
    with visit(browser, service.url, permissions=["clipboard-write"]) as page:
        page.goto(f"{service.url}/app")
        yield page
