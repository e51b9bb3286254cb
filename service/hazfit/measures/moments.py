"""Expectations of powers and of exponentials."""

import numpy as np

from hazfit.distributions.tails import CONVERGES, LOWER, UPPER, Verdict
from hazfit.measures import parts
from hazfit.measures.life import (
    DEEPEST_LOGIT,
    NO_MEAN,
    NO_MGF,
    NO_VARIANCE,
    Anchor,
    Function,
    Life,
    Nodes,
    Signed,
)
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import log_expit
from hazfit.numerics.jet import value_of
from hazfit.numerics.quadrature import LOG_UNDERFLOW, Integral

_NEGATIVE_TIMES = "This model allows negative times, so the order must be 0, 1, 2 and so on."
_NONE_FAILED = "It is undefined, because no unit can have failed by that time."
_NEAR_ZERO = "It diverges: too much of the distribution lies near zero for this negative order."


def moment(life: Life, order: float) -> Array:
    return _number(life, raw_moment(life, order))


def incomplete_moment(life: Life, order: float, time: float) -> Array:
    failed = life.cut(LOWER, life.anchor(time))
    given = raw_moment(life, order, failed, upper_weight=None)
    values = life.exp(given.log + value_of(log_expit(failed.logit)), given.sign)
    return np.where((failed.logit == -np.inf) & _applies(life, order), 0.0, values)


def conditional_moment(life: Life, order: float, time: float) -> Array:
    anchor = life.anchor(time)
    defined = life.unless(life.none_failed(anchor), np.nan, _NONE_FAILED, 1.0)
    part = life.cut(LOWER, anchor)
    return defined * _number(life, raw_moment(life, order, part, upper_weight=None))


def probability_weighted_moment(life: Life, order: float, power: float) -> Array:
    part = parts.Portion(LOWER, parts.TO_END, parts.TO_END, power + 1)
    return _number(life, raw_moment(life, order, part, lower_weight=power + 1)) / (power + 1)


def order_statistic_moment(life: Life, rank: int, size: int, order: float) -> Array:
    return _number(life, raw_moment(life, order, parts.Ranked(rank, size), rank, size - rank + 1))


def residual_life(life: Life, order: float, time: float) -> Array:
    return life.exp(log_excess(life, life.anchor(time), order))


def restricted_mean(life: Life, time: float) -> Array:
    if np.any(growth_verdict(life, 1, None).diverges):
        return life.undefined(
            "It is not computed, because the lower tail is so heavy that there is no mean."
        )
    working = np.exp(value_of(log_expit(-life.cut(LOWER, life.anchor(time)).logit)))
    before_zero = incomplete_moment(life, 1, 0.0) if life.support.is_linear else 0.0
    return np.asarray(time * working + incomplete_moment(life, 1, time) - before_zero)


def reversed_residual_life(life: Life, order: float, time: float) -> Array:
    anchor = life.anchor(time)
    defined = life.unless(life.none_failed(anchor), np.nan, _NONE_FAILED, 1.0)
    return defined * life.exp(log_shortfall(life, anchor, order))


def variance(life: Life) -> Array:
    return life.exp(_central_moment(life, mean_anchor(life), 2).log)


def coefficient_of_variation(life: Life) -> Array:
    centre = _finite_mean(life)
    log_mean, sign = life.distance(centre.clock, life.anchor(0.0))
    log_mean = life.unless(sign == 0, np.nan, "It is undefined, because the mean is 0.", log_mean)
    return life.exp(_central_moment(life, centre, 2).log / 2 - log_mean, sign)


def skewness(life: Life) -> Array:
    return _standardised_moment(life, 3)


def kurtosis(life: Life) -> Array:
    return _standardised_moment(life, 4)


def mgf(life: Life, at: float) -> Array:
    if at == 0:
        return np.ones(1)
    log_rate = np.log(abs(at)) + life.log_unit
    if life.support.is_linear:
        verdict = (life.upper if at > 0 else life.lower).against(log_rate)
    else:
        verdict = life.upper.in_time().against(log_rate) if at > 0 else CONVERGES
    found = life.expect(
        lambda nodes: (at * life.time_at(nodes.clock), 1.0),
        verdict=verdict,
        why=NO_MGF,
        log_floor=LOG_UNDERFLOW,
    )
    return life.exp(found.log)


def pgf(life: Life, at: float) -> Array:
    return mgf(life, float(np.log(at)))


