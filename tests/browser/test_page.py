"""The page at /app, used as a person would."""

import ast
import re

import pytest
from playwright.sync_api import expect

from tests.browser.visits import DROP, click, report_on, tick, visit
from tests.processes import ROOT, Service, wait_until

PUMPS = ROOT / "examples/pumps.csv"
UNCLEAR = """Installed,Removed,Flag
01/02/2020,03/04/2021,1
02/03/2020,,0
04/05/2020,06/07/2022,1
"""
MODES = "Hours,Failure mode\n" + "".join(f"{90 + 17 * i},Mode{1 + i % 2}\n" for i in range(12))
MARKUP = "<img src=x onerror=alert(1)>"


def tab_to(page, name):
    for _ in range(20):
        page.keyboard.press("Tab")
        if page.get_by_text(name).evaluate("node => node === document.activeElement"):
            return
    pytest.fail(f"The Tab key does not reach {name!r}.")


def test_from_a_file_to_its_report_by_keyboard_on_a_narrow_screen(page):
    page.set_viewport_size({"width": 320, "height": 640})
    expect(page.get_by_role("link", name="API documentation")).to_have_attribute("target", "_blank")
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Tab")
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
    chooser.value.set_files(PUMPS)
    expect(page.get_by_role("heading", name="How it was read")).to_be_focused()
    expect(page.locator("#account")).to_contain_text("27 failed, 13 suspended")
    expect(page.locator("#account tbody tr")).to_have_count(10)

    tab_to(page, "Make the report")
    page.keyboard.press("Enter")
    report = page.frame_locator("iframe")
    expect(report.locator(".verdict")).to_contain_text("The recommended model is weibull")
    expect(report.locator(".verdict")).to_have_css("font-weight", "600")
    wait_until(lambda: report.locator("img").first.evaluate("image => image.naturalWidth"))
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
    ranking = report.locator(".ranking:not(.papers) .table")
    assert ranking.evaluate("n => n.scrollWidth <= n.clientWidth")
    # Every plot is whole, and its text is at about two thirds of its size or more.
    fits = "image => image.width <= innerWidth && image.width > 0.65 * image.naturalWidth"
    wait_until(lambda: report.locator("img").evaluate_all(f"all => all.every({fits})"))
    wait_until(lambda: report.locator("html").evaluate("n => n.scrollHeight <= innerHeight"))

    tab_to(page, "Download the report")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert download.value.suggested_filename == "pumps report.html"
    assert "The recommended model is weibull" in download.value.path().read_text()

    page.get_by_role("combobox", name="Model").select_option(label="lognormal")
    expect(page.locator("#report")).to_contain_text("Your choices have changed")

    page.get_by_label("Or paste columns").fill("Hours\n100\n200\n600")
    expect(page.locator("#file-name")).to_be_hidden()
    expect(report_on(page, "exponential").get_by_role("row", name="mean")).to_contain_text("300")


def test_pasted_columns_are_settled_by_clicking(page):
    page.evaluate("text => navigator.clipboard.writeText(text)", UNCLEAR)
    page.get_by_label("Or paste columns").press("Control+v")
    expect(page.get_by_role("group").filter(has=page.get_by_role("button"))).to_have_count(3)
    click(page, "The day comes first")
    page.get_by_label("as of").fill("2023-01-02")
    click(page, "Use this")
    expect(page.get_by_role("group").filter(has=page.get_by_role("button"))).to_have_count(1)
    expect(page.get_by_text("no date for a failure")).to_be_visible()
    expect(page.get_by_role("button", name="Only '0' marks a failure")).to_have_count(0)
    click(page, "It is not a status")
    expect(page.get_by_role("button", name="Make the report")).to_be_visible()

    page.get_by_role("button", name="Change").last.click()
    expect(page.get_by_role("button", name="Make the report")).to_be_hidden()
    click(page, "Only '1' marks a failure")
    expect(page.locator("#account")).to_contain_text("2 failed, 1 suspended")
    # 1 Feb 2020 to 3 Apr 2021, 2 Mar 2020 to 2 Jan 2023, and 4 May 2020 to 6 Jul 2022.
    mean_life = (427 + 1036 + 793) / 2
    report = report_on(page, "exponential")
    expect(report.get_by_role("row", name="mean")).to_contain_text(f"{mean_life:.0f}")


