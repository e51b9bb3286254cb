"""Plots and words for models with terms, against least squares, SciPy and formulas worked here."""

import numpy as np
import pytest
from scipy import stats

from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.reporting import findings
from hazfit.reporting.analysis import Question
from hazfit.reporting.drawing import draw
from hazfit.reporting.plots import fit_and_plot, given_curve
from hazfit.reporting.plots.axes import shares
from hazfit.reporting.tables import estimate_tables
from tests.reporting.scenes import (
    ARRHENIUS,
    AT_USE,
    HEATS,
    MARKUP,
    OVEN_LIVES,
    OVENS,
    arrhenius,
    columns,
    labelled,
    texts_in,
    xy,
)

# On complete lognormal data, maximum likelihood is least squares on the logs.
LINE = stats.linregress(arrhenius(HEATS), np.log(OVEN_LIVES))
ERRORS = np.log(OVEN_LIVES) - LINE.intercept - LINE.slope * arrhenius(HEATS)
SIGMA = np.sqrt(np.mean(ERRORS**2))
RANKS_OF_8 = (np.arange(8) + 0.7) / 8.4


def law_at(heat):
    return stats.lognorm(SIGMA, scale=np.exp(LINE.intercept + LINE.slope * arrhenius(heat)))


def drawn(kind, data=OVENS, terms=(ARRHENIUS,), model="lognormal", covariate=None, **options):
    options = {"interval_method": "wald", "at": [AT_USE], **options}
    models = options.pop("models", None)
    question = Question(model=model, models=models, terms=terms, options=options)
    return fit_and_plot(
        kind,
        Sample.of(data),
        question,
        [],
        title=None,
        unit=None,
        parameter=None,
        covariate=covariate,
    )


def given(kind, model, parameters, data, **options):
    curves, question = [given_curve(model, parameters)], Question(options=options)
    sample = data and Sample.of(data)
    return fit_and_plot(kind, sample, question, curves, title=None, unit=None, parameter=None)


def reported(data=OVENS, **options):
    question = Question(model="lognormal", terms=[ARRHENIUS], options=options)
    return question.for_report().answer(data)


def test_each_condition_has_its_own_points_and_line_and_use_has_the_band():
    plot = drawn("probability")
    for heat in (60, 80, 100):
        x, y = labelled(plot, "points", f"heat = {heat}")
        assert (x, y) == (
            pytest.approx(np.sort(OVEN_LIVES[heat == HEATS])),
            pytest.approx(RANKS_OF_8),
        )
        x, y = labelled(plot, "curve", f"heat = {heat}")
        assert y == pytest.approx(law_at(heat).cdf(x), rel=1e-5)
    x, y = labelled(plot, "curve", "heat = 25 (use)")
    assert y == pytest.approx(law_at(25).cdf(x), rel=1e-5)
    assert plot.x_axis.maximum >= x.max()
    (lower, p), (upper, _) = xy(plot, "lower"), xy(plot, "upper")
    assert np.sqrt(lower * upper) == pytest.approx(law_at(25).ppf(p), rel=1e-5)


def test_the_band_on_median_life_against_stress_is_the_regressions():
    plot = drawn("life_stress", quantiles=[0.5])
    heat, life = xy(plot, "curve")
    assert (heat[0], heat[-1]) == pytest.approx((25, 100))
    assert life == pytest.approx(law_at(heat).median(), rel=1e-5)
    assert np.diff(np.log(life)) / np.diff(shares(plot.x_axis, heat)) == pytest.approx(
        np.log(life[-1] / life[0]) / np.ptp(shares(plot.x_axis, heat))
    )
    heat, lower = xy(plot, "lower")
    x = arrhenius(HEATS)
    leverage = 1 / 24 + (arrhenius(heat) - x.mean()) ** 2 / (24 * x.var())
    margin = stats.norm.ppf(0.975) * SIGMA * np.sqrt(leverage)
    assert lower == pytest.approx(law_at(heat).median() * np.exp(-margin), rel=1e-4)
    assert sorted(zip(*xy(plot, "points"), strict=True)) == sorted(
        zip(HEATS, OVEN_LIVES, strict=True)
    )


