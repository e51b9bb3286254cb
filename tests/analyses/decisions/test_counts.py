"""The law of a count, against SciPy's binomials and their convolution."""

from functools import reduce

import numpy as np
import pytest
from scipy import stats

from hazfit.analyses.forecast.counts import ExactCount, PredictiveCount, bound, cumulants

FLEETS = {
    "three units": ([1, 1, 1], [0.1, 0.5, 0.9]),
    "rare failures": ([300, 500, 20], [1e-4, 2e-3, 0.02]),
    "nearly all fail": ([40, 25], [0.97, 0.999]),
    "certain and impossible": ([7, 9, 30], [1, 0, 0.5]),
    "many failures": ([4000, 1500], [0.05, 0.4]),
}


def convolved(units, chances):
    parts = (stats.binom.pmf(np.arange(n + 1), n, p) for n, p in zip(units, chances, strict=True))
    return np.cumsum(reduce(np.convolve, parts))


@pytest.mark.parametrize("name", FLEETS)
def test_both_laws_are_the_convolution(name):
    expected = convolved(*FLEETS[name])
    units, chances = np.array(FLEETS[name], dtype=float)
    exact, averaged = ExactCount(units, chances), PredictiveCount(*cumulants(units, chances[None]))
    counts = range(len(expected))
    assert [exact.cdf(k) for k in counts] == pytest.approx(expected, abs=1e-11)
    tolerance = 0.02 if name == "three units" else 1e-3
    assert [averaged.cdf(k) for k in counts] == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize(("units", "chance"), [(1, 0.05), (10**6, 0.3), (10**14, 1e-13)])
@pytest.mark.parametrize("level", [1e-6, 0.05, 0.95])
def test_a_bound_is_the_binomials_quantile(units, chance, level):
    law = ExactCount(np.array([float(units)]), np.array([chance]))
    assert bound([law], [1], level) == stats.binom.ppf(level, units, chance)


@pytest.mark.parametrize("level", [1e-6, 0.05, 0.95])
def test_a_bound_on_a_huge_symmetric_count_is_the_normal_quantile(level):
    # SciPy 1.13's binomial is off by several units here. The normal's error is of order 1/n.
    law = ExactCount(np.array([1e12]), np.array([0.5]))
    assert bound([law], [1], level) == np.ceil(stats.norm.ppf(level, 5e11, 5e5) - 0.5)


def test_pooling_many_rows_changes_nothing_that_shows():
    chances = np.random.default_rng(1).beta(0.3, 3, 3000)
    law, expected = ExactCount(np.ones(3000), chances), convolved([1] * 3000, chances)
    assert [law.cdf(k) for k in range(400)] == pytest.approx(expected[:400], abs=1e-6)