def test_a_dropped_files_text_stays_text_and_can_be_read_differently(page):
    rows = "".join(f"{hours},{7 * hours},{MARKUP}{hours % 2}\n" for hours in range(11, 19))
    page.evaluate(DROP, [f"{MARKUP}.csv", f"Hours,Load,{MARKUP}\n{rows}"])
    expect(page.get_by_role("columnheader", name=MARKUP)).to_contain_text("not used")
    expect(page.locator("#file-name")).to_have_text(f"{MARKUP}.csv")

    page.get_by_text("Read it differently", exact=True).click()
    page.locator("[name=time_column]").fill("Load")
    expect(page.locator("label:has([name=kind])")).to_contain_text("measurement, maxima")
    click(page, "Read again")
    expect(page.get_by_role("columnheader", name="Load")).to_contain_text("time")
    tick(page, "Do these groups differ?")
    page.get_by_label("Analyse separately by").select_option(label=MARKUP)
    expect(page.get_by_role("columnheader", name=MARKUP)).to_contain_text("group")
    report = report_on(page, "exponential")
    expect(report.get_by_role("heading", name=f"Group: {MARKUP}1")).to_be_visible()
    assert [frame.locator("img[src=x]").count() for frame in page.frames] == [0, 0]

    # An option that is typed in is in force, though nobody asks for the data to be read again.
    page.get_by_text("Read it differently", exact=True).click()
    page.locator("[name=time_column]").fill("Hours")
    expect(page.locator("#report")).to_be_hidden()
    click(page, "Make the report")
    expect(report.locator("tr", has_text=re.compile("^mean")).first).to_contain_text("mean14")


def test_a_stress_and_a_use_condition_reach_the_report(page):
    # Ten times the load gives a tenth of the life, so the median at a load of 1 is 5000 · ln 2.
    lives = {10: [200, 400, 600, 800], 100: [20, 40, 60, 80]}
    rows = "".join(f"{hours},{load}\n" for load in lives for hours in lives[load])
    page.get_by_label("Or paste columns").fill(f"Hours,Load\n{rows}")
    click(page, "Read these columns")
    page.get_by_role("combobox", name="Load").select_option("Inverse power (voltage, load)")
    expect(page.get_by_role("columnheader", name="Load")).to_contain_text("covariate")
    page.get_by_label("Use at Load").fill("1")
    expect(report_on(page, "exponential").locator(".lives")).to_contain_text("3466 hours")

    page.get_by_text("Title, methods and more").click()
    page.get_by_label("Title", exact=True).fill("Rig 4")
    # A correction in the box is what is analysed, though nobody asks for it to be read.
    page.get_by_label("Or paste columns").fill(f"Hours,Load\n{rows}".replace("800,", "2800,"))
    expect(page.locator("#report")).to_be_hidden()
    click(page, "Make the report")
    expect(page.locator("#account")).to_contain_text("2800")
    # The mean is now 1000 at a load of 10, and still 50 at 100: the median is 20,000 · ln 2.
    report = page.frame_locator("iframe")
    expect(report.locator(".lives")).to_contain_text(re.compile("13,?86"))
    expect(report.locator("h1")).to_have_text("Rig 4")

    page.evaluate(DROP, ["modes.csv", MODES])
    expect(page.locator("#lost")).to_contain_text("“Load” is no longer a stress")
    expect(page.get_by_label("Title", exact=True)).to_have_value("")
    page.get_by_label("Method for the bounds").select_option("wald")
    report_on(page, "Two competing causes (a Weibull for each failure mode)")
    expect(report.locator("body")).to_contain_text("Mode2 accounts for")
    expect(report.locator("body")).not_to_contain_text("Mode Mode")

    # No other column shows that the comma is the decimal mark.
    page.evaluate(DROP, ["gaps.csv", "Hours;Gap\n10;1,5\n30;1,5\n200;2,5\n600;2,5\n"])
    tick(page, "What is the life in use?")
    page.get_by_role("combobox", name="Gap").select_option("A life for each level")
    page.get_by_label("Use at Gap").select_option(index=2)
    expect(report_on(page, "exponential").locator(".lives")).to_contain_text("277.3 hours")


def test_advice_names_the_pages_controls(page):
    page.evaluate(DROP, ["zero.csv", "Hours\n0\n120\n250\n310\n480\n"])
    report_on(page, "weibull")
    model = "Some units dead on arrival (Weibull)"
    expect(page.get_by_role("alert")).to_contain_text(f"choose the model “{model}”")
    click(page, "Allow for units that are dead on arrival")
    report = page.frame_locator("iframe")
    expect(report.locator("body")).to_contain_text("About 20% of units are dead on arrival")
    expect(report.locator("body")).to_contain_text("Tick “Test the fit”")

    page.evaluate(DROP, ["none.csv", "Hours,Status\n300,running\n400,running\n"])
    report_on(page, "weibull")
    expect(page.get_by_role("alert")).to_contain_text("shape under “What I already know”")
    page.get_by_label("What I already know").select_option("The Weibull shape")
    page.get_by_label("Known shape").fill("2")
    # B10 is at least 500 · √(ln 0.9 / ln 0.05).
    expect(report_on(page, "weibull").locator(".lives")).to_contain_text("at least 93.77")


