"""A newcomer's first visit to Swagger UI, in a real browser."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.processes import PATIENCE_SECONDS, ROOT


@pytest.fixture
def page(browser, service):
    """Swagger UI. No page may raise an error, or ask another host for anything."""
    with browser.new_context() as context:
        context.set_default_timeout(PATIENCE_SECONDS * 1000)
        page, addresses, errors = context.new_page(), [], []
        page.on("request", lambda request: addresses.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(service.url)
        yield page
    own = (service.url, "data:", "blob:", "file:")
    assert ([address for address in addresses if not address.startswith(own)], errors) == ([], [])


def try_out(page, path):
    operation = page.locator(".opblock", has=page.locator(f'[data-path="{path}"]'))
    operation.locator(".opblock-summary-control").click()
    operation.locator("button", has_text="Try it out").click()
    return operation


def execute(operation):
    operation.locator("button", has_text="Execute").click()
    answer = operation.locator(".live-responses-table tbody")
    assert answer.locator(".response-col_status").inner_text() == "200", answer.inner_text()
    return answer


def test_from_the_fit_example_to_the_report_on_a_file(page, client, tmp_path):
    fit = json.loads(execute(try_out(page, "/v1/fit")).locator(".highlight-code pre").inner_text())
    assert (fit["model"]["family"], fit["status"]) == ("weibull", "converged")

    operation = try_out(page, "/v1/files/report")
    rows = operation.locator("tr[data-property-name]")
    names = rows.evaluate_all("rows => rows.map(row => row.dataset.propertyName)")
    assert names[:5] == ["file", "model", "models", "kind", "group_column"]
    operation.locator("input[type=file]").set_input_files(file := ROOT / "examples/pumps.csv")
    with page.expect_download() as download:
        execute(operation).locator("a", has_text="Download file").click()
    saved = tmp_path / download.value.suggested_filename
    download.value.save_as(saved)

    command = operation.locator(".curl-command pre").inner_text()
    assert re.findall(r"-F '(\w+)=[^']", command) == ["file"]
    alone = client.post("/v1/files/report", files={"file": (file.name, file.read_bytes())})
    assert saved.read_bytes() == alone.content

    page.goto(saved.as_uri())
    expect(page.locator(".verdict")).to_contain_text("The recommended model is weibull")
    expect(page.locator("body")).to_contain_text("40 units: 27 failed, 13 still working")
    widths = page.locator("img").evaluate_all("images => images.map(image => image.naturalWidth)")
    assert (len(widths), min(widths) > 0) == (7, True)
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
