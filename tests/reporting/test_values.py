"""Plots and words for measurements, maxima, proportions and counts."""

import re
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hazfit
from hazfit.reporting.plots import PlotKind
from hazfit.reporting.requested import plot_of_models
from tests.test_cli import hazfit as command

PLACES = (np.arange(30) + 0.5) / 30
OFFSETS = stats.norm.ppf(PLACES).round(3).tolist()
FLOODS = stats.genextreme.ppf(PLACES, -0.1, 300, 80).round(1).tolist()
SHARES = stats.beta.ppf(PLACES, 2, 5).tolist()
CALLS = stats.poisson.ppf(PLACES, 2).tolist()
OF_LIVES = re.compile(
    r"\b(B\d+|li[fv]es?|ages?|times?|fail(ed|ures?)|reliability|suspen\w+)\b", re.I
)


def heights(series):
    return [y for y in series.y if y is not None]


def test_return_levels_are_the_quantiles_at_each_period():
    plot = plot_of_models(
        "return_level",
        data={"values": FLOODS},
        model="gev",
        return_periods=[1000],
        events_per_period=2,
        interval_method="wald",
    )
    points, curve, lower, upper = plot.series
    mu, sigma, xi = hazfit.fit({"values": FLOODS}, "gev").estimates.values()
    expected = stats.genextreme.isf(1 / (2 * np.array(curve.x)), -xi, mu, sigma)
    assert curve.y == pytest.approx(expected)
    assert (points.x[-1], points.y[-1]) == pytest.approx((30.4 / 0.7 / 2, max(FLOODS)))
    assert lower.y[-1] < curve.y[-1] < upper.y[-1]
    assert plot.x_axis.scale == "log"
    assert plot.x_axis.maximum >= 1000


def test_observed_counts_stand_beside_those_expected():
    plot = plot_of_models("counts", data=CALLS, model="poisson")
    observed, expected = plot.series
    assert plot.x_axis.levels[:2] == ["0", "1"]
    assert heights(observed)[:-1] == np.bincount(np.array(CALLS, int)).tolist()
    assert heights(expected)[:3] == pytest.approx(30 * stats.poisson.pmf([0, 1, 2], np.mean(CALLS)))
    assert sum(heights(expected)) == pytest.approx(30)
    assert observed.x[1] == expected.x[0]


@pytest.mark.parametrize(
    ("model", "values", "refused"),
    [
        ("cauchy", OFFSETS, {"counts", "ttt"}),
        ("gev", FLOODS, {"counts"}),
        ("beta", SHARES, {"counts"}),
        ("poisson", CALLS, {"probability", "density", "hazard", "pp", "qq", "ttt", "residuals"}),
    ],
)
def test_every_plot_speaks_of_values_or_is_refused(model, values, refused):
    request = {"data": {"values": values}, "model": model, "interval_method": "wald"}
    for kind in set(get_args(PlotKind)) - {"life_stress", "posterior", "profile"}:
        if kind in refused:
            with pytest.raises(hazfit.InputError, match=f"(?i){kind}"):
                plot_of_models(kind, **request)
        elif kind != "ttt":
            plot = plot_of_models(kind, **request)
            labels = [plot.x_axis.label, plot.y_axis.label, *(own.label for own in plot.series)]
            assert not OF_LIVES.search(" ".join([plot.title, *labels, *plot.notes])), kind


@pytest.mark.parametrize(
    ("model", "values", "said"),
    [
        ("gumbel_max", FLOODS, ['alt="Return levels"', "100-period return level", "50 periods"]),
        ("poisson", CALLS, ['alt="Observed and expected counts"', "Chi-squared test of poisson"]),
    ],
)
def test_a_report_suits_the_kind(model, values, said):
    kind = "count" if model == "poisson" else "maxima"
    page = hazfit.report(values, model, kind=kind, interval_method="wald", title="<b>life</b>")
    assert all(words in page for words in [*said, "&lt;b&gt;life&lt;/b&gt;", "95th percentile"])
    text = re.sub(r"<(style|aside)>.*?</\1>|<[^>]*>|&lt;b&gt;life", " ", page, flags=re.S)
    assert not OF_LIVES.findall(text)


def test_a_data_frame_takes_a_kind():
    frame = pd.DataFrame({"offset": OFFSETS})
    fit = hazfit.fit(frame, "normal", kind="measurement", times=[1], interval_method="auto")
    assert (fit.kind, fit.warnings) == ("measurement", [])
    assert "10th percentile" in repr(fit)
    assert not OF_LIVES.search(repr(fit))
    assert hazfit.fit(frame, "cauchy").reading.kind == "measurement"
    assert hazfit.fit(hazfit.read(frame, kind="maxima"), "normal").kind == "maxima"
    assert hazfit.describe(frame, kind="measurement").summary.n == 30


def test_a_plots_kind_is_not_the_datas():
    figure = hazfit.plot(OFFSETS, "normal", "cdf", data_kind="measurement")
    assert figure.axes[0].get_xlabel() == "Value"
    with pytest.raises(hazfit.InputError, match="data_kind='count'"):
        hazfit.plot(CALLS, kind="count")


def test_the_command_line_takes_return_periods():
    flags = "--return-periods", "20", "--events-per-period", "2", "--interval-method", "wald"
    result = command("fit", "-", *flags, given="\n".join(map(str, FLOODS)))
    assert "The model is gev" in result.stdout
    assert "20-period return level" in result.stdout
    assert not OF_LIVES.search(result.stdout.partition("Reasons for doubt")[0])


def test_the_command_line_describes_each_group():
    text = "group,offset\n[b],-1\n[b],0\n[b],4\nc,2\nc,3\n"
    result = command("describe", "-", "--kind", "measurement", given=text)
    assert re.search(r"Summary: \[b\].*mean +1\n.*Summary: c.*mean +2.5\n", result.stdout, re.S)
    assert '"failures": 2' in command("describe", "-", "--json", given="3\n5\n9+\n").stdout
