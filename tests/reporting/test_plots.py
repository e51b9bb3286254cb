"""The numbers of each plot, against SciPy and against formulas worked here."""

import json
from typing import get_args

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.distributions.catalog.families import FAMILIES
from hazfit.reporting.analysis import Question
from hazfit.reporting.plots import PlotKind, Scene, make_plot
from hazfit.reporting.plots.curves import given_curve
from tests.references import dataset
from tests.reporting.scenes import (
    CENSORED,
    FAILURES,
    INSPECTED,
    KNOWN_SHAPE,
    NO_FAILURES,
    SUSPENSIONS,
    plot_of,
    scene_of,
    xy,
)

LAW = stats.weibull_min(1.5, scale=1000)
GIVEN = [given_curve("weibull", {"shape": 1.5, "scale": 1000})]
TIME_ON_TEST = sum(FAILURES + SUSPENSIONS)
KINDS = [kind for kind in get_args(PlotKind) if kind != "life_stress"]
Z = stats.norm.ppf(0.975)


def given_over(data):
    return Scene(sample=Sample.of(data), given=GIVEN)


@pytest.mark.parametrize(
    ("kind", "function"),
    [
        ("probability", LAW.cdf),
        ("density", LAW.pdf),
        ("cdf", LAW.cdf),
        ("survival", LAW.sf),
        ("hazard", lambda t: LAW.pdf(t) / LAW.sf(t)),
    ],
)
def test_a_given_model_is_drawn_without_data(kind, function):
    plot = make_plot(kind, Scene(given=GIVEN, unit="hours"))
    x, y = xy(plot, "curve")
    assert y == pytest.approx(function(x), rel=1e-9)
    assert plot.x_axis.minimum < LAW.ppf(0.02) < LAW.ppf(0.98) < plot.x_axis.maximum
    assert plot.x_axis.label == "Time (hours)"
    assert [series.label for series in plot.series] == ["weibull: shape 1.5, scale 1000"]


def test_points_stand_at_johnsons_median_ranks():
    units = sorted([(t, True) for t in FAILURES] + [(t, False) for t in SUSPENSIONS])
    rank, expected = 0, []
    for index, (_, failed) in enumerate(units):
        if failed:
            rank += (13 - rank) / (13 - index)
            expected.append((rank - 0.3) / 12.4)
    plot = plot_of("probability", CENSORED)
    assert xy(plot, "points") == (pytest.approx(FAILURES), pytest.approx(expected))
    assert xy(plot, "suspensions")[0].tolist() == [900, 1500, 2500]


@pytest.mark.parametrize(
    ("model", "scales", "height"),
    [
        ("weibull", ("log", "smallest_extreme"), stats.gumbel_l.ppf),
        ("lognormal", ("log", "normal"), stats.norm.ppf),
        ("loglogistic", ("log", "logistic"), stats.logistic.ppf),
        ("inverse_weibull", ("log", "largest_extreme"), stats.gumbel_r.ppf),
        ("normal", ("linear", "normal"), stats.norm.ppf),
    ],
)
def test_a_family_is_straight_on_its_own_paper(model, scales, height):
    plot = plot_of("probability", CENSORED, model)
    assert (plot.x_axis.scale, plot.y_axis.scale) == scales
    x, y = xy(plot, "curve")
    across = np.log(x) if scales[0] == "log" else x
    assert stats.pearsonr(across, height(y)).statistic == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("model", ["gamma", {"family": "lognormal", "generators": ["transmuted"]}])
def test_other_models_get_weibull_paper(model):
    assert plot_of("probability", CENSORED, model).title == "Weibull probability plot"


def test_the_bands_are_the_exponentials_wald_bounds():
    rate, factor = 8 / TIME_ON_TEST, np.exp(Z / np.sqrt(8))
    scene = scene_of(CENSORED, "exponential", interval_method="wald")
    paper, survival, cdf = (make_plot(kind, scene) for kind in ("probability", "survival", "cdf"))
    for side, other, bound in (
        ("lower", "upper", rate * factor),
        ("upper", "lower", rate / factor),
    ):
        life, fraction = xy(paper, side)
        assert life == pytest.approx(-np.log1p(-fraction) / bound)
        time, reliability = xy(survival, side)
        assert reliability == pytest.approx(np.exp(-bound * time))
        assert xy(cdf, other)[1] == pytest.approx(-np.expm1(-bound * time))


