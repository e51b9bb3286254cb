"""Systems, and stress against strength, against SciPy. The data are made up."""

import numpy as np
import pytest
from scipy import integrate, stats

import hazfit
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.distributions.systems import Arrangement, SystemLife
from hazfit.measures import parse_measures
from hazfit.quantities.of_systems import SystemMean
from tests.saved.kinds import FEW, lives


def known(model, **parameters):
    return {"model": model, "parameters": parameters}


def with_generator(name):
    return {"family": "weibull", "generators": [name]}


PUMP, VALVE = stats.weibull_min(2, scale=1000), stats.lognorm(0.8, scale=np.exp(7))
SOURCES = {
    "pump": known("weibull", shape=2, scale=1000),
    "valve": known("lognormal", mu=7, sigma=0.8),
}


def test_a_nested_system():
    def pumps(t):
        return stats.binom.sf(1, 3, PUMP.sf(t))

    def survival(t):
        return pumps(t) * (1 - VALVE.cdf(t) ** 2)

    structure = {"series": [{"at_least": 2, "of": ["pump"] * 3}, {"parallel": ["valve"] * 2}]}
    measures = [{"name": "mean"}, {"name": "restricted_mean", "time": 600}]
    found = hazfit.system(SOURCES, structure, times=[600], measures=measures)
    assert found.reliability[0].estimate == pytest.approx(survival(600))
    for life in found.quantiles:
        assert survival(life.estimate) == pytest.approx(1 - life.p)
    means = [integrate.quad(survival, 0, end)[0] for end in (8000, 600)]
    assert [measure.estimate for measure in found.measures] == pytest.approx(means)
    by_valves = integrate.quad(lambda t: pumps(t) * 2 * VALVE.cdf(t) * VALVE.pdf(t), 0, 600)[0]
    share = by_valves / (1 - survival(600))
    assert found.importance == pytest.approx({"pump": 1 - share, "valve": share})


@pytest.mark.parametrize("needed", [1, 60, 100])
def test_a_hundred_mentions_share_their_uncertainty(needed):
    options = {"interval_method": "wald", "measures": []}
    structure = {"at_least": needed, "of": ["pump"] * 100}
    sources = {"pump": {"data": FEW, "model": "weibull"}}
    (ours,) = hazfit.system(sources, structure, quantiles=[0.1], **options).quantiles
    each = stats.beta(101 - needed, needed).ppf(0.1)
    (theirs,) = hazfit.fit(FEW, "weibull", quantiles=[each], **options).quantiles
    assert (ours.estimate, ours.lower) == pytest.approx((theirs.estimate, theirs.lower), rel=1e-5)


@pytest.mark.parametrize("model", ["weibull", "lognormal", "loglogistic"])
def test_the_bounds_on_the_mean_of_one_part_are_that_parts(model):
    saved = hazfit.fit(lives(6, 1.5), model, interval_method="auto", save=True, replicates=19).saved
    ours = hazfit.system({"part": {"saved": saved}}, "part").measures[0]
    theirs = hazfit.predict(saved=saved).measures[0]
    assert ours.estimate == pytest.approx(theirs.estimate)
    assert ours.lower == pytest.approx(theirs.lower, rel=0.03)


def test_the_mean_at_many_draws_is_the_closed_form():
    """Weibulls of one shape in series are a Weibull. The extreme rows need the general rule."""
    shapes, scales = np.geomspace(0.1, 60, 80), np.geomspace(10, 1e4, 80)
    part = Distribution(Model("weibull").structure, list(np.log([shapes, scales])[:, :, None]))
    whole = SystemLife([part], Arrangement(3, (0, 0, 0)))
    (request,) = parse_measures([{"name": "mean"}])
    with np.errstate(all="ignore"):
        means = SystemMean(request, whole.support).values(whole)
    expected = stats.weibull_min(shapes, scale=scales * 3 ** (-1 / shapes)).mean()
    assert means == pytest.approx(expected, rel=1e-5)


LIMITED = {
    "model": with_generator("limited"),
    "parameters": {"shape": 2, "scale": 1000, "limited.fraction": 0.3},
}
DEAD = {
    "model": with_generator("dead_on_arrival"),
    "parameters": {"shape": 2, "scale": 1000, "dead_on_arrival.fraction": 0.05},
}


@pytest.mark.parametrize("form", ["series", "parallel"])
@pytest.mark.parametrize(
    ("part", "failed"),
    [
        (known("normal", mu=900, sigma=400), stats.norm(900, 400).cdf),
        (LIMITED, lambda t: 0.3 * PUMP.cdf(t)),
        (DEAD, lambda t: 0.05 + 0.95 * PUMP.cdf(t)),
    ],
    ids=["normal", "limited", "dead"],
)
def test_parts_of_other_kinds(part, failed, form):
    def survival(t):
        return (1 - failed(t)) * VALVE.sf(t) if form == "series" else 1 - failed(t) * VALVE.cdf(t)

    found = hazfit.system(
        {"part": part, "valve": SOURCES["valve"]},
        {form: ["part", "valve"]},
        times=[0, 700],
        quantiles=[0.2],
        measures=[{"name": "restricted_mean", "time": 900}],
    )
    assert [own.estimate for own in found.reliability] == pytest.approx(
        [survival(0), survival(700)]
    )
    assert survival(found.quantiles[0].estimate) == pytest.approx(0.8)
    assert sum(found.importance.values()) == pytest.approx(1)
    if found.measures[0].estimate is None and (part["model"], form) == ("normal", "parallel"):
        pytest.xfail("The part below age 0 is empty, and its integral is withheld.")
    assert found.measures[0].estimate == pytest.approx(integrate.quad(survival, 0, 900)[0])


@pytest.mark.parametrize(
    ("structure", "pointer"),
    [
        ({"series": ["pump"] * 100 + ["valve"]}, "/structure/series/100"),
        ({"series": ["pump", "vale"]}, "/structure/series/1"),
        ({"at_least": 3, "of": ["pump", "valve"]}, "/structure/at_least"),
        ({"series": []}, "/structure/series"),
        (["pump", "valve"], "/structure"),
        ("pump", "/sources/valve"),
    ],
)
def test_a_wrong_structure_is_refused(structure, pointer):
    with pytest.raises(hazfit.InputError) as refusal:
        hazfit.system(SOURCES, structure)
    assert refusal.value.pointer == pointer


@pytest.mark.parametrize("is_saved", [False, True])
@pytest.mark.parametrize("method", ["wald", "auto"])
def test_bounds_stay_in_range_at_five_nines(method, is_saved):
    scores = stats.zscore(lives(15, 3.6))
    margin = stats.norm.ppf(0.99999) * np.hypot(30, 40)
    strength, stress = (
        {"saved": hazfit.fit(data, "normal")} if is_saved else {"data": data, "model": "normal"}
        for data in (300 + margin + 30 * scores, 300 + 40 * scores)
    )
    found = hazfit.stress_strength(strength, stress, interval_method=method)
    assert found.failure_probability == pytest.approx(1e-5, rel=1e-5)
    assert 0.9 < found.lower < found.reliability < found.upper < 1
    lower = hazfit.stress_strength(
        strength, stress, interval_method=method, bounds="lower", confidence=0.975
    )
    assert (1 - lower.lower, lower.upper) == (pytest.approx(1 - found.lower), None)
