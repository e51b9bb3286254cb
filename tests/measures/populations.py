"""Composite, partial and accelerated lifetimes, each beside the same law written with SciPy."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special, stats

NODES, WEIGHTS = special.roots_legendre(40)


@dataclass
class Population:
    sf: callable
    pdf: callable
    parts: list
    """SciPy laws whose quantiles show where to split an integral."""
    request: dict = field(default_factory=dict)

    def cdf(self, t):
        return 1 - self.sf(t)

    @property
    def dead(self):
        return 0.0 if self.is_signed else float(self.cdf(0.0))

    @property
    def never(self):
        return float(self.sf(np.inf))

    @property
    def is_signed(self):
        return any(part.support()[0] < 0 for part in self.parts)

    def integral(self, function, low=-np.inf, high=np.inf):
        """Gauss–Legendre over time, on panels that each hold a little of every part."""
        tails = np.exp(-np.geomspace(0.7, 150, 120))
        edges = np.hstack([inverse(tails) for p in self.parts for inverse in (p.ppf, p.isf)])
        edges = np.unique(np.clip([*edges, *(x for x in (low, high) if np.isfinite(x))], low, high))
        left, right = edges[:-1, None], edges[1:, None]
        t = (left + right) / 2 + (right - left) / 2 * NODES
        return float((function(t) * (right - left) / 2 * WEIGHTS).sum())

    def expect(self, function, low=-np.inf, high=np.inf):
        """Over the units that fail, the dead included."""
        at_zero = self.dead * function(0.0) if self.dead and low < 0 <= high else 0
        return self.integral(lambda t: function(t) * self.pdf(t), low, high) + at_zero

    def named(self, model, parameters, **more):
        return replace(self, request={"model": model, "parameters": parameters, **more})


def of(law):
    return Population(law.sf, law.pdf, [law])


def weibull(shape, scale, threshold=0):
    return of(stats.weibull_min(shape, threshold, scale))


def mixed(weight, a, b):
    return Population(
        lambda t: weight * a.sf(t) + (1 - weight) * b.sf(t),
        lambda t: weight * a.pdf(t) + (1 - weight) * b.pdf(t),
        a.parts + b.parts,
    )


def competing(a, b):
    return Population(
        lambda t: a.sf(t) * b.sf(t),
        lambda t: a.pdf(t) * b.sf(t) + b.pdf(t) * a.sf(t),
        a.parts + b.parts,
    )


def limited(share, a):
    return Population(lambda t: 1 - share * a.cdf(t), lambda t: share * a.pdf(t), a.parts)


def dead(share, a):
    return Population(
        lambda t: np.where(t < 0, 1, (1 - share) * a.sf(t)),
        lambda t: (1 - share) * a.pdf(t),
        a.parts,
    )


def hazard_times(factor, a):
    return Population(
        lambda t: a.sf(t) ** factor, lambda t: factor * a.sf(t) ** (factor - 1) * a.pdf(t), a.parts
    )


def composite(family, *components, **more):
    return {"family": family, "components": list(components), **more}


def over(family, *generators, **more):
    return {"family": family, "generators": list(generators), **more}


def weibulls(first, second):
    return dict(zip(("1.shape", "1.scale", "2.shape", "2.scale"), (*first, *second), strict=True))


def lognormal(mu, sigma):
    return of(stats.lognorm(sigma, scale=np.exp(mu)))


W = {"shape": 2, "scale": 100}
VOLTS = {"covariate": "volts", "relation": "log", "reference": 10}
AT_20_VOLTS = {"covariates": {"volts": 20}}
TWO_WEIBULLS = ("weibull", "weibull")

POPULATIONS = {
    "far apart": mixed(0.3, weibull(8, 1), weibull(30, 1e4)).named(
        composite("mixture", *TWO_WEIBULLS), weibulls((8, 1), (30, 1e4)) | {"1.weight": 0.3}
    ),
    "a needle in a haystack": mixed(0.002, lognormal(4, 1e-4), weibull(1.2, 100)).named(
        composite("mixture", "lognormal", "weibull"),
        {"1.mu": 4, "1.sigma": 1e-4, "1.weight": 0.002, "2.shape": 1.2, "2.scale": 100},
    ),
    "normal beside gamma": mixed(0.4, of(stats.norm(30, 25)), of(stats.gamma(3, 0, 40))).named(
        composite("mixture", "normal", "gamma"),
        {"1.mu": 30, "1.sigma": 25, "1.weight": 0.4, "2.shape": 3, "2.scale": 40},
    ),
    "a late component": mixed(0.5, weibull(1.5, 40), weibull(3, 50, 200)).named(
        composite("mixture", "weibull", "weibull_3p"),
        weibulls((1.5, 40), (3, 50)) | {"2.threshold": 200, "1.weight": 0.5},
    ),
    "bathtub": competing(weibull(0.7, 200), weibull(20, 90)).named(
        composite("competing", *TWO_WEIBULLS), weibulls((0.7, 200), (20, 90))
    ),
    "normal against exponential": competing(of(stats.norm(80, 20)), weibull(1, 200)).named(
        composite("competing", "normal", "exponential"),
        {"1.mu": 80, "1.sigma": 20, "2.rate": 0.005},
    ),
    "a defect and wear": competing(limited(0.2, weibull(1.5, 10)), weibull(3, 100)).named(
        composite("competing", over("weibull", "limited"), "weibull"),
        weibulls((1.5, 10), (3, 100)) | {"1.limited.fraction": 0.2},
    ),
    "limited": limited(0.6, weibull(2, 100)).named(
        over("weibull", "limited"), W | {"limited.fraction": 0.6}
    ),
    "limited normal": limited(0.95, of(stats.norm(50, 30))).named(
        over("normal", "limited"), {"mu": 50, "sigma": 30, "limited.fraction": 0.95}
    ),
    "dead": dead(0.2, weibull(2, 100)).named(
        over("weibull", "dead_on_arrival"), W | {"dead_on_arrival.fraction": 0.2}
    ),
    "mostly dead, with a threshold": dead(0.6, weibull(2, 100, 20)).named(
        over("weibull_3p", "dead_on_arrival"),
        W | {"threshold": 20, "dead_on_arrival.fraction": 0.6},
    ),
    "dead, under a term on hazard": hazard_times(4, dead(0.05, weibull(2, 100))).named(
        over("weibull", "dead_on_arrival", terms=[VOLTS | {"on": "hazard"}]),
        W | {"dead_on_arrival.fraction": 0.05, "hazard.volts": 2},
        **AT_20_VOLTS,
    ),
    "both ends of a mixture": dead(
        0.1, limited(0.9, mixed(0.3, weibull(2, 10), weibull(4, 100)))
    ).named(
        composite("mixture", *TWO_WEIBULLS, generators=["limited", "dead_on_arrival"]),
        weibulls((2, 10), (4, 100))
        | {"1.weight": 0.3, "limited.fraction": 0.9, "dead_on_arrival.fraction": 0.1},
    ),
    "accelerated modes": competing(weibull(1, 50), weibull(4, 25)).named(
        composite("competing", *TWO_WEIBULLS, terms=[VOLTS]),
        weibulls((1, 200), (4, 100)) | {"life.volts": -2},
        **AT_20_VOLTS,
    ),
    "accelerated threshold": of(stats.gamma(3, 5, 20)).named(
        over("gamma_3p", terms=[VOLTS]),
        {"shape": 3, "scale": 40, "threshold": 10, "life.volts": -1},
        **AT_20_VOLTS,
    ),
    "lognormal_3p": of(stats.lognorm(0.5, 10, np.exp(4))).named(
        "lognormal_3p", {"mu": 4, "sigma": 0.5, "threshold": 10}
    ),
    "exponential_2p": weibull(1, 50, 10).named("exponential_2p", {"rate": 0.02, "threshold": 10}),
    "loglogistic_3p": of(stats.fisk(9, 10, 50)).named(
        "loglogistic_3p", {"shape": 9, "scale": 50, "threshold": 10}
    ),
}
