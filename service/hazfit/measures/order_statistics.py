"""The distribution of an order statistic, which is the life of a k-out-of-n system."""

import numpy as np
from scipy.special import expit

from hazfit.distributions.tails import LOWER
from hazfit.measures.life import Life
from hazfit.measures.parts import Ranked
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import value_of

_POLE = "The density is infinite at the start of the distribution."
_DEAD = "There is no density at time 0, where the units that are dead on arrival fail."
_NEAR_START = np.array([-1e4, -2e4])


def order_statistic_cdf(life: Life, rank: int, size: int, time: float) -> Array:
    logit = life.cut(LOWER, life.anchor(time)).logit
    return np.asarray(expit(Ranked(rank, size).own_logit(logit)))


def order_statistic_pdf(life: Life, rank: int, size: int, time: float) -> Array:
    clock, log_before = life.anchor(time)
    log_pdf = _log_pdf(life, rank, size, clock)
    at_start = (clock == -np.inf) & (log_before == -np.inf)
    if at_start.any() and np.isfinite(life.ends[0]).any():
        log_pdf = life.unless(at_start, np.nan, _DEAD, log_pdf)
    elif at_start.any():
        # The limit from the right: the density goes as t^(rank·index − 1), for F ~ t^index.
        verdict = life.lower.against(0.0, rank)
        level = verdict.borderline & (life.lower.drift == 0)
        rises = np.where(verdict.borderline, life.lower.drift < 0, verdict.diverges)
        near, nearer = np.hsplit(_log_pdf(life, rank, size, _NEAR_START), 2)
        settled = np.where(np.abs(near - nearer) < 1e-8, nearer, np.nan)
        limit = life.unless(rises & at_start, np.inf, _POLE, np.where(level, settled, -np.inf))
        log_pdf = np.where(at_start, limit, log_pdf)
    return life.exp(log_pdf - life.log_unit)


def _log_pdf(life: Life, rank: int, size: int, clock: Array) -> Array:
    logit = np.where(clock == -np.inf, clock, life.logit_at(clock))
    log_slope = life.standard.logit_at(np.where(np.isfinite(logit), clock, 0))[1]
    log_density = value_of(Ranked(rank, size).law.log_pdf(logit) + log_slope)
    return np.where(np.isinf(logit), -np.inf, log_density - life.support.log_jacobian(clock))
