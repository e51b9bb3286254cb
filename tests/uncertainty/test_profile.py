"""Profile bounds beside a brute-force profile, made with SciPy's laws and a grid."""

import tracemalloc

import numpy as np
import pytest
from scipy import optimize, stats

import hazfit
from tests.references import dataset

DROP = stats.chi2(1).ppf(0.95) / 2

# Each law from its log shape and the log of its p quantile.
LAWS = {
    "weibull": lambda k, life, p: stats.weibull_min(k, scale=life / stats.weibull_min.ppf(p, k)),
    "gamma": lambda k, life, p: stats.gamma(k, scale=life / stats.gamma.ppf(p, k)),
    "lomax": lambda k, life, p: stats.lomax(k, scale=life / stats.lomax.ppf(p, k)),
    "lognormal": lambda k, life, p: stats.lognorm(k, scale=life / stats.lognorm.ppf(p, k)),
}


def brute_force(family, columns, life, p):
    """The highest log-likelihood among the laws that have this life."""

    def height(log_shape):
        law = LAWS[family](np.exp(np.atleast_1d(log_shape))[:, None], life, p)
        time, entry = columns["time"], columns["entry"]
        logs = np.where(columns["failed"], law.logpdf(time), law.logsf(time)) - law.logsf(entry)
        return np.nan_to_num(logs.sum(1), nan=-np.inf, posinf=-np.inf)

    grid = np.linspace(-5, 16, 211)
    with np.errstate(all="ignore"):
        best = grid[height(grid).argmax()]
        fine = optimize.minimize_scalar(lambda x: -height(x)[0], bounds=(best - 0.1, best + 0.1))
    return -fine.fun


@pytest.mark.parametrize("family", LAWS)
@pytest.mark.parametrize("seed", range(8))
def test_a_bound_is_where_the_profile_falls_to_its_level(family, seed):
    """Small late-entry samples, which often put the fit on a boundary."""
    rng = np.random.default_rng(seed)
    entry = rng.uniform(0, 2, 9) * (seed % 2) + 2 * (seed % 4 == 3)
    lives = entry + rng.weibull(rng.uniform(0.6, 2), 9)
    columns = {"time": np.minimum(lives, entry + 2), "failed": lives < entry + 2, "entry": entry}
    fit = hazfit.fit({"columns": columns}, family, interval_method="profile", quantiles=[0.5])
    assert "bound_not_computed" not in [warning.code for warning in fit.warnings]
    (median,), level = fit.quantiles, fit.log_likelihood - DROP
    for bound, far in ((median.lower, 1e-8), (median.upper, 1e8)):
        if bound is None or bound < 1e-30:
            assert brute_force(family, columns, far, 0.5) > level
        else:
            assert brute_force(family, columns, bound, 0.5) == pytest.approx(level, abs=0.01)


def test_a_median_is_bounded_where_the_shape_runs_off():
    """At its edge the generalised gamma is a power law, which a grid can profile."""
    lives = np.array(
        [
            r["lower"]
            for r in dataset("aarset_devices")["observations"]
            for _ in range(r.get("count", 1))
        ]
    )
    fit = hazfit.fit(lives, "generalized_gamma", interval_method="profile", quantiles=[0.5])
    power, end = np.linspace(0.2, 2, 3000)[:, None], lives.max() * np.geomspace(1, 1.2, 400)
    heights = len(lives) * np.log(power / end) + (power - 1) * np.log(lives[:, None] / end).sum(0)
    medians = (end * 0.5 ** (1 / power))[heights > fit.log_likelihood - DROP]
    assert fit.status == "boundary"
    assert fit.quantiles[0].lower == pytest.approx(medians.min(), rel=0.01)
    assert fit.quantiles[0].upper == pytest.approx(medians.max(), rel=0.01)


def test_a_mean_with_a_pole_inside_the_region_has_no_upper_limit():
    fit = hazfit.fit([1, 1.5, 2, 3, 4, 7, 12, 20], "loglogistic", interval_method="profile")
    assert fit.parameters["shape"].lower < 1 < fit.parameters["shape"].estimate
    assert fit.measures[0].upper is None
    assert {"open_interval", "bound_not_computed"} & {w.code for w in fit.warnings} == {
        "open_interval"
    }


def test_a_parameter_that_ceases_to_matter_at_an_edge_has_no_bound():
    """As b → 0 and theta → ∞ the beta-Lindley is an exponential, whatever a is."""
    lives = np.array(dataset("covid")["failures"])
    fit = hazfit.fit(lives, "beta_lindley", interval_method="profile", quantiles=[], measures=[])
    assert stats.expon(scale=lives.mean()).logpdf(lives).sum() > fit.log_likelihood - DROP
    assert (fit.parameters["a"].lower, fit.parameters["a"].upper) == (None, None)
    assert "bound_not_computed" not in [warning.code for warning in fit.warnings]


def test_a_life_keeps_its_bound_where_a_ridge_ends_at_the_wall():
    """As k → ∞ the Burr XII is a Weibull. The search stops at k = 1e8, which holds nothing back."""
    rng = np.random.default_rng(1)
    lives, ends = 100 * rng.weibull(2, 30), rng.uniform(0, 250, 30)
    data = {"failures": lives[lives <= ends], "right_censored": ends[lives > ends]}
    fit = hazfit.fit(data, "burr_xii", interval_method="profile")
    life = fit.quantiles[2]
    assert life.upper is not None
    c, k = np.geomspace(1, 8, 400)[:, None, None], np.geomspace(0.05, 1e6, 150)[:, None]
    law = stats.burr12(c, k, scale=life.upper / stats.burr12.ppf(life.p, c, k))
    heights = law.logpdf(data["failures"]).sum(-1) + law.logsf(data["right_censored"]).sum(-1)
    assert heights.max() == pytest.approx(fit.log_likelihood - DROP, abs=0.01)