def test_a_band_follows_the_method_the_level_and_the_side():
    options = {"interval_method": "profile", "confidence": 0.9, "bounds": "lower"}
    plot = plot_of("cdf", CENSORED, "exponential", **options)
    drop = stats.norm.ppf(0.9) ** 2 / 2
    ratio = optimize.brentq(lambda r: 8 * (r - 1 - np.log(r)) - drop, 1, 10)
    time, failed = xy(plot, "upper")
    assert failed == pytest.approx(-np.expm1(-ratio * 8 / TIME_ON_TEST * time), rel=1e-4)
    assert plot.series[-1].label == "90% profile-likelihood upper bound"
    assert "lower" not in [series.role for series in plot.series]


def test_with_no_failures_there_is_a_bound_and_no_curve():
    scene = scene_of(NO_FAILURES, KNOWN_SHAPE)
    plot = make_plot("survival", scene)
    time, reliability = xy(plot, "lower")
    assert reliability == pytest.approx(0.05 ** (time**2 / (100**2 + 200**2 + 2 * 300**2)))
    assert "curve" not in [series.role for series in plot.series]
    for kind in ("density", "hazard", "pp", "qq", "ttt", "profile"):
        with pytest.raises(InputError):
            make_plot(kind, scene)


def test_the_steps_are_kaplan_meiers():
    estimate = stats.ecdf(stats.CensoredData(FAILURES, right=SUSPENSIONS)).sf
    x, y = xy(plot_of("survival", CENSORED), "steps")
    assert x.tolist() == [0, *np.repeat(FAILURES, 2), 2500]
    assert y == pytest.approx(np.repeat(estimate.evaluate([0, *FAILURES]), 2))


def test_inspection_data_get_boxes_and_a_bar_for_each_interval():
    scene = scene_of(INSPECTED)
    corners = {
        (x, round(y, 6)) for x, y in zip(*xy(make_plot("cdf", scene), "region"), strict=True)
    }
    assert corners == {
        (time, failed)
        for times, levels in (((0, 10), (0, 0.1)), ((10, 20), (0.1, 0.4)), ((20, 40), (0.4, 0.8)))
        for time in times
        for failed in levels
    }
    assert xy(make_plot("density", scene), "bars") == (
        pytest.approx([0, 10, 20, 40]),
        pytest.approx([0.01, 0.03, 0.02]),
    )
    edges, rates = xy(make_plot("hazard", scene), "bars")
    surviving = np.interp(edges, [0, 10, 20, 40], [1, 0.9, 0.6, 0.2])
    assert rates == pytest.approx(-np.diff(np.log(surviving)) / np.diff(edges))


@pytest.mark.parametrize("times", [np.random.default_rng(1).normal(-1, 3, 200), [0, 0, 1, 3, 9]])
def test_the_histogram_of_complete_data_is_the_usual_one(times):
    edges, heights = xy(plot_of("density", times, "normal"), "bars")
    assert heights == pytest.approx(np.histogram(times, edges, density=True)[0])
    assert edges[0] <= min(times) < max(times) == pytest.approx(edges[-1])


def test_the_histogram_allows_for_suspensions():
    edges, heights = xy(plot_of("density", CENSORED), "bars")
    estimate = stats.ecdf(stats.CensoredData(FAILURES, right=SUSPENSIONS)).cdf
    assert heights * np.diff(edges) == pytest.approx(np.diff(estimate.evaluate(edges)))


def test_hazard_bars_are_failures_over_time_at_risk():
    late = {"lower": 1000, "upper": 1000, "count": 3, "entry": 600}
    edges, rates = xy(plot_of("hazard", CENSORED | {"observations": [late]}), "bars")
    exits, entries = np.array(FAILURES + SUSPENSIONS + [1000] * 3), np.array([0] * 12 + [600] * 3)
    failures = np.array(FAILURES + [1000] * 3)
    assert (edges[0], edges[-1]) == (0, 2500)
    for start, end, rate in zip(edges[:-1], edges[1:], rates, strict=True):
        at_risk = (exits.clip(start, end) - entries.clip(start, end)).sum()
        assert rate == pytest.approx(((failures > start) & (failures <= end)).sum() / at_risk)


