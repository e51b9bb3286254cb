"""The classical families. In a chain, a positive parameter's name stands for its log."""

from collections.abc import Iterator
from math import log, sqrt

from hazfit.distributions import steps
from hazfit.distributions.catalog.records import FAR, Family, Limit, SubModel
from hazfit.distributions.laws import LARGEST_EXTREME, LOGISTIC, NORMAL, SMALLEST_EXTREME, Law
from hazfit.distributions.parameters import (
    MU,
    REAL,
    SIGMA,
    THRESHOLD,
    Parameter,
    rate,
    scale,
    shape,
    slope,
)
from hazfit.distributions.shaped_laws import LogGamma, Prentice
from hazfit.distributions.steps import baseline, weibull
from hazfit.distributions.support import REAL_LINE
from hazfit.distributions.warped_laws import InverseGaussian, SinhNormal


def _on_whole_line(name: str, formula: str, law: Law) -> Family:
    return Family(
        name,
        f"{formula}, z = (t − mu)/sigma",
        (MU, SIGMA),
        lambda mu, sigma: baseline(law, -mu, -sigma),
        paper=law,
        support=REAL_LINE,
    )


def _with_threshold(name: str, formula: str, plain: Family) -> Family:
    return Family(
        name,
        formula,
        (*plain.parameters, Parameter("threshold", THRESHOLD)),
        lambda *values: (steps.Delay(values[-1]), *plain.chain(*values[:-1])),
        sub_models=(SubModel(plain.name, {"threshold": 0}, lambda *v: (*v, 0), on_edge=True),),
        limits=(Limit(plain.name, {"threshold": "0"}),),
        note="The likelihood is unbounded as the threshold nears the first failure. "
        "The regular maximum is returned where there is one; otherwise try method mps."
        if len(plain.parameters) > 1
        else "The maximum is at the first failure, and its bounds are exact.",
    )


