"""Typed options, the version, how results print, and a fit's distribution."""

import inspect
import pickle
from dataclasses import fields
from html.parser import HTMLParser

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

import hazfit
from hazfit.cli import app
from hazfit.requests.arguments import ForecastArguments, ReplacementArguments

RANDOM = np.random.default_rng(3)
TIMES = 1000 * RANDOM.weibull(2, 60)
DATA = {"failures": TIMES, "right_censored": [900] * 10}
GIVEN = {"model": "weibull", "parameters": {"shape": 2, "scale": 1000}}
OTHER = {"model": "lognormal", "parameters": {"mu": 5, "sigma": 0.5}}
MARKUP = "<script>$x$\x1b[2J"
VOLTS = np.repeat([10.0, 20.0], 30)
ACCELERATED = {
    "columns": {
        "time": TIMES * 100 / VOLTS**2,
        "failed": [True] * 60,
        "covariates": {"volts": VOLTS},
    }
}
POWER_LAW = {"family": "weibull", "terms": [{"covariate": "volts", "relation": "log"}]}
CALLS = {
    "compare": lambda: hazfit.compare(DATA),
    "contrast": lambda: hazfit.contrast(ACCELERATED, "weibull", by="volts"),
    "demonstration": lambda: hazfit.demonstration(
        reliability=0.9, mission_time=100, confidence=0.9, shape=2, units=10
    ),
    "describe": lambda: hazfit.describe(DATA),
    "evaluate": lambda: hazfit.evaluate(**GIVEN, times=range(1, 500), quantiles=[0.1]),
    "fit": lambda: hazfit.fit(DATA, "weibull"),
    "forecast": lambda: hazfit.forecast(DATA, "weibull", horizons=[10, 100], replicates=19),
    "maximum_entropy": lambda: hazfit.maximum_entropy(1, 0.5, 2),
    "measures": lambda: hazfit.measures(**GIVEN),
    "plan": lambda: hazfit.plan(**GIVEN, duration=500, units=20, replicates=19),
    "predict": lambda: hazfit.predict(**GIVEN, units=range(5000), horizons=[100]),
    "read": lambda: hazfit.read({"hours": TIMES}),
    "replacement": lambda: hazfit.replacement(DATA, "weibull", planned_cost=1, failure_cost=9),
    "sample": lambda: hazfit.sample(**GIVEN, size=5000),
    "simulate": lambda: hazfit.simulate(**GIVEN, sample_sizes=[20], replicates=20),
    "stochastic_order": lambda: hazfit.stochastic_order(GIVEN, OTHER),
    "stress_strength": lambda: hazfit.stress_strength(GIVEN, OTHER),
    "system": lambda: hazfit.system({"a": GIVEN}, {"parallel": ["a", "a"]}),
}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, _):
        self.tags.add(tag)

    def handle_data(self, text):
        self.text += text


@pytest.mark.parametrize(
    ("name", "arguments"), [("forecast", ForecastArguments), ("replacement", ReplacementArguments)]
)
def test_a_decisions_declared_arguments_are_the_real_ones(name, arguments):
    public = inspect.signature(getattr(hazfit, name)).parameters
    assert public.keys() - {"options"} == {field.name for field in fields(arguments)}


def test_there_is_one_version(client):
    assert CliRunner().invoke(app, ["--version"]).output == f"hazfit {hazfit.__version__}\n"
    assert client.get("/openapi.json").json()["info"]["version"] == hazfit.__version__


def test_every_function_with_an_answer_is_tried():
    others = {"InputError", "families", "family", "generators", "load", "plot", "report"}
    assert CALLS.keys() == set(hazfit.__all__) - others


@pytest.mark.parametrize("name", CALLS)
def test_an_answer_prints_in_brief_and_displays(name):
    result = CALLS[name]()
    lines = repr(result).splitlines()
    assert 1 < len(lines) < 50
    assert max(map(len, lines)) <= 110
    assert "".join(Page(result._repr_html_()).text.split()) == "".join(str(result).split())


