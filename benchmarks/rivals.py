"""The peers' fitters. Each takes times and a mask of failures, and returns the log-likelihood."""

import shutil
import subprocess

import numpy as np
import surpyval
from lifelines import WeibullFitter
from reliability.Fitters import Fit_Weibull_2P
from scipy import stats

from benchmarks.samples import Lives


def surpyval_weibull(lives: Lives) -> float:
    return -surpyval.Weibull.fit(lives.times, c=(~lives.failed).astype(int)).neg_ll()


def surpyval_family(name: str, lives: Lives) -> float:
    return -getattr(surpyval, name).fit(lives.times, c=(~lives.failed).astype(int)).neg_ll()


def surpyval_regression(name: str, design: np.ndarray, lives: Lives) -> float:
    return -getattr(surpyval, name).fit(lives.times, design, c=(~lives.failed).astype(int)).neg_ll()


def surpyval_mixture(lives: Lives) -> float:
    model = surpyval.MixtureModel(dist=surpyval.Weibull, m=2)
    model.fit(lives.times, c=(~lives.failed).astype(int))
    return np.log(np.where(lives.failed, model.df(lives.times), model.sf(lives.times))).sum()


def survreg_seconds(law: str, lives: Lives, design: np.ndarray | None = None) -> float | None:
    """The median time of R's survreg, timed inside R; None where it is not installed."""
    if not shutil.which("Rscript"):
        return None
    table = np.column_stack((lives.times, lives.failed, *([] if design is None else design.T)))
    rounds = max(1, min(50, 200_000 // len(table)))
    script = (
        "library(survival); d <- read.table(file('stdin'));"
        f"formula <- Surv(V1, V2) ~ {'1' if design is None else '.'};"
        f"once <- function() system.time(for (i in 1:{rounds}) survreg(formula, d, dist='{law}'));"
        f"cat(median(replicate(5, once()[['elapsed']])) / {rounds})"
    )
    rows = "\n".join(" ".join(map(repr, row)) for row in table.tolist())
    done = subprocess.run(["Rscript", "-e", script], input=rows, capture_output=True, text=True)
    return float(done.stdout) if done.returncode == 0 else None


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