_PLAIN = (
    Family("exponential", "H = rate·t", (rate("rate"),), weibull, paper=SMALLEST_EXTREME),
    Family(
        "weibull",
        "H = (t/scale)^shape",
        (slope("shape"), scale("scale")),
        lambda shape, scale: weibull(-scale, shape),
        sub_models=(
            SubModel("exponential", {"shape": 1}, lambda rate: (1, 1 / rate)),
            SubModel("rayleigh", {"shape": 2}, lambda sigma: (2, sqrt(2) * sigma)),
        ),
        paper=SMALLEST_EXTREME,
    ),
    Family(
        "rayleigh",
        "H = t²/(2·sigma²)",
        (scale("sigma"),),
        lambda sigma: weibull(-sigma - log(2) / 2, log(2)),
        paper=SMALLEST_EXTREME,
    ),
    Family(
        "gamma",
        "F = P(shape, t/scale)",
        (Parameter("shape", spread=-2), scale("scale")),
        lambda shape, scale: baseline(LogGamma(shape), -scale),
        sub_models=(
            SubModel("exponential", {"shape": 1}, lambda rate: (1, 1 / rate)),
            SubModel("moment_exponential", {"shape": 2}, lambda beta: (2, 1 / beta)),
        ),
        one_peak=True,
    ),
    Family(
        "lognormal",
        "F = Φ((log t − mu)/sigma)",
        (MU, SIGMA),
        lambda mu, sigma: baseline(NORMAL, -mu, -sigma),
        paper=NORMAL,
    ),
    Family(
        "loglogistic",
        "F/S = (t/scale)^shape",
        (slope("shape"), scale("scale")),
        lambda shape, scale: baseline(LOGISTIC, -scale, shape),
        paper=LOGISTIC,
    ),
    Family(
        "inverse_weibull",
        "F = exp(−(scale/t)^shape)",
        (slope("shape"), scale("scale")),
        lambda shape, scale: baseline(LARGEST_EXTREME, -scale, shape),
        paper=LARGEST_EXTREME,
    ),
    Family(
        "gompertz",
        "hazard = rate·exp(shape·t)",
        (rate("shape"), rate("rate")),
        lambda shape, rate: weibull(shape) + steps.odds_as_hazard(rate - shape),
        limits=(Limit("exponential", {"shape": "0"}, lambda rate: (rate / FAR**2, rate)),),
    ),
    Family(
        "inverse_gaussian",
        "mean mu, variance mu³/lambda",
        (scale("mu"), Parameter("lambda", time=1, spread=-2)),
        lambda mu, lam: baseline(InverseGaussian(lam - mu), -mu),
    ),
    Family(
        "birnbaum_saunders",
        "F = Φ((√(t/scale) − √(scale/t))/shape)",
        (Parameter("shape", spread=1), scale("scale")),
        lambda shape, scale: baseline(SinhNormal(-2 * shape), -scale),
    ),
    Family(
        "generalized_gamma",
        "F = P(1/q², exp(q·w)/q²) for q > 0, its complement for q < 0, Φ(w) for q = 0; "
        "w = (log t − mu)/sigma",
        (MU, SIGMA, Parameter("q", REAL)),
        lambda mu, sigma, q: baseline(Prentice(q), -mu, -sigma),
        sub_models=(
            SubModel("weibull", {"q": 1}, lambda k, s: (log(s), 1 / k, 1)),
            SubModel("lognormal", {"q": 0}, lambda mu, sigma: (mu, sigma, 0)),
            SubModel("inverse_weibull", {"q": -1}, lambda k, s: (log(s), 1 / k, -1)),
            SubModel("gamma", {"q": "sigma"}, lambda k, s: (log(k * s), k**-0.5, k**-0.5)),
        ),
    ),
    Family(
        "lomax",
        "S = (1 + t/scale)^−shape",
        (shape("shape"), scale("scale")),
        lambda shape, scale: baseline(LOGISTIC, -scale) + steps.survival_power(shape),
        limits=(
            Limit(
                "exponential",
                {"shape": "infinity", "scale": "infinity"},
                lambda rate: (FAR, FAR / rate),
            ),
        ),
    ),
    Family(
        "burr_xii",
        "S = (1 + (t/scale)^c)^−k",
        (slope("c"), shape("k"), scale("scale")),
        lambda c, k, scale: baseline(LOGISTIC, -scale, c) + steps.survival_power(k),
        sub_models=(
            SubModel("loglogistic", {"k": 1}, lambda c, s: (c, 1, s)),
            SubModel("lomax", {"c": 1}, lambda k, s: (1, k, s)),
        ),
        limits=(Limit("weibull", {"k": "infinity"}, lambda c, s: (c, FAR, s * FAR ** (1 / c))),),
    ),
    _on_whole_line("normal", "F = Φ(z)", NORMAL),
    _on_whole_line("logistic", "F/S = exp(z)", LOGISTIC),
    _on_whole_line("gumbel_min", "H = exp(z)", SMALLEST_EXTREME),
    _on_whole_line("gumbel_max", "F = exp(−exp(−z))", LARGEST_EXTREME),
)

_THRESHOLD_FORMS = {
    "exponential": ("exponential_2p", "H = rate·(t − threshold)"),
    "weibull": ("weibull_3p", "H = ((t − threshold)/scale)^shape"),
    "gamma": ("gamma_3p", "F = P(shape, (t − threshold)/scale)"),
    "lognormal": ("lognormal_3p", "F = Φ((log(t − threshold) − mu)/sigma)"),
    "loglogistic": ("loglogistic_3p", "F/S = ((t − threshold)/scale)^shape"),
}


def _in_order() -> Iterator[Family]:
    for plain in _PLAIN:
        yield plain
        if plain.name in _THRESHOLD_FORMS:
            yield _with_threshold(*_THRESHOLD_FORMS[plain.name], plain)


CLASSICAL_FAMILIES = tuple(_in_order())
