"""The families and generators, as a user would copy them from docs/reference/models.md."""

_E, _W = "(1 - exp(-lambda*t))", "(1 - exp(-(lambda*t)^beta))"
_M, _L = "(1 - (1 + beta*t)*exp(-beta*t))", "(1 - (1 + theta*t/(1 + theta))*exp(-theta*t))"
_ETA, _RATE = "(1 - exp(-eta*t))", "(1 - exp(-rate*t))"
_R, _TW = "alpha*(1 - exp(-gamma))", "(1 - exp(-(t/sigma)^eta))"
_SIGNED, _PLACED = {"ranges": {"lambda": [-1, 1]}}, {"ranges": {"mu": "real"}, "support": "real"}

# The grammar has no threshold, and no branch for the sign of the generalized gamma's q.
FAMILIES = {
    "exponential": {"cdf": "1 - exp(-rate*t)"},
    "weibull": {"cdf": "1 - exp(-(t/scale)^shape)"},
    "rayleigh": {"cumulative_hazard": "t^2/(2*sigma^2)"},
    "gamma": {"cdf": "gamma_cdf(shape, t/scale)"},
    "lognormal": {"cdf": "normal_cdf((log(t) - mu)/sigma)", "ranges": {"mu": "real"}},
    "loglogistic": {"cdf": "(t/scale)^shape/(1 + (t/scale)^shape)"},
    "inverse_weibull": {"cdf": "exp(-(scale/t)^shape)"},
    "gompertz": {"cumulative_hazard": "rate/shape*(exp(shape*t) - 1)"},
    "inverse_gaussian": {
        "cdf": "normal_cdf(sqrt(lambda/t)*(t/mu - 1))"
        " + exp(2*lambda/mu)*normal_cdf(-sqrt(lambda/t)*(t/mu + 1))"
    },
    "birnbaum_saunders": {"cdf": "normal_cdf((sqrt(t/scale) - sqrt(scale/t))/shape)"},
    "lomax": {"survival": "(1 + t/scale)^-shape"},
    "burr_xii": {"survival": "(1 + (t/scale)^c)^-k"},
    "normal": {"cdf": "normal_cdf((x - mu)/sigma)", **_PLACED},
    "logistic": {"cdf": "1/(1 + exp(-(x - mu)/sigma))", **_PLACED},
    "gumbel_min": {"cumulative_hazard": "exp((x - mu)/sigma)", **_PLACED},
    "gumbel_max": {"cdf": "exp(-exp(-(x - mu)/sigma))", **_PLACED},
    "mel": {"survival": "(1 + alpha*(exp(beta*t) - 1))^-lambda"},
    "beta_generalized_weibull": {"cdf": f"beta_cdf(a, b, {_W}^alpha)"},
    "beta_generalized_exponential": {"cdf": f"beta_cdf(a, b, {_E}^alpha)"},
    "beta_weibull": {"cdf": f"beta_cdf(a, b, {_W})"},
    "exponentiated_weibull": {"cdf": f"{_W}^alpha"},
    "generalized_rayleigh": {"cdf": "(1 - exp(-(lambda*t)^2))^alpha"},
    "beta_exponential": {"cdf": f"beta_cdf(a, b, {_E})"},
    "exponentiated_exponential": {"cdf": f"{_E}^alpha"},
    "eee_weibull": {"cdf": "(1 - (1 - (1 - exp(-(beta*t)^gamma))^c)^lambda)^alpha"},
    "modified_weibull": {"cumulative_hazard": "delta*t + beta*t^gamma"},
    "transmuted_weibull": {"cdf": f"(1 + lambda)*{_TW} - lambda*{_TW}^2", **_SIGNED},
    "beme": {"cdf": f"beta_cdf(a, b, {_M}^alpha)"},
    "beta_moment_exponential": {"cdf": f"beta_cdf(a, b, {_M})"},
    "exponentiated_moment_exponential": {"cdf": f"{_M}^alpha"},
    "moment_exponential": {"cdf": _M},
    "lindley": {"cdf": _L},
    "generalized_lindley": {"cdf": f"{_L}^alpha"},
    "beta_lindley": {"cdf": f"beta_cdf(a, b, {_L})"},
    "etex": {"cumulative_hazard": f"{_R}*t"},
    "tl_etex": {"cdf": f"(1 - exp(-2*{_R}*t))^b"},
    "mo_etex": {"cdf": f"(1 - exp(-{_R}*t))/(1 - exp(-{_R}*t) + p*exp(-{_R}*t))"},
    "marshall_olkin_exponential": {"cdf": f"{_RATE}/({_RATE} + p*(1 - {_RATE}))"},
    "topp_leone_inverse_weibull": {"cdf": "(1 - (1 - exp(-(scale/t)^shape))^2)^b"},
    "allog_exponential": {"cdf": f"(delta^theta + 1)*{_ETA}^theta/(delta^theta + {_ETA}^theta)"},
    "lindley_exponential": {"cdf": f"{_ETA}^phi*(1 + phi - phi*log({_ETA}))/(1 + phi)"},
    "nadarajah_haghighi": {"cumulative_hazard": "(1 + beta*t)^eta - 1"},
}
GENERATORS = {
    "exponentiated": {"cdf": "G^alpha"},
    "proportional_hazards": {"cdf": "1 - (1 - G)^lambda"},
    "marshall_olkin": {"cdf": "G/(G + p*(1 - G))"},
    "transmuted": {"cdf": "(1 + lambda)*G - lambda*G^2", **_SIGNED},
    "topp_leone": {"cdf": "(1 - (1 - G)^2)^b"},
    "kumaraswamy": {"cdf": "1 - (1 - G^a)^b"},
    "beta": {"cdf": "beta_cdf(a, b, G)"},
    "gamma_zb": {"cdf": "gamma_cdf(delta, -log(1 - G))"},
    "gamma_rb": {"cdf": "1 - gamma_cdf(delta, -log(G))"},
    "weibull_g": {"cdf": "1 - exp(-(-log(1 - G)/beta)^alpha)"},
    "allog": {"cdf": "(delta^theta + 1)*G^theta/(delta^theta + G^theta)"},
    "eee": {"cdf": "(1 - (1 - G^c)^lambda)^alpha"},
}


def as_formula(name):
    return {"family": "formula", **FAMILIES[name]}
