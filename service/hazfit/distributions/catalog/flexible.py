"""The families of the five papers. In a chain, a positive parameter's name stands for its log."""

from math import exp, sqrt

from hazfit.distributions import steps
from hazfit.distributions.catalog.records import FAR, Family, Limit, SubModel
from hazfit.distributions.laws import LARGEST_EXTREME, LOGISTIC
from hazfit.distributions.parameters import (
    SIGNED_FRACTION,
    Parameter,
    power,
    rate,
    scale,
    shape,
    slope,
)
from hazfit.distributions.steps import baseline, cdf_power, odds_times, survival_power, weibull
from hazfit.distributions.warped_laws import AddedHazards
from hazfit.numerics.elementary import LOG_2

MEL = "Khosravi Tanak, Najafi and Mohtashami Borzadaran (the MEL paper)"
EEE = "Abd El-Bar and Dessoky (the EEE-Weibull paper)"
BEME = "Iqbal, Rashad, Rauf and Salman (the BEME paper)"
TL_ETEX = "Abbas and Mohsin (the TL-ETEx paper)"
ALLOG = "Okorie et al. (the ALLoGExp paper)"

_W = "W = 1 − exp(−(lambda·t)^beta)"
_E = "E = 1 − exp(−lambda·t)"
_M = "M = 1 − (1 + beta·t)·exp(−beta·t)"
_L = "L = 1 − (1 + theta·t/(1 + theta))·exp(−theta·t)"
_R = "r = alpha·(1 − exp(−gamma))"
_NO_SCALE = "It has no scale parameter, so its fit depends on the unit of time."
_ONLY_R = "The data can determine r, but not alpha and gamma separately."
_R_PER_ALPHA = 1 - exp(-1)  # at gamma = 1
_RATE_R = ("r", "alpha * (1 - exp(-gamma))", _R_PER_ALPHA)

_A_B = (shape("a"), shape("b"))
_ALPHA_GAMMA = (rate("alpha"), Parameter("gamma", partial=True))
_B_RUNS_OFF = {"b": "infinity"}

