"""A simulation's `method` and `quantiles`."""

import math

import numpy as np
import pytest

import hazfit
from hazfit.analyses.simulate.simulation import Study
from hazfit.distributions.distribution import Distribution

TRUTH = {"shape": 2, "scale": 10}


@pytest.mark.parametrize("method", ["mle", "mps", "rank_regression_x", "rank_regression_y"])
def test_the_figures_are_those_of_single_fits(method):
    (found,) = hazfit.simulate("weibull", TRUTH, [15], 4, method=method, quantiles=[0.1]).results
    plan, rng = Study.of("weibull", TRUTH, [15], 4).censoring, np.random.default_rng([0, 15, 0])
    batch = plan.draw(Distribution.of("weibull", TRUTH), 15, 4, rng)
    fits = [
        hazfit.fit({"failures": np.exp(row)}, "weibull", method=method, quantiles=[0.1])
        for row in batch.lower
    ]
    (life,), lives = found.quantiles, [fit.quantiles[0] for fit in fits]
    assert life.true_value == pytest.approx(10 * math.sqrt(-math.log(0.9)))
    assert life.mean == pytest.approx(np.mean([each.estimate for each in lives]), rel=1e-5)
    if method.startswith("rank"):
        assert life.coverage is found.parameters["shape"].coverage is None
    else:
        assert life.coverage == np.mean([e.lower <= life.true_value <= e.upper for e in lives])


@pytest.mark.parametrize(
    ("model", "values"),
    [
        ("normal", {"mu": -3, "sigma": 2}),
        ("beta", {"a": 2, "b": 5}),
        ("exponential_2p", {"rate": 1, "threshold": 2}),
        ({"family": "formula", "cdf": "1 - exp(-(t/b)^a)"}, {"a": 2, "b": 10}),
    ],
)
def test_lives_are_studied_on_any_support_and_change_nothing_else(model, values):
    (plain,) = hazfit.simulate(model, values, [60], 40).results
    (found,) = hazfit.simulate(model, values, [60], 40, quantiles=[0.5]).results
    assert found.parameters == plain.parameters
    (life,), (true,) = found.quantiles, hazfit.evaluate(model, values, quantiles=[0.5]).quantiles
    assert life.true_value == pytest.approx(true.time)
    assert abs(life.bias) < life.std_error
    assert life.coverage > 0.8


@pytest.mark.parametrize(
    ("model", "values", "asked", "said"),
    [
        ("weibull", TRUTH, {"method": "bayes"}, "can't study `bayes`"),
        ("weibull", TRUTH, {"method": "moments"}, "moments"),
        ("gamma", TRUTH, {"method": "rank_regression_x"}, "probability paper"),
        ("poisson", {"mean": 3}, {"method": "mps"}, "can't take counts"),
        ("poisson", {"mean": 3}, {"quantiles": [0.5]}, "quantiles"),
    ],
)
def test_what_cannot_be_studied_is_refused_by_name(model, values, asked, said):
    with pytest.raises(hazfit.InputError, match=said):
        hazfit.simulate(model, values, [10], 5, **asked)
