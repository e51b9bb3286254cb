"""One suite for every family and every generator."""

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate

import hazfit
from hazfit.data.sample import Sample
from hazfit.distributions.catalog.families import FAMILIES
from hazfit.distributions.catalog.generators import END_GENERATORS, GENERATORS
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.likelihood.clock import ClockSpan, on_clock
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.nesting import nested_in
from hazfit.likelihood.rows import LikelihoodData
from hazfit.likelihood.space import ParameterSpace
from tests import textbook
from tests.references import dataset

MODELS = [
    *(Model(name) for name in FAMILIES),
    *(Model("lognormal", (name,)) for name in GENERATORS if name not in END_GENERATORS),
    Model("gamma", ("beta", "gamma_rb", "transmuted")),
    Model("gumbel_max", ("beta", "beta")),
    Model("poisson", ("exponentiated",)),
    Model("beta", ("marshall_olkin",)),
]
every_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.label)


def ordinary(model):
    """Parameter values with nothing special about them."""
    values = np.random.default_rng(len(model.label)).uniform(0.6, 1.7, len(model.structure.names))
    ranges = {"from -1 to 1": -0.45, ">= 0": 0.2, "from 0 to below 1": 0.2}
    ranges |= dict.fromkeys(("above 0, below 1", "above 0, up to 1"), 0.5)
    pairs = zip(model.structure.parameters, values, strict=True)
    return {
        p.name: float(value * ranges.get(p.domain.text, 0.2 if p.name == "xi" else 1))
        for p, value in pairs
    }


@every_model
def test_the_density_integrates_to_the_cdf(model):
    distribution = Distribution.of(model, ordinary(model))
    fractions = np.array([0.02, 0.2, 0.5, 0.8, 0.98])
    cuts = distribution.quantile(fractions)
    if model.structure.support.is_discrete:
        counts = np.arange(cuts[-1] + 1)
        sums = np.cumsum(distribution.pdf(counts))
        for between in (0, 0.5):
            assert distribution.cdf(counts + between) == pytest.approx(sums, rel=1e-10)
        assert cuts.tolist() == np.searchsorted(sums, fractions).tolist()
        assert not distribution.pdf(np.array([-1, 0.5])).any()
        return
    assert distribution.cdf(cuts) == pytest.approx(fractions, rel=1e-10)
    for start, end, mass in zip(cuts, cuts[1:], np.diff(fractions), strict=False):
        area = integrate.fixed_quad(distribution.pdf, start, end, n=200)[0]
        assert area == pytest.approx(mass, rel=1e-8)


@every_model
def test_likelihood_and_derivatives_agree_with_mpmath(model):
    values = ordinary(model)
    a, b, c, d = Distribution.of(model, values).quantile([0.03, 0.3, 0.7, 0.999]).tolist()
    if model.structure.support.is_discrete:
        a, b, c, d = 0, 1, 4, 7
    rows = [
        {"lower": b, "upper": b, "count": 3},
        {"lower": d, "upper": d, "entry": a},
        {"lower": d, "upper": None, "count": 2},
        {"lower": None, "upper": a},
        {"lower": None, "upper": c, "entry": b},
    ]
    if model.structure.has_kink:
        # The search is given a made-up curvature for exact values. The bounds don't use it.
        assert_derivatives(model, values, rows[2:])
    assert_derivatives(model, values, rows, curvature=not model.structure.has_kink)


def assert_derivatives(model, values, rows, curvature=True):
    support = model.structure.support
    with np.errstate(all="ignore"):
        clocked = on_clock(Sample.of({"observations": rows}), support)
        space = ParameterSpace(model, ClockSpan.of(clocked))
        point = space.point_of(values)
        likelihood = Likelihood(space, LikelihoodData.of(clocked, support, space.span.spread))
        (value,), (gradient,), (hessian,) = likelihood(point[None], np.zeros(1, int))

    # Along two fixed directions; between them they involve every entry of the Hessian.
    for direction in np.random.default_rng(1).normal(size=(2, space.size)):
        step = 2.0 ** (-15 if model.family == "generalized_pareto" else -13)  # near its threshold
        ladder = [space.natural(point + rung * step * direction) for rung in (-2, -1, 0, 1, 2)]
        f = [textbook.log_likelihood(model, at.values(), rows) for at in ladder]
        slope = (f[0] - 8 * f[1] + 8 * f[3] - f[4]) / (12 * step)
        bend = (-f[0] + 16 * f[1] - 30 * f[2] + 16 * f[3] - f[4]) / (12 * mp.mpf(step) ** 2)
        assert value == pytest.approx(float(f[2]), rel=1e-11)
        assert gradient @ direction == pytest.approx(float(slope), rel=1e-8, abs=1e-8)
        if curvature:
            assert direction @ hessian @ direction == pytest.approx(float(bend), rel=1e-6, abs=1e-5)


