"""The peers' fitters. Each takes times and a mask of failures, and returns the log-likelihood."""

import numpy as np
import surpyval
from lifelines import WeibullFitter
from reliability.Fitters import Fit_Weibull_2P
from scipy import stats

from benchmarks.samples import Lives


def surpyval_weibull(lives: Lives) -> float:
    return -surpyval.Weibull.fit(lives.times, c=(~lives.failed).astype(int)).neg_ll()


def reliability_weibull(lives: Lives) -> float:
    return Fit_Weibull_2P(**lives.data, show_probability_plot=False, print_results=False).loglik


def lifelines_weibull(lives: Lives) -> float:
    return WeibullFitter().fit(lives.times, lives.failed).log_likelihood_


def scipy_weibull(lives: Lives) -> float:
    return _scipy_fit(stats.weibull_min, lives)


def surpyval_exponentiated_weibull(lives: Lives) -> float:
    return -surpyval.ExpoWeibull.fit(lives.times).neg_ll()


def scipy_exponentiated_weibull(lives: Lives) -> float:
    return _scipy_fit(stats.exponweib, lives)


def surpyval_best(lives: Lives) -> tuple[str, float]:
    best = surpyval.fit_best(lives.times)
    return best.dist.name, -best.neg_ll()


def scipy_goodness_of_fit(lives: Lives, refits: int) -> float:
    test = stats.goodness_of_fit(
        stats.weibull_min, lives.times, known_params={"loc": 0}, n_mc_samples=refits, rng=1
    )
    return stats.weibull_min.logpdf(lives.times, *test.fit_result.params).sum()


def _scipy_fit(family: stats.rv_continuous, lives: Lives) -> float:
    censored = stats.CensoredData.right_censored(lives.times, ~lives.failed)
    law = family(*family.fit(censored, floc=0))
    return np.where(lives.failed, law.logpdf(lives.times), law.logsf(lives.times)).sum()


WEIBULL = {
    "surpyval": surpyval_weibull,
    "reliability": reliability_weibull,
    "lifelines": lifelines_weibull,
    "SciPy": scipy_weibull,
}
EXPONENTIATED_WEIBULL = {
    "surpyval": surpyval_exponentiated_weibull,
    "SciPy": scipy_exponentiated_weibull,
}