@pytest.mark.parametrize(("family", "shape"), [("ew", "beta"), ("generalized_gamma", "q")])
@pytest.mark.parametrize(("seed", "units"), [(1, 30), (18, 50)])
def test_an_edge_beyond_a_dip_is_part_of_the_region(family, shape, seed, units):
    """Both families end in a power law, which a test would not reject on these data."""
    rng = np.random.default_rng(seed)
    lives, ends = 100 * rng.weibull(2, units), rng.uniform(0, 250, units)
    failures, running = lives[lives <= ends], ends[lives > ends]
    data = {"failures": failures, "right_censored": running}
    fit = hazfit.fit(data, family, interval_method="profile", measures=[])
    last = np.minimum(lives, ends).max() * np.geomspace(1 + 1e-9, 1.3, 60)[:, None]
    law = stats.powerlaw(np.linspace(0.5, 3, 200)[:, None, None], scale=last)
    heights = law.logpdf(failures).sum(-1) + law.logsf(running).sum(-1)
    inside = heights > fit.log_likelihood - DROP
    assert fit.status == "converged"
    assert inside.any()
    assert fit.parameters[shape].upper is None
    for life in fit.quantiles:
        there = law.ppf(life.p)[..., 0][inside]
        assert life.lower < there.min() * 1.001
        assert life.upper > there.max() * 0.999


def test_a_long_list_of_times_gets_the_bounds_of_a_short_one_in_modest_memory():
    rng, times = np.random.default_rng(1), np.linspace(20, 150, 1000)
    lives, ends = 100 * rng.weibull(2, 30), rng.uniform(0, 250, 30)
    data = {"failures": lives[lives <= ends], "right_censored": ends[lives > ends]}
    options = {"interval_method": "profile", "measures": []}
    few = hazfit.fit(data, "ew", times=times[::500].tolist(), **options)
    tracemalloc.start()
    many = hazfit.fit(data, "ew", times=times.tolist(), **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * 2**20
    for one, other in zip(few.reliability, many.reliability[::500], strict=True):
        assert (other.lower, other.upper) == pytest.approx((one.lower, one.upper), rel=1e-3)


@pytest.mark.parametrize("family", ["weibull", "lomax"])
def test_bounds_at_many_fractions_lie_on_the_profile(family):
    """Most of them come from the envelope of the others."""
    rng = np.random.default_rng(3)
    lives, fractions = rng.pareto(2, 25), rng.uniform(0.001, 0.9, 900)
    columns = {"time": np.minimum(lives, 2), "failed": lives < 2, "entry": np.zeros(25)}
    options = {"interval_method": "profile", "quantiles": fractions.tolist(), "measures": []}
    fit = hazfit.fit({"columns": columns}, family, **options)
    for life in fit.quantiles[:6]:
        for bound in (life.lower, life.upper):
            height = brute_force(family, columns, bound, life.p)
            assert height == pytest.approx(fit.log_likelihood - DROP, abs=0.002)


def test_a_fit_at_the_spike_is_also_bounded_along_a_threshold_of_zero():
    """The region then holds every plain Weibull that is likely enough, with its early life."""
    failures = [1.11, 1.98, 9.85, 10.9, 12.1, 14.4, 18.1, 34.3, 38.9, 42.7, 68.3, 68.5, 84.9, 85.9]
    data = {"failures": [*failures, 89.1, 91.8], "right_censored": [92.2] * 164}
    plain, delayed = (
        hazfit.fit(data, family, interval_method="profile", quantiles=[0.01], confidence=confidence)
        for family, confidence in (("weibull", 0.8), ("weibull_3p", 0.95))
    )
    assert delayed.quantiles[0].lower < min(failures[0], plain.quantiles[0].lower)


def test_a_mode_that_the_data_can_do_without_may_cause_the_earliest_failures():
    """With a shape near 0 it is 1% dead on arrival, which 180 units can't rule out."""
    failures = [31.25, 48.02, 60.49, 73.38, 94.94, 98.32, 100.53, 109.98, 120.35, 125.28, 131.9]
    failures = np.array([*failures, 138.85, 141.12, 143.63, 157.57])
    data = {"failures": failures, "right_censored": [160] * 165}
    model = {"family": "competing", "components": ["weibull"] * 2}
    fit = hazfit.fit(data, model, interval_method="profile", quantiles=[0.01], measures=[])
    main = hazfit.fit(data, "weibull").estimates
    modes = [stats.weibull_min(main["shape"], scale=main["scale"])]
    modes.append(stats.weibull_min(0.007, scale=(-np.log(0.99)) ** (-1 / 0.007)))
    hazard = sum(mode.pdf(failures) / mode.sf(failures) for mode in modes)
    height = np.log(hazard).sum() + sum(m.logsf(failures).sum() + 165 * m.logsf(160) for m in modes)
    assert height > fit.log_likelihood - DROP
    assert (fit.quantiles[0].lower or 0) < 1
