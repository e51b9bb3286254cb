"""Data and shortcuts that the tests of plots and reports share."""

import xml.etree.ElementTree as ET

import numpy as np

from hazfit.reporting.analysis import Question
from hazfit.reporting.plots import Scene, make_plot

FAILURES = [412.5, 760, 905, 1130, 1310, 1620, 1875, 2240]
SUSPENSIONS = [900, 1500, 2500, 2500]
CENSORED = {"failures": FAILURES, "right_censored": SUSPENSIONS}
INSPECTED = {
    "observations": [
        {"lower": 0, "upper": 10, "count": 5},
        {"lower": 10, "upper": 20, "count": 15},
        {"lower": 20, "upper": 40, "count": 20},
        {"lower": 40, "upper": None, "count": 10},
    ]
}
NO_FAILURES = {"right_censored": [100, 200, 300, 300]}
KNOWN_SHAPE = {"family": "weibull", "fixed": {"shape": 2}}
MARKUP = "<script>alert(1)</script> & $x^2$ [red]"

# A made-up accelerated test: 0.7 eV, and lognormal lives with a median of 2000 at 80 °C.
ARRHENIUS = {"covariate": "heat", "relation": "arrhenius", "unit": "celsius"}
AT_USE = {"heat": 25}
HEATS = np.repeat([60.0, 80.0, 100.0], 8)


def arrhenius(celsius):
    return 1 / (8.617333262e-5 * (np.asarray(celsius) + 273.15))


def columns(times, stop=np.inf, **more):
    times = np.asarray(times, dtype=float)
    failed = (times <= stop).tolist()
    return {"columns": {"time": np.minimum(times, stop).tolist(), "failed": failed, **more}}


_SCATTER = np.random.default_rng(4).lognormal(0, 0.5, len(HEATS))
OVEN_LIVES = 2000 * np.exp(0.7 * (arrhenius(HEATS) - arrhenius(80))) * _SCATTER
OVENS = columns(OVEN_LIVES, covariates={"heat": HEATS.tolist()})


def scene_of(data, model="weibull", **options):
    analysis = Question(model=model, options=options).for_plot().answer(data)
    return Scene(sample=analysis.sample, analysis=analysis)


def plot_of(kind, data, model="weibull", **options):
    return make_plot(kind, scene_of(data, model, **options))


def xy(plot, role):
    """The first series with this role, with NaN for each gap."""
    series = next(series for series in plot.series if series.role == role)
    return np.array(series.x, dtype=float), np.array(series.y, dtype=float)


def texts_in(svg):
    return [element.text for element in ET.fromstring(svg).findall(".//{*}text")]


def labelled(plot, role, label):
    (series,) = (s for s in plot.series if (s.role, s.label) == (role, label))
    return np.array(series.x, dtype=float), np.array(series.y, dtype=float)
