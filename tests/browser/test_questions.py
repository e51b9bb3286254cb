"""Each of the page's questions, and its downloads. The data are made up."""

import csv
import json
import math
import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.api.calls import answer
from tests.browser.visits import DROP, click, report_on, tick

HOURS = [310, 460, 580, 690, 810, 950, 1130]
SEALS = "Hours,Status\n" + "".join(f"{t},failed\n" for t in HOURS) + "1200,running\n" * 3
MEAN = (sum(HOURS) + 3 * 1200) / len(HOURS)
CHART = """Month,Shipped,Feb 2024,Mar 2024,Apr 2024,May 2024
Jan 2024,1000,12,14,15,18
Feb 2024,1100,,13,14,16
Mar 2024,1200,,,12,15
Apr 2024,1150,,,,11
"""
# It lists the controls whose change, or change back, the report doesn't show.
CHANGE_EACH = """form => [...form.querySelectorAll("input:enabled, select:enabled")].filter(own => {
  const { value, checked, selectedIndex } = own;
  const isOutdated = () => {
    own.dispatchEvent(new Event("input", { bubbles: true }));
    return document.getElementById("report").matches(".outdated");
  };
  if (own.matches(".ask > .tick > *, #model")) return false; // These change other controls.
  if (own.type === "checkbox") own.checked = !checked;
  else if (own.options) own.selectedIndex = (selectedIndex + 1) % own.length;
  else own.value = "7";
  const isNoticed = isOutdated();
  Object.assign(own, { value, checked });
  return !isNoticed || isOutdated();
}).map(own => own.id || own.name)"""


def suppliers(first="Acme"):
    """The second one's seals last three times as long."""
    rows = [line.split(",") for line in SEALS.splitlines()[1:]]
    each = ((first, 1), ("Bolt", 3))
    lines = (f"{int(t) * times},{status},{name}\n" for name, times in each for t, status in rows)
    return "Hours,Status,Supplier\n" + "".join(lines)


def give(page, text, name="data.csv"):
    page.evaluate(DROP, [name, text])
    expect(page.get_by_role("heading", name="What do you want to know?")).to_be_visible()


def fill(page, texts):
    for label, text in texts.items():
        page.get_by_label(label).fill(text)


def figures(report, caption, row):
    table = report.locator("table", has=report.locator("caption", has_text=re.compile(caption)))
    line = table.first.locator("tr", has=report.get_by_role("rowheader", name=row, exact=True))
    line.wait_for()
    return [float(cell.rstrip("%")) for cell in line.locator("td").all_inner_texts()]


def shown(*values):
    """A report gives four digits or more."""
    return pytest.approx(list(values), rel=5e-4)


def of_route(client, route, text, **fields):
    form = {name: json.dumps(value).strip('"') for name, value in fields.items()}
    return answer(client.post(f"/v1/files/{route}", files={"file": text.encode()}, data=form))


def expect_first(page, question):
    expect(page.locator(".ask").first).to_contain_text(question)
    expect(page.get_by_role("checkbox", name=question)).to_be_checked()


def download(page, name):
    with page.expect_download() as started:
        click(page, name)
    return started.value.path()


def test_how_long_they_last(page):
    give(page, SEALS)
    expect_first(page, "How long do they last?")
    fill(page, {"Mission times": "250, 500", "Lives, as % failed": "2.5"})
    page.get_by_label("Confidence").select_option("0.9")
    report = report_on(page, "exponential")
    assert figures(report, "^Life.*90%", "B2.5")[:1] == shown(-MEAN * math.log(0.975))
    expect(report.locator(".lives")).to_contain_text(f"{math.exp(-500 / MEAN):.2%}")

    fill(page, {"Mission times": "2,5"})  # Two times, or one with a decimal comma?
    expect(page.locator("#report")).to_contain_text("Your choices have changed")
    expect(page.get_by_role("button", name="Download the report")).to_be_hidden()
    assert "a comma and a space" in page.locator("#times").evaluate("n => n.validationMessage")
    fill(page, {"Mission times": "250; 500"})
    expect(page.get_by_role("button", name="Download the report")).to_be_visible()
    tick(page, "When should we replace?")
    expect(page.locator("#report")).to_contain_text("Your choices have changed")


