"""The mean. Every fit reports it, so two quicker ways are tried before the general one."""

from functools import cache

import numpy as np
from scipy.special import exprel, gammaln

from hazfit.distributions import bounded_laws as bounded
from hazfit.distributions import measurement_laws as measured
from hazfit.distributions import shaped_laws as shaped
from hazfit.distributions import warped_laws as warped
from hazfit.distributions.laws import LARGEST_EXTREME, LOGISTIC, NORMAL, SMALLEST_EXTREME, Law
from hazfit.measures.blend import Blend
from hazfit.measures.life import HEAVY_TAIL, Life
from hazfit.measures.moments import growth_verdict, mean_anchor
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import LOG_2
from hazfit.numerics.jet import Plain, value_of
from hazfit.numerics.special import exp_remainder, stirling_error

_CENTRES: dict[type[Law], float] = {
    type(SMALLEST_EXTREME): -np.euler_gamma,
    type(LARGEST_EXTREME): np.euler_gamma,
    type(LOGISTIC): 0.0,
    type(NORMAL): 0.0,
}
_NEAR_POLE = 1e-8  # closer to diverging than this, a parameter's rounding shows in the mean
_REACHES = {96: 4.2, 384: 9.0, 1024: 24.0}
"""By the count of nodes. The last is for a beta shape near 0, whose tail may be 1e10 long."""
_LARGEST_RIPPLE = 3e-7
_LARGEST_STENCIL = 64


def mean(life: Life) -> Array:
    if isinstance(life, Blend):
        return _of_blend(life)
    structure = life.distribution.structure
    if structure.operations or any(f.kind != "lifetime" or f.basis for f in structure.families):
        return _by_distances(life)
    if life.support.is_linear and len(life.moves) == 1:
        (move,) = life.moves
        assert move.log_stretch is not None
        return life.location + _CENTRES[type(move.law)] * np.exp(-value_of(move.log_stretch))
    if life.support.is_linear:
        return life.time_at(_by_trapezoids(life))
    log_mean = _log_closed_form(life)
    if log_mean is None:
        log_mean = _by_trapezoids(life)
    values = life.time_at(log_mean)
    if np.isfinite(values).all():
        return values
    diverges = growth_verdict(life, 1).diverges
    log_mean = life.unless(diverges, np.inf, HEAVY_TAIL, log_mean)
    return life.threshold + life.exp(life.location + log_mean)


def _by_distances(life: Life) -> Array:
    """Where a tail may be a power or may end, which the trapezoid rule can't follow."""
    if (
        life.support.is_linear
        and len(life.moves) == 1
        and (own := _standard_mean(life.moves[0].law)) is not None
    ):
        assert life.moves[0].log_stretch is not None
        values = life.location + own * np.exp(-value_of(life.moves[0].log_stretch))
    else:
        values = life.time_at(mean_anchor(life).clock)
    values = life.unless(life.growth.against(0.0).diverges, np.inf, HEAVY_TAIL, values)
    is_undefined = life.support.is_linear and life.lower.in_log_time().against(0.0).diverges
    return life.unless(is_undefined, np.nan, HEAVY_TAIL, values)


def _standard_mean(law: Law) -> Array | None:
    match law:
        case measured.Laplace() | measured.StudentT():
            return np.zeros(1)
        case measured.SkewNormal():
            return np.asarray(np.sqrt(2 / np.pi) * np.sin(np.arctan(value_of(law.alpha))))
        case measured.JohnsonSU():
            inverse = np.exp(-value_of(law.log_delta))
            return np.asarray(-np.exp(inverse**2 / 2) * np.sinh(value_of(law.gamma) * inverse))
        case bounded.Pareto():
            return 1 / _clear_of_pole(1 - value_of(law.xi))
        case bounded.ExtremeValue():
            xi = value_of(law.xi)
            exact = np.expm1(gammaln(_clear_of_pole(1 - xi))) / xi
            return np.where(np.abs(xi) < 1e-6, np.euler_gamma + 0.989056 * xi, exact)
    return None


def _of_blend(life: Blend) -> Array:
    """A weighted sum of the strands' own means, where their weights are constant."""
    verdict = growth_verdict(life, 1)
    if verdict.diverges.all() or not all(strand.is_separable for strand in life.strands):
        origin = life.anchor(0.0)
        found = life.expect(lambda nodes: life.distance(nodes.clock, origin), verdict=verdict)
        return life.exp(found.log, found.sign)
    total = np.zeros(1)
    for strand in life.strands:
        own = Life(strand.on_own_clock)
        total = total + np.exp(strand.log_share) * mean(own)
        life.reason = life.reason or own.reason
    return total