@pytest.mark.parametrize(
    ("term", "x"),
    [
        ({"relation": "linear"}, np.positive),
        ({"relation": "log"}, np.log),
        ({"relation": "reciprocal"}, np.reciprocal),
        ({"relation": "arrhenius", "unit": "fahrenheit"}, lambda v: 1 / (v + 459.67)),
        ({"relation": "arrhenius", "unit": "kelvin"}, np.reciprocal),
    ],
)
def test_each_relation_has_its_own_axis(term, x):
    plot = drawn("life_stress", terms=[{"covariate": "heat", **term}])
    heat = np.array([25.0, 40, 70, 100])
    assert abs(stats.pearsonr(shares(plot.x_axis, heat), x(heat)).statistic) == pytest.approx(1)
    assert (np.diff(shares(plot.x_axis, heat)) > 0).all()
    assert any(text.startswith("heat") for text in texts_in(draw(plot, "svg")))


def test_residuals_are_each_units_cumulative_hazard():
    plot = drawn("residuals")
    for heat in (60, 80, 100):
        x, y = labelled(plot, "points", f"heat = {heat}")
        assert x == pytest.approx(-law_at(heat).logsf(np.sort(OVEN_LIVES[heat == HEATS])), rel=1e-4)
        assert y == pytest.approx(RANKS_OF_8)


def test_other_plots_carry_the_data_to_use_and_say_so():
    in_use = np.sort(law_at(25).median() * np.exp(ERRORS))
    assert xy(drawn("qq"), "points")[1] == pytest.approx(in_use, rel=1e-5)
    assert np.unique(xy(drawn("survival"), "steps")[0])[1:] == pytest.approx(in_use, rel=1e-5)
    for kind in ("cdf", "survival", "density", "hazard", "pp", "qq", "ttt"):
        assert "equivalent at heat = 25." in " ".join(drawn(kind).notes), kind


def test_a_model_without_terms_says_that_it_pools():
    for kind in ("probability", "survival", "hazard", "pp", "ttt", "residuals"):
        assert "differ in heat are pooled" in " ".join(drawn(kind, terms=(), at=[]).notes), kind
    apart = drawn("residuals", terms=(), at=[], covariate="heat")
    assert [s.label for s in apart.series[1:]] == ["heat = 60", "heat = 80", "heat = 100"]


def test_a_pooled_rival_is_not_set_against_one_condition():
    models = ["weibull", {"family": "lognormal", "terms": [ARRHENIUS]}]
    plot = drawn("survival", terms=(), model=None, models=models)
    assert [s.model.family for s in plot.series if s.role == "curve"] == ["lognormal"]
    assert plot.notes[0].endswith("not the first model's: weibull.")


def test_a_continuous_covariate_is_carried_and_its_residuals_go_in_thirds():
    load, times = np.arange(30.0), np.arange(30.0) % 7 + 1
    model = {"family": "exponential", "terms": [{"covariate": "load", "reference": 0}]}
    request = model, {"rate": 0.2, "life.load": -0.1}, columns(times, covariates={"load": load})
    plot = given("probability", *request, at=[{"load": 10}])
    assert xy(plot, "points")[0] == pytest.approx(np.sort(times * np.exp(0.1 * (load - 10))))
    x, _ = labelled(given("residuals", *request), "points", "load from 10 to 19")
    assert x == pytest.approx(np.sort((0.2 * times * np.exp(0.1 * load))[10:20]))


def test_a_history_is_carried_by_cumulative_exposure():
    steps = [{"until": 10, "covariates": {"volts": 1}}, {"until": None, "covariates": {"volts": 2}}]
    data = {"observations": [{"lower": t, "upper": t, "history": steps} for t in (4, 11, 15)]}
    term = {"covariate": "volts", "relation": "log", "reference": 1}
    request = {"family": "weibull", "terms": [term]}, {"shape": 2, "scale": 30, "life.volts": -3}
    assert xy(given("probability", *request, data), "points")[0] == pytest.approx([4, 18, 50])
    against = given("life_stress", *request, data)
    assert {series.role for series in against.series} == {"curve"}
    assert "under a history" in against.notes[0]
    on_hazard = {"family": "exponential", "terms": [term | {"on": "hazard"}]}
    residuals = given("residuals", on_hazard, {"rate": 0.1, "hazard.volts": 1}, data)
    assert xy(residuals, "points")[0] == pytest.approx([0.4, 1.2, 2])
    on_odds = {"family": "exponential", "terms": [term | {"on": "odds"}]}
    with pytest.raises(InputError, match="history"):
        given("residuals", on_odds, {"rate": 1, "odds.volts": 1}, data)


