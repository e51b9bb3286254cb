"""Components, partial populations, cutoffs and weights, against SciPy and formulas worked here."""

import numpy as np
import pytest
from scipy import integrate, stats

from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.reporting import findings
from hazfit.reporting.analysis import Question
from hazfit.reporting.plots import Scene, given_curve, make_plot
from hazfit.reporting.tables import estimate_tables
from tests.reporting.scenes import FAILURES, columns, labelled, plot_of, xy

EARLY, LATE = stats.weibull_min(0.8, scale=900), stats.weibull_min(4, scale=500)
BOTH = {"1.shape": 0.8, "1.scale": 900, "2.shape": 4, "2.scale": 500}
OF_LATE = {"shape": 4, "scale": 500}
MODES = {
    "family": "competing",
    "components": [{"family": "exponential", "mode": mode} for mode in ("Surge", "Wear")],
}
BY_MODE = columns([1, 2, 3, 4, 10], mode=["Surge", "Wear", "Wear", "Surge", "Wear"])
LIMITED = {"family": "weibull", "generators": ["limited"]}
DEAD = {"family": "weibull", "generators": ["dead_on_arrival"]}
PLAIN_KINDS = ("probability", "density", "cdf", "survival", "hazard", "pp", "qq", "residuals")


def given(kind, model, parameters, data=None):
    sample = data and Sample.of(data)
    return make_plot(kind, Scene(sample=sample, given=[given_curve(model, parameters)]))


def reported(data, model=None, **options):
    return Question(model=model, options=options).for_report().answer(data)


def middles(law, count):
    return law.ppf((np.arange(count) + 0.5) / count)


@pytest.mark.parametrize(
    ("kind", "label", "function"),
    [
        ("probability", "Component 2 alone", LATE.cdf),
        ("survival", "Component 2 alone", LATE.sf),
        ("cdf", "Due to component 2", lambda t: 0.7 * LATE.cdf(t)),
        ("density", "Due to component 2", lambda t: 0.7 * LATE.pdf(t)),
    ],
)
def test_a_mixture_shows_its_components(kind, label, function):
    model = {"family": "mixture", "components": ["weibull", "weibull"]}
    x, y = labelled(given(kind, model, BOTH | {"1.weight": 0.3}), "curve", label)
    assert y == pytest.approx(function(x), rel=1e-6, abs=1e-12)


def test_competing_components_show_their_hazards_and_their_incidence():
    model = {"family": "competing", "components": ["weibull", "weibull"]}
    x, y = labelled(given("hazard", model, BOTH), "curve", "Due to component 1")
    assert y == pytest.approx(EARLY.pdf(x) / EARLY.sf(x))
    x, y = labelled(given("cdf", model, BOTH), "curve", "Due to component 2")
    incidence = [integrate.quad(lambda t: LATE.pdf(t) * EARLY.sf(t), 0, end)[0] for end in x[::60]]
    assert y[::60] == pytest.approx(incidence, abs=1e-6)


def test_a_modes_points_take_other_failures_as_suspensions():
    plot = plot_of("probability", BY_MODE, MODES, interval_method="wald")
    x, y = labelled(plot, "points", "Mode Surge alone")
    ranks = np.array([1, 1 + (6 - 1) / 3])  # Johnson's.
    assert (x, y) == (pytest.approx([1, 4]), pytest.approx((ranks - 0.3) / 5.4))
    masked = columns([1, 2, 3, 4, 10], mode=["Surge", "Wear", None, "Surge", "Wear"])
    plot = plot_of("probability", masked, MODES, interval_method="wald")
    assert [series.label for series in plot.series if series.role == "points"] == ["Failures"]


def test_the_report_gives_each_modes_share_and_the_life_without_it():
    # In 20 hours on test there were 2 surges and 3 failures from wear.
    analysis = reported(BY_MODE, MODES, times=[5], interval_method="wald")
    assert findings.remarks(analysis, "h")[0] == (
        "Mode Surge accounts for 40% of all failures, past and to come. "
        f"Designing it out would give a B10 life of {-np.log(0.9) / 0.15:.4} h."
    )
    tables = {
        table.title.split(", with 95")[0]: table.rows for table in estimate_tables(analysis, "h")
    }
    assert tables["Reliability with mode Wear designed out"][0][1] == f"{np.exp(-0.5):.2%}"
    assert tables["Units failed of mode Wear"][0][1] == f"{0.6 * -np.expm1(-1.25):.2%}"
    assert tables["Life of mode Surge alone (h)"][-1][:2] == ["mean", "10"]


def test_what_a_comparison_found_is_an_answer_and_no_doubt():
    times = np.append(middles(stats.weibull_min(3, scale=100), 30), middles(LATE, 70) * 2)
    analysis = reported(times, interval_method="wald")
    assert "about 30% fail early" in findings.remarks(analysis, None)[0]
    assert "fail early" not in " ".join(findings.doubts(analysis))
    scene = Scene(sample=analysis.sample, analysis=analysis)
    assert "about 30% fail early" in make_plot("hazard", scene).notes[0]