def test_pp_and_qq_set_the_model_against_the_ranks():
    ranks = (np.arange(1, 9) - 0.3) / 8.4
    scene = given_over(FAILURES)
    assert xy(make_plot("pp", scene), "points") == (
        pytest.approx(ranks),
        pytest.approx(LAW.cdf(FAILURES)),
    )
    assert xy(make_plot("qq", scene), "points") == (
        pytest.approx(LAW.ppf(ranks)),
        pytest.approx(FAILURES),
    )


@pytest.mark.parametrize("kind", ["probability", "pp", "qq"])
def test_late_entry_does_not_bend_a_true_model_away_from_the_data(kind):
    lives = LAW.isf(LAW.sf(800) * (np.arange(300) + 0.7) / 300.4)
    rows = [{"lower": life, "upper": life, "entry": 800} for life in lives]
    plot = make_plot(kind, given_over({"observations": rows}))
    x, y = xy(plot, "points")
    assert y == pytest.approx(LAW.cdf(x) if kind == "probability" else x)
    assert "800" in plot.notes[0]


def test_every_family_can_be_drawn_over_late_entries():
    for name, family in FAMILIES.items():
        others = {"count": (0, 1, 2, 5), "proportion": (0.2, 0.3, 0.5, 0.8)}
        entry, *lives = others.get(family.kind, (0.2, 0.5, 1, 2))
        sample = Sample.of(
            {"observations": [{"lower": t, "upper": t, "entry": entry} for t in lives]}
        )
        values = {p.name: 0.1 if p.name == "threshold" else 0.9 for p in family.parameters}
        scene = Scene(sample=sample, given=[given_curve(name, values)])
        for kind in set(KINDS) - {"profile", "posterior"}:
            drawn = [series for series in make_plot(kind, scene).series if series.model]
            assert len(drawn[0].x) == len(drawn[0].y) >= 3, (name, kind)


def test_the_ttt_plot_of_complete_data():
    plot = make_plot("ttt", given_over(FAILURES))
    on_test = [np.minimum(FAILURES, t).sum() / sum(FAILURES) for t in FAILURES]
    assert xy(plot, "points") == (pytest.approx(np.arange(1, 9) / 8), pytest.approx(on_test))
    x, y = xy(plot, "curve")
    assert y == pytest.approx(special.gammainc(1 / 1.5, stats.expon.ppf(x)), abs=1e-5)


def test_a_models_ttt_curve_allows_for_suspensions():
    exits = np.array(FAILURES + SUSPENSIONS)
    expected = np.array([-LAW.logsf(exits.clip(max=t)).sum() for t in [0, *FAILURES]])
    assert xy(make_plot("ttt", given_over(CENSORED)), "curve")[0] == pytest.approx(
        expected / expected[-1]
    )


def test_a_model_with_no_mean_has_no_ttt_curve():
    plot = make_plot("ttt", Scene(given=[given_curve("loglogistic", {"shape": 0.8, "scale": 1})]))
    assert [series.role for series in plot.series] == ["reference"]
    assert "has no curve" in plot.notes[0]


def test_the_profile_of_the_weibull_shape():
    exits = np.array(FAILURES + SUSPENSIONS)

    def profile(shape):
        return 8 * np.log(shape / (exits**shape).sum()) + shape * np.log(FAILURES).sum()

    peak = optimize.minimize_scalar(lambda shape: -profile(shape), (1, 3))
    plot = plot_of("profile", CENSORED)
    x, y = xy(plot, "curve")
    assert y == pytest.approx([profile(shape) + peak.fun for shape in x], abs=1e-6)
    bounds, _ = xy(plot, "points")
    assert [profile(shape) + peak.fun for shape in bounds] == pytest.approx(
        [-(Z**2) / 2] * 2, abs=1e-4
    )
    assert x[0] < bounds[0] < peak.x < bounds[1] < x[-1]


def test_the_profile_of_a_chosen_parameter():
    plot = make_plot("profile", scene_of(FAILURES, "normal"), parameter="sigma")
    sigma, y = xy(plot, "curve")
    ratio = np.var(FAILURES) / sigma**2
    assert y == pytest.approx(4 * (np.log(ratio) + 1 - ratio), abs=1e-6)


def test_a_boundary_fit_says_so_and_has_no_wald_band():
    scene = scene_of(dataset("turbocharger"), "burr_xii", interval_method="wald")
    plot = make_plot("probability", scene)
    assert [series.label for series in plot.series] == ["Failures", "burr_xii (boundary)"]
    assert "not an estimate" in plot.notes[0]
    assert make_plot("profile", scene, parameter="k").series[-1].label.endswith("no upper limit")


