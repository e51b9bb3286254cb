import numpy as np
import pytest
from scipy import optimize, stats

import hazfit
from tests.references import dataset

DATA = {"failures": [412.5, 760, 1180.25, 1530, 2210], "right_censored": [900, 2500, 2500]}
# Johnson's ranks by hand: after the suspension at 900 each failure adds (9 − 2)/6.
POSITIONS = (np.array([1, 2, 2 + 7 / 6, 2 + 14 / 6, 2 + 21 / 6]) - 0.3) / 8.4


def test_spacings_maximise_the_product_of_gaps():
    times = np.unique(dataset("turbocharger")["failures"])
    theirs = optimize.minimize(
        lambda x: (
            -np.log(
                np.diff(stats.weibull_min.cdf(times, x[0], scale=x[1]), prepend=0, append=1)
            ).sum()
        ),
        [3, 7],
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-12},
    )
    fit = hazfit.fit(times, "weibull", method="mps")
    assert list(fit.estimates.values()) == pytest.approx(theirs.x, rel=1e-6)
    assert (fit.method, fit.criteria.aic) == ("mps", None)
    assert fit.log_likelihood == pytest.approx(
        stats.weibull_min.logpdf(times, theirs.x[0], scale=theirs.x[1]).sum()
    )


def test_spacings_take_ties_censoring_and_entry():
    def criterion(log_rate):
        law = stats.expon(scale=np.exp(-log_rate))
        gaps = np.diff(law.cdf([0, 2, 5, 9, np.inf]))
        return -(np.log(gaps).sum() + law.logpdf(5) + law.logsf(7) - law.logsf(4))

    data = {
        "failures": [2, 5, 5],
        "right_censored": [7],
        "observations": [{"lower": 9, "upper": 9, "entry": 4}],
    }
    expected = np.exp(
        optimize.minimize_scalar(criterion, bounds=(-4, 0), options={"xatol": 1e-10}).x
    )
    assert hazfit.fit(data, "exponential", method="mps").estimates["rate"] == pytest.approx(
        expected, rel=1e-5
    )


def test_spacings_cure_the_unbounded_likelihood():
    times = 10 + np.random.default_rng(3).weibull(0.7, 60)
    assert hazfit.fit(times, "weibull_3p").status == "boundary"
    fit = hazfit.fit(times, "weibull_3p", method="mps")
    assert (fit.status, fit.covariance, fit.interval_method) == ("converged", None, None)
    resampled = hazfit.fit(
        times, "weibull_3p", method="mps", interval_method="bootstrap", replicates=99
    )
    assert resampled.parameters["shape"].lower < 0.7 < resampled.parameters["shape"].upper
    assert resampled.parameters["threshold"].upper <= times.min() * (1 + 1e-15)


@pytest.mark.parametrize("axis", ["x", "y"])
def test_rank_regression_is_the_least_squares_line(axis):
    def line(x, y):
        """Slope, and the x at which y is 0."""
        found = stats.linregress(y, x) if axis == "x" else stats.linregress(x, y)
        return (
            (1 / found.slope, found.intercept)
            if axis == "x"
            else (found.slope, -found.intercept / found.slope)
        )

    def estimates(model):
        return list(hazfit.fit(DATA, model, method=f"rank_regression_{axis}").estimates.values())

    times, hazards = np.array(DATA["failures"]), -np.log1p(-POSITIONS)
    slope, centre = line(np.log(times), np.log(hazards))
    assert estimates("weibull") == pytest.approx([slope, np.exp(centre)])
    slope, centre = line(times, stats.norm.ppf(POSITIONS))
    assert estimates("normal") == pytest.approx([centre, 1 / slope])
    through_origin = (
        hazards @ hazards / (times @ hazards) if axis == "x" else times @ hazards / (times @ times)
    )
    assert estimates("exponential") == pytest.approx([through_origin])
    held = np.exp(np.mean(np.log(times) - np.log(hazards) / 2))
    assert estimates({"family": "weibull", "fixed": {"shape": 2}}) == pytest.approx([2, held])


def test_rank_regression_has_bootstrap_bounds_and_no_standard_errors():
    plain = hazfit.fit(dataset("kevlar"), "weibull", method="rank_regression_x")
    assert plain.covariance is plain.quantiles[0].lower is plain.criteria.aic is None
    assert "no_standard_errors" in [warning.code for warning in plain.warnings]
    fit = hazfit.fit(
        dataset("kevlar"), "weibull", method="rank_regression_x", interval_method="bootstrap"
    )
    assert all(q.lower < q.estimate < q.upper and q.std_error is None for q in fit.quantiles)