def test_whether_groups_differ_and_each_groups_forecast(page):
    give(page, suppliers())
    expect(page.locator(".ask").first).to_contain_text("Do these groups differ?")
    tick(page, "Do these groups differ?")
    page.get_by_label("Analyse separately by").select_option("Supplier")
    tick(page, "How many will fail")
    fill(page, {"Horizons": "100, 300", "Future shipments of Bolt": "50"})
    report = report_on(page, "exponential")
    contrast = report.locator(".opening", has_text="Do the groups differ?")
    expect(contrast).to_contain_text("the B10 life of Bolt is 3 times that of Acme")
    expect(contrast.locator("img")).to_have_count(1)
    for name, units, mean in (("Acme", 3, MEAN), ("Bolt", 53, 3 * MEAN)):
        expected = units * (math.exp(-100 / mean) - math.exp(-300 / mean))
        assert figures(report, "period, by group", f"{name}: 100 to 300")[:1] == shown(expected)

    page.get_by_role("checkbox", name="Do these groups differ?").uncheck()
    expect(page.locator("#lost")).to_contain_text("The future shipments “50”")
    expect(page.locator("#report")).to_contain_text("Your choices have changed")


def test_the_life_in_use_with_each_modes_own_relation(page, client):
    lives = [(t * k, load) for load, k in ((10, 9), (20, 3), (30, 1)) for t in [*HOURS, 1300]]
    rows = (f"{t},{load},{('Crack', 'Wear')[i % 2]}\n" for i, (t, load) in enumerate(lives))
    give(page, text := "Hours,Load,Failure mode\n" + "".join(rows))
    expect_first(page, "What is the life in use?")
    page.get_by_role("combobox", name="Load").select_option("Inverse power (voltage, load)")
    page.get_by_label("Load, for Wear").select_option("Exponential in the value")
    fill(page, {"Use at Load": "5"})
    page.get_by_text("Title, methods and more").click()
    page.get_by_label("Method for the bounds").select_option("wald")
    click(page, "Make the report")
    components = [
        {"family": "weibull", "mode": mode, "terms": [{"covariate": "Load", "relation": relation}]}
        for mode, relation in (("Crack", "log"), ("Wear", "linear"))
    ]
    model = {"family": "competing", "components": components}
    fit = of_route(client, "fit", text, model=model, at=[{"Load": 5}], quantiles=[0.1])
    (life,) = fit["predictions"][0]["quantiles"]
    found = figures(page.frame_locator("iframe"), "^Life at Load = 5", "B10")
    assert found == shown(life["estimate"], life["lower"], life["upper"])


def test_a_warranty_chart_leads_to_a_forecast(page, client):
    give(page, CHART)
    expect_first(page, "How many will fail or come back?")
    fill(page, {"Warranty limit": "6", "Cost of each claim": "85", "Future shipments": "900, 700"})
    report = report_on(page, "weibull")
    future = [{"start": 0, "count": 900}, {"start": 1, "count": 700}]
    asked = {"horizons": [3, 6, 9, 12], "age_limit": 6, "failure_cost": 85, "future": future}
    second = of_route(client, "forecast", CHART, model="weibull", **asked)["forecasts"][1]
    for caption, row, own in (
        ("Failures from now", "6", second),
        ("Failures in each period", "3 to 6", second["period"]),
        ("Cost from now", "6", second["cost"]),
    ):
        assert figures(report, caption, row) == shown(own["expected"], own["lower"], own["upper"])
    assert page.locator("#analysis-form").evaluate(CHANGE_EACH) == []


def test_when_to_replace_and_the_next_test_with_a_known_shape(page):
    give(page, SEALS)
    tick(page, "When should we replace?")
    tick(page, "What should the next test be?")
    page.get_by_label("What I already know").select_option("The Weibull shape")
    page.get_by_label("Work out").select_option("units")
    fill(page, {"Known shape": "2", "planned replacement": "200", "Cost of a failure": "1500"})
    fill(page, {"Duration": "800", "Units on test": "40"})
    click(page, "Make the report")
    report = page.frame_locator("iframe")

    scale = math.sqrt((sum(t**2 for t in HOURS) + 3 * 1200**2) / len(HOURS))
    ages = np.arange(0.005, 2000, 0.01)
    surviving = np.exp(-((ages / scale) ** 2))
    rates = (1500 - 1300 * surviving) / (0.01 * np.cumsum(surviving))
    assert figures(report, "Replace at", "Age")[:1] == shown(ages[rates.argmin()])
    assert figures(report, "Replace at", "Cost rate")[:1] == shown(rates.min())
    expect(report.get_by_alt_text("Cost of replacing at each age")).to_be_visible()
    # With the shape known, the variance of log life is 1 / (shape² · failures).
    failures = -40 * math.expm1(-((800 / scale) ** 2))
    factor = math.exp(1.959964 / (2 * math.sqrt(failures)))
    expect(report.locator("body")).to_contain_text(f"to within a factor of {factor:.2f},")
    assert page.locator("#analysis-form").evaluate(CHANGE_EACH) == []


