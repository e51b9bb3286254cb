"""The families for measurements, extremes, proportions and counts.

In a chain, a parameter's name stands for its working value.
"""

from math import log

from hazfit.distributions import steps
from hazfit.distributions.bounded_laws import BelowOne, ExtremeValue, Pareto
from hazfit.distributions.catalog.records import FAR, Family, Limit, SubModel
from hazfit.distributions.count_laws import NegativeBinomial, Poisson, ZeroInflatedPoisson
from hazfit.distributions.laws import LOGISTIC, SMALLEST_EXTREME
from hazfit.distributions.measurement_laws import JohnsonSU, Laplace, SkewNormal, StudentT
from hazfit.distributions.parameters import (
    LOST_SHARE,
    MU,
    REAL,
    RELIABILITY,
    SHARE,
    SIGMA,
    SLANT,
    Parameter,
    scale,
    shape,
    slope,
)
from hazfit.distributions.shaped_laws import LogitBeta
from hazfit.distributions.steps import baseline
from hazfit.distributions.support import COUNTS, REAL_LINE, UNIT_INTERVAL
from hazfit.numerics.elementary import exp, logit_to_log_hazard, sinh

_Z = "z = (x − mu)/sigma"
_LOCATION, _SCALE = Parameter("location", REAL, time=1), Parameter("scale", spread=1)
_XI = Parameter("xi", REAL, limits=(-1.0, 6.0))
_MOVING_END = (
    "The likelihood is unbounded where xi is below −1, so the search stays above that. Below −0.5 "
    "the usual standard errors don't hold."
)