def test_a_limited_population_levels_off():
    plot = given("probability", LIMITED, OF_LATE | {"limited.fraction": 0.004})
    x, y = xy(plot, "curve")
    assert y == pytest.approx(0.004 * LATE.cdf(x))
    assert plot.y_axis.minimum < y[0] * 2 < 0.004 < plot.y_axis.maximum < 0.01
    assert labelled(plot, "reference", "Only 0.40% can ever fail")[1] == pytest.approx(0.004)


def test_a_life_that_is_never_reached_comes_with_the_bounds_on_the_fraction():
    data = {"failures": middles(LATE, 8), "right_censored": [5000] * 92}
    analysis = reported(data, LIMITED, interval_method="wald")
    assert findings.headline_lives(analysis, "h")[0].value == "never reached"
    # All that can fail have done so, which leaves a binomial: 8 of 100, bounded on its logit.
    lower, upper = stats.logistic.cdf(np.log(8 / 92) + np.array([-1.96, 1.96]) / np.sqrt(7.36))
    assert findings.remarks(analysis, "h")[0] == (
        "About 8.0% of units can ever fail; with 95% confidence, "
        f"at least {lower:.1%} and at most {upper:.0%}."
    )


def test_units_dead_on_arrival_count_in_fractions_and_not_in_rates():
    times = np.append(np.zeros(100), middles(LATE, 400))
    request = DEAD, OF_LATE | {"dead_on_arrival.fraction": 0.2}, columns(times, stop=600)
    paper = given("probability", *request)
    x, y = xy(paper, "points")
    assert paper.x_axis.scale == "log"
    assert y == pytest.approx(0.2 + 0.8 * LATE.cdf(x), abs=0.002)
    edges, heights = xy(given("density", *request), "bars")
    assert heights * np.diff(edges) == pytest.approx(0.8 * np.diff(LATE.cdf(edges)), abs=0.003)
    assert xy(given("hazard", *request), "bars")[1][0] < 1e-3
    ttt = given("ttt", *request)
    x, y = xy(ttt, "points")
    assert np.interp(y[1:], *xy(ttt, "curve")[::-1]) == pytest.approx(x[1:], abs=0.01)
    b10, _ = findings.headline_lives(reported(request[2], DEAD, interval_method="wald"), "h")
    assert (b10.value, b10.bounds[-16:]) == ("0 h", "dead on arrival.")


def test_every_plot_allows_for_a_cutoff_or_refuses_it():
    times = middles(LATE, 2000)
    times = times[times <= 450]
    request = "weibull", OF_LATE, columns(times, cutoff=[450] * len(times))
    x, y = xy(given("probability", *request), "points")
    assert y == pytest.approx(LATE.cdf(x), abs=1e-3)
    assert xy(given("survival", *request), "steps")[1][-1] == pytest.approx(LATE.sf(450))
    for kind, tolerance in (("pp", 1e-3), ("qq", 1)):
        x, y = xy(given(kind, *request), "points")
        assert x == pytest.approx(y, abs=tolerance)
    x, y = xy(given("residuals", *request), "points")
    assert y == pytest.approx(stats.expon.cdf(x), abs=2e-3)
    for kind, whole in (("density", LATE.cdf), ("hazard", lambda t: -LATE.logsf(t))):
        edges, heights = xy(given(kind, *request), "bars")
        assert heights * np.diff(edges) == pytest.approx(np.diff(whole(edges)), abs=2e-3)
    with pytest.raises(InputError, match="cutoff"):
        given("ttt", *request)


@pytest.mark.parametrize(
    ("kind", "role"),
    [("survival", "steps"), ("density", "bars"), ("ttt", "points"), ("ttt", "curve")],
)
def test_a_whole_weight_is_drawn_as_a_count(kind, role):
    weighted, counted = (
        given(kind, "weibull", OF_LATE, columns(FAILURES, 2000, **{name: [1, 3, 1, 1, 1, 1, 1, 2]}))
        for name in ("weight", "count")
    )
    assert np.concatenate(xy(weighted, role)) == pytest.approx(np.concatenate(xy(counted, role)))


def test_the_hazards_bars_are_weighted_failures_per_weighted_time():
    weights = np.array([0.5, 3, 1, 1, 2, 1, 1, 4])
    data = columns(FAILURES, weight=weights.tolist())
    edges, heights = xy(given("hazard", "weibull", OF_LATE, data), "bars")
    failed = weights @ (np.array(FAILURES) <= edges[1])
    assert heights[0] == pytest.approx(failed / (weights @ np.minimum(FAILURES, edges[1])))


@pytest.mark.parametrize("kind", [*PLAIN_KINDS, "ttt"])
def test_empty_rows_and_units_that_have_not_run_change_nothing(kind):
    rows = [{"lower": time, "upper": time} for time in FAILURES]
    idle = [{"lower": 0, "upper": None, "count": 5}, {"lower": 9e9, "upper": 9e9, "count": 0}]
    plain, padded = (
        given(kind, "weibull", OF_LATE, {"observations": r}) for r in (rows, rows + idle)
    )
    assert padded == plain


def test_residuals_need_a_failure():
    with pytest.raises(InputError, match="needs failures"):
        given("residuals", "weibull", OF_LATE, {"right_censored": [0, 0]})
