"""The normal approximation around the estimate, on each quantity's interval scale."""

import numpy as np
from scipy.special import ndtri

from hazfit.numerics.arrays import Array
from hazfit.search.estimates import ParameterEstimate
from hazfit.uncertainty.choice import has_valid_information
from hazfit.uncertainty.draws import Drawn, ParameterDraws
from hazfit.uncertainty.interface import Linearised, Uncertainty
from hazfit.uncertainty.intervals import Sides


class Wald(Uncertainty):
    name = "wald"

    @property
    def applies(self) -> bool:
        is_valid = all(has_valid_information(e, self.options) for e in self.estimates)
        return is_valid and self.root is not None

    def bounds(self, asked: Linearised, level: float, sides: Sides) -> Array:
        return wald_bounds(asked.values, asked.errors, level, sides)

    def draws(self, count: int) -> list[Drawn]:
        rng = np.random.default_rng(self.options.seed)
        return [_normal_draws(estimate, count, rng) for estimate in self.estimates]


def wald_bounds(values: Array, errors: Array, level: float, sides: Sides) -> Array:
    deviate = float(ndtri(level))
    return np.array([values + errors * (side * deviate) for side in sides])


def _normal_draws(estimate: ParameterEstimate, count: int, rng: np.random.Generator) -> Drawn:
    """Antithetic normal draws, scaled so that their mean and covariance are exactly the fit's."""
    space = estimate.space
    if not space.size:
        return None
    assert estimate.root is not None
    half = rng.standard_normal((max(count // 2, 2 * space.size), space.size))
    half = np.linalg.qr(half)[0] * np.sqrt(len(half))
    points = estimate.point + np.hstack((half, -half)).reshape(-1, space.size) @ estimate.root.T
    return ParameterDraws("normal", space.model, space.working_at(points))


METHOD = Wald