def test_levels_are_named_as_text_and_other_covariates_are_carried():
    terms = [{"covariate": MARKUP, "reference": "$a$"}, {"covariate": "load", "reference": 0}]
    values = {"rate": 1, f"life.{MARKUP}=_b": np.log(3), "life.load": np.log(0.5)}
    data = columns([1, 2, 3], covariates={MARKUP: ["$a$", "_b", "_b"], "load": [1, 2, 0]})
    curves = [given_curve({"family": "exponential", "terms": terms}, values)]
    plot = fit_and_plot(
        "life_stress",
        Sample.of(data),
        Question(),
        curves,
        title=None,
        unit=None,
        parameter=None,
        covariate=MARKUP,
    )
    assert xy(plot, "points") == (pytest.approx([0, 1, 1]), pytest.approx([2, 3, 8]))
    assert xy(plot, "curve")[1][[0, 3]] == pytest.approx(-np.log(0.9) * np.array([1, 3]))
    assert {"$a$", "_b", MARKUP} <= set(texts_in(draw(plot, "svg")))


def test_a_term_on_the_fraction_that_can_fail_is_shown_apart_or_refused():
    term = {"covariate": "lot", "on": "limited.fraction", "reference": "a"}
    model = {"family": "exponential", "generators": ["limited"], "terms": [term]}
    values = {"rate": 1, "limited.fraction": 0.2, "limited.fraction.lot=b": np.log(4)}
    data = columns([1, 9, 2, 9], stop=5, covariates={"lot": list("aabb")})
    x, y = labelled(given("cdf", model, values, data), "curve", "lot = b")
    assert y == pytest.approx(0.5 * stats.expon.cdf(x))
    with pytest.raises(InputError, match="can ever fail"):
        given("hazard", model, values, data)


def test_the_report_leads_with_life_in_use():
    analysis = reported(at=[AT_USE])
    _, median = findings.headline_lives(analysis, "h")
    assert (median.name, median.value) == (
        "Median life at heat = 25",
        f"{law_at(25).median():.0f} h",
    )
    assert "No use condition" not in " ".join(findings.remarks(analysis, "h"))
    tables = {table.title.split(",")[0]: table for table in estimate_tables(analysis, "h")}
    factors = {row[0]: float(row[1]) for row in tables["Acceleration factors"].rows}
    assert factors["heat = 100"] == pytest.approx(law_at(25).median() / law_at(100).median(), 1e-3)
    name, statistic, df, _ = tables["Likelihood-ratio checks"].rows[0]
    assert (name, df) == ("life.heat", "1")
    assert float(statistic) == pytest.approx(-24 * np.log(1 - LINE.rvalue**2), 1e-3)


def test_the_report_says_when_no_use_condition_was_given():
    analysis = reported(interval_method="wald")
    assert findings.headline_lives(analysis, None)[0].name == "B10 life at heat = 80"
    assert findings.remarks(analysis, None)[0].startswith("No use condition was given")
    assert "heat = 80 (reference)" in {s.label for s in drawn("probability", at=[]).series}


def test_failures_at_the_top_stress_alone_give_a_bound_and_no_limit():
    data = columns(OVEN_LIVES, np.where(HEATS == 100, np.inf, 800), covariates={"heat": HEATS})
    analysis = reported(data, at=[AT_USE], measures=[])
    assert findings.headline_lives(analysis, None) == []
    assert findings.remarks(analysis, None)[0].endswith("The data set no upper limit.")
    energy = next(row for row in estimate_tables(analysis, None)[0].rows if row[0] == "life.heat")
    assert float(energy[2]) > 0
    assert energy[3] == "no limit"