@every_model
def test_sub_models_and_limits_agree_with_their_parents(model):
    times = np.array([0.3, 1.0, 2.5])
    for nested in nested_in(model):
        values = ordinary(nested.model)
        simpler = Distribution.of(nested.model, values).cdf(times)
        larger = Distribution.of(model, nested.embed(values)).cdf(times)
        assert larger == pytest.approx(simpler, rel=1e-4 if nested.place == "limit" else 1e-10)


def test_a_sub_models_stated_condition_is_the_one_embedded():
    for family in FAMILIES.values():
        names = [parameter.name for parameter in family.parameters]
        for sub in family.sub_models:
            values = dict(zip(names, sub.embed(*ordinary(Model(sub.family)).values()), strict=True))
            for name, held in sub.where.items():
                assert values[name] == pytest.approx(values.get(held, held), abs=1e-12)


@pytest.fixture(scope="module")
def fits_in_two_units():
    times = np.array(dataset("kevlar")["failures"])

    def fits(unit):
        data = {"failures": times[times < 4] * unit, "right_censored": [4 * unit] * 6}
        return {fit.model.family: fit for fit in hazfit.compare(data, "all").ranking}

    return fits(1), fits(3.6e9)


@pytest.mark.parametrize("name", [n for n, f in FAMILIES.items() if f.kind == "lifetime"])
def test_the_unit_of_time_changes_only_what_it_should(name, fits_in_two_units):
    plain, scaled = (fits[name] for fits in fits_in_two_units)
    expected = plain.log_likelihood - plain.n_failures * np.log(3.6e9)
    if FAMILIES[name].scale_free:
        assert abs(scaled.log_likelihood - expected) > 1e-3
        assert "unit_dependent" in [warning.code for warning in scaled.warnings]
        return
    assert scaled.status == plain.status
    if plain.is_regular:
        assert scaled.log_likelihood == pytest.approx(expected, abs=1e-6)
        for before, after in zip(plain.quantiles, scaled.quantiles, strict=True):
            assert after.estimate == pytest.approx(before.estimate * 3.6e9, rel=1e-4)
            assert after.std_error == pytest.approx(before.std_error * 3.6e9, rel=1e-3)


ON_THE_WHOLE_LINE = [name for name, family in FAMILIES.items() if family.support.is_linear]


@pytest.mark.parametrize("name", ON_THE_WHOLE_LINE)
def test_the_origin_and_the_unit_of_a_measurement_change_only_what_they_should(name):
    # Multiples of 2^-20 are shifted without rounding. An odd number gives the Laplace one maximum.
    rng = np.random.default_rng(4)
    values = np.round((4 + rng.gumbel(size=61) + 0.5 * rng.standard_t(3, 61)) * 2**20) / 2**20
    values -= values.min() - 0.125

    def fit(shift, unit):
        fixed = {p.name: shift for p in FAMILIES[name].parameters if p.is_given}
        data = {"values": shift + unit * values}
        return hazfit.fit(data, {"family": name, "fixed": fixed}, quantiles=[0.1, 0.99])

    plain = fit(0, 1)
    assert plain.status == "converged"
    for shift, unit in ((1e9, 1), (-1e9, 1), (0, 1e9), (0, 1e-9)):
        moved = fit(shift, unit)
        assert moved.status == "converged"
        expected = plain.log_likelihood - len(values) * np.log(unit)
        assert moved.log_likelihood == pytest.approx(expected, abs=1e-6)
        for before, after in zip(
            (*plain.quantiles, *plain.measures), (*moved.quantiles, *moved.measures), strict=True
        ):
            if before.estimate is None:
                assert after.estimate is None
                continue
            assert (after.estimate - shift) / unit == pytest.approx(before.estimate, rel=1e-4)
            assert after.std_error / unit == pytest.approx(before.std_error, rel=1e-3)