def _log_closed_form(life: Life) -> Array | None:
    """log E[exp(power·Z)] for a lone baseline; NaN at and beyond a pole."""
    if len(life.moves) > 1:
        return None
    law, log_stretch = life.moves[0].law, life.moves[0].log_stretch
    if log_stretch is None:
        match law:
            case shaped.LogGamma():
                return value_of(law.log_shape)
            case warped.InverseGaussian():
                return np.zeros(1)
            case warped.SinhNormal():
                return np.asarray(np.logaddexp(0, -value_of(law.log_precision) - LOG_2))
            case warped.LogLindley():
                return np.asarray(np.log1p(1 / (1 + np.exp(value_of(law.log_theta)))))
    power = np.ones(1) if log_stretch is None else np.exp(-value_of(log_stretch))
    if law is SMALLEST_EXTREME:
        return np.asarray(gammaln(1 + power))
    if law is NORMAL:
        return power * power / 2
    if law is LARGEST_EXTREME:
        return np.asarray(gammaln(_clear_of_pole(1 - power)))
    if law is LOGISTIC:
        return np.asarray(gammaln(1 + power) + gammaln(_clear_of_pole(1 - power)))
    return _log_prentice(value_of(law.q), power) if isinstance(law, shaped.Prentice) else None


def _log_prentice(q: Array, power: Array) -> Array:
    """A ratio of gamma functions, in a form that passes smoothly through q = 0."""
    growth = _clear_of_pole(1 + power * q)
    log_growth = np.log(growth)
    leading = growth * (power / exprel(log_growth)) ** 2 * exp_remainder(-log_growth)
    errors = value_of(stirling_error(np.stack(np.broadcast_arrays(q * q / growth, q * q))))
    return np.asarray(leading - log_growth / 2 + errors[0] - errors[1])


def _clear_of_pole(room: Array) -> Array:
    return np.where(room > _NEAR_POLE, room, np.nan)


def _by_trapezoids(life: Life) -> Array:
    """The mean on the standard clock scale, by the trapezoid rule."""
    diverges = growth_verdict(life, 1).diverges
    if diverges.all():
        return np.full(1, np.inf)
    for count in _REACHES:
        clock = np.where(diverges, np.inf, _trapezoid_rule(life, count))
        failed = np.isnan(clock[:, 0])
        if not failed.any():
            return clock
    # Rows that may be differenced must all come from one rule.
    if life.rows <= _LARGEST_STENCIL:
        return mean_anchor(life).clock
    clock[failed] = mean_anchor(Life(life.distribution.take(failed))).clock
    return clock


def _trapezoid_rule(life: Life, count: int) -> Array:
    """Integrates over the last step's variable, to avoid inverting its cdf. NaN if imprecise."""
    last = life.moves[-1].law
    spacing, log_spacing, probes = _rule(count)
    centre, width = _bulk(last)
    z = centre + width * spacing
    log_weights = value_of(last.log_pdf(z)) + (log_spacing + np.log(width))
    z = life.standard.clock_from(z)
    if life.support.is_linear:
        terms = np.atleast_2d(z * np.exp(log_weights))
        size = np.abs(terms).sum(1, keepdims=True)
        clock = terms.sum(1, keepdims=True)
    else:
        logs = np.atleast_2d(z + log_weights)
        top = logs.max(1, keepdims=True)
        terms = np.exp(logs - top)
        size = terms.sum(1, keepdims=True)
        clock = top + np.log(size)
    ripple = np.abs(terms @ probes).max(1, keepdims=True)
    return np.where(ripple < _LARGEST_RIPPLE * size, clock, np.nan) + np.zeros((life.rows, 1))


@cache
def _rule(count: int) -> tuple[Array, Array, Array]:
    """Nodes, the logs of their spacing, and sums that vanish where the rule can be trusted.

    The rule's error is the integrand's spectrum at the sampling frequency. The probes read the
    spectrum near half of that, where it is far larger, and the two end terms.
    """
    s, step = np.linspace(-1, 1, count, retstep=True)
    reach = _REACHES[count]
    index = np.arange(count)
    waves = np.exp(1j * np.pi * np.outer(index, [0.9, 1.0]))
    probes = np.column_stack(
        [waves.real, waves.imag, 1e6 * (index == 0), 1e6 * (index == count - 1)]
    )
    return 2 * np.sinh(reach * s), np.log(2 * reach * step * np.cosh(reach * s)), probes


def _bulk(law: Law) -> tuple[Plain, Plain]:
    """The approximate centre and width of a standard distribution's density."""
    match law:
        case shaped.LogitBeta():
            a, b = 1 + np.exp(value_of(law.log_a)), 1 + np.exp(value_of(law.log_b))
            return np.log(a / b), np.sqrt(1 / a + 1 / b)
        case shaped.LogGamma():
            shape = 1 + np.exp(value_of(law.log_shape))
            return np.log(shape), shape**-0.5
        case shaped.Mirrored():
            centre, width = _bulk(law.law)
            return -centre, width
        case warped.AddedHazards():
            return law.guess(np.ones(1)), np.exp(-np.maximum(value_of(law.log_gamma), 0))
    return (1.0, 0.7) if law is SMALLEST_EXTREME else (0.0, 1.0)
