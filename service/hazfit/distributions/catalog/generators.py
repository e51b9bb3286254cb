"""The generators: each turns any cdf G into a new one."""

from hazfit.distributions import steps
from hazfit.distributions.catalog.flexible import ALLOG, EEE, TL_ETEX
from hazfit.distributions.catalog.records import Generator
from hazfit.distributions.parameters import (
    LOST_SHARE,
    SHARE,
    SIGNED_FRACTION,
    Parameter,
    power,
    shape,
)

_ALL = (
    Generator("exponentiated", "F = G^alpha", (power("alpha"),), steps.cdf_power, {"alpha": 1}),
    Generator(
        "proportional_hazards",
        "F = 1 − (1 − G)^lambda",
        (power("lambda"),),
        steps.survival_power,
        {"lambda": 1},
    ),
    Generator(
        "marshall_olkin",
        "F = G/(G + p·(1 − G))",
        (power("p"),),
        lambda p: steps.odds_times(-p),
        {"p": 1},
    ),
    Generator(
        "transmuted",
        "F = (1 + lambda)·G − lambda·G²",
        (Parameter("lambda", SIGNED_FRACTION),),
        steps.transmute,
        {"lambda": 0},
    ),
    Generator("topp_leone", "F = (1 − (1 − G)²)^b", (power("b"),), steps.topp_leone, {}, TL_ETEX),
    Generator(
        "kumaraswamy",
        "F = 1 − (1 − G^a)^b",
        (power("a"), power("b")),
        lambda a, b: steps.cdf_power(a) + steps.survival_power(b),
        {"a": 1, "b": 1},
    ),
    Generator("beta", "F = I(G; a, b)", (shape("a"), shape("b")), steps.beta, {"a": 1, "b": 1}),
    Generator(
        "gamma_zb",
        "F = P(delta, −log(1 − G))",
        (shape("delta"),),
        steps.gamma_of_hazard,
        {"delta": 1},
        "Zografos and Balakrishnan",
    ),
    Generator(
        "gamma_rb",
        "F = 1 − P(delta, −log G)",
        (shape("delta"),),
        steps.gamma_of_log_cdf,
        {"delta": 1},
        "Ristić and Balakrishnan",
    ),
    Generator(
        "weibull_g",
        "F = 1 − exp(−(−log(1 − G)/beta)^alpha)",
        (shape("alpha"), power("beta")),
        steps.hazard_power,
        {"alpha": 1, "beta": 1},
    ),
    Generator(
        "allog",
        "F = (delta^theta + 1)·G^theta/(delta^theta + G^theta)",
        (Parameter("delta", partial=True), power("theta")),
        steps.adjusted_log_logistic,
        {},
        ALLOG,
    ),
    Generator(
        "eee",
        "F = (1 − (1 − G^c)^lambda)^alpha",
        (power("c"), power("alpha"), power("lambda")),
        steps.triple_power,
        {"c": 1, "alpha": 1, "lambda": 1},
        EEE,
    ),
    Generator(
        "limited",
        "F = fraction·G: only that fraction can ever fail",
        (Parameter("fraction", SHARE),),
        steps.limited,
        {"fraction": 1},
    ),
    Generator(
        "dead_on_arrival",
        "F = fraction + (1 − fraction)·G: that fraction has failed at time 0",
        (Parameter("fraction", LOST_SHARE),),
        steps.dead_on_arrival,
        {"fraction": 0},
    ),
)

END_GENERATORS = ("limited", "dead_on_arrival")
"""The generators that change F's limits. They are neutral only at an end of their range."""
GENERATORS = {generator.name: generator for generator in _ALL}
