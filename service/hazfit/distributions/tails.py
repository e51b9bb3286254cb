"""How fast a chain's tails fall, and so which integrals exist.

This is worked out from the steps, not probed: a Weibull of shape 0.9999 has no mgf, though its
integrand turns upward only beyond the range of floating point.
"""

from typing import NamedTuple

import numpy as np

from hazfit.distributions import bounded_laws as bounded
from hazfit.distributions import measurement_laws as measured
from hazfit.distributions import shaped_laws as shaped
from hazfit.distributions import warped_laws as warped
from hazfit.distributions.formulas.law import FormulaLaw
from hazfit.distributions.laws import LARGEST_EXTREME, LOGISTIC, NORMAL, SMALLEST_EXTREME, Law
from hazfit.distributions.splines import SplineLaw
from hazfit.distributions.steps import Move
from hazfit.numerics.arrays import Array, Mask
from hazfit.numerics.elementary import LOG_2, softplus
from hazfit.numerics.jet import Plain, value_of

UPPER, LOWER = 1, -1

# Parameters arrive through their logs, so exp(log 3) has to count as 3.
_ROUNDING = 1e-13


class Verdict(NamedTuple):
    """What the tails say of an integral."""

    diverges: Mask
    borderline: Mask
    """Where the leading terms cancel, so that it converges slowly if at all."""


CONVERGES = Verdict(np.array(False), np.array(False))


class Tail(NamedTuple):
    """The depth D = −log(tail probability), at a distance y → ∞ along the clock.

    D ≈ exp(log_factor)·B^power + drift·log B + offset. B is log y at level −1, y at level 0 and
    exp(y) at level 1; level 2 is faster still. An infinite drift stands for a term between the
    first two, and NaN for one that is not tracked.
    """

    level: Plain
    power: Plain = 1.0
    log_factor: Plain = 0.0
    drift: Plain = 0.0
    offset: Plain = np.nan

    def against(self, log_rate: Plain, weight: float = 1.0) -> Verdict:
        """Whether the integral of exp(rate·y − weight·D) over y converges."""
        if np.any(np.less(self.level, 0)):  # as against any rate, log y is as good as a constant
            return self._replace(
                level=np.maximum(self.level, 0), power=self.power * np.greater_equal(self.level, 0)
            ).against(log_rate, weight)
        is_open = np.asarray(self.level == 0) & (log_rate > -np.inf)
        if not is_open.any():
            return CONVERGES
        is_linear = is_open & (np.abs(self.power - 1) <= _ROUNDING)
        lead = self.log_factor + np.log(weight) - log_rate
        borderline = is_linear & (np.abs(lead) <= _ROUNDING)
        outgrown = np.where(is_linear, lead < 0, is_open & (self.power < 1))
        diverges = np.where(borderline, weight * self.drift <= 1 + _ROUNDING, outgrown)
        return Verdict(diverges, borderline)

    def in_time(self) -> "Tail":
        """The same upper tail, with y the time instead of its log."""
        power = np.where(self.level == 0, 0.0, self.power)
        return self._replace(level=np.maximum(self.level - 1, 0), power=power)

    def in_log_time(self) -> "Tail":
        """The same upper tail of a distribution on the real line, with y the log of the time."""
        return self._replace(level=self.level + 1)

    def shifted(self, distance: Plain) -> "Tail":
        """The leading term, once the distribution has moved this far toward the tail."""
        log_factor = self.log_factor - np.where(self.level == 1, self.power * distance, 0)
        power = self.power * np.exp(np.where(self.level == 2, -distance, 0))
        return Tail(self.level, power, log_factor, np.where(power == 1, self.drift, np.nan))

    def growth_over_line(self) -> Array:
        """1 if D − y tends to ∞, −1 if it tends to −∞, and 0 if it settles."""
        return _first_sign(self.level, self.power - 1, self.log_factor, self.drift)

    def bend(self) -> Array:
        """1 if the slope of D ends up rising, −1 if falling, and 0 if these terms can't tell."""
        return _first_sign(self.level, self.power - 1, -self.drift)

    def compared_with(self, other: "Tail") -> int:
        """1 if the leading term makes this tail the lighter, −1 if the heavier, or else 0."""
        return int(_first_sign(*self._gaps(other)).item())

    def mixed_with(self, other: "Tail") -> "Tail":
        """The tail of a sum of two probabilities, which is the heavier one's."""
        is_lighter = _first_sign(*self._gaps(other), self.drift - other.drift) > 0
        return _chosen(is_lighter, other, self)._replace(offset=np.nan)

    def added_to(self, other: "Tail") -> "Tail":
        """The tail of a product of two probabilities, whose depths add."""
        lead = _first_sign(*self._gaps(other)[:2])
        log_factor = np.logaddexp(self.log_factor, other.log_factor)
        alike = Tail(self.level, self.power, log_factor, self.drift + other.drift)
        return _chosen(lead == 0, alike, _chosen(lead > 0, self, other)._replace(drift=np.nan))

    def _gaps(self, other: "Tail") -> list[Plain]:
        return [
            (ours - theirs) / (1e3 * (1 + np.abs(ours) + np.abs(theirs)))
            for ours, theirs in zip(self[:3], other[:3], strict=True)
        ]


