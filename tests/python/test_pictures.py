"""`hazfit.plot` and `hazfit.report`, and the examples of the page on Python."""

import io
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

import hazfit
from hazfit.reporting.plots import PlotKind
from tests.processes import ROOT
from tests.reporting.scenes import ARRHENIUS, OVENS

PUMPS = hazfit.read(ROOT / "examples/pumps.csv")
VENDORS = pd.DataFrame(
    {"hours": [410, 620, 760, 900, 1100, 45, 60, 80, 95, 120], "vendor": ["A"] * 5 + ["<b>"] * 5}
)


@pytest.mark.parametrize("kind", [kind for kind in get_args(PlotKind) if kind != "counts"])
def test_the_figure_is_the_services_picture(client, kind):
    request = {"data": PUMPS.data, "model": "weibull", "unit": "hours"}
    data, more = PUMPS, {}
    if kind == "life_stress":
        data, more = OVENS, {"terms": [ARRHENIUS], "covariate": "heat", "unit": "hours"}
        request |= {"data": data, **more}
    if kind == "posterior":
        more = {"method": "bayes"}
        request |= more
    served = imread(io.BytesIO(client.post(f"/v1/plots/{kind}?format=png", json=request).content))
    figure, picture = hazfit.plot(data, "weibull", kind, **more), io.BytesIO()
    figure.savefig(picture, dpi=130)
    picture.seek(0)
    assert isinstance(figure, Figure)
    assert (np.abs(imread(picture) - served) > 0.2).mean() < 1e-3


def test_what_is_added_to_a_figure_is_in_ages_and_fractions():
    figure = hazfit.plot(model="weibull", parameters={"shape": 2, "scale": 100})
    (axes,) = figure.axes
    (line,) = [line for line in axes.lines if line.get_linewidth() > 1.5]
    drawn = line.get_transform().transform(line.get_xydata())
    ages, fractions = axes.transData.inverted().transform(drawn).T
    assert fractions == pytest.approx(1 - np.exp(-((ages / 100) ** 2)))
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_decisions_have_figures_too():
    forecast = hazfit.plot(PUMPS, "weibull", "forecast", horizons=[500], replicates=19)
    assert forecast.axes[0].get_xlim()[1] == pytest.approx(500, rel=0.05)
    costs = hazfit.plot(PUMPS, "weibull", "replacement", planned_cost=1, failure_cost=9)
    assert "hours" in costs.axes[0].get_xlabel()


def test_a_plot_gives_the_readers_warnings():
    with pytest.warns(UserWarning, match="vendor"):
        hazfit.plot(VENDORS, "weibull")


@pytest.mark.parametrize(
    ("arguments", "pointer"),
    [
        ({"data": PUMPS, "kind": "weibull"}, "/kind"),
        ({"data": PUMPS, "model": "weibull", "models": ["gamma"]}, "/model"),
        ({"model": "weibull"}, "/data"),
        ({"data": hazfit.fit(PUMPS, "weibull")}, "/model"),
        ({"data": PUMPS, "kind": "ttt", "confidance": 0.9}, "/confidance"),
        ({"distributions": [{"model": "weibull"}]}, "/distributions/0"),
    ],
)
def test_a_bad_plot_names_its_place(arguments, pointer):
    with pytest.raises(hazfit.InputError) as caught:
        hazfit.plot(**arguments)
    assert caught.value.pointer == pointer


def test_a_report_has_each_group_and_the_reading(tmp_path):
    report = hazfit.report(VENDORS, "exponential", group_column="vendor")
    report.save(tmp_path / "report.html")
    saved = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert ("<bdi>A</bdi>" in saved, "<bdi>&lt;b&gt;</bdi>" in saved) == (True, True)
    assert "Took the times from" in saved
    assert report._repr_html_().count("<") == 2
    assert len(repr(report)) < 100
