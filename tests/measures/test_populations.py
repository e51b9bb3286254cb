"""Density, tails, quantiles, draws and measures of the newer models agree with SciPy."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import hazfit
from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution
from hazfit.measures import MEASURES, Request
from tests.measures.populations import (
    AT_20_VOLTS,
    POPULATIONS,
    TWO_WEIBULLS,
    VOLTS,
    W,
    composite,
    over,
    weibulls,
)

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning:scipy")
each_population = pytest.mark.parametrize("law", POPULATIONS.values(), ids=POPULATIONS)
AGE = 45.0


def entry(request, name, **arguments):
    return hazfit.measures(**request, measures=[{"name": name, **arguments}]).measures[0]


def value(request, name, **arguments):
    return entry(request, name, **arguments)["value"]


def close(expected, rel=1e-7):
    return pytest.approx(expected, rel=rel, abs=1e-13)


@each_population
def test_functions_quantiles_and_draws_agree(law):
    times, fractions = np.array([-5, 0.9, 12, 54.6, 95, 230, 1e4]), [0.01, 0.25, 0.55, 0.7, 0.99]
    found = hazfit.evaluate(**law.request, times=times, quantiles=fractions)
    assert [point.survival for point in found.points] == close(law.sf(times))
    assert [point.pdf for point in found.points] == close(law.pdf(times))
    hazards = [point.hazard for point in found.points[:4]]
    assert hazards == close(law.pdf(times[:4]) / law.sf(times[:4]))
    for point in found.quantiles:
        if point.p > 1 - law.never:
            assert point.time is None
        else:
            assert law.cdf(point.time) == close(max(point.p, law.dead))
            assert (point.time == 0) == (point.p <= law.dead)
    assert ("never_reached" in [w.code for w in found.warnings]) == (law.never > 0)

    draws = hazfit.sample(**law.request, size=4000, seed=1)
    lives = np.array([np.inf if life is None else life for life in draws.values])
    counts = (lives[:, None] <= [0, *times, 1e300]).sum(0)
    for count, share in zip(counts, law.cdf(np.array([0, *times, np.inf])), strict=True):
        assert stats.binomtest(count, 4000, np.clip(share, 0, 1)).pvalue > 1e-4
    assert [w.code for w in draws.warnings] == ["never_reached"] * (law.never > 0)


@each_population
def test_measures_that_every_population_has(law):
    given, failed = law.request, law.cdf(AGE)
    below = law.expect(np.square, high=AGE)
    assert value(given, "incomplete_moment", order=2, time=AGE) == close(below)
    assert value(given, "conditional_moment", order=2, time=AGE) == close(below / failed)
    idle = law.expect(lambda t: AGE - t, high=AGE) / failed
    assert value(given, "reversed_residual_life", order=1, time=AGE) == close(idle)
    served = law.expect(lambda t: np.maximum(t, 0), high=AGE) + AGE * (1 - failed)
    assert value(given, "restricted_mean", time=AGE) == close(served)
    assert value(given, "mgf", at=-0.01) == close(law.expect(lambda t: np.exp(-0.01 * t)))
    assert law.cdf(value(given, "median")) == close(max(0.5, law.dead))
    rank = {"rank": 2, "size": 3, "time": AGE}
    assert value(given, "order_statistic_cdf", **rank) == close(stats.beta(2, 2).cdf(failed))
    density = stats.beta(2, 2).pdf(failed) * law.pdf(AGE)
    assert value(given, "order_statistic_pdf", **rank) == close(density)


@each_population
def test_measures_that_need_every_unit_to_fail(law):
    given = law.request
    if law.never:
        for name in ("mean", "variance", "skewness", "mean_deviation", "median_deviation"):
            found = entry(given, name)
            assert found["value"] is None
            assert "`limited`" in found["note"]
        return
    mean, median = law.expect(lambda t: t), value(given, "median")
    variance = law.expect(lambda t: (t - mean) ** 2)
    assert value(given, "mean") == close(mean, 1e-9)
    assert value(given, "variance") == close(variance)
    assert value(given, "skewness") == close(law.expect(lambda t: (t - mean) ** 3) / variance**1.5)
    for name, centre in (("mean_deviation", mean), ("median_deviation", median)):
        short = law.expect(lambda t, centre=centre: centre - t, high=centre)
        assert value(given, name) == close(2 * short + mean - centre)
    for age in (-3, 0, AGE):
        left = law.expect(lambda t, age=age: t - age, low=age) / law.sf(age)
        assert value(given, "residual_life", order=1, time=age) == close(left)
    last_of_two = law.integral(lambda t: 2 * t * law.cdf(t) * law.pdf(t))
    assert value(given, "order_statistic_moment", rank=2, size=2, order=1) == close(last_of_two)
    if not law.is_signed:
        assert value(given, "general_index", order=2) == close(2 * mean - last_of_two)
        assert value(given, "gini") == close(last_of_two / mean - 1)
        assert value(given, "lorenz", p=0.5) == close(law.expect(lambda t: t, high=median) / mean)


@each_population
def test_measures_that_need_a_density(law):
    given = law.request
    if law.never or law.dead:
        for found in (entry(given, "shannon_entropy"), entry(given, "renyi_entropy", order=2)):
            assert found["value"] is None
            assert ("`limited`" if law.never else "`dead_on_arrival`") in found["note"]
    else:
        assert value(given, "shannon_entropy") == close(
            law.integral(lambda t: special.entr(law.pdf(t)))
        )
        root = law.integral(lambda t: np.sqrt(law.pdf(t)))
        assert value(given, "renyi_entropy", order=0.5) == close(2 * np.log(root))
    if not law.never:
        square = law.integral(lambda t: law.pdf(t) ** 2, low=AGE) / law.sf(AGE) ** 2
        assert value(given, "extropy", time=AGE) == close(-square / 2)


@each_population
def test_the_mode_and_the_turns(law):
    levels = special.expit(np.linspace(-12, 12, 2001))
    times = np.unique([part.ppf(levels) for part in law.parts])
    times = times[np.diff(times, prepend=-np.inf) > 1e-9 * np.abs(times)]
    mode = entry(law.request, "mode")
    if mode["value"] is None:
        assert law is POPULATIONS["normal against exponential"]
        assert "jump" in mode["note"]
        return
    if law.dead:
        assert mode["value"] == 0
    else:
        assert law.pdf(mode["value"] + 1e-300) >= law.pdf(times).max() * (1 - 1e-12)
    times = times[law.sf(times) > 1e-200]
    for name, curve in (("density", law.pdf), ("hazard", lambda t: law.pdf(t) / law.sf(t))):
        slopes = np.sign(np.round(np.diff(np.log(curve(times))), 11))
        turns = entry(law.request, f"{name}_shape")["turning_points"]
        inside = [t for t in turns if t.time is not None and times[0] < t.time < times[-1]]
        assert len(inside) == np.count_nonzero(np.diff(slopes[slopes != 0]))
        for turn in inside:
            near = curve(turn.time * np.array([1 - 1e-5, 1, 1 + 1e-5]))
            assert (np.argmax if turn.kind == "maximum" else np.argmin)(near) == 1


@each_population
def test_every_measure_is_a_number_or_has_a_cause(law):
    wanted = [
        {"name": name} | {a.name: AGE if a.name == "time" else a.example for a in m.arguments}
        for name, m in MEASURES.items()
    ]
    for found in hazfit.measures(**law.request, measures=wanted).measures:
        assert found["value"] is not None or "six digits" not in found["note"], found


@pytest.mark.parametrize(
    ("family", "shapes", "has_mean"),
    [
        ("mixture", (3, 0.9), False),
        ("mixture", (3, 1.5), True),
        ("competing", (0.8, 0.8), True),
        ("competing", (0.5, 0.5), False),
    ],
)
def test_heavy_tails_mix_and_multiply(family, shapes, has_mean):
    parameters = weibulls((shapes[0], 1), (shapes[1], 1))
    parameters |= {"1.weight": 0.5} if family == "mixture" else {}
    given = {"model": composite(family, "loglogistic", "loglogistic"), "parameters": parameters}
    found = entry(given, "mean")
    if not has_mean:
        assert "diverges" in found["note"]
    elif family == "mixture":
        assert found["value"] == close(stats.fisk(shapes).mean().mean())
    else:  # The least of two is a Burr XII variable.
        assert found["value"] == close(stats.burr12(shapes[0], 2).mean())


def test_a_heavy_tail_counts_beside_a_normal():
    parameters = {"1.mu": 0, "1.sigma": 1, "1.weight": 0.5, "2.shape": 1.5, "2.scale": 1}
    given = {"model": composite("mixture", "normal", "loglogistic"), "parameters": parameters}
    assert value(given, "mean") == close(stats.fisk(1.5).mean() / 2)
    assert "diverges" in entry(given, "variance")["note"]


def test_competing_exponentials_have_the_mgf_of_their_summed_rate():
    model = composite("competing", "exponential", "exponential")
    given = {"model": model, "parameters": {"1.rate": 2, "2.rate": 3}}
    assert value(given, "mgf", at=4) == close(5 / (5 - 4))
    assert "diverges" in entry(given, "mgf", at=5)["note"]
    assert value(given, "hazard_shape") == "constant"


def test_a_pole_at_a_components_threshold_counts():
    parameters = weibulls((2, 10), (0.4, 10)) | {"2.threshold": 5, "1.weight": 0.5}
    given = {"model": composite("mixture", "weibull", "weibull_3p"), "parameters": parameters}
    assert "diverges" in entry(given, "extropy", time=4)["note"]
    assert value(given, "extropy", time=6) < 0


def test_a_median_that_is_never_reached():
    given = {"model": over("weibull", "limited"), "parameters": W | {"limited.fraction": 0.4}}
    for name in ("median", "galton_skewness"):
        assert "never reached" in entry(given, name)["note"]


@pytest.mark.parametrize("name", ["accelerated modes", "accelerated threshold", "far apart"])
def test_a_long_batch_keeps_its_setting(name):
    law = POPULATIONS[name]
    one = Distribution.of(**law.request)
    batch = Distribution(one.structure, [np.full((130, 1), w) for w in one.working], one.setting)
    assert Request("mean", {}).values(batch) == close([law.expect(lambda t: t)] * 130)
    for component, part in zip(batch.components, law.parts, strict=False):
        assert Request("mean", {}).values(component) == close([part.mean()] * 130)


def test_the_mean_under_a_history():
    steps = [{"until": 30, "covariates": {"volts": 10}}, AT_20_VOLTS]
    conditions = Sample.of({"observations": [{"lower": 1, "history": steps}]}).conditions
    law = Distribution.of(over("exponential", terms=[VOLTS]), {"rate": 0.01, "life.volts": -2})
    expected = 100 * (1 - np.exp(-0.3)) + 25 * np.exp(-0.3)
    assert Request("mean", {}).values(law.under(conditions, np.zeros(1, int))) == close([expected])


def test_covariates_must_be_those_of_the_terms():
    given = POPULATIONS["accelerated modes"].request
    with pytest.raises(hazfit.InputError, match="/stress/covariates/volt: Unknown covariate"):
        hazfit.stress_strength(given, given | {"covariates": {"volt": 1}})
    with pytest.raises(hazfit.InputError, match="no terms"):
        hazfit.evaluate("weibull", W, **AT_20_VOLTS)


PAIRS = [
    ("far apart", "bathtub"),
    ("a needle in a haystack", "lognormal_3p"),
    ("normal beside gamma", "dead"),
    ("dead", "limited normal"),
    ("limited", "both ends of a mixture"),
    ("mostly dead, with a threshold", "dead"),
    ("accelerated threshold", "a late component"),
]


@pytest.mark.parametrize("names", PAIRS + [pair[::-1] for pair in PAIRS], ids=" > ".join)
def test_stress_and_strength(names):
    strength, stress = (POPULATIONS[name] for name in names)
    both = type(stress)(stress.sf, stress.pdf, stress.parts + strength.parts)
    holds = stress.dead * strength.sf(0.0)
    for side in ({"high": 0}, {"low": 0}):
        holds += both.integral(lambda t: stress.pdf(t) * strength.sf(t), **side)
    found = hazfit.stress_strength(strength.request, stress.request)
    assert (found.reliability, found.failure_probability) == close((holds, 1 - holds))
    can_tie = strength.dead * stress.dead + strength.never * stress.never > 0
    assert [w.code for w in found.warnings] == ["equal_outcomes"] * can_tie


def exponential(rate, generator=None, fraction=None):
    if generator is None:
        return {"model": "exponential", "parameters": {"rate": rate}}
    parameters = {"rate": rate, f"{generator}.fraction": fraction}
    return {"model": over("exponential", generator), "parameters": parameters}


def two_humps(weight):
    parameters = weibulls((3, 1), (3, 50)) | {"1.weight": weight}
    return {"model": composite("mixture", *TWO_WEIBULLS), "parameters": parameters}


DEAD, LIMITED = "dead_on_arrival", "limited"


@pytest.mark.parametrize(
    ("first", "second", "smaller"),
    [
        (two_humps(0.7), two_humps(0.2), [True, True, True]),
        (exponential(1), exponential(1, LIMITED, 0.5), [True, True, True]),
        (exponential(1, LIMITED, 0.8), exponential(1, LIMITED, 0.5), [True, True, True]),
        (exponential(1, DEAD, 0.2), exponential(1), [True, True, True]),
        # The ratio of the densities is 4 at first, which is above that of the dead, 2.
        (exponential(4.5, DEAD, 0.2), exponential(1, DEAD, 0.1), [False, True, True]),
        # The ratio falls to 0, and then is 0.4 for those that never fail.
        (exponential(2, LIMITED, 0.8), exponential(1, LIMITED, 0.5), [False, False, True]),
        (exponential(2), exponential(1, DEAD, 0.1), [False, False, False]),
    ],
)
def test_orders_count_the_dead_and_those_that_never_fail(first, second, smaller):
    ahead, behind = hazfit.stochastic_order(first, second), hazfit.stochastic_order(second, first)
    orders = ("likelihood_ratio", "hazard_rate", "usual")
    assert [getattr(ahead, order).smaller for order in orders] == smaller
    assert [getattr(behind, order).larger for order in orders] == smaller
    assert not ahead.usual.larger


@each_population
def test_a_population_equals_itself_and_crosses_where_scipy_says(law):
    itself = hazfit.stochastic_order(law.request, law.request).likelihood_ratio
    assert (itself.smaller, itself.larger) == (True, True)
    other = POPULATIONS["bathtub"]
    times = np.geomspace(1e-3, 105, 3000)
    gap = lambda t: law.sf(t) - other.sf(t)  # noqa: E731
    changes = np.flatnonzero(np.diff(np.sign(gap(times))))
    expected = [optimize.brentq(gap, times[i], times[i + 1]) for i in changes]
    crossings = hazfit.stochastic_order(law.request, other.request).usual.crossings
    assert [c.time for c in crossings if 1e-3 < (c.time or 0) < 105] == close(expected)
