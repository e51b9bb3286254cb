"""∫S from 0 to an age: the mean time for which a unit serves, if it is replaced at that age.

The quadrature panels end at quantiles of the distribution, so its scale and shape don't matter. The
nodes are constants, and derivatives pass through the survival at them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import exprel, logsumexp

from hazfit.distributions.lifetime import Lifetime, landmarks
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import exp, log, log_add_exp, where
from hazfit.numerics.jet import Operand, pooled_log_sum, value_of

_LAST_LOGIT = 700.0
_NO_WEIGHT = -1e5


@dataclass(frozen=True)
class Rule:
    logits: Array
    """The values of logit F at the ends of the panels."""
    nodes: int


FINE = Rule(
    np.concatenate(
        ([-30, -24, -19, -15, -12, -10], np.arange(-8, 8), np.geomspace(8, _LAST_LOGIT, 18))
    ),
    8,
)
"""Good to about ten digits."""
COARSE = Rule(np.array([-14, -8, -4.5, -2, 0, 2, 4.5, 8, 14, 30, 90, _LAST_LOGIT]), 5)
"""Good to about five, which is enough for bounds."""


@dataclass(frozen=True)
class ServiceLife:
    """∫S for one distribution or a batch. A negative life counts as a failure at age 0."""

    lifetime: Lifetime
    rule: Rule

    def log_until(self, clock: Array) -> Operand:
        """`clock` is shaped (1 or batch, ages)."""
        lifetime, stop = self.lifetime, np.minimum(clock, self._last)[..., None]
        marks = np.minimum(self._marks[:, None], stop)
        edges = np.concatenate((marks, np.broadcast_to(stop, (*marks.shape[:2], 1))), -1)
        nodes, weights = np.polynomial.legendre.leggauss(self.rule.nodes)
        nodes, weights = (nodes + 1) / 2, weights / 2
        width = np.diff(edges)[..., None]
        points = edges[..., :-1, None] + width * nodes
        log_weights = np.log(width * weights)
        if not lifetime.support.is_linear:
            # A panel may span many powers of ten. This makes it exact for a power of time.
            at_edges = value_of(lifetime.log_survival_at(edges.reshape(len(edges), -1)))
            rise = np.diff(at_edges.reshape(edges.shape) + edges)[..., None].clip(-700, 700)
            by_rule = logsumexp(rise * nodes, -1, weights, keepdims=True)
            log_weights = log_weights + points + np.log(exprel(rise)) - by_rule
        # Before the first panel, only the dead-on-arrival units have failed.
        opening = np.log(edges[..., :1]) if lifetime.support.is_linear else edges[..., :1]
        points, log_weights = (
            np.concatenate((first, rest.reshape(*first.shape[:2], -1)), -1)
            for first, rest in ((edges[..., :1], points), (opening, log_weights))
        )
        logs = lifetime.log_survival_at(points.reshape(len(points), -1))
        log_weights = np.fmax(log_weights, _NO_WEIGHT).reshape(len(points), -1)
        return pooled_log_sum(logs + log_weights, points.shape[-1])

    def log_share_until(self, clock: Operand) -> Operand:
        """The log fraction of the mean life served by an age that may carry derivatives."""
        lifetime, fixed = self.lifetime, value_of(clock)
        log_served = self.log_until(fixed)
        # The step is 0, and the trapezoid over it gets two derivatives right.
        step = clock - fixed if lifetime.support.is_linear else exp(clock - fixed) - 1
        log_unit = log_served - lifetime.support.log_jacobian(fixed)
        ends = (exp(lifetime.log_survival_at(at) - log_unit) for at in (fixed, clock))
        return log_served + log(step * sum(ends) * 0.5 + 1) - self.log_whole()

    def log_whole(self) -> Operand:
        """The log mean life. It is infinite if some never fail, or the tail is too heavy."""
        lifetime, ends = self.lifetime, np.isfinite(self._last)
        last = np.where(ends, self._last, 1.0)
        log_age = np.log(last) if lifetime.support.is_linear else last
        log_survival = lifetime.log_survival_at(last)
        log_power = (
            lifetime.log_density_at(last) - log_survival + log_age * lifetime.support.is_linear
        )
        # This far into the tail, the survival either falls as a power of time or is negligible.
        is_finite = ends & ~(value_of(log_power) < 1e-9)
        rest: Operand = log_survival + log_age - log(exp(where(is_finite, log_power, 1.0)) - 1)
        rest = where(np.isfinite(value_of(rest)), rest, _NO_WEIGHT)
        return where(is_finite, log_add_exp(self.log_until(last), rest), np.inf)

    @cached_property
    def _last(self) -> Array:
        return np.atleast_2d(self.lifetime.clock_at(np.array([[_LAST_LOGIT]])))

    @cached_property
    def _marks(self) -> Array:
        marks = landmarks(self.lifetime, self.rule.logits)
        known = np.isfinite(marks)
        marks = np.where(known, marks, np.where(known, marks, np.inf).min(1, keepdims=True))
        return np.sort(np.maximum(marks, 0) if self.lifetime.support.is_linear else marks, axis=1)