FLEXIBLE_FAMILIES = (
    Family(
        "mel",
        "S = (1 + alpha·(exp(beta·t) − 1))^−lambda",
        (power("alpha"), rate("beta"), power("lambda")),
        lambda alpha, beta, lam: weibull(beta) + odds_times(alpha) + survival_power(lam),
        MEL,
        sub_models=(
            SubModel("marshall_olkin_exponential", {"lambda": 1}, lambda p, r: (1 / p, r, 1)),
        ),
        limits=(
            Limit(
                "gompertz",
                {"alpha": "0", "lambda": "infinity"},
                lambda shape, rate: (rate / shape / FAR, shape, FAR),
            ),
            Limit(
                "lomax", {"alpha": "infinity", "beta": "0"}, lambda k, s: (FAR, 1 / (s * FAR), k)
            ),
        ),
    ),
    Family(
        "beta_generalized_weibull",
        f"F = I(W^alpha; a, b), {_W}",
        (*_A_B, power("alpha"), slope("beta"), rate("lambda")),
        lambda a, b, alpha, beta, lam: weibull(lam, beta) + cdf_power(alpha) + steps.beta(a, b),
        MEL,
        ("bgw",),
        (
            SubModel("beta_weibull", {"alpha": 1}, lambda a, b, k, r: (a, b, 1, k, r)),
            SubModel(
                "beta_generalized_exponential", {"beta": 1}, lambda a, b, p, r: (a, b, p, 1, r)
            ),
        ),
    ),
    Family(
        "beta_generalized_exponential",
        f"F = I(E^alpha; a, b), {_E}",
        (*_A_B, power("alpha"), rate("lambda")),
        lambda a, b, alpha, lam: weibull(lam) + cdf_power(alpha) + steps.beta(a, b),
        MEL,
        ("bge",),
        (SubModel("beta_exponential", {"alpha": 1}, lambda a, b, r: (a, b, 1, r)),),
        (Limit("generalized_gamma", {**_B_RUNS_OFF, "lambda": "0"}),),
    ),
    Family(
        "beta_weibull",
        f"F = I(W; a, b), {_W}",
        (*_A_B, slope("beta"), rate("lambda")),
        lambda a, b, beta, lam: weibull(lam, beta) + steps.beta(a, b),
        MEL,
        ("bw",),
        (
            SubModel("exponentiated_weibull", {"b": 1}, lambda a, k, r: (a, 1, k, r)),
            SubModel("beta_exponential", {"beta": 1}, lambda a, b, r: (a, b, 1, r)),
        ),
        (Limit("generalized_gamma", _B_RUNS_OFF),),
    ),
    Family(
        "exponentiated_weibull",
        f"F = W^alpha, {_W}",
        (power("alpha"), slope("beta"), rate("lambda")),
        lambda alpha, beta, lam: weibull(lam, beta) + cdf_power(alpha),
        MEL,
        ("ew", "gw"),
        (
            SubModel("weibull", {"alpha": 1}, lambda k, s: (1, k, 1 / s)),
            SubModel("exponentiated_exponential", {"beta": 1}, lambda a, r: (a, 1, r)),
            SubModel("generalized_rayleigh", {"beta": 2}, lambda a, r: (a, 2, r)),
        ),
        (Limit("inverse_weibull", {"alpha": "infinity", "beta": "0"}),),
    ),
    Family(
        "generalized_rayleigh",
        "F = (1 − exp(−(lambda·t)²))^alpha",
        (power("alpha"), rate("lambda")),
        lambda alpha, lam: weibull(lam, LOG_2) + cdf_power(alpha),
        MEL,
        ("gr",),
        (SubModel("rayleigh", {"alpha": 1}, lambda sigma: (1, 1 / (sqrt(2) * sigma))),),
    ),
    Family(
        "beta_exponential",
        f"F = I(E; a, b), {_E}",
        (*_A_B, rate("lambda")),
        lambda a, b, lam: weibull(lam) + steps.beta(a, b),
        MEL,
        ("be",),
        (SubModel("exponentiated_exponential", {"b": 1}, lambda a, r: (a, 1, r)),),
        (Limit("gamma", {**_B_RUNS_OFF, "lambda": "0"}, lambda k, s: (k, FAR, 1 / (s * FAR))),),
    ),
    Family(
        "exponentiated_exponential",
        f"F = E^alpha, {_E}",
        (power("alpha"), rate("lambda")),
        lambda alpha, lam: weibull(lam) + cdf_power(alpha),
        MEL,
        ("ee", "ge"),
        (SubModel("exponential", {"alpha": 1}, lambda rate: (1, rate)),),
    ),
    Family(
        "eee_weibull",
        "F = (1 − (1 − G^c)^lambda)^alpha, G = 1 − exp(−(beta·t)^gamma)",
        (power("c"), power("alpha"), power("lambda"), rate("beta"), slope("gamma")),
        lambda c, alpha, lam, beta, gamma: weibull(beta, gamma) + steps.triple_power(c, alpha, lam),
        EEE,
        ("eeew",),
        (
            SubModel(
                "exponentiated_weibull", {"c": 1, "lambda": 1}, lambda a, k, r: (1, a, 1, r, k)
            ),
        ),
    ),
    Family(
        "modified_weibull",
        "H = delta·t + beta·t^gamma",
        (rate("delta"), Parameter("beta", time=-1, time_exponent="gamma"), slope("gamma")),
        lambda delta, beta, gamma: baseline(AddedHazards(delta, beta, gamma), None),
        EEE,
        ("mw",),
        (
            SubModel(
                "weibull", {"delta": 0}, lambda k, s: (1 / (s * FAR**2), s**-k, k), on_edge=True
            ),
        ),
        (Limit("weibull", {"delta": "0"}), Limit("exponential", {"beta": "0"})),
        note=(
            "If the last time is a failure, the likelihood is unbounded as gamma → infinity. The "
            "search ignores that limit."
        ),
    ),
    Family(
        "transmuted_weibull",
        "F = (1 + lambda)·G − lambda·G², G = 1 − exp(−(t/sigma)^eta)",
        (slope("eta"), scale("sigma"), Parameter("lambda", SIGNED_FRACTION)),
        lambda eta, sigma, lam: weibull(-sigma, eta) + steps.transmute(lam),
        EEE,
        ("tw",),
        (SubModel("weibull", {"lambda": 0}, lambda k, s: (k, s, 0)),),
        (Limit("weibull", {"lambda": "1"}), Limit("exponentiated_weibull", {"lambda": "-1"})),
    ),
    Family(
        "beme",
        f"F = I(M^alpha; a, b), {_M}",
        (power("alpha"), rate("beta"), *_A_B),
        lambda alpha, beta, a, b: (
            steps.moment_exponential(beta) + cdf_power(alpha) + steps.beta(a, b)
        ),
        BEME,
        sub_models=(
            SubModel("beta_moment_exponential", {"alpha": 1}, lambda r, a, b: (1, r, a, b)),
        ),
        limits=(Limit("generalized_gamma", {**_B_RUNS_OFF, "beta": "0"}),),
    ),
    Family(
        "beta_moment_exponential",
        f"F = I(M; a, b), {_M}",
        (rate("beta"), *_A_B),
        lambda beta, a, b: steps.moment_exponential(beta) + steps.beta(a, b),
        BEME,
        ("bme",),
        (SubModel("exponentiated_moment_exponential", {"b": 1}, lambda a, r: (r, a, 1)),),
        (Limit("generalized_gamma", {**_B_RUNS_OFF, "beta": "0"}),),
    ),
    Family(
        "exponentiated_moment_exponential",
        f"F = M^alpha, {_M}",
        (power("alpha"), rate("beta")),
        lambda alpha, beta: steps.moment_exponential(beta) + cdf_power(alpha),
        BEME,
        ("eme",),
        (SubModel("moment_exponential", {"alpha": 1}, lambda beta: (1, beta)),),
    ),
    Family(
        "moment_exponential",
        f"F = {_M}",
        (rate("beta"),),
        steps.moment_exponential,
        BEME,
        ("me",),
    ),
    Family(
        "lindley",
        f"F = {_L}",
        (rate("theta"),),
        steps.lindley,
        BEME,
        scale_free=True,
        note=_NO_SCALE,
    ),
    Family(
        "generalized_lindley",
        f"F = L^alpha, {_L}",
        (power("alpha"), rate("theta")),
        lambda alpha, theta: steps.lindley(theta) + cdf_power(alpha),
        BEME,
        ("gl",),
        (SubModel("lindley", {"alpha": 1}, lambda theta: (1, theta)),),
        scale_free=True,
        note=_NO_SCALE,
    ),
    Family(
        "beta_lindley",
        f"F = I(L; a, b), {_L}",
        (*_A_B, rate("theta")),
        lambda a, b, theta: steps.lindley(theta) + steps.beta(a, b),
        BEME,
        ("bl",),
        (SubModel("generalized_lindley", {"b": 1}, lambda a, theta: (a, 1, theta)),),
        scale_free=True,
        note=_NO_SCALE,
    ),
    Family(
        "etex",
        f"H = r·t, {_R}",
        _ALPHA_GAMMA,
        steps.truncated_erlang,
        TL_ETEX,
        sub_models=(SubModel("exponential", {"gamma": 1}, lambda r: (r / _R_PER_ALPHA, 1)),),
        combination=_RATE_R,
        note=f"{_ONLY_R} It is the exponential under another name.",
    ),
    Family(
        "tl_etex",
        f"F = (1 − exp(−2·r·t))^b, {_R}",
        (*_ALPHA_GAMMA, power("b")),
        lambda alpha, gamma, b: steps.truncated_erlang(alpha, gamma) + steps.topp_leone(b),
        TL_ETEX,
        sub_models=(
            SubModel("etex", {"b": 1}, lambda alpha, gamma: (alpha / 2, gamma, 1)),
            SubModel(
                "exponentiated_exponential", {"gamma": 1}, lambda b, r: (r / 2 / _R_PER_ALPHA, 1, b)
            ),
        ),
        combination=_RATE_R,
        note=f"{_ONLY_R} It is the exponentiated exponential under another name.",
    ),
    Family(
        "mo_etex",
        f"F = G/(G + p·(1 − G)), G = 1 − exp(−r·t), {_R}",
        (power("p"), *_ALPHA_GAMMA),
        lambda p, alpha, gamma: steps.truncated_erlang(alpha, gamma) + odds_times(-p),
        TL_ETEX,
        sub_models=(
            SubModel("etex", {"p": 1}, lambda alpha, gamma: (1, alpha, gamma)),
            SubModel(
                "marshall_olkin_exponential", {"gamma": 1}, lambda p, r: (p, r / _R_PER_ALPHA, 1)
            ),
        ),
        combination=_RATE_R,
        note=f"{_ONLY_R} It is the Marshall–Olkin exponential under another name.",
    ),
    Family(
        "marshall_olkin_exponential",
        "F = G/(G + p·(1 − G)), G = 1 − exp(−rate·t)",
        (power("p"), rate("rate")),
        lambda p, rate: weibull(rate) + odds_times(-p),
        TL_ETEX,
        sub_models=(SubModel("exponential", {"p": 1}, lambda rate: (1, rate)),),
        limits=(Limit("lomax", {"p": "0", "rate": "0"}),),
    ),
    Family(
        "topp_leone_inverse_weibull",
        "F = (1 − (1 − G)²)^b, G = exp(−(scale/t)^shape)",
        (power("b"), slope("shape"), scale("scale")),
        lambda b, shape, scale: baseline(LARGEST_EXTREME, -scale, shape) + steps.topp_leone(b),
        TL_ETEX,
        ("tl_iw",),
        limits=(Limit("inverse_weibull", {"b": "infinity"}), Limit("inverse_weibull", {"b": "0"})),
    ),
    Family(
        "allog_exponential",
        "F = (delta^theta + 1)·G^theta/(delta^theta + G^theta), G = 1 − exp(−eta·t)",
        (Parameter("delta", partial=True), power("theta"), rate("eta")),
        lambda delta, theta, eta: weibull(eta) + steps.adjusted_log_logistic(delta, theta),
        ALLOG,
        ("allogexp",),
        limits=(
            Limit("exponentiated_exponential", {"delta": "infinity"}, lambda a, r: (FAR, a, r)),
            Limit(
                "loglogistic", {"delta": "0", "eta": "0"}, lambda k, s: (1 / FAR, k, 1 / FAR / s)
            ),
        ),
    ),
    Family(
        "lindley_exponential",
        "F = G^phi·(1 + phi − phi·log G)/(1 + phi), G = 1 − exp(−eta·t)",
        (power("phi"), rate("eta")),
        lambda phi, eta: weibull(eta) + steps.lindley_of_log_cdf(phi),
        ALLOG,
        ("le",),
    ),
    Family(
        "nadarajah_haghighi",
        "H = (1 + beta·t)^eta − 1",
        (rate("beta"), shape("eta")),
        lambda beta, eta: baseline(LOGISTIC, beta) + survival_power(eta) + steps.odds_as_hazard(),
        ALLOG,
        ("nh", "nhe"),
        (SubModel("exponential", {"eta": 1}, lambda rate: (rate, 1)),),
        (Limit("gompertz", {"beta": "0", "eta": "infinity"}),),
    ),
)
