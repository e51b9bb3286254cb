"""Pictures show what the numbers say, whatever the numbers and the words."""

import contextlib
import io
from dataclasses import replace
from typing import get_args

import matplotlib as mpl
import matplotlib.image
import numpy as np
import pytest
from scipy import stats

from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.reporting.drawing import draw
from hazfit.reporting.plots import PlotKind, Scene, given_curve, make_plot
from hazfit.reporting.plots.axes import shares
from hazfit.reporting.plots.records import PlotAxis
from hazfit.reporting.ticks import ticks
from tests.reporting.scenes import CENSORED, MARKUP, plot_of, scene_of, texts_in

pytestmark = pytest.mark.filterwarnings("error")


def test_users_words_stay_text():
    scene = replace(scene_of(CENSORED), unit="$\\bad{$\x00\x1b時")
    plot = make_plot("probability", scene, title=MARKUP)
    texts = texts_in(draw(plot, "svg"))
    assert MARKUP in texts
    assert "Time ($\\bad{$\\x00\\x1b時)" in texts
    assert draw(plot, "png").startswith(b"\x89PNG")


def test_a_picture_does_not_depend_on_the_hour_or_on_matplotlibs_settings():
    plot = plot_of("survival", CENSORED)
    with mpl.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        under_other_settings = draw(plot, "svg")
        assert mpl.rcParams["text.usetex"]
    assert draw(plot, "svg") == under_other_settings


def test_every_series_is_in_the_legend_and_every_note_is_shown():
    plot = replace(plot_of("cdf", CENSORED), notes=["A note."])
    assert {"A note.", *(series.label for series in plot.series)} <= set(
        texts_in(draw(plot, "svg"))
    )


def test_a_weibull_comes_out_as_a_straight_rising_line():
    plot = make_plot("probability", Scene(given=[given_curve("weibull", {"shape": 2, "scale": 9})]))
    pixels = matplotlib.image.imread(io.BytesIO(draw(plot, "png")))[:520, :, :3]
    rows, columns = np.nonzero((np.abs(pixels * 255 - (0x00, 0x72, 0xB2)) < 3).all(-1))
    assert np.ptp(columns) > 600
    assert stats.pearsonr(columns, -rows).statistic > 0.9999


@pytest.mark.parametrize(
    ("scale", "height"),
    [
        ("linear", np.positive),
        ("log", np.log),
        ("smallest_extreme", stats.gumbel_l.ppf),
        ("largest_extreme", stats.gumbel_r.ppf),
        ("normal", stats.norm.ppf),
        ("logistic", stats.logistic.ppf),
    ],
)
def test_values_are_placed_by_their_scale(scale, height):
    low, middle, high = height([0.01, 0.3, 0.99])
    placed = shares(PlotAxis("", scale, 0.01, 0.99), 0.3)
    assert placed == pytest.approx((middle - low) / (high - low))


@pytest.mark.parametrize(
    ("scale", "low", "high"),
    [
        ("linear", 0, 3.3e-4),
        ("linear", 1000.00001, 1000.00009),
        ("linear", -1.7e308, 1.7e308),
        ("linear", 0, 2.5e7),
        ("log", 380, 2600),
        ("log", 1e-300, 1e300),
        ("smallest_extreme", 1e-7, 0.99999),
        ("normal", 0.095, 0.105),
    ],
)
def test_each_tick_says_its_own_value(scale, low, high):
    labelled, _ = ticks(PlotAxis("", scale, low, high))
    read = [float(text.rstrip("%")) / (100 if "%" in text else 1) for text in labelled.values()]
    assert read == pytest.approx(list(labelled), rel=1e-12, abs=0)
    assert 3 <= len(read) <= 16


@pytest.mark.parametrize(
    "data",
    [
        [7],
        [1e-320, 3e-320],
        [1e-300, 1, 1.7e308],
        [-1.7e308, 0, 1.7e308],
        {"left_censored": [-1], "right_censored": [0]},
        {"observations": [{"lower": 2, "upper": 2, "entry": 1}, {"lower": 9, "entry": 5}]},
    ],
)
def test_odd_data_give_a_sound_plot_or_a_refusal(data):
    scene = Scene(sample=Sample.of(data), given=[given_curve("normal", {"mu": 1, "sigma": 2})])
    plots = []
    for kind in get_args(PlotKind):
        with contextlib.suppress(InputError):
            plots.append(make_plot(kind, scene))
    for axis in (axis for plot in plots for axis in (plot.x_axis, plot.y_axis)):
        assert -np.inf < axis.minimum < axis.maximum < np.inf
        assert ticks(axis)[0]
    assert all(plot.title in texts_in(draw(plot, "svg")) for plot in plots[:2])
    assert len(plots) >= 4