BOUNDED = Tail(0, power=0.0)
"""The probability never falls to 0: some units are dead at the start, or never fail."""
EMPTY = Tail(3)
"""The probability is 0 beyond some point."""


def _first_sign(*terms: Plain) -> Array:
    """The sign of the first term that is clear of rounding."""
    sign = np.zeros(1)
    for term in reversed(terms):
        sign = np.where(np.abs(term) > _ROUNDING, np.sign(term), sign)
    return sign


def tail_of(moves: tuple[Move, ...], side: int) -> Tail:
    """The tail of a chain whose baseline has no shift. A step's own mass there is left out."""
    first = moves[0]
    tail = _law_tail(first.law, side)
    if first.log_stretch is not None:
        log_stretch = value_of(first.log_stretch)
        stretch = np.where(np.less_equal(tail.level, 0), 1.0, np.exp(log_stretch))
        log_factor = tail.log_factor + np.where(tail.level == 0, tail.power * log_stretch, 0)
        tail = Tail(tail.level, tail.power * stretch, log_factor, tail.drift * stretch, tail.offset)
    for move in moves[1:]:
        if np.isfinite(move.law.ends[side == UPPER]).any():
            break  # Later steps are smooth where this end lies, so they only scale the density.
        tail = _moved(tail, move, side)
    return tail


def _moved(tail: Tail, move: Move, side: int) -> Tail:
    assert move.on is not None
    shift = 0.0 if move.shift is None else side * value_of(move.shift)
    law = _law_tail(move.law, side)
    if isinstance(move.law, FormulaLaw):  # its tail may differ from row to row
        steep = _exponentiated(_times(tail, np.log(law.power)))
        bent = _chosen(np.equal(law.level, 0), _raised(tail, np.asarray(law.power)), steep)
        return _times(bent, law.log_factor)._replace(offset=np.nan)
    if _law_tail(move.on, side).level == 1:
        # The scale is log D: a shift multiplies the depth, and a stretch raises it to a power.
        tail = _times(tail, shift)
        if move.log_stretch is not None:
            tail = _raised(tail, np.exp(value_of(move.log_stretch)))
    else:
        tail = tail._replace(offset=tail.offset + shift)
        if move.log_stretch is not None:
            tail = _times(tail, value_of(move.log_stretch))
        if law.level == 1:
            tail = _exponentiated(tail)
    tail = _times(tail, law.log_factor)
    return tail._replace(drift=tail.drift + law.drift * tail.power, offset=tail.offset + law.offset)


def _times(tail: Tail, log_factor: Plain) -> Tail:
    level, power, own, drift, offset = tail
    factor = np.exp(log_factor)
    return Tail(level, power, own + log_factor, drift * factor, offset * factor)


def _raised(tail: Tail, exponent: Array) -> Tail:
    """D^exponent. Above 1 the lesser terms outgrow log B; below 1 they fade."""
    lesser = np.where(tail.drift == 0, tail.offset, tail.drift)
    grown = np.where(lesser == 0, 0, lesser * np.inf)
    is_one = np.abs(exponent - 1) <= _ROUNDING
    drift = np.where(is_one, tail.drift, np.where(exponent > 1, grown, 0 * tail.drift))
    return Tail(tail.level, tail.power * exponent, tail.log_factor * exponent, drift)


def _exponentiated(tail: Tail) -> Tail:
    """exp(D), which the catalog takes only of a depth that is linear in y or in exp(y)."""
    return Tail(tail.level + 1, np.exp(tail.log_factor), tail.offset)


_STRAIGHT, _STEEP, _NORMAL = Tail(0, offset=0.0), Tail(1, offset=0.0), Tail(0, 2.0, -LOG_2, 1.0)
_PLAIN_TAILS: dict[type[Law], dict[int, Tail]] = {
    type(SMALLEST_EXTREME): {LOWER: _STRAIGHT, UPPER: _STEEP},
    type(LARGEST_EXTREME): {LOWER: _STEEP, UPPER: _STRAIGHT},
    type(LOGISTIC): {LOWER: _STRAIGHT, UPPER: _STRAIGHT},
    type(NORMAL): {LOWER: _NORMAL, UPPER: _NORMAL},
}


