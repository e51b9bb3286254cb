"""What the report and the terminal say of a result."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from hazfit.distributions.support import POSITIVE_TIMES
from hazfit.fitted.fitted import Fitter
from hazfit.quantities.of_lifetimes import Lives
from hazfit.reporting import findings
from hazfit.reporting.analysis import Question
from hazfit.reporting.plots import Scene, make_plot
from hazfit.reporting.tables import estimate_tables, ranking_table
from hazfit.reporting.text import number, numbers, percent, printable
from tests.references import dataset
from tests.reporting.scenes import CENSORED, FAILURES, INSPECTED, KNOWN_SHAPE, NO_FAILURES


def answered(data, **question):
    return Question(**question).for_report().answer(data)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (3137.24, "3137"),
        (26296.8, "26297"),
        (9999.7, "10000"),
        (1.05846, "1.058"),
        (-0.0, "0"),
        (1.23456e-7, "1.235e-7"),
        (6.2e21, "6.2e21"),
        (None, "–"),
    ],
)
def test_a_number(value, text):
    assert number(value) == text


def test_close_bounds_and_high_reliabilities_keep_the_digits_that_matter():
    assert numbers(1000.0412, 1000.0288, 1000.0536) == ["1000.041", "1000.029", "1000.054"]
    assert percent(0.99999987) == "99.999987%"
    assert [percent(p) for p in (0.1, 0.95, 1)] == ["10%", "95%", "100%"]


def test_hidden_characters_are_spelled_out_and_others_are_kept():
    assert printable("a\x1b[2J\r\n\x9b\u202e\ud800") == r"a\x1b[2J\r\n\x9b\u202e\ud800"
    assert printable("Läufe\u00a0時間 <b>") == "Läufe\u00a0時間 <b>"


def test_the_headline_lives_are_there_whatever_quantiles_were_asked_for():
    options = {"quantiles": [0.3], "interval_method": "wald"}
    analysis = answered(CENSORED, model="exponential", options=options)
    # The mean life is 17652.5 hours on test over 8 failures; its bounds are e^(±1.96/√8) times it.
    b10, median = findings.headline_lives(analysis, "h")
    assert (b10.name, b10.value) == ("B10 life", "232.5 h")
    assert b10.bounds == "With 95% confidence, between 116.3 and 464.9 h."
    assert (median.name, median.value) == ("Median life", "1529 h")
    lives = estimate_tables(analysis, "h")[1]
    assert [row[:2] for row in lives.rows] == [
        ["B10", "232.5"],
        ["B30", "787"],
        ["B50 (median)", "1529"],
        ["mean", "2207"],
    ]


def test_a_fit_with_no_maximum_puts_no_life_forward():
    alone = answered(dataset("turbocharger"), model="burr_xii")
    assert "no estimate to rely on" in findings.verdict(alone)
    assert findings.headline_lives(alone, None) == []
    assert estimate_tables(alone, None)[0].headings[1] == "Best point found"
    ranked = answered(dataset("turbocharger"), models=["burr_xii"])
    assert findings.verdict(ranked) == "No model can be recommended for these data."
    assert findings.headline_lives(ranked, None) == []
    assert ranking_table(ranked.comparison).rows[0][-3:] == ["–", "–", "–"]


def test_no_failures_give_only_a_lower_bound():
    # √(230000 / −ln 0.05) · √(−ln 0.9)
    b10, _ = findings.headline_lives(answered(NO_FAILURES, model=KNOWN_SHAPE), None)
    assert (b10.value, b10.bounds) == ("no estimate", "With 95% confidence, at least 89.94.")


def test_the_best_of_poor_models_is_doubted():
    middles = stats.norm.ppf((np.arange(40) + 0.5) / 40)
    two_modes = np.append(10 + middles, 100 + middles)
    poor = answered(two_modes, models=["weibull", "lognormal"])
    assert findings.verdict(poor).endswith("But the data contradict it.")
    assert [doubt.startswith("The data contradict") for doubt in findings.doubts(poor)].count(
        True
    ) == 1
    assert findings.doubts(poor)[0].startswith("The data contradict")
    good = answered(10 + middles, model="normal")
    assert "contradict" not in " ".join([findings.verdict(good), *findings.doubts(good)])


def test_the_census_counts_units_and_not_rows():
    assert findings.census(answered(INSPECTED, model="weibull")) == (
        "The data hold 50 units: 40 failed within known bounds, 10 still working when last seen."
    )


def test_bounds_are_auto_unless_chosen_and_the_report_names_them():
    analysis = answered(CENSORED, model="exponential")
    assert findings.remarks(analysis, None) == ["The bounds are by the exact method."]
    assert "too narrow" not in " ".join(findings.doubts(analysis))
    # With 8 failures and no stop at the last, the degrees of freedom are 18 below and 16 above.
    b10 = next(life for life in analysis.lead.quantiles if life.p == 0.1)
    ratios = np.array([b10.lower, b10.upper]) / b10.estimate
    assert 16 / ratios == pytest.approx(stats.chi2.ppf([0.975, 0.025], [18, 16]), 1e-4)
    profiled = findings.remarks(answered(CENSORED, model="weibull"), None)
    assert profiled == ["The bounds are by the profile-likelihood method."]
    chosen = answered(CENSORED, model="exponential", options={"interval_method": "wald"})
    assert findings.remarks(chosen, None) == ["The bounds are by the Wald method."]
    shifted = answered(FAILURES, model="exponential_2p")
    assert findings.remarks(shifted, None) == ["The bounds are by the exact method."]


def test_the_numbers_shown_are_those_of_a_whole_comparison():
    models, options = ["weibull", "lognormal", "gamma"], {"times": [800], "interval_method": "auto"}
    shown = answered(CENSORED, models=models, options=options).comparison
    whole = Question(models=models, options=options).answer(CENSORED).comparison
    assert shown.ranking[0] == whole.ranking[0]
    assert shown.warnings == whole.warnings
    for name in ("quantiles", "reliability"):
        bounds = ([(e.lower, e.upper) for e in getattr(c.averaged, name)] for c in (shown, whole))
        np.testing.assert_allclose(*bounds, rtol=1e-4)


def test_a_band_from_the_reports_own_bootstrap_is_that_of_a_new_one():
    options = {"interval_method": "bootstrap", "replicates": 99}
    analysis, target = (
        answered(CENSORED, model="gamma", options=options),
        Lives([0.2], POSITIVE_TIMES),
    )
    travelled = pickle.loads(pickle.dumps(analysis))
    new = replace(analysis, fitter=Fitter(analysis.sample, analysis.options))
    assert analysis.lead.bootstrap.replicates == 99
    expected = new.bounds(target)[:2]
    assert np.isfinite(expected).all()
    for own in (analysis, travelled):
        np.testing.assert_allclose(own.bounds(target)[:2], expected)


def test_a_bound_that_was_not_found_is_not_called_limitless():
    options = {"interval_method": "bootstrap", "replicates": 19, "confidence": 0.99}
    analysis = answered(FAILURES, model="weibull", options=options)
    assert estimate_tables(analysis, None)[1].rows[0][2:] == ["not computed", "not computed"]
    assert "could not be computed" in findings.headline_lives(analysis, None)[0].bounds


def test_one_inspection_puts_no_model_forward():
    rows = [{"lower": 0, "upper": 100, "count": 60}, {"lower": 100, "upper": None, "count": 140}]
    analysis = answered({"observations": rows})
    assert findings.verdict(analysis) == "No model can be recommended for these data."
    assert estimate_tables(analysis, None) == []
    plot = make_plot("survival", Scene(sample=analysis.sample, analysis=analysis))
    assert not {"lower", "upper"} & {series.role for series in plot.series}


def test_a_mode_keeps_its_own_name():
    modes = ["Mode1", "Wear"] * 3
    columns = {"time": [90, 107, 124, 141, 158, 175], "failed": [True] * 6, "mode": modes}
    components = [{"family": "weibull", "mode": mode} for mode in modes[:2]]
    model = {"family": "competing", "components": components}
    analysis = answered({"columns": columns}, model=model, options={"interval_method": "wald"})
    doubts = findings.doubts(analysis)
    assert any(d.startswith("'Mode1' has only about 3 failures. Mode 'Wear' has") for d in doubts)
    titles = " ".join(table.title for table in estimate_tables(analysis, None))
    assert "Life of Mode1 alone" in titles
    assert "Life of mode Wear alone" in titles


def test_a_comparison_with_no_failures_says_once_what_would_help():
    analysis = answered(NO_FAILURES)
    assert "takes the failure rate to be constant" in findings.doubts(analysis)[0]
    notes = ranking_table(analysis.comparison).notes
    assert sum("No unit failed" in note for note in notes) == 1
