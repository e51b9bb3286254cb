"""MODELS' definitions written out again in mpmath, to judge the real code by."""

import mpmath as mp

mp.mp.dps = 40


def _beta(x, a, b):
    return mp.betainc(a, b, 0, x, regularized=True)


def _gamma(k, x):
    return mp.gammainc(k, 0, x, regularized=True)


def _w(t, rate, shape=1):
    return -mp.expm1(-((rate * t) ** shape))


def _m(t, beta):
    return 1 - (1 + beta * t) * mp.exp(-beta * t)


def _l(t, theta):
    return 1 - (1 + theta * t / (1 + theta)) * mp.exp(-theta * t)


def _r(alpha, gamma):
    return -alpha * mp.expm1(-gamma)


def _prentice(t, mu, sigma, q):
    lower = _gamma(q**-2, mp.exp(q * (mp.log(t) - mu) / sigma) / q**2)
    return lower if q > 0 else 1 - lower


def _inverse_gaussian(t, mu, lam):
    root = mp.sqrt(lam / t)
    return mp.ncdf(root * (t / mu - 1)) + mp.exp(2 * lam / mu) * mp.ncdf(-root * (t / mu + 1))


def _laplace(z):
    return mp.exp(z) / 2 if z < 0 else 1 - mp.exp(-z) / 2


def _student(z, df):
    tail = _beta(df / (df + z * z), df / 2, mp.mpf(1) / 2) / 2
    return tail if z < 0 else 1 - tail


def _skew_normal(z, alpha):
    """Φ(z) less twice Owen's T."""
    with mp.workdps(mp.mp.dps - 8):
        owen = mp.quad(
            lambda x: mp.exp(-z * z * (1 + x * x) / 2) / (1 + x * x),
            [0, alpha],
            method="gauss-legendre",
        )
    return mp.ncdf(z) - owen / mp.pi


def _extreme(z, xi):
    """(1 + xi·z)^(−1/xi), and its limits."""
    if xi == 0:
        return mp.exp(-z)
    if xi * z <= -1:
        return mp.inf if xi > 0 else 0
    return mp.exp(-mp.log1p(xi * z) / xi)


def _poisson(k, mean):
    return mp.fsum(mp.exp(-mean) * mean**j / mp.factorial(j) for j in range(int(k) + 1))


def _negative_binomial(k, mean, size):
    p = size / (size + mean)
    return mp.fsum(mp.binomial(j + size - 1, j) * p**size * (1 - p) ** j for j in range(int(k) + 1))


GENERATORS = {
    "exponentiated": lambda g, alpha: g**alpha,
    "proportional_hazards": lambda g, lam: 1 - (1 - g) ** lam,
    "marshall_olkin": lambda g, p: g / (g + p * (1 - g)),
    "transmuted": lambda g, lam: (1 + lam) * g - lam * g**2,
    "topp_leone": lambda g, b: (1 - (1 - g) ** 2) ** b,
    "kumaraswamy": lambda g, a, b: 1 - (1 - g**a) ** b,
    "beta": _beta,
    "gamma_zb": lambda g, delta: _gamma(delta, -mp.log(1 - g)),
    "gamma_rb": lambda g, delta: 1 - _gamma(delta, -mp.log(g)),
    "weibull_g": lambda g, alpha, beta: 1 - mp.exp(-((-mp.log(1 - g) / beta) ** alpha)),
    "allog": lambda g, d, theta: (d**theta + 1) * g**theta / (d**theta + g**theta),
    "eee": lambda g, c, alpha, lam: (1 - (1 - g**c) ** lam) ** alpha,
    "limited": lambda g, p: p * g,
    "dead_on_arrival": lambda g, p: p + (1 - p) * g,
}
_G = GENERATORS