def test_a_model_that_raises_a_question_can_be_changed_instead(page):
    page.evaluate(DROP, ["seals.csv", "Hours,Status\n300,failed\n400,running\n"])
    report_on(page, "poisson")
    expect(page.locator("#account")).to_contain_text("more than one way")
    expect(report_on(page, "exponential").get_by_role("row", name="mean")).to_contain_text("700")


def test_every_control_that_advice_names_is_on_the_page(page, client):
    words = " ".join(page.locator("main").text_content().split())
    source = client.get("/app/advice.js").text
    named = {name for name in re.findall("“(.+?)”", source) if "$" not in name}
    # These make their controls only once there are data.
    words += client.get("/app/stresses.js").text + client.get("/app/decisions.js").text
    assert len(named) > 30
    assert [name for name in named if name not in words] == []


def messages_of_the_service():
    """Every string in the source. Python has joined those that run over several lines."""
    trees = (ast.parse(path.read_text()) for path in (ROOT / "service").rglob("*.py"))
    nodes = (node for tree in trees for node in ast.walk(tree))
    return [n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)]


def test_every_wording_that_advice_replaces_is_in_a_message(page):
    unused = """async text => (await import("/app/advice.js")).WORDINGS.filter(([api, own]) => {
      const before = text;
      text = text.replaceAll(api, own);
      return typeof api === "string" && text === before;
    })"""
    assert page.evaluate(unused, "\n".join(messages_of_the_service())) == []

    both = """async text => {
      const { forThePage, reportForThePage } = await import("/app/advice.js");
      return [forThePage(text), reportForThePage(text)];
    }"""
    advice = "the 7% point. Choose the model “Only a fraction can fail” instead"
    assert page.evaluate(both, "the 0.07 quantile. Fit limited(weibull) instead") == [advice] * 2


def test_a_bad_cell_is_named(page):
    page.get_by_label("Drop a file").set_input_files(ROOT / "tests/reference/files/bad_cell.csv")
    expect(page.get_by_role("alert")).to_contain_text("Row ")
    expect(page.get_by_role("button", name="Make the report")).to_be_hidden()


def test_cancelling_stops_the_work(page, service):
    page.get_by_label("Drop a file").set_input_files(PUMPS)
    page.get_by_text("Title, methods and more").click()
    page.get_by_label("Method for the bounds").select_option("bootstrap")
    for cancel in (lambda: click(page, "Cancel"), lambda: page.keyboard.press("Escape")):
        report_on(page, "Compare every family (slower)")
        expect(page.get_by_role("progressbar", name="Fitting")).to_be_visible()
        wait_until(lambda: service.metric("hazfit_requests_in_flight"))

        cancel()
        expect(page.get_by_role("alert")).to_contain_text("Cancelled")
        expect(page.get_by_role("progressbar")).to_be_hidden()
        wait_until(lambda: not service.metric("hazfit_requests_in_flight"))


def test_with_a_key_under_a_prefix_from_swagger_ui(browser, tmp_path):
    with (
        Service(tmp_path, workers=1, api_keys="the-key", root_path="/tools/life") as service,
        visit(browser, prefixed := f"{service.url}/tools/life") as page,
    ):
        page.route(  # As the proxy would.
            f"{prefixed}/**",
            lambda route: route.continue_(url=route.request.url.replace(prefixed, service.url)),
        )
        page.goto(f"{prefixed}/docs")
        page.goto(page.locator("a", has_text="the page for people").evaluate("a => a.href"))
        key = page.get_by_label("API key")
        expect(key).to_be_focused()
        page.get_by_label("Drop a file").set_input_files(PUMPS)
        key.fill("another-key")
        key.press("Enter")
        expect(page.locator("#key-form")).to_contain_text("did not accept")
        key.fill("the-key")
        key.press("Enter")
        expect(page.locator("#account")).to_contain_text("27 failed")
        expect(page.get_by_role("option", name="gompertz", exact=True)).to_be_attached()
        expect(key).to_be_hidden()
        assert page.evaluate("localStorage.length + sessionStorage.length") == 0


def test_the_page_is_served_under_a_strict_policy(client):
    policy = client.get("/app").headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
    assert client.get("/app/", follow_redirects=True).url.path == "/app"
    assert client.get("/app/page.py").json()["code"] == "not_found"