def test_which_distribution_fits_numbers_that_are_not_lives(page):
    values = [-1.9, -1.1, -0.7, -0.4, -0.2, 0, 0.1, 0.3, 0.5, 0.8, 1.2, 1.8]
    give(page, "Offset\n" + "\n".join(map(str, values)))
    expect_first(page, "Which distribution fits these numbers?")
    page.get_by_label("The numbers are").select_option("measurement")
    expect(page.get_by_role("checkbox", name="When should we replace?")).to_be_disabled()
    fill(page, {"Percentiles": "97.5"})
    click(page, "Make the report")
    report = page.frame_locator("iframe")
    expect(report.locator(".ranking tbody th").first).to_have_text("normal")
    expected = np.mean(values) + 1.959964 * np.std(values)
    assert figures(report, "^Value under normal", "97.5th percentile")[:1] == shown(expected)


def test_ranges_bound_a_test_with_no_failures(page, client):
    give(page, text := "Hours,Status\n300,running\n400,running\n")
    page.get_by_label("What I already know").select_option("range")
    fill(page, {"Lowest shape": "1.5", "Highest shape": "3"})
    expect(page.get_by_label("Lowest B10 life")).to_have_attribute("required", "")
    fill(page, {"Lowest B10 life": "20", "Highest B10 life": "5000"})
    click(page, "Make the report")
    priors = {"shape": {"between": [1.5, 3]}, "life": {"p": 0.1, "between": [20, 5000]}}
    life = of_route(client, "fit", text, model={"family": "weibull", "priors": priors})
    life = life["quantiles"][2]
    found = figures(page.frame_locator("iframe"), "^Life under", "B10")
    assert found == shown(life["estimate"], life["lower"], life["upper"])


def test_a_typed_formula_and_its_saved_fit(page, client):
    give(page, SEALS)
    page.get_by_role("combobox", name="Model").select_option("A formula that I type")
    page.get_by_label("It gives").select_option("survival")
    fill(page, {"Write it in t": "exp(-t / exp(mu))", "Ranges": "mu: any"})
    click(page, "Make the report")
    assert figures(page.frame_locator("iframe"), "^Parameters", "mu")[:1] == shown(math.log(MEAN))
    assert page.locator("#analysis-form").evaluate(CHANGE_EACH) == []
    saved = json.loads(download(page, "Saved fit").read_text())
    predicted = answer(client.post("/v1/predict", json={"saved": saved, "times": [500]}))
    assert [predicted["reliability"][0]["estimate"]] == shown(math.exp(-500 / MEAN))


@pytest.mark.skipif(not shutil.which("curl"), reason="It needs curl.")
@pytest.mark.parametrize("is_pasted", [False, True])
def test_the_tables_and_the_curl_command_keep_text_as_text(page, tmp_path, is_pasted):
    name, title = '-it\'s "a"; $b, `c`.csv', '@title\'s "$HOME" `date` \\n;type=x'
    text = suppliers("=1+1's;@A1") if is_pasted else SEALS
    (tmp_path / name).write_text(text)
    if is_pasted:
        page.get_by_label("Or paste columns").fill(text)
        click(page, "Read these columns")
        tick(page, "Do these groups differ?")
        page.get_by_label("Analyse separately by").select_option("Supplier")
    else:
        give(page, text, name)
    page.get_by_text("Title, methods and more").click()
    page.get_by_label("Title", exact=True).fill(title)
    report = report_on(page, "exponential")
    expect(report.locator("h1")).to_have_text(title)

    with download(page, "Tables as CSV").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert [float(next(row for row in rows if row[:1] == ["mean"])[1])] == shown(MEAN)
    assert ("In detail: =1+1's;'@A1" in [row[0] for row in rows if row]) == is_pasted
    assert not [cell for row in rows for cell in row if re.search(r"(^|;)\s*[=+@]", cell)]

    command = ["sh", download(page, "curl command")]
    environment = os.environ | {"no_proxy": "*"}
    subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True)
    pages = (tmp_path / "report.html", download(page, "Download the report"))
    made, seen = (re.findall("<(?:h1|td).*", path.read_text()) for path in pages)
    assert made == seen
    assert len(made) > 5