def _law_tail(law: Law, side: int) -> Tail:
    """A standard distribution's tail, with y = |z|."""
    upper = side == UPPER
    match law:
        case shaped.Mirrored():
            return _law_tail(law.law, -side)
        case shaped.Partial():
            return Tail(0, offset=value_of(softplus(-value_of(law.share))))
        case shaped.LogitBeta():
            return Tail(0, log_factor=value_of(law.log_b if upper else law.log_a))
        case shaped.LogGamma():
            log_shape = value_of(law.log_shape)
            return Tail(1, drift=-np.expm1(log_shape)) if upper else Tail(0, log_factor=log_shape)
        case shaped.Prentice():
            q = side * value_of(law.q)
            log_q = np.log(np.abs(q))
            steep, straight = Tail(1, q, -2 * log_q, q - 1 / q), Tail(0, log_factor=-log_q)
            return _chosen(q > 0, steep, _chosen(q < 0, straight, _NORMAL))
        case shaped.Transmuted():
            return Tail(0, log_factor=np.where(side * value_of(law.tilt) == np.inf, LOG_2, 0))
        case warped.InverseGaussian():
            return Tail(1, 1.0, value_of(law.log_shape) - LOG_2, 1.5 if upper else 0.5)
        case warped.SinhNormal():
            return Tail(1, 1.0, value_of(law.log_precision) - LOG_2, 0.5)
        case warped.LogLindley():
            log_index = np.where(value_of(law.log_theta) == -np.inf, LOG_2, 0)
            return Tail(1, drift=-1.0) if upper else Tail(0, log_factor=log_index)
        case warped.AddedHazards():
            delta, beta, gamma = map(value_of, (law.log_delta, law.log_beta, law.log_gamma))
            if not upper:
                return Tail(0, log_factor=np.minimum(gamma, 0))
            power, line = Tail(1, np.exp(gamma), beta, np.inf), Tail(1, 1.0, delta, np.inf)
            both = Tail(1, log_factor=np.logaddexp(delta, beta))
            return _chosen(gamma > 0, power, _chosen(gamma < 0, line, both))
    return _general_tail(law, side)


def _general_tail(law: Law, side: int) -> Tail:
    match law:
        case measured.Laplace():
            return Tail(0, offset=LOG_2)
        case measured.StudentT():
            return Tail(-1, log_factor=value_of(law.log_df))
        case measured.JohnsonSU():
            return Tail(-1, 2.0, 2 * value_of(law.log_delta) - LOG_2, np.nan)
        case measured.SkewNormal():
            slant = np.minimum(side * value_of(law.alpha), 0)
            return Tail(0, 2.0, np.log1p(slant**2) - LOG_2, 1.0 + (slant < 0))
        case bounded.ExtremeValue() | bounded.Pareto():
            xi = value_of(law.xi)
            if side == UPPER:
                return _chosen(
                    xi > 0, Tail(-1, log_factor=-np.log(xi)), _chosen(xi < 0, EMPTY, _STRAIGHT)
                )
            power = Tail(0, -1 / xi, -np.log(-xi) / xi, np.nan)
            return (
                EMPTY
                if isinstance(law, bounded.Pareto)
                else _chosen(xi > 0, EMPTY, _chosen(xi < 0, power, _STEEP))
            )
        case SplineLaw():
            slope = value_of(law.log_slope_beyond(side))
            return tail_of((Move(law.link, None, None, slope),), side)._replace(offset=np.nan)
        case FormulaLaw():
            return _measured_tail(law, side)
        case bounded.BelowOne():
            return EMPTY if side == UPPER else _law_tail(law.law, side)
    return _PLAIN_TAILS[type(law)][side]


def _measured_tail(law: Law, side: int) -> Tail:
    """For a formula, from how far apart three very deep quantiles lie."""
    depths = np.array([[1e4, 1e6, 1e8, 6, 12, 24, 100, 200]])
    points = side * law.invert(side * depths)
    deep, shallow, heavy = points[:, :3], points[:, 3:6], points[:, 6:]
    by_logs = _snapped(100 / np.log(heavy[:, 1:] / heavy[:, :1]), 1e-6)
    # Where a formula cancels too far to be followed so deep, three nearer quantiles must serve.
    is_followed = np.abs(side * value_of(law.to_logit(side * deep[:, :1])[0]) / 1e4 - 1) < 1e-3
    found = _chosen(
        is_followed, _tail_through(deep, 1e8, 100, 1e-6), _tail_through(shallow, 24, 2, 0.02)
    )
    is_heavy = heavy[:, 1:] > 1e3 * np.abs(heavy[:, :1])
    return _chosen(is_heavy, Tail(-1, log_factor=np.log(by_logs)), found)


def _tail_through(points: Array, deepest: float, factor: float, within: float) -> Tail:
    """From three points, each of whose depths is `factor` times the one before."""
    first, second, third = np.hsplit(points, 3)
    ratio, step = (third - second) / (second - first), np.log(factor)
    power, rate = (
        _snapped(step / own, max(within, 1e-3)) for own in (np.log(ratio), third - second)
    )
    by_line = deepest * (1 - 1 / factor) / (third - second)
    slope = _snapped(np.where(power == 1, by_line, deepest / third**power), within)
    steep = _chosen(ratio > 0.9, Tail(1, rate, np.log(deepest) - rate * third, np.nan), Tail(2))
    return _chosen(
        ratio > 1.2, Tail(0, power, np.log(slope), np.where(power == 1, 0, np.nan)), steep
    )


def _snapped(values: Array, within: float) -> Array:
    return np.where(
        np.abs(values - values.round()) < within * values.round(), values.round(), values
    )


def _chosen(condition: Mask, one: Tail, other: Tail) -> Tail:
    return Tail(*(np.where(condition, a, b) for a, b in zip(one, other, strict=True)))