GENERAL_FAMILIES = (
    Family(
        "laplace",
        f"density ∝ exp(−|z|), {_Z}",
        (MU, SIGMA),
        lambda mu, sigma: baseline(Laplace(), -mu, -sigma),
        support=REAL_LINE,
        kind="measurement",
        one_peak=True,
        has_kink=True,
        note="With an even number of values, any mu between the middle two fits equally well.",
    ),
    Family(
        "cauchy",
        f"density ∝ 1/(1 + z²), {_Z}",
        (MU, SIGMA),
        lambda mu, sigma: baseline(StudentT(0.0), -mu, -sigma),
        support=REAL_LINE,
        kind="measurement",
        note="It has no mean.",
    ),
    Family(
        "student_t",
        f"z is Student's t on df degrees of freedom, {_Z}",
        (MU, SIGMA, Parameter("df", limits=(log(0.3), log(1e8)))),
        lambda mu, sigma, df: baseline(StudentT(df), -mu, -sigma),
        sub_models=(SubModel("cauchy", {"df": 1}, lambda mu, sigma: (mu, sigma, 1)),),
        limits=(Limit("normal", {"df": "infinity"}, lambda mu, sigma: (mu, sigma, FAR)),),
        support=REAL_LINE,
        kind="measurement",
        note="The likelihood is unbounded as df nears 0, so the search stays above 0.3.",
    ),
    Family(
        "skew_normal",
        "density = 2·φ(z)·Φ(alpha·z)/scale, z = (x − location)/scale",
        (_LOCATION, _SCALE, Parameter("alpha", SLANT)),
        lambda location, scale, alpha: baseline(SkewNormal(sinh(alpha)), -location, -scale),
        source="Azzalini (1985)",
        sub_models=(SubModel("normal", {"alpha": 0}, lambda mu, sigma: (mu, sigma, 0)),),
        support=REAL_LINE,
        kind="measurement",
        note="In small samples alpha often tends to ±infinity, which gives a half-normal.",
    ),
    Family(
        "johnson_su",
        "F = Φ(gamma + delta·asinh((x − location)/scale))",
        (Parameter("gamma", REAL), shape("delta"), _LOCATION, _SCALE),
        lambda gamma, delta, location, scale: baseline(JohnsonSU(gamma, delta), -location, -scale),
        source="Johnson (1949)",
        limits=(
            Limit(
                "normal",
                {"delta": "infinity", "scale": "infinity"},
                lambda mu, sigma: (0, 1e4, mu, 1e4 * sigma),
            ),
        ),
        support=REAL_LINE,
        kind="measurement",
    ),
    Family(
        "gev",
        f"F = exp(−(1 + xi·z)^(−1/xi)), {_Z}",
        (MU, SIGMA, _XI),
        lambda mu, sigma, xi: baseline(ExtremeValue(xi), -mu, -sigma),
        sub_models=(SubModel("gumbel_max", {"xi": 0}, lambda mu, sigma: (mu, sigma, 0)),),
        support=REAL_LINE,
        one_peak=True,
        kind="maxima",
        note=_MOVING_END,
    ),
    Family(
        "generalized_pareto",
        "S = (1 + xi·(x − threshold)/sigma)^(−1/xi)",
        (SIGMA, _XI, Parameter("threshold", REAL, time=1, is_given=True)),
        lambda sigma, xi, threshold: baseline(Pareto(xi), -threshold, -sigma),
        aliases=("gpd",),
        support=REAL_LINE,
        kind="maxima",
        usual_target="sigma",
        note=f"Give the threshold in `fixed`, and only the values above it. {_MOVING_END}",
    ),
    Family(
        "beta",
        "F = I(x; a, b)",
        (shape("a"), shape("b")),
        lambda a, b: baseline(BelowOne(LogitBeta(a, b)), None),
        support=UNIT_INTERVAL,
        kind="proportion",
        one_peak=True,
        usual_target="a",
        note="A term on `a` acts on the logit of the mean.",
    ),
    Family(
        "kumaraswamy",
        "S = (1 − x^a)^b",
        (shape("a"), Parameter("b", exponential=True)),
        lambda a, b: baseline(BelowOne(LOGISTIC), None, a) + steps.survival_power(b),
        source="Kumaraswamy (1980)",
        support=UNIT_INTERVAL,
        kind="proportion",
        usual_target="a",
    ),
    Family(
        "poisson",
        "P(k) = exp(−mean)·mean^k/k!",
        (scale("mean"),),
        lambda mean: baseline(Poisson(mean), None),
        one_peak=True,
        support=COUNTS,
        kind="count",
        usual_target="mean",
    ),
    Family(
        "negative_binomial",
        "a Poisson whose mean is gamma-distributed; variance = mean + mean²/size",
        (scale("mean"), shape("size")),
        lambda mean, size: baseline(NegativeBinomial(mean, size), None),
        sub_models=(SubModel("geometric", {"size": 1}, lambda p: ((1 - p) / p, 1)),),
        limits=(Limit("poisson", {"size": "infinity"}, lambda mean: (mean, FAR)),),
        support=COUNTS,
        kind="count",
        usual_target="mean",
    ),
    Family(
        "geometric",
        "P(k) = p·(1 − p)^k",
        (Parameter("p", SHARE, time=-1),),
        lambda p: steps.weibull(logit_to_log_hazard(p)[0]),
        one_peak=True,
        support=COUNTS,
        kind="count",
        usual_target="p",
        note="A term on `p` acts on its logit, which is minus the log of the mean.",
    ),
    Family(
        "zero_inflated_poisson",
        "0 with probability zero_share, and otherwise a Poisson of mean lambda",
        (scale("lambda"), Parameter("zero_share", LOST_SHARE)),
        lambda mean, zero_share: baseline(ZeroInflatedPoisson(mean, zero_share), None),
        sub_models=(SubModel("poisson", {"zero_share": 0}, lambda mean: (mean, 0), on_edge=True),),
        limits=(Limit("poisson", {"zero_share": "0"}),),
        support=COUNTS,
        kind="count",
        usual_target="lambda",
    ),
    Family(
        "discrete_weibull",
        "P(X ≥ k) = q^(k^beta)",
        (Parameter("q", RELIABILITY, time=1, time_exponent="beta"), slope("beta")),
        lambda q, beta: baseline(SMALLEST_EXTREME, -(q * exp(-beta)), beta),
        source="Nakagawa and Osaki (1975)",
        sub_models=(SubModel("geometric", {"beta": 1}, lambda p: (1 - p, 1)),),
        support=COUNTS,
        kind="count",
    ),
)
