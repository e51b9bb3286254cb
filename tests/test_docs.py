"""The docs say what the code does."""

import doctest
import json
import math
import re
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import hazfit
from hazfit.analyses.compare.candidates import DEFAULT_FAMILIES
from hazfit.saved.format import Extent, SavedDraws, SavedFit, SavedModel
from tests.released.surface import run_command

BOLTZMANN = 8.617333262e-5
ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GUIDES = [page for page in PAGES if page.parent.name == "guides"]
TESTED_ELSEWHERE = ("app.md", "clients.md")
"""`tests/browser` and `tests/clients` follow these guides."""


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def output_of(command):
    result = run_command(command.replace("\\\n", ""))
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture
def beside_the_examples(tmp_path, monkeypatch):
    """Examples read `examples/` and write files, which must not land in the checkout."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)


def table_rows(page, heading):
    """The cells of the rows that start with code, from a heading to the next of its level."""
    text = (ROOT / "docs/reference" / page).read_text()
    section = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    lines = [line for line in section.splitlines() if line.startswith("| `")]
    rows = (re.split(r"(?<!\\)\|", line[1:-1]) for line in lines)
    return [[cell.strip().replace("\\|", "|") for cell in row] for row in rows]


def listed(parameters):
    return ", ".join(p.name + ("" if p.domain == "> 0" else f" ({p.domain})") for p in parameters)


def test_the_families_page_is_the_catalog():
    expected = [
        [
            ", ".join(f"`{name}`" for name in (entry.name, *entry.aliases)),
            listed(entry.parameters),
            entry.formula,
            " ".join("D" * (entry.name in DEFAULT_FAMILIES) + "P" * entry.has_probability_paper),
        ]
        for entry in hazfit.families()
    ]
    assert table_rows("models.md", "Families") == expected


def test_the_generators_page_is_the_catalog():
    expected = [[f"`{g.name}`", listed(g.parameters), g.formula] for g in hazfit.generators()]
    assert table_rows("models.md", "Generators") == expected


@pytest.mark.parametrize(
    "row", table_rows("models.md", "The same distributions in SciPy and R"), ids=lambda row: row[0]
)
def test_the_scipy_spelling_is_the_same_distribution(row):
    name, call = (cell.strip("`") for cell in row[:2])
    names = [parameter.name for parameter in hazfit.family(name).parameters]
    values = dict(zip(names, (0.3 if name == "geometric" else 1.3, 0.7, 0.4, 2), strict=False))
    scope = vars(stats) | values | {"lam": values.get("lambda"), "exp": math.exp}
    times = np.array([0.5, 1.0, 3.0])
    ours = [point.cdf for point in hazfit.evaluate(name, values, times).points]
    assert ours == pytest.approx(eval(call, scope).cdf(times), rel=1e-10)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_links_to_every_page():
    readme = PAGES[0].read_text()
    assert [name_of(page) for page in PAGES[1:] if f"({name_of(page)})" not in readme] == []


@pytest.mark.usefixtures("beside_the_examples")
@pytest.mark.parametrize(
    "page", [page for page in GUIDES if page.name not in TESTED_ELSEWHERE], ids=name_of
)
def test_the_examples_print_what_they_show(page):
    python = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(python, {}, page.name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert failed == 0
    sessions = blocks(page, "console")
    for session in sessions:
        command, shown = re.fullmatch(r"\$ hazfit (.*?[^\\])\n(.*)", session, re.DOTALL).groups()
        printed = "".join(f"{line.rstrip()}\n" for line in output_of(command).splitlines())
        # A line of three dots stands for any whole lines.
        pattern = r"(?:.*\n)*?".join(map(re.escape, re.split(r"^\.\.\.\n", shown, flags=re.M)))
        assert re.fullmatch(pattern, printed), printed
    assert attempted + len(sessions) > 0


@pytest.mark.usefixtures("beside_the_examples")
def test_the_commands_on_saved_fits_run():
    (script,) = blocks(ROOT / "docs/reference/cli.md", "sh")
    for command in re.split(r"^hazfit ", script, flags=re.MULTILINE)[1:]:
        assert "Estimate" in output_of(command)


def test_every_stored_field_is_documented():
    rows = table_rows("saved-fits.md", "The stored format")
    documented = {name for row in rows for name in re.findall(r"`(\w+)`", row[0])}
    records = (SavedFit, SavedModel, SavedDraws, Extent)
    assert documented == {field.name for record in records for field in fields(record)}


@pytest.mark.parametrize(
    ("relation", "life"),
    [
        ("arrhenius", lambda v, a, b: np.exp(a) * np.exp(b / BOLTZMANN / v)),
        ("eyring", lambda v, a, b: np.exp(b / BOLTZMANN / v + a) / v),
        ("log", lambda v, a, b: 1 / (np.exp(-a) * v**-b)),
    ],
)
def test_the_table_of_coefficients_gives_altas_life(relation, life):
    kelvin = [358.15] * 2 + [373.15] * 2 + [388.15] * 2
    columns = {"time": [900, 2500, 700, 1100, 150, 600], "failed": [1] * 6}
    term = {"covariate": "v", "relation": relation, "unit": None if relation == "log" else "kelvin"}
    fit = hazfit.fit(
        {"columns": columns | {"covariates": {"v": kelvin}}},
        {"family": "weibull", "terms": [term]},
        at=[{"v": 320}],
        quantiles=[1 - math.exp(-1)],
    )
    expected = life(320, fit.intercept.estimate, fit.estimates["life.v"])
    assert fit.quantiles[0].estimate == pytest.approx(expected, rel=1e-9)


def test_the_readmes_request_gives_the_answer_that_it_shows(service):
    readme = (ROOT / "README.md").read_text()
    request = json.loads(re.search(r"-d '(.*?)'", readme, re.DOTALL)[1])
    shown = json.loads(re.search(r"```json\n(.*?)```", readme, re.DOTALL)[1])
    assert_contains(service.client.post("/v1/fit", json=request).json(), shown)


def assert_contains(answer, shown):
    if isinstance(shown, dict):
        for key, part in shown.items():
            assert_contains(answer[key], part)
    elif isinstance(shown, list):
        for ours, part in zip(answer, shown, strict=True):
            assert_contains(ours, part)
    elif isinstance(shown, str):
        assert answer == shown
    else:
        assert answer == pytest.approx(shown, rel=5e-3)