FAMILIES = {
    "exponential": _w,
    "weibull": lambda t, k, s: _w(t, 1 / s, k),
    "weibull_3p": lambda t, k, s, start: _w(max(t - start, 0), 1 / s, k),
    "exponential_2p": lambda t, r, start: _w(max(t - start, 0), r),
    "gamma_3p": lambda t, k, s, start: _gamma(k, max(t - start, 0) / s),
    "lognormal_3p": lambda t, mu, s, start: mp.ncdf((mp.log(max(t - start, 0)) - mu) / s),
    "loglogistic_3p": lambda t, k, s, start: 1 - 1 / (1 + (max(t - start, 0) / s) ** k),
    "rayleigh": lambda t, s: 1 - mp.exp(-(t**2) / (2 * s**2)),
    "gamma": lambda t, k, s: _gamma(k, t / s),
    "lognormal": lambda t, mu, s: mp.ncdf((mp.log(t) - mu) / s),
    "loglogistic": lambda t, k, s: 1 / (1 + (s / t) ** k),
    "inverse_weibull": lambda t, k, s: mp.exp(-((s / t) ** k)),
    "gompertz": lambda t, k, r: 1 - mp.exp(-r / k * mp.expm1(k * t)),
    "inverse_gaussian": _inverse_gaussian,
    "birnbaum_saunders": lambda t, k, s: mp.ncdf((mp.sqrt(t / s) - mp.sqrt(s / t)) / k),
    "generalized_gamma": _prentice,
    "lomax": lambda t, k, s: 1 - (1 + t / s) ** -k,
    "burr_xii": lambda t, c, k, s: 1 - (1 + (t / s) ** c) ** -k,
    "normal": lambda t, mu, s: mp.ncdf((t - mu) / s),
    "logistic": lambda t, mu, s: 1 / (1 + mp.exp((mu - t) / s)),
    "gumbel_min": lambda t, mu, s: 1 - mp.exp(-mp.exp((t - mu) / s)),
    "gumbel_max": lambda t, mu, s: mp.exp(-mp.exp((mu - t) / s)),
    "mel": lambda t, a, b, lam: 1 - (1 + a * mp.expm1(b * t)) ** -lam,
    "beta_generalized_weibull": lambda t, a, b, p, k, r: _beta(_w(t, r, k) ** p, a, b),
    "beta_generalized_exponential": lambda t, a, b, p, r: _beta(_w(t, r) ** p, a, b),
    "beta_weibull": lambda t, a, b, k, r: _beta(_w(t, r, k), a, b),
    "exponentiated_weibull": lambda t, p, k, r: _w(t, r, k) ** p,
    "generalized_rayleigh": lambda t, p, r: _w(t, r, 2) ** p,
    "beta_exponential": lambda t, a, b, r: _beta(_w(t, r), a, b),
    "exponentiated_exponential": lambda t, p, r: _w(t, r) ** p,
    "eee_weibull": lambda t, c, a, lam, r, k: _G["eee"](_w(t, r, k), c, a, lam),
    "modified_weibull": lambda t, d, b, k: 1 - mp.exp(-d * t - b * t**k),
    "transmuted_weibull": lambda t, k, s, lam: _G["transmuted"](_w(t, 1 / s, k), lam),
    "beme": lambda t, p, r, a, b: _beta(_m(t, r) ** p, a, b),
    "beta_moment_exponential": lambda t, r, a, b: _beta(_m(t, r), a, b),
    "exponentiated_moment_exponential": lambda t, p, r: _m(t, r) ** p,
    "moment_exponential": _m,
    "lindley": _l,
    "generalized_lindley": lambda t, p, theta: _l(t, theta) ** p,
    "beta_lindley": lambda t, a, b, theta: _beta(_l(t, theta), a, b),
    "etex": lambda t, a, g: _w(t, _r(a, g)),
    "tl_etex": lambda t, a, g, b: _w(t, 2 * _r(a, g)) ** b,
    "mo_etex": lambda t, p, a, g: _G["marshall_olkin"](_w(t, _r(a, g)), p),
    "marshall_olkin_exponential": lambda t, p, r: _G["marshall_olkin"](_w(t, r), p),
    "topp_leone_inverse_weibull": lambda t, b, k, s: _G["topp_leone"](mp.exp(-((s / t) ** k)), b),
    "allog_exponential": lambda t, d, theta, r: _G["allog"](_w(t, r), d, theta),
    "lindley_exponential": lambda t, p, r: _w(t, r) ** p * (1 - p * mp.log(_w(t, r)) / (1 + p)),
    "nadarajah_haghighi": lambda t, b, eta: 1 - mp.exp(1 - (1 + b * t) ** eta),
    "laplace": lambda t, mu, s: _laplace((t - mu) / s),
    "cauchy": lambda t, mu, s: mp.atan2(s, mu - t) / mp.pi,
    "student_t": lambda t, mu, s, df: _student((t - mu) / s, df),
    "skew_normal": lambda t, at, s, alpha: _skew_normal((t - at) / s, alpha),
    "johnson_su": lambda t, g, d, at, s: mp.ncdf(g + d * mp.asinh((t - at) / s)),
    "gev": lambda t, mu, s, xi: mp.exp(-_extreme((t - mu) / s, xi)),
    "generalized_pareto": lambda t, s, xi, start: 1 - _extreme(max(t - start, 0) / s, xi),
    "beta": lambda t, a, b: _beta(min(t, 1), a, b),
    "kumaraswamy": lambda t, a, b: 1 - (1 - min(t, 1) ** a) ** b,
    "poisson": _poisson,
    "negative_binomial": _negative_binomial,
    "geometric": lambda k, p: 1 - (1 - p) ** (k + 1),
    "zero_inflated_poisson": lambda k, mean, zero: zero * (k >= 0) + (1 - zero) * _poisson(k, mean),
    "discrete_weibull": lambda k, q, beta: 1 - q ** ((k + 1) ** beta),
}


def cdf(model, values, time):
    """`values` are the model's parameters in declared order."""
    values = [mp.mpf(value) for value in values]
    used = len(model.structure.family.parameters)
    result = FAMILIES[model.family](mp.mpf(time), *values[:used])
    for generator in model.structure.generators:
        own = values[used : (used := used + len(generator.parameters))]
        result = GENERATORS[generator.name](result, *own)
    return result


def log_likelihood(model, values, observations):
    def at(time, missing):
        return missing if time is None else cdf(model, values, time)

    total, step = 0, mp.mpf(10) ** -13
    for row in observations:
        lower, upper, entry = row.get("lower"), row.get("upper"), row.get("entry")
        if lower == upper and model.structure.support.is_discrete:
            chance = at(upper, 0) - at(upper - 1, 0)
        elif lower == upper:
            chance = (at(lower + step, 0) - at(lower - step, 0)) / (2 * step)
        else:
            chance = at(upper, 1) - at(entry if lower is None else lower, 0)
        total += row.get("count", 1) * mp.log(chance / (1 - at(entry, 0)))
    return total
