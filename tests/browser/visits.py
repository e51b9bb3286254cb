"""What the tests of the page at /app share."""

from contextlib import contextmanager

from tests.processes import PATIENCE_SECONDS

DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@contextmanager
def visit(browser, url, **settings):
    """The page may raise no error, break no policy, and ask for nothing outside of `url`."""
    with browser.new_context(**settings) as context:
        context.set_default_timeout(PATIENCE_SECONDS * 1000)
        page, addresses, faults = context.new_page(), [], []
        page.on("request", lambda request: addresses.append(request.url))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: "status of 4" in line.text or faults.append(line.text))
        yield page
    assert [address for address in addresses if not address.startswith((url, "blob:"))] == []
    assert faults == []


def click(page, name):
    page.get_by_role("button", name=name).first.click()


def report_on(page, model):
    page.get_by_role("combobox", name="Model").select_option(label=model)
    click(page, "Make the report")
    return page.frame_locator("iframe")


def tick(page, question):
    page.get_by_role("checkbox", name=question).check()
