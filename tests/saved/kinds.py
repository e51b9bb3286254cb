"""A fit of every kind that can be saved. The data are made up."""

import json

import numpy as np
from scipy import stats

import hazfit


def lives(count, shape=2.0, scale=1000.0):
    """Evenly spread over a Weibull, so that no generator's stream matters."""
    places = (np.arange(count) + 0.5) / count
    return stats.weibull_min(shape, scale=scale).ppf(places).round(1).tolist()


def stopped(times, end):
    return {
        "failures": [t for t in times if t <= end],
        "right_censored": [end for t in times if t > end],
    }


def grouped(name, groups):
    times = [t for own in groups.values() for t in own]
    values = [level for level, own in groups.items() for _ in own]
    return {"columns": {"time": times, "failed": [1] * len(times), "covariates": {name: values}}}


def through_json(result):
    return json.loads(json.dumps(result.saved.to_dict(), allow_nan=False))


FEW = stopped(lives(20), 1000)
LOADED = grouped("load", {1: lives(12, 2, 4000), 2: lives(12, 2, 1100), 4: lives(12, 2, 250)})
ON_LOAD = {"family": "weibull", "terms": [{"covariate": "load", "relation": "log"}]}
VENDORS = grouped("vendor", {"A": lives(12), "B": lives(12, 2, 1600)})
ON_VENDOR = {"family": "weibull", "terms": [{"covariate": "vendor", "relation": "categorical"}]}
_MODES = {"seal": lives(20, 1.2, 900), "shaft": lives(20, 4, 1100)}

KINDS = {
    "weibull": (FEW, "weibull", {}),
    "normal": ([t - 900 for t in lives(20)], "normal", {}),
    "fixed": (FEW, {"family": "weibull", "fixed": {"shape": 2}}, {}),
    "terms": (LOADED, ON_LOAD, {"at": [{"load": 1.5}]}),
    "categorical": (VENDORS, ON_VENDOR, {"at": [{"vendor": "B"}]}),
    "mixture": (
        lives(30, 2, 100) + lives(50, 5, 1500),
        {"family": "mixture", "components": ["weibull", "weibull"]},
        {},
    ),
    "modes": (
        {"observations": [{"lower": t, "upper": t, "mode": m} for m in _MODES for t in _MODES[m]]},
        {"family": "competing", "components": [{"family": "weibull", "mode": m} for m in _MODES]},
        {},
    ),
    "limited": (
        {"failures": lives(30, 2, 400), "right_censored": [2000] * 70},
        {"family": "weibull", "generators": ["limited"]},
        {},
    ),
    "dead": ([0] * 3 + lives(40), {"family": "weibull", "generators": ["dead_on_arrival"]}, {}),
    "threshold": ([t + 300 for t in lives(60, 2.6)], "weibull_3p", {}),
    "first_failure": ([t + 300 for t in lives(20, 1)], "exponential_2p", {}),
    "redundant": ([t / 1000 for t in lives(30)], "tl_etex", {}),
    "boundary": (lives(25), {"family": "weibull", "generators": ["limited"]}, {}),
    "priors": (FEW, {"family": "weibull", "priors": {"shape": {"between": [1.5, 3]}}}, {}),
    "no_failures": (
        {"right_censored": [800] * 12},
        {"family": "weibull", "fixed": {"shape": 2}},
        {"bounds": "lower"},
    ),
    "robust": (FEW, "weibull", {"variance": "robust"}),
    "mps": (lives(20), "weibull", {"method": "mps"}),
}
ASKED = {"quantiles": [0.1, 0.2], "times": [500, 700], "survived_to": 400}


def saved_fit(kind, **options):
    data, model, own = KINDS[kind]
    return hazfit.fit(data, model, save=True, **{"replicates": 199, **own, **options})


def asked_of(kind):
    """The options of that kind's fit that a prediction takes too."""
    return {name: value for name, value in KINDS[kind][2].items() if name in ("at", "bounds")}
