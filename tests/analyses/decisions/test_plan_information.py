"""The large-sample precision, against SciPy's distributions, differences and quadrature."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import hazfit

END, UNITS, STEP = 120.0, 300, 1e-5
LOAD = {"covariate": "load", "relation": "log", "reference": 1}


def weibull(shape, scale, start=0.0):
    return stats.weibull_min(shape, start, scale)


def one(law, dead=0.0, reach=1.0):
    """A lifetime here is its cdf, and the density of each kind of failure that is told apart."""
    share = (1 - dead) * reach
    return lambda t: dead + share * law.cdf(t), [lambda t: share * law.pdf(t)]


def competing(a, b):
    parts = [lambda t: a.pdf(t) * b.sf(t), lambda t: b.pdf(t) * a.sf(t)]
    return lambda t: 1 - a.sf(t) * b.sf(t), parts


def masked(a, b):
    cdf, parts = competing(a, b)
    return cdf, [lambda t: parts[0](t) + parts[1](t)]


def mixed(weights, laws):
    pairs = list(zip(weights, laws, strict=True))
    return (
        lambda t: sum(w * law.cdf(t) for w, law in pairs),
        [lambda t: sum(w * law.pdf(t) for w, law in pairs)],
    )


def outcomes(lifetime, inspections):
    """The chance of each outcome. A watched unit's are the terms of Simpson's rule."""
    cdf, densities = lifetime
    chances = [[cdf(0.0), 1 - cdf(END)]]
    for density in densities:
        if inspections is None:
            logs = np.linspace(np.log(END) - 25, np.log(END), 4001)
            weights = np.r_[1, np.tile([4, 2], 2000)[:-1], 1] * (logs[1] - logs[0]) / 3
            chances.append(density(np.exp(logs)) * np.exp(logs) * weights)
        else:
            edges = np.log([1e-12, *inspections, END])
            logs = np.linspace(edges[:-1], edges[1:], 1001)
            chances.append(integrate.simpson(density(np.exp(logs)) * np.exp(logs), x=logs, axis=0))
    return np.concatenate(chances)


def log_std_error(lifetime, values, loads, inspections):
    nudges = STEP * np.diag(values)

    def slopes(function):
        return np.array([function(values + d) - function(values - d) for d in nudges]) / (2 * STEP)

    information = 0
    for load in loads:
        chances = outcomes(lifetime(load, *values), inspections)
        moves = slopes(lambda v, load=load: outcomes(lifetime(load, *v), inspections))
        seen = chances > 1e-200
        information += UNITS * (moves[:, seen] / chances[seen]) @ moves[:, seen].T

    def log_life(v):
        cdf = lifetime(1, *v)[0]
        return np.log(optimize.brentq(lambda t: cdf(t) - 0.1, 1e-6, 1e4, xtol=1e-13))

    gradient = slopes(log_life)
    return np.sqrt(gradient @ np.linalg.solve(information, gradient))


MODES = [{"family": "weibull", "mode": mode} for mode in "ab"]
CASES = {
    "gamma, with a term on life": (
        {"family": "gamma", "terms": [LOAD]},
        {"shape": 2, "scale": 150, "life.load": -1.2},
        lambda x, k, s, b: one(stats.gamma(k, scale=s * x**b)),
    ),
    "a term on the shape": (
        {"family": "weibull", "terms": [LOAD, LOAD | {"on": "shape"}]},
        {"shape": 2, "scale": 300, "life.load": -1.2, "shape.load": 0.2},
        lambda x, k, s, b, c: one(weibull(k * x**c, s * x**b)),
    ),
    "a threshold": (
        "weibull_3p",
        {"shape": 4, "scale": 90, "threshold": 20},
        lambda _, k, s, start: one(weibull(k, s, start)),
    ),
    "a threshold that a term moves": (
        {"family": "weibull_3p", "terms": [LOAD]},
        {"shape": 4, "scale": 200, "threshold": 50, "life.load": -1.0},
        lambda x, k, s, start, b: one(weibull(k, s * x**b, start * x**b)),
    ),
    "dead on arrival": (
        {"family": "weibull", "generators": ["dead_on_arrival"], "terms": [LOAD]},
        {"shape": 2, "scale": 300, "dead_on_arrival.fraction": 0.04, "life.load": -1.2},
        lambda x, k, s, dead, b: one(weibull(k, s * x**b), dead=dead),
    ),
    "a limited population": (
        {"family": "weibull", "generators": ["limited"]},
        {"shape": 2, "scale": 60, "limited.fraction": 0.4},
        lambda _, k, s, reach: one(weibull(k, s), reach=reach),
    ),
    "known modes": (
        {"family": "competing", "components": MODES, "terms": [LOAD]},
        {"a.shape": 0.9, "a.scale": 900, "b.shape": 3, "b.scale": 250, "life.load": -1.0},
        lambda x, k, s, m, r, b: competing(weibull(k, s * x**b), weibull(m, r * x**b)),
    ),
    "unknown modes": (
        {"family": "competing", "components": ["weibull", "weibull"]},
        {"1.shape": 0.9, "1.scale": 400, "2.shape": 4, "2.scale": 100},
        lambda _, k, s, m, r: masked(weibull(k, s), weibull(m, r)),
    ),
    "a mixture with one weight fixed": (
        {
            "family": "mixture",
            "components": [{"family": "weibull", "fixed": {"shape": 3}}] * 3,
            "fixed": {"1.weight": 0.05},
        },
        {"1.scale": 12, "2.scale": 40, "3.scale": 110, "2.weight": 0.3},
        lambda _, a, b, c, w: mixed([0.05, w, 0.95 - w], [weibull(3, s) for s in (a, b, c)]),
    ),
    "the whole line": (
        "normal",
        {"mu": 130, "sigma": 15},
        lambda _, mu, sigma: one(stats.norm(mu, sigma)),
    ),
}


@pytest.mark.parametrize("inspections", [None, [10, 22, 35, 60, 90]], ids=["watched", "inspected"])
@pytest.mark.parametrize("name", CASES)
def test_any_model_has_the_precision_of_its_own_likelihood(name, inspections):
    model, parameters, lifetime = CASES[name]
    loads = (2, 4) if "terms" in model else (1,)
    levels = [{"covariates": {"load": x} if len(loads) > 1 else {}, "units": UNITS} for x in loads]
    plan = hazfit.plan(
        model=model,
        parameters=parameters,
        duration=END,
        levels=levels,
        inspections=inspections,
        replicates=100,
    )
    values = np.array(list(parameters.values()), dtype=float)
    expected = log_std_error(lifetime, values, loads, inspections)
    assert plan.log_std_error == pytest.approx(expected, rel=2e-4)
    failures = [UNITS * lifetime(load, *values)[0](END) for load in loads]
    assert [level.expected_failures for level in plan.levels] == pytest.approx(failures)
    # A hundred runs give a standard deviation to 7%.
    assert plan.simulated.log_std_error == pytest.approx(expected, rel=0.3)