def raw_moment(
    life: Life,
    order: float,
    part: parts.Portion = parts.WHOLE,
    lower_weight: float = 1.0,
    upper_weight: float | None = 1.0,
) -> Integral:
    """E[X^order] over a part whose tails are these powers of the distribution's, or cut off."""
    if not _applies(life, order):
        return Integral(*[life.undefined(_NEGATIVE_TIMES)] * 3)
    power = _power_of_distance(life, life.anchor(0.0), order)
    if order < 0:
        log_rate = np.where(life.threshold > 0, -np.inf, np.log(-order))
        return life.expect(power, part, life.lower.against(log_rate, lower_weight), _NEAR_ZERO)
    return life.expect(power, part, growth_verdict(life, order, upper_weight, lower_weight))


def log_excess(life: Life, anchor: Anchor, order: float, power: float = 1.0) -> Array:
    """log E[(X − t)^order], where X has the survival (S/S(t))^power beyond the anchor t."""
    beyond, verdict = life.cut(UPPER, anchor, power), growth_verdict(life, order, power, None)
    found = _distance_moment(life, anchor, order, beyond, verdict)
    return np.where(verdict.diverges | (beyond.logit * power < DEEPEST_LOGIT), found.log, np.nan)


def log_shortfall(life: Life, anchor: Anchor, order: float) -> Array:
    """log E[(t − X)^order given X ≤ t], for the anchor t."""
    failed = life.cut(LOWER, anchor)
    found = _distance_moment(life, anchor, order, failed, growth_verdict(life, order, None))
    return np.where(failed.logit > -DEEPEST_LOGIT, found.log, np.nan)


def mean_anchor(life: Life) -> Anchor:
    """The mean, found as a distance from the median so that it is exact to a part of the spread."""
    median = life.median
    offset = life.expect(
        lambda nodes: life.distance(nodes.clock, median), verdict=growth_verdict(life, 1)
    )
    if life.support.is_linear:
        return Anchor(median.clock + offset.value)
    log_offset = offset.log - life.location
    earlier = median.clock + np.log1p(-np.exp(log_offset - median.clock))
    return Anchor(np.where(offset.sign < 0, earlier, np.logaddexp(median.clock, log_offset)))


def growth_verdict(
    life: Life, order: float, weight: float | None = 1.0, lower_weight: float | None = 1.0
) -> Verdict:
    """Whether E[X^order] converges where the tails are S^weight and F^lower_weight, or cut off."""
    upper = CONVERGES if weight is None else life.growth.against(np.log(order), weight)
    if not life.support.is_linear or lower_weight is None:
        return upper
    lower = life.lower.in_log_time().against(np.log(order), lower_weight)
    return Verdict(upper.diverges | lower.diverges, upper.borderline | lower.borderline)


def _finite_mean(life: Life) -> Anchor:
    defined = life.unless(growth_verdict(life, 1).diverges, np.nan, NO_MEAN, 1.0)
    return Anchor(defined * mean_anchor(life).clock)


def _standardised_moment(life: Life, order: int) -> Array:
    defined = life.unless(growth_verdict(life, 2).diverges, np.nan, NO_VARIANCE, 1.0)
    centre = mean_anchor(life)
    higher, second = _central_moment(life, centre, order), _central_moment(life, centre, 2)
    return defined * life.exp(higher.log - order / 2 * second.log, higher.sign)


def _central_moment(life: Life, centre: Anchor, order: int) -> Integral:
    return _distance_moment(life, centre, order, parts.WHOLE, growth_verdict(life, order))


def _distance_moment(
    life: Life, anchor: Anchor, order: float, part: parts.Portion, verdict: Verdict
) -> Integral:
    found = life.expect(_power_of_distance(life, anchor, order), part, verdict)
    return Integral(*np.where(life.resolves(found.log_absolute / order, anchor), found, np.nan))


def _power_of_distance(life: Life, anchor: Anchor, order: float) -> Function:
    def power(nodes: Nodes) -> Signed:
        if order == 0:
            return np.zeros_like(nodes.clock), 1.0
        log_size, sign = life.distance(nodes.clock, anchor)
        return order * log_size, sign if order % 2 == 1 else 1.0

    return power


def _applies(life: Life, order: float) -> bool:
    return not life.support.is_linear or (order >= 0 and order % 1 == 0)


def _number(life: Life, integral: Integral) -> Array:
    return life.exp(integral.log, integral.sign)
