"""Plots of saved fits, contrasts and systems, and the opening of a grouped report."""

import base64
import html
import re

import numpy as np
import pytest
from scipy import stats

import hazfit
from hazfit.reporting.decision_plots import forecast_plot, replacement_plot
from hazfit.reporting.drawing import draw
from hazfit.reporting.requested import plot_of_models
from hazfit.reporting.source_plots import contrast_plot, system_plot
from tests.references import SHARED
from tests.reporting.scenes import MARKUP, texts_in, xy
from tests.saved.kinds import FEW, KINDS, VENDORS, asked_of, lives, saved_fit

KNOWN = {"model": "weibull", "parameters": {"shape": 2, "scale": 900}}


def opening(groups, *model, **options):
    rows = [(abs(t), "F" if t > 0 else "S", name) for name, own in groups.items() for t in own]
    columns = dict(zip(("time", "status", "lot"), zip(*rows, strict=True), strict=True))
    page = hazfit.report(hazfit.read(columns, group_column="lot"), *model, **options)
    return page[page.index("</h1>") : page.index("Each group was analysed")]


def test_the_snubbers_show_no_difference():
    if not (path := SHARED / "real_files/Snubber.csv").exists():
        pytest.skip("Snubber.csv needs ../shared/reference")
    page = hazfit.report(hazfit.read(path, group_column="Design"))
    assert re.search(r'class="verdict">(.*)', page)[1].startswith("No difference is shown")


def test_a_grouped_report_opens_with_the_contrast_over_one_plot():
    part = opening({MARKUP: lives(12), "_b": lives(12, 2, 3000)}, "weibull")
    assert "A difference is shown: the B10 life of _b is 3 times" in part
    assert "<script>" not in part
    (picture,) = re.findall(r"svg\+xml;base64,([^\"]+)", part)
    assert {f"{MARKUP}: weibull", "_b: weibull"} <= set(texts_in(base64.b64decode(picture)))


def test_a_group_without_estimates_is_named():
    groups = {"a": lives(9), "new": [-500] * 4}
    part = html.unescape(opening(groups, "weibull"))
    assert re.search(r"can't be compared.*none for 'new'", part, re.DOTALL)
    part = html.unescape(opening(groups | {"b": lives(8)}, "weibull"))
    assert re.search(r"No difference is shown.*Left out.*'new'", part, re.DOTALL)


def test_the_remaining_lives_are_in_the_report():
    page = hazfit.report(lives(20), "exponential", survived_to=400)
    table = page[page.index("Remaining life after surviving to 400") :]
    median = float(re.search(r"median\)</th><td>([\d.]+)", table)[1])
    assert median == pytest.approx(np.mean(lives(20)) * np.log(2), rel=1e-3)


@pytest.mark.parametrize("kind", ["probability", "survival"])
def test_a_saved_fit_has_the_band_of_its_data(kind):
    asked = {"data": FEW, "interval_method": "wald"}
    ours = plot_of_models(kind, saved=saved_fit("weibull"), **asked)
    theirs = plot_of_models(kind, model="weibull", **asked)
    for role in ("curve", "lower", "upper"):
        np.testing.assert_allclose(xy(ours, role), xy(theirs, role), rtol=1e-6)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "no_failures"])
def test_every_kind_of_saved_fit_is_drawn(kind):
    saved, asked = saved_fit(kind, replicates=39).saved, asked_of(kind)
    part = {"saved": saved, "covariates": asked.get("at", [None])[0]}
    sources = {"part": part, "spec": KNOWN}
    plots = (
        plot_of_models("probability", saved=saved, **asked),
        contrast_plot(sources=sources, quantiles=[0.1]),
        system_plot(sources=sources, structure={"series": list(sources)}),
    )
    for plot in plots:
        assert np.isfinite(xy(plot, "curve")).all(0).sum() > 20
        assert np.isfinite(xy(plot, "lower")).any()


def test_each_group_has_its_own_points_and_line():
    plot = contrast_plot(data=VENDORS, model="weibull", by="vendor", interval_method="wald")
    for name, scale in (("A", 1000), ("B", 1600)):
        own = {series.role: series for series in plot.series if series.group == name}
        shape, _, fitted = stats.weibull_min.fit(lives(12, 2, scale), floc=0)
        law = stats.weibull_min(shape, scale=fitted)
        assert own["points"].x == lives(12, 2, scale)
        assert own["curve"].y == pytest.approx(law.cdf(own["curve"].x), rel=1e-3)
        assert (np.array(own["lower"].y) < law.cdf(own["lower"].x)).all()


def test_a_system_beside_its_parts():
    plot = system_plot(sources={MARKUP: KNOWN}, structure={"parallel": [MARKUP] * 2})
    times, working = xy(plot, "curve")
    assert working == pytest.approx(1 - stats.weibull_min(2, scale=900).cdf(times) ** 2)
    assert f"One {MARKUP} (100%)" in texts_in(draw(plot, "svg"))


def test_a_forecast_by_group_has_a_line_for_each():
    at_risk = [{"age": 400, "count": 50, "covariates": {"vendor": name}} for name in "AB"]
    asked = {"by": "vendor", "horizons": [300], "at_risk": at_risk, "replicates": 39}
    plot = forecast_plot(data=VENDORS, model="weibull", **asked)
    total, *each = (np.array(series.y) for series in plot.series if series.role == "curve")
    assert len(each) == 2
    assert total == pytest.approx(sum(each))


def test_a_saved_fit_without_failures_has_a_bound_and_no_cost_curve():
    plot = replacement_plot(saved=saved_fit("no_failures"), planned_cost=1, failure_cost=9)
    assert [series.role for series in plot.series] == ["upper"]


@pytest.mark.parametrize(
    "call",
    [
        hazfit.report,
        hazfit.plot,
        lambda *given, save: hazfit.plot(*given, "forecast", horizons=[9], save=save),
    ],
)
def test_save_is_refused_by_name(call):
    with pytest.raises(hazfit.InputError) as refusal:
        call(FEW, "weibull", save=True)
    assert refusal.value.pointer == "/save"


def test_the_kinds_in_python():
    assert hazfit.plot(VENDORS, "weibull", "contrast", by="vendor", interval_method="wald").axes
    assert hazfit.plot(kind="system", sources={"a": KNOWN}, structure="a").axes
