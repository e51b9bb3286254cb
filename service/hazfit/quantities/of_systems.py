"""The mean life of a system, which is wanted at thousands of draws."""

import numpy as np

from hazfit.distributions.distribution import Distribution
from hazfit.distributions.systems import SystemLife
from hazfit.numerics.arrays import Array, Mask
from hazfit.numerics.jet import value_of
from hazfit.quantities.of_measures import MeasureQuantity

_NODES, _REACH = 161, 40.0
_FEW_CELLS, _AGREEMENT = 256, 1e-5


class SystemMean(MeasureQuantity):
    """The general quadrature integrates each part's failures apart, at a cost that grows as the
    square of their number. Here ∫ S takes one rule, which checks itself."""

    def values(self, lifetime: Distribution) -> Array:
        if not isinstance(lifetime, SystemLife) or lifetime.support.is_linear:
            return super().values(lifetime)
        rows = max(np.size(value_of(own)) for own in lifetime.working)
        if rows * len(lifetime.parts) ** 2 < _FEW_CELLS or np.isfinite(lifetime.ends[1]).any():
            return super().values(lifetime)
        means, is_sure = _by_trapezoids(lifetime, rows)
        if not is_sure.all():
            means[~is_sure] = np.ravel(super().values(lifetime.take(~is_sure)))
        return means


def _by_trapezoids(lifetime: SystemLife, rows: int) -> tuple[Array, Mask]:
    """Over log time, with nodes that are densest where the typical row has its failures."""
    some = lifetime.take(slice(None, None, max(rows // 8, 1)))
    early, late = np.log(np.median(some.quantile([0.5, 0.9]).reshape(-1, 2), axis=0))
    width = np.clip(2 * (late - early), 1e-3, 4)
    steps, step = np.linspace(-1, 1, _NODES, retstep=True)
    end = np.arcsinh(_REACH / width)
    clock = early + width * np.sinh(end * steps)
    log_working = -np.logaddexp(0, value_of(lifetime.logit_on(clock[None])))
    terms = np.exp(clock + log_working) * (width * end * step * np.cosh(end * steps))
    fine, coarse = terms.sum(1), 2 * terms[:, ::2].sum(1)
    error = np.abs(fine - coarse) + 1e3 * (terms[:, 0] + terms[:, -1])
    return fine, error < _AGREEMENT * fine