@pytest.mark.parametrize("family", ["generalized_gamma", "lomax"])
def test_a_profile_crosses_the_level_at_its_bounds_and_nowhere_on_an_open_side(family):
    plot = plot_of("profile", dataset("turbocharger"), family)
    (x, y), (bounds, _) = xy(plot, "curve"), xy(plot, "points")
    x, inside = x[np.isfinite(y)], y[np.isfinite(y)] > -(Z**2) / 2
    crossings = np.flatnonzero(np.diff(inside))
    assert len(bounds)
    assert (np.searchsorted(x, bounds) - 1).tolist() == crossings.tolist()


def test_a_profile_that_comes_back_above_the_level_has_no_bound_there():
    plot = plot_of("profile", dataset("turbocharger"), "allog_exponential")
    assert not len(xy(plot, "points")[0])


def test_a_wald_bound_that_turns_back_is_pointed_out():
    shifted = 20 + stats.weibull_min(1.8, scale=60).ppf((np.arange(20) + 0.5) / 20)
    wald = plot_of("survival", shifted, "weibull_3p", interval_method="wald")
    assert "turns back" in wald.notes[0]
    assert plot_of("survival", shifted).notes == []


def test_models_that_are_left_out_are_counted_or_named():
    models = ["normal", "logistic", "gumbel_min", "gumbel_max", "weibull"]
    analysis = Question(models=models).for_plot().answer([-1, *FAILURES])
    plot = make_plot("cdf", Scene(sample=analysis.sample, analysis=analysis))
    assert plot.notes == ["These are the best 3 of 4 fits.", "Could not be fitted: weibull."]


def test_the_axes_keep_to_the_part_that_matters():
    early = make_plot("probability", given_over(CENSORED | {"right_censored": [0.001]}))
    assert early.x_axis.minimum > 100
    assert "off the plot" in early.notes[0]
    curves = [given_curve("weibull", {"shape": shape, "scale": 10}) for shape in (0.7, 5)]
    assert make_plot("hazard", Scene(given=curves)).y_axis.maximum < 5
    rare = {"failures": FAILURES, "observations": [{"lower": 2500, "upper": None, "count": 992}]}
    assert plot_of("survival", rare).y_axis.minimum > 0.95


def test_a_sharp_peak_is_not_missed():
    needle = given_curve("normal", {"mu": 1234.5, "sigma": 0.01})
    x, y = xy(make_plot("density", Scene(sample=Sample.of(FAILURES), given=[needle])), "curve")
    near = np.abs(x - 1234.5) < 0.05
    assert integrate.trapezoid(y[near], x[near]) == pytest.approx(1, abs=0.02)


def test_a_million_points_stay_light_and_keep_their_extremes():
    times = LAW.rvs(1_000_000, random_state=1)
    scene = given_over(times)
    for kind in set(KINDS) - {"profile", "posterior"}:
        assert len(json.dumps(make_plot(kind, scene).to_dict())) < 80_000, kind
    x, y = xy(make_plot("probability", scene), "points")
    assert (x[0], x[1], x[-1]) == tuple(np.sort(times)[[0, 1, -1]])
    assert y == pytest.approx((np.searchsorted(np.sort(times), x) + 0.7) / 1_000_000.4)
    assert np.diff(xy(make_plot("qq", scene), "points")[1][:-20]).max() < 100


@pytest.mark.parametrize(
    ("family", "law"),
    [("weibull_3p", stats.weibull_min), ("lognormal_3p", stats.lognorm), ("gamma_3p", stats.gamma)],
)
def test_a_thresholds_profile_is_scipys_fit_at_each_threshold(family, law):
    times = 200 + stats.gamma(4, scale=60).ppf((np.arange(60) + 0.5) / 60)

    def height(threshold):
        return law.logpdf(times - threshold, *law.fit(times - threshold, floc=0)).sum()

    scene = scene_of(times, family)
    plot = make_plot("profile", scene, parameter="threshold")
    (x, y), (bounds, _) = xy(plot, "curve"), xy(plot, "points")
    top = height(scene.analysis.lead.estimates["threshold"])
    assert y[::12] == pytest.approx([height(t) - top for t in x[::12]], abs=1e-3)
    assert height(bounds[-1]) - top == pytest.approx(-(Z**2) / 2, abs=1e-3)
