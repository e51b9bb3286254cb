"""Values of the measures, against the reference, SciPy, mpmath and closed forms."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, stats

import hazfit
from hazfit.distributions.catalog.families import FAMILIES
from hazfit.distributions.catalog.generators import END_GENERATORS, GENERATORS
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.measures import MEASURES, parse_measures
from tests import textbook
from tests.references import reference

CASES = reference("measures")


def value(model, parameters, name, **arguments):
    return hazfit.measures(model, parameters, [{"name": name, **arguments}]).measures[0]["value"]


def close(expected, rel=1e-8):
    return None if expected is None else pytest.approx(float(expected), rel=rel, abs=0)


def in_unit(entry, unit):
    """A reference entry, and its value, once every time is multiplied by `unit`."""
    asked = {key: item for key, item in entry.items() if key not in ("value", "note")}
    name, order, old = entry["name"], entry.get("order"), entry["value"]
    if "time" in asked:
        asked["time"] *= unit
    if name == "mgf":
        asked["at"] /= unit
    if name == "pgf" and unit != 1:
        asked = {"name": "mgf", "at": math.log(asked["at"]) / unit}
    if old is None:
        return asked, None
    if name in ("shannon_entropy", "renyi_entropy"):
        return asked, old + math.log(unit)
    if "tsallis" in name:
        power = 1 - order if name == "tsallis_entropy" else 1
        return asked, (1 - (1 - (order - 1) * old) * unit**power) / (order - 1)
    lengths = ("mean", "median", "mode", "mean_deviation", "median_deviation", "general_index")
    powers = dict.fromkeys((*lengths, "cumulative_residual_extropy"), 1)
    powers |= {"variance": 2, "extropy": -1}
    return asked, old * unit ** powers.get(name, order or 0)


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["model"])
def test_the_reference_matches_in_any_unit_of_time(case, unit):
    given = case["parameters"]
    parameters = {
        p.name: given[p.name] + math.log(unit) if p.name == "mu" else given[p.name] * unit**p.time
        for p in Model.of(case["model"]).structure.parameters
    }
    asked, expected = zip(*(in_unit(entry, unit) for entry in case["measures"]), strict=True)
    answers = hazfit.measures(case["model"], parameters, asked).measures
    assert [answer["value"] for answer in answers] == [close(e, rel=1e-6) for e in expected]
    assert all((answer["note"] is None) != (answer["value"] is None) for answer in answers)


SCIPY_TWINS = [
    ("weibull", {"shape": 0.2, "scale": 3e7}, stats.weibull_min(0.2, scale=3e7)),
    ("weibull_3p", {"shape": 0.7, "scale": 2, "threshold": 900}, stats.weibull_min(0.7, 900, 2)),
    ("rayleigh", {"sigma": 1e-9}, stats.rayleigh(scale=1e-9)),
    ("gamma", {"shape": 0.01, "scale": 5}, stats.gamma(0.01, scale=5)),
    ("gamma", {"shape": 1e5, "scale": 5}, stats.gamma(1e5, scale=5)),
    ("lognormal", {"mu": -20, "sigma": 4}, stats.lognorm(4, scale=math.exp(-20))),
    ("loglogistic", {"shape": 4.01, "scale": 7}, stats.fisk(4.01, scale=7)),
    ("inverse_weibull", {"shape": 4.2, "scale": 7}, stats.invweibull(4.2, scale=7)),
    ("inverse_gaussian", {"mu": 80, "lambda": 2}, stats.invgauss(40, scale=2)),
    ("lomax", {"shape": 4.001, "scale": 3}, stats.lomax(4.001, scale=3)),
    ("generalized_gamma", {"mu": 0, "sigma": 0.2, "q": -0.5}, stats.gengamma(4, -2.5, 0, 4**0.4)),
    ("normal", {"mu": -1e9, "sigma": 1e-3}, stats.norm(-1e9, 1e-3)),
    ("logistic", {"mu": 4, "sigma": 30}, stats.logistic(4, 30)),
    ("gumbel_min", {"mu": 4, "sigma": 30}, stats.gumbel_l(4, 30)),
    ("gumbel_max", {"mu": -4, "sigma": 0.3}, stats.gumbel_r(-4, 0.3)),
]


@pytest.mark.parametrize(("model", "parameters", "twin"), SCIPY_TWINS)
def test_the_summary_matches_scipy_at_awkward_parameters(model, parameters, twin):
    ours = {e["name"]: e["value"] for e in hazfit.measures(model, parameters).measures}
    mean, variance, skewness, excess = twin.stats("mvsk")
    assert (ours["mean"], ours["median"]) == (close(mean), close(twin.median()))
    assert ours["variance"] == close(variance)
    assert ours["coefficient_of_variation"] == close(variance**0.5 / mean)
    assert ours["skewness"] == pytest.approx(skewness, rel=1e-8, abs=1e-10)
    assert ours["kurtosis"] == close(excess + 3)
    assert ours["shannon_entropy"] == close(twin.entropy())


@pytest.mark.parametrize(
    ("model", "parameters", "twin", "time"),
    [
        ("gumbel_max", {"mu": -1, "sigma": 2}, stats.gumbel_r(-1, 2), -0.5),
        ("weibull_3p", {"shape": 2, "scale": 2, "threshold": 3}, stats.weibull_min(2, 3, 2), 4),
    ],
)
def test_definitions_hold_where_life_does_not_start_at_zero(model, parameters, twin, time):
    start, end = twin.ppf(1e-30), twin.isf(1e-30)

    def expect(function, low=start, high=end):
        return integrate.quad(lambda x: function(x) * twin.pdf(x), low, high, epsabs=0)[0]

    def ours(name, **arguments):
        return value(model, parameters, name, **arguments)

    failed, surviving, middle = twin.cdf(time), twin.sf(time), twin.median()
    early = expect(lambda x: x**3, high=time)
    assert ours("moment", order=3) == close(expect(lambda x: x**3))
    assert ours("incomplete_moment", order=3, time=time) == close(early)
    assert ours("conditional_moment", order=3, time=time) == close(early / failed)
    assert ours("mgf", at=0.1) == close(expect(lambda x: math.exp(x / 10)))
    assert ours("extropy", time=time) == close(-expect(twin.pdf, low=time) / surviving**2 / 2)
    assert ours("renyi_entropy", order=3) == close(
        -math.log(expect(lambda x: twin.pdf(x) ** 2)) / 2
    )
    assert ours("median_deviation") == close(2 * expect(lambda x: x, low=middle) - twin.mean())
    later = expect(lambda x: (x - time) ** 2, low=time)
    assert ours("residual_life", order=2, time=time) == close(later / surviving)
    sooner = expect(lambda x: time - x, high=time)
    assert ours("reversed_residual_life", order=1, time=time) == close(sooner / failed)
    in_service = integrate.quad(twin.sf, 0, max(time, 0.5), epsabs=0, epsrel=1e-10, limit=200)[0]
    assert ours("restricted_mean", time=max(time, 0.5)) == close(in_service)
    second_of_three = expect(lambda x: 6 * x * twin.cdf(x) * twin.sf(x))
    assert ours("order_statistic_moment", rank=2, size=3, order=1) == close(second_of_three)


EVERY_MODEL = [Model(name) for name, family in FAMILIES.items() if family.kind != "count"] + [
    Model(family, (generator,))
    for generator, family in zip(
        [name for name in GENERATORS if name not in END_GENERATORS],
        ["lognormal", "normal", "gamma", "lindley"] * 3,
        strict=True,
    )
]


def drawn_parameters(model, rng):
    return {
        p.name: rng.uniform(-0.9, 0.9) if p.domain.contains(-0.5) else rng.uniform(0.8, 2.5)
        for p in model.structure.parameters
    }


@pytest.mark.parametrize("model", EVERY_MODEL, ids=lambda model: model.label)
def test_every_model_has_every_measure_and_the_textbook_values(model):
    parameters = drawn_parameters(model, np.random.default_rng(3))
    distribution = Distribution.of(model, parameters)
    low, time, high = distribution.quantile([1e-13, 0.6, 1 - 1e-13]).ravel().tolist()
    asked = [
        {"name": name} | {a.name: time if a.name == "time" else a.example for a in m.arguments}
        for name, m in MEASURES.items()
        if name != "restricted_mean"
    ]
    asked.append({"name": "restricted_mean", "time": abs(time)})  # It counts from age 0.
    answers = {e["name"]: e for e in hazfit.measures(model, parameters, asked).measures}
    assert not [name for name, e in answers.items() if "six digits" in (e["note"] or "")]

    def cdf(x):
        return float(textbook.cdf(model, parameters.values(), x))

    assert cdf(answers["median"]["value"]) == close(0.5)
    if model.family == "cauchy":
        assert answers["reversed_residual_life"]["value"] is answers["mean"]["value"] is None
        return
    start = -np.inf if low < -1e4 else low
    shortfall = integrate.quad(cdf, start, time, epsabs=0, epsrel=1e-9)[0]
    assert answers["reversed_residual_life"]["value"] == close(shortfall / 0.6)
    served = integrate.quad(lambda x: 1 - cdf(x), 0, abs(time), epsabs=0, epsrel=1e-9)[0]
    assert answers["restricted_mean"]["value"] == close(served)
    if high < 1e4:
        excess = integrate.quad(lambda x: 1 - cdf(x), time, high, epsabs=0, epsrel=1e-9)[0]
        assert answers["mean"]["value"] == close(time - shortfall + excess)


@pytest.mark.parametrize("name", [n for n, family in FAMILIES.items() if family.kind == "count"])
def test_every_count_has_the_textbook_sums(name):
    model = Model(name)
    parameters = {p.name: 2.3 if p.domain.contains(2.3) else 0.4 for p in FAMILIES[name].parameters}
    cdf = [textbook.cdf(model, parameters.values(), k) for k in range(-1, 90)]
    counts, masses = np.arange(90), np.diff(cdf).astype(float)
    mean = masses @ counts
    variance = masses @ (counts - mean) ** 2
    expected = {
        "mean": mean,
        "variance": variance,
        "skewness": masses @ (counts - mean) ** 3 / variance**1.5,
        "kurtosis": masses @ (counts - mean) ** 4 / variance**2,
        "median": np.searchsorted(np.cumsum(masses), 0.5),
        "mode": masses.argmax(),
        "mean_deviation": masses @ abs(counts - mean),
        "shannon_entropy": stats.entropy(masses),
    }
    for measure, number in expected.items():
        assert value(name, parameters, measure) == close(number), measure
    assert value(name, parameters, "pgf", at=0.7) == close(masses @ 0.7**counts)
    (gini,) = hazfit.measures(name, parameters, [{"name": "gini"}]).measures
    assert gini["value"] is None
    assert "not computed for counts" in gini["note"]


@pytest.mark.parametrize("shape", [0.05, 2600, 1e9])
def test_very_wide_and_very_narrow_weibulls_keep_their_digits(shape):
    parameters = {"shape": shape, "scale": 1e5}
    with mp.workdps(60):
        first, second, third = (mp.gamma(1 + mp.mpf(i) / shape) for i in (1, 2, 3))
        variance = second - first**2
        skewness = (third - 3 * first * variance - first**3) / variance**1.5
    assert value("weibull", parameters, "variance") == close(1e10 * variance)
    assert value("weibull", parameters, "skewness") == close(skewness)
    assert value("weibull", parameters, "gini") == close(-math.expm1(-math.log(2) / shape))


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("residual_life", {"order": 1, "time": 1e6}, 1),
        ("residual_life", {"order": 1, "time": -2}, 3),
        ("extropy", {"time": 1e6}, -0.25),
        ("conditional_moment", {"order": 1, "time": 1e-300}, 5e-301),
        ("incomplete_moment", {"order": 1, "time": 0}, 0),
        ("moment", {"order": -0.999}, math.gamma(0.001)),
        ("moment", {"order": 170}, math.gamma(171)),
        ("renyi_entropy", {"order": 1}, 1),
        ("renyi_entropy", {"order": 1 + 1e-12}, 1),
        ("tsallis_entropy", {"order": 1 - 1e-12}, 1),
        ("renyi_entropy", {"order": 1000}, math.log(1000) / 999),
        ("general_index", {"order": 1e-9}, 1e9),
        ("order_statistic_moment", {"rank": 10**6, "size": 10**6, "order": 1}, mp.harmonic(10**6)),
        ("order_statistic_pdf", {"rank": 1, "size": 5, "time": 0}, 5),
        ("order_statistic_pdf", {"rank": 2, "size": 5, "time": 0}, 0),
        ("order_statistic_pdf", {"rank": 1, "size": 5, "time": -1}, 0),
        ("order_statistic_cdf", {"rank": 5, "size": 5, "time": 1e-50}, 1e-250),
    ],
)
def test_the_exponential_at_extreme_arguments(name, arguments, expected):
    assert value("exponential", {"rate": 1}, name, **arguments) == close(expected)


@pytest.mark.parametrize(("rank", "size"), [(1, 1), (2, 3), (7, 7), (40, 100)])
def test_a_system_fails_once_enough_of_its_units_have(rank, size):
    unit, parameters = stats.gamma(2.5, scale=3), {"shape": 2.5, "scale": 3}
    arguments = {"rank": rank, "size": size, "time": 6}
    cdf = stats.binom.sf(rank - 1, size, unit.cdf(6))
    pdf = size * unit.pdf(6) * stats.binom.pmf(rank - 1, size - 1, unit.cdf(6))
    assert value("gamma", parameters, "order_statistic_cdf", **arguments) == close(cdf)
    assert value("gamma", parameters, "order_statistic_pdf", **arguments) == close(pdf)


@pytest.mark.parametrize(
    ("name", "exact"),
    [
        ("mean", lambda k: 1 / (k - 1) if k > 1 else np.inf),
        ("variance", lambda k: k / (k - 1) ** 2 / (k - 2) if k > 2 else np.inf),
        ("mode", lambda k: 0),
    ],
)
def test_each_row_of_a_large_batch_has_its_own_value(name, exact):
    shapes = np.geomspace(0.5, 40, 200)
    batch = Distribution(Model("lomax").structure, [np.log(shapes)[:, None], np.zeros((200, 1))])
    (request,) = parse_measures([{"name": name}])
    assert request.values(batch) == pytest.approx([exact(k) for k in shapes], rel=1e-8)


@pytest.mark.parametrize("model", ["tl_etex", {"family": "weibull", "fixed": {"shape": 2}}])
def test_a_fit_can_be_passed_on_as_it_came(model):
    fit = hazfit.fit({"failures": [1, 2, 2.2, 3, 3.1, 4.5, 7]}, model)
    as_json = fit.to_dict()
    assert value(fit.model, fit.parameters, "mean") == close(fit.measures[0].estimate)
    assert value(as_json["model"], as_json["parameters"], "mean") == close(fit.measures[0].estimate)


@pytest.mark.parametrize(
    ("asked", "pointer", "remedy"),
    [
        ({"name": "mean"}, "/measures", "list"),
        (["mean"], "/measures/0", "object"),
        ([{"name": "mean"}, {"name": "varience"}], "/measures/1/name", "'variance'"),
        ([{"name": "mean", "order": 2}], "/measures/0/order", "Unknown field"),
        ([{"name": "moment"}], "/measures/0/order", "needs `order`"),
        ([{"name": "moment", "order": True}], "/measures/0/order", "finite number"),
        ([{"name": "mgf", "at": math.nan}], "/measures/0/at", "finite number"),
        ([{"name": "mgf", "at": 10**400}], "/measures/0/at", "finite number"),
        ([{"name": "lorenz", "p": 1}], "/measures/0/p", "< 1"),
        (
            [{"name": "order_statistic_cdf", "rank": 4, "size": 3, "time": 1}],
            "/measures/0/rank",
            "more than `size`",
        ),
        (
            [{"name": "order_statistic_cdf", "rank": 1.5, "size": 3, "time": 1}],
            "/measures/0/rank",
            "whole number",
        ),
        (
            [{"name": "cumulative_residual_tsallis_entropy", "order": 1}],
            "/measures/0/order",
            "another order",
        ),
    ],
)
def test_a_bad_request_names_the_place_and_the_remedy(asked, pointer, remedy):
    with pytest.raises(hazfit.InputError, match=remedy) as error:
        hazfit.measures("exponential", {"rate": 1}, asked)
    assert error.value.pointer == pointer
