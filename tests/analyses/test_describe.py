"""Statistics, the TTT curve and the hazard shape."""

import json
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from hazfit.analyses.description import describe
from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.data.time_on_test import hazard_shape, time_on_test
from tests.files.files import codes
from tests.references import dataset


def observations(*rows):
    keys = "lower", "upper", "count", "entry"
    return {"observations": [dict(zip(keys, row, strict=False)) for row in rows]}


@pytest.mark.parametrize("unit", [1e-300, 1, 1e300])
def test_statistics_match_scipy_in_any_unit(unit):
    times, counts = np.array([0.5, 1.25, 2, 7, 11]), [3, 1, 2, 1, 5]
    summary = describe(observations(*zip(times * unit, times * unit, counts, strict=True))).summary
    every = np.repeat(times, counts)
    expected = {
        "mean": every.mean(),
        "median": np.median(every),
        "standard_deviation": every.std(ddof=1),
        "mean_deviation": np.abs(every - every.mean()).mean(),
        "median_deviation": np.abs(every - np.median(every)).mean(),
        "range": 10.5,
    }
    assert {key: getattr(summary, key) / unit for key in expected} == pytest.approx(expected)
    assert summary.skewness == pytest.approx(stats.skew(every))
    assert summary.kurtosis == pytest.approx(stats.kurtosis(every, fisher=False))


def test_counts_by_kind_and_no_mean_under_censoring():
    rows = (4, 4, 1), (5, None, 2, 1), (None, 3, 3), (0, 2, 4), (1, 6, 5)
    described = describe(observations(*rows))
    summary = described.summary
    assert (summary.n, summary.failures, summary.right_censored) == (15, 1, 2)
    assert (summary.left_censored, summary.interval_censored, summary.truncated) == (7, 5, 2)
    assert summary.mean is described.kaplan_meier is described.ttt is None
    assert {"undefined_statistics", "no_ttt"} <= set(codes(described))


@pytest.mark.parametrize(
    ("data", "median"),
    [
        ({"failures": [1, 3, 4], "right_censored": [2]}, 3),
        ({"failures": [1, 2, 4], "right_censored": [5]}, 3),
        ({"failures": [1], "right_censored": [2, 3]}, None),
        (observations((1, 1, 10**9), (2, 2, 1), (3, None, 10**9)), 2),
    ],
)
def test_the_median_of_censored_data(data, median):
    assert describe(data).summary.median == median


@pytest.mark.parametrize("times", [[5], [5] * 9])
def test_data_with_no_spread(times):
    described = describe(times)
    assert (described.summary.mean, described.summary.skewness) == (5, None)
    assert described.hazard_shape == "unclear"
    assert "undefined_statistics" in codes(described)


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ([(5, 5, 1, 2), (6, None, 1, 3)], "conditional_on_entry"),
        ([(1, 1, 1), (5, 5, 1, 1)], "risk_set_emptied"),
        ([(1, None, 1), (5, 5, 1, 3)], "unobserved_ages"),
    ],
)
def test_late_entry_that_distorts_the_curve_is_flagged(rows, code):
    flagged = {"conditional_on_entry", "risk_set_emptied", "unobserved_ages"}
    assert flagged & set(codes(describe(observations(*rows)))) == {code}


def test_a_long_curve_is_thinned_but_exact():
    described = describe(np.arange(1.0, 50_001))
    assert len(described.kaplan_meier) == len(described.ttt) == 10_000
    step = described.kaplan_meier[5000]
    assert step.survival == pytest.approx(1 - step.time / 50_000)
    assert "curve_thinned" in codes(described)


def test_confidence_is_checked():
    with pytest.raises(InputError, match="/confidence"):
        describe([1, 2], 95)


def test_ttt_of_complete_data_follows_its_definition():
    times = np.sort(np.random.default_rng(1).weibull(2, 20))
    ranks = np.arange(1, 21)
    ttt = describe(times).ttt
    expected = (times.cumsum() + (20 - ranks) * times) / times.sum()
    assert [point.scaled_ttt for point in ttt] == pytest.approx(expected)
    assert [point.fraction for point in ttt] == pytest.approx(ranks / 20)


def test_ttt_counts_only_time_under_observation():
    ttt = describe(observations((2, 2, 1), (3, None, 2), (5, 5, 1, 1))).ttt
    assert [point.scaled_ttt for point in ttt] == pytest.approx([(2 + 4 + 1) / (2 + 6 + 4), 1])


@pytest.mark.parametrize(
    ("name", "shape"),
    [("turbocharger", "increasing"), ("covid", "decreasing"), ("aarset_devices", "bathtub")],
)
def test_published_hazard_shapes(name, shape):
    assert describe(dataset(name)).hazard_shape == shape


LAWS = {
    "constant": lambda rng, n: rng.exponential(size=n),
    "increasing": lambda rng, n: rng.weibull(1.5, n),
    "decreasing": lambda rng, n: rng.weibull(0.6, n),
    "bathtub": lambda rng, n: np.minimum(2 * rng.weibull(0.5, n), rng.weibull(5, n)),
    "unimodal": lambda rng, n: rng.lognormal(0, 1, n),
}


def shapes(draw, size, censored=False):
    rng, found = np.random.default_rng(7), Counter()
    for _ in range(200):
        life, stop = draw(rng, size), rng.exponential(5, size) if censored else np.full(size, 1e9)
        sample = Sample.of({"failures": life[life < stop], "right_censored": stop[life >= stop]})
        found[hazard_shape(time_on_test(sample))] += 1
    return found


@pytest.mark.parametrize("censored", [False, True])
@pytest.mark.parametrize("shape", LAWS)
def test_a_large_sample_shows_its_true_shape(shape, censored):
    assert shapes(LAWS[shape], 1000, censored)[shape] >= 180


@pytest.mark.parametrize("size", [15, 50, 400])
@pytest.mark.parametrize("rounded", [False, True])
def test_a_constant_hazard_is_seldom_given_a_trend(size, rounded):
    def draw(rng, n):
        times = rng.exponential(20, n)
        return np.ceil(times) if rounded else times

    found = shapes(draw, size)
    assert 200 - found["constant"] - found["unclear"] <= stats.binom.ppf(0.99, 200, 0.05)


times = st.floats(1e-300, 1e300) | st.sampled_from([1.0, 2.0, 3.0])


@st.composite
def extreme_rows(draw):
    entry, lower, upper = sorted(draw(st.tuples(times, times, times)))
    bounds = draw(st.sampled_from([(lower, lower), (lower, None), (None, upper), (lower, upper)]))
    late = entry < lower and draw(st.booleans())
    return *bounds, draw(st.sampled_from([1, 2, 10**9])), entry if late else None


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(derandomize=True, deadline=None, database=None, max_examples=120)
@given(st.lists(extreme_rows(), min_size=1, max_size=8))
def test_extreme_data_give_a_proper_curve(rows):
    described = describe(observations(*rows))
    json.dumps(described.to_dict(), allow_nan=False)
    survival = [step.survival for step in described.kaplan_meier or described.turnbull]
    assert described.summary.n == sum(row[2] for row in rows)
    assert [1, *survival, 0] == sorted([1, *survival, 0], reverse=True)
