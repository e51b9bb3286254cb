"""Kaplan–Meier, Turnbull and plotting positions, against R, SciPy and plain textbook methods."""

import numpy as np
import pytest
from scipy import optimize, stats

from hazfit.analyses.description import describe
from hazfit.data.positions import plotting_positions
from hazfit.data.product_limit import kaplan_meier
from hazfit.data.sample import Sample
from hazfit.data.turnbull import turnbull
from tests.references import dataset, reference


def observations(*rows):
    keys = "lower", "upper", "count", "entry"
    return Sample.of({"observations": [dict(zip(keys, row, strict=False)) for row in rows]})


@pytest.mark.parametrize("name", ["generator_fans", "shock_absorbers"])
def test_kaplan_meier_matches_r(name):
    expected = reference("kaplan_meier")[name]["steps"]
    steps = describe(dataset(name)).to_dict()["kaplan_meier"]
    for step, known in zip(steps, expected, strict=True):
        known = {key.removesuffix("_95"): value for key, value in known.items()}
        assert step == pytest.approx(known, rel=1e-9)


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
def test_kaplan_meier_matches_scipy_with_ties():
    failures, censored = np.random.default_rng(1).integers(1, 30, (2, 60)).astype(float)
    curve = kaplan_meier(Sample.of({"failures": failures, "right_censored": censored}))
    known = stats.ecdf(stats.CensoredData(failures, right=censored)).sf
    bounds = [side.probabilities for side in known.confidence_interval(0.9, method="log-log")]
    np.testing.assert_allclose(curve.survival, known.probabilities, rtol=1e-12)
    np.testing.assert_allclose(curve.bounds(0.9), bounds, rtol=1e-9)


def test_a_unit_is_at_risk_only_after_its_entry():
    curve = kaplan_meier(observations((2, 2, 1), (4, 4, 1), (5, 5, 1, 2), (6, None, 2, 3)))
    assert curve.at_risk.tolist() == [2, 4, 3, 2]
    assert curve.survival == pytest.approx([1 / 2, 3 / 8, 1 / 4, 1 / 4])


def test_turnbull_on_current_status_data_is_the_isotonic_regression():
    rng = np.random.default_rng(2)
    checks = np.sort(rng.uniform(0, 2, 3000))
    failed = rng.weibull(2, 3000) < checks
    data = {"left_censored": checks[failed], "right_censored": checks[~failed]}
    estimate = turnbull(Sample.of(data))
    cdf = np.append(0, estimate.mass.cumsum())[np.searchsorted(estimate.upper, checks, "right")]
    assert cdf == pytest.approx(optimize.isotonic_regression(failed).x, abs=1e-8)


def self_consistent_likelihood(fails_in, seen_in, count):
    """The log-likelihood that Turnbull's (1976) own iteration reaches."""
    mass = np.full(fails_in.shape[1], 1 / fails_in.shape[1])
    for _ in range(3000):
        mass *= (count / (fails_in @ mass)) @ fails_in + (count / (seen_in @ mass)) @ ~seen_in
        mass /= mass.sum()
    return count @ np.log((fails_in @ mass) / (seen_in @ mass))


@pytest.mark.parametrize("truncated", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_turnbull_is_as_likely_as_self_consistency(seed, truncated):
    rng = np.random.default_rng(seed)
    lower = rng.integers(1, 12, 80).astype(float)
    upper = lower + rng.choice([0, 1, 2, 5, np.inf], 80)
    entry = np.floor(lower * rng.random(80)) * (rng.random(80) < 0.5) * truncated
    count = rng.integers(1, 4, 80).astype(float)
    estimate = turnbull(Sample(lower, upper, count, entry))

    def masks(times):
        within = (lower[:, None] < times) | (times == upper[:, None])
        return within & (times <= upper[:, None]), entry[:, None] < times

    fails_in, seen_in = masks((estimate.lower + np.minimum(estimate.upper, 99)) / 2)
    ours = count @ np.log((fails_in @ estimate.mass) / (seen_in @ estimate.mass))
    known = self_consistent_likelihood(*masks(np.arange(0.5, 18, 0.5)), count)
    assert estimate.converged
    assert estimate.mass.sum() == pytest.approx(1)
    assert known - 1e-9 <= ours <= known + 1e-2


def test_turnbull_with_many_exact_times_is_self_consistent():
    rng = np.random.default_rng(3)
    exact, starts = rng.weibull(2, (2, 300))
    spans = np.column_stack((starts, starts + rng.random(300)))
    sample = Sample.of({"failures": exact, "interval_censored": spans})
    estimate = turnbull(sample)
    lower, upper = sample.lower[:, None], sample.upper[:, None]
    covers = ((lower < estimate.upper) | (upper == estimate.upper)) & (estimate.upper <= upper)
    assert (1 / (covers @ estimate.mass)) @ covers == pytest.approx(600, rel=1e-7)


def test_positions_of_complete_data_are_bernards():
    positions = plotting_positions(observations((3, 3, 1, 0), (1, 1, 2, 0), (2, 2, 1, 0)))
    assert positions.time.tolist() == [1, 1, 2, 3]
    assert positions.probability == pytest.approx((np.arange(1, 5) - 0.3) / 4.4)


def test_suspensions_adjust_the_ranks_as_johnson_does():
    sample = Sample.of({"failures": [30, 49, 82, 90, 96], "right_censored": [10, 45, 100]})
    ranks = [0.0]
    for reverse_rank in (7, 5, 4, 3, 2):
        ranks.append((reverse_rank * ranks[-1] + 9) / (reverse_rank + 1))
    expected = (np.array(ranks[1:]) - 0.3) / 8.4
    assert plotting_positions(sample).probability == pytest.approx(expected)


def test_positions_of_inspection_data_are_the_fractions_found_failed():
    positions = plotting_positions(observations((0, 1, 1), (1, 2, 3), (2, None, 6)))
    assert positions.time.tolist() == [1, 2]
    assert positions.probability == pytest.approx([0.1, 0.4])


def test_a_huge_count_is_not_expanded():
    positions = plotting_positions(observations((1, 1, 10**9), (2, None, 10**9)))
    assert len(positions.time) <= 100_000
    assert positions.weight.sum() == pytest.approx(10**9)
    assert positions.probability[-1] == pytest.approx(0.5, abs=1e-5)