def test_a_fit_prints_its_figures_and_its_warnings():
    fit = hazfit.fit([100, 200, 600], "exponential")
    assert ["mean", "300"] in [line.split()[:2] for line in repr(fit).splitlines()]
    assert "Warning (small_sample_wald)" in repr(fit)
    assert repr(fit.quantiles[0]).startswith("Quantile(estimate=3.01510")


def test_a_users_text_stays_text():
    levels = {"time": TIMES, "failed": [True] * 60, "covariates": {MARKUP: ["a", MARKUP] * 30}}
    fit = hazfit.fit({"columns": levels}, {"family": "weibull", "terms": [{"covariate": MARKUP}]})
    page = Page(fit._repr_html_())
    assert "script" not in page.tags
    assert "<script>$x$\\x1b[2J" in page.text
    assert "\x1b" not in repr(fit)


def test_the_distribution_is_scipys_at_the_estimates():
    fit = hazfit.fit(DATA, "weibull")
    ours = pickle.loads(pickle.dumps(fit.distribution))
    theirs = stats.weibull_min(fit.estimates["shape"], scale=fit.estimates["scale"])
    times = [[-1, 0, 1e-9, 700], [5000, 1e6, np.nan, 1e100]]
    fractions = [-0.1, 0, 1e-30, 0.3, 1, 1.1, np.nan]
    for name, values in {"cdf": times, "sf": times, "pdf": times, "ppf": fractions}.items():
        expected = getattr(theirs, name)(values)
        np.testing.assert_allclose(getattr(ours, name)(values), expected, rtol=1e-11, strict=True)
        assert isinstance(getattr(ours, name)(0.5), float)
        assert getattr(ours, name)([]).shape == (0,)
    assert stats.kstest(ours.rvs(20_000, random_state=1), theirs.cdf).pvalue > 0.01
    assert ours.rvs((2, 3), random_state=1).tolist() == ours.rvs((2, 3), 1).tolist()
    assert isinstance(ours.rvs(), float)
    assert "distribution" not in fit.to_dict()


@pytest.mark.parametrize(
    "model",
    [
        "normal",
        "gamma",
        "weibull_3p",
        {"family": "weibull", "generators": ["limited"]},
        {"family": "weibull", "generators": ["dead_on_arrival"]},
        {"family": "mixture", "components": ["weibull", "lognormal"]},
        {"family": "competing", "components": ["weibull", "exponential"]},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:The fit")
def test_every_kind_of_model_has_a_distribution(model):
    dead = [0.0] * 3 * ("dead_on_arrival" in str(model))
    fit = hazfit.fit({"failures": [*TIMES, *dead], "right_censored": [3000] * 10}, model)
    law, fractions = fit.distribution, np.array([0.1, 0.5])
    lives = law.ppf(fractions)
    assert lives == pytest.approx([life.estimate for life in fit.quantiles[2:]])
    assert law.cdf(lives) == pytest.approx(fractions)
    assert law.pdf(lives) == pytest.approx((law.sf(lives - 0.01) - law.sf(lives + 0.01)) / 0.02)
    assert (law.rvs(4000, random_state=2) <= lives[1]).mean() == pytest.approx(0.5, abs=0.03)


def test_the_distribution_is_where_the_lives_are():
    fit = hazfit.fit(ACCELERATED, POWER_LAW, at=[{"volts": 5}])
    assert fit.distribution.ppf(0.1) == pytest.approx(fit.quantiles[2].estimate)
    ratio = fit.distribution.at({"volts": 15}).ppf(0.1) / fit.distribution.ppf(0.1)
    assert ratio == pytest.approx(3 ** fit.estimates["life.volts"])
    assert "Lives are at volts = 5" in repr(fit)
    with pytest.raises(hazfit.InputError, match="Did you mean 'volts'"):
        fit.distribution.at({"volt": 15})


def test_a_fit_with_no_estimate_says_so():
    weibayes = hazfit.fit({"right_censored": TIMES}, {"family": "weibull", "fixed": {"shape": 2}})
    with pytest.raises(hazfit.InputError, match="no estimate"):
        _ = weibayes.distribution
    with pytest.warns(UserWarning, match="boundary"):
        _ = hazfit.fit(TIMES, "lomax").distribution
