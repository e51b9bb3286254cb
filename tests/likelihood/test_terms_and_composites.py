"""The conformance suite for terms and composites, against their definitions written in mpmath."""

from collections import Counter

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate

import hazfit
from hazfit.data.sample import Sample
from hazfit.distributions.catalog.families import FAMILIES
from hazfit.distributions.catalog.generators import GENERATORS
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.likelihood.clock import ClockSpan, on_clock
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.nesting import nested_in
from hazfit.likelihood.rows import LikelihoodData
from hazfit.likelihood.space import ParameterSpace
from tests import textbook

STEP = mp.mpf(10) ** -13


def term(on, covariate="x", **more):
    return {"covariate": covariate, "on": on, "relation": "linear", "reference": 0.3, **more}


def composite(family, *components, **more):
    return {"family": family, "components": list(components), **more}


def with_every_term(name, generators=()):
    first = Model(name, generators).structure.names[-1 if generators else 0]
    terms = [term("life"), term(first, "y"), term("hazard", "y"), term("odds")]
    return {"family": name, "generators": generators, "terms": terms}


def moded(*families):
    return [{"family": family, "mode": mode} for family, mode in zip(families, "AB", strict=True)]


WITH_TERMS = [
    *(with_every_term(name) for name in FAMILIES),
    *(with_every_term("weibull", (name,)) for name in GENERATORS),
]
COMPOSITES = [
    composite("mixture", "weibull", "lognormal"),
    composite("mixture", "gamma", "normal", "weibull"),
    composite("mixture", "weibull_3p", "beta_weibull", generators=["dead_on_arrival"]),
    composite("mixture", *moded("weibull", "loglogistic"), terms=[term("A.weight"), term("life")]),
    composite("competing", "weibull", "gompertz", "exponential", "lomax"),
    composite("competing", "weibull", {"family": "lognormal", "generators": ["limited"]}),
    composite("competing", *moded("weibull", "lognormal"), generators=["limited"]),
    composite("competing", *moded("gamma", "weibull"), terms=[term("B.shape"), term("life", "y")]),
    {"family": "weibull", "generators": ["limited", "exponentiated", "dead_on_arrival"]},
    composite("mixture", "student_t", "gev"),
    composite("mixture", "beta", "kumaraswamy"),
]
OF_COUNTS = [
    composite("mixture", "poisson", "negative_binomial"),
    composite("competing", "geometric", "zero_inflated_poisson"),
]


def label(spec):
    return Model.of(spec).label


def ordinary(model):
    parameters = model.structure.parameters
    draws = np.random.default_rng(len(model.label)).uniform(0.6, 1.5, len(parameters))
    ranges = {
        "from -1 to 1": -0.45,
        ">= 0": 0.1,
        "above 0, up to 1": 0.65,
        "from 0 to below 1": 0.02,
        "above 0, below 1": 0.5,
    }
    values = {
        p.name: x * ranges.get(p.domain.text, 1) for p, x in zip(parameters, draws, strict=True)
    }
    values |= {parameters[i].name: draws[i] - 1 for i in model.structure.coefficients}
    weights = [parameters[i].name for i in model.structure.weights]
    return values | {name: values[name] / sum(map(values.get, weights)) for name in weights}


def parts(model, values, time, covariates):
    """The cdf, and for a composite each component's with its weight."""
    values, time = {name: mp.mpf(value) for name, value in values.items()}, mp.mpf(time)
    shifts = Counter()
    for t in model.terms:
        shifts[t.on] += values[f"{t.on}.{t.covariate}"] * (covariates[t.covariate] - 0.3)
    life, support = shifts.pop("life", 0), model.structure.support
    if support.is_discrete:
        time = (time + 1) * mp.exp(-life) - 1
    else:
        time = time - life if support.is_linear else time * mp.exp(-life)
    for parameter in model.structure.parameters:
        value, shift = values[parameter.name], shifts.get(parameter.name, 0)
        if (model.family, parameter.name) == ("discrete_weibull", "q"):
            value = value ** mp.exp(-shift)
        elif parameter.name.endswith("fraction") or model.family == "geometric":
            value = 1 / (1 + (1 / value - 1) * mp.exp(-shift))
        elif parameter.domain.text == "from -1 to 1":
            value = mp.tanh(mp.atanh(value) + shift)
        else:
            value = value + shift if "real" in parameter.domain.text else value * mp.exp(shift)
        values[parameter.name] = value
    own, weights = [], []
    for part, name in zip(model.components, model.structure.labels, strict=True):
        inner = {n: values[f"{name}.{n}"] for n in part.structure.names}
        has_begun = time > 0 or support.is_linear or support.is_discrete
        own.append(parts(part, inner, time, covariates)[0] if has_begun else 0)
        weights.append(values.get(f"{name}.weight", 1))
    if model.family == "mixture":
        weights = [weight / sum(weights) for weight in weights]
        cdf = mp.fdot(weights, own)
    elif model.family == "competing":
        cdf = 1 - mp.fprod(1 - g for g in own)
    else:
        names = (parameter.name for parameter in FAMILIES[model.family].parameters)
        cdf = textbook.FAMILIES[model.family](time, *map(values.get, names))
    for name in model.generators:
        names = (f"{name}.{parameter.name}" for parameter in GENERATORS[name].parameters)
        cdf = textbook.GENERATORS[name](cdf, *map(values.get, names))
    cdf = 1 - (1 - cdf) ** mp.exp(shifts.get("hazard", 0))
    return textbook.GENERATORS["marshall_olkin"](cdf, mp.exp(-shifts.get("odds", 0))), own, weights


def mode_density(model, values, time, covariates, mode):
    (_, before, weights), (_, after, _) = (
        parts(model, values, time * (1 + h), covariates) for h in (-STEP, STEP)
    )
    j = "AB".index(mode)
    others = weights[j] if model.family == "mixture" else 1 - before[1 - j]
    return values.get("limited.fraction", 1) * others * (after[j] - before[j]) / (2 * STEP * time)


def log_likelihood(model, values, rows):
    total = 0
    for row in rows:
        lower, upper, setting = row.get("lower"), row.get("upper"), row["covariates"]

        def cdf(time, missing, setting=setting):
            return missing if time is None else parts(model, values, time, setting)[0]

        def density(time, row=row):
            return mode_density(model, values, mp.mpf(time), row["covariates"], row["mode"])

        if "mode" in row and model.structure.has_modes:
            nodes, weights = np.polynomial.legendre.leggauss(16)
            half = (upper - lower) / 2
            chance = (
                half * mp.fdot(weights, map(density, lower + half * (nodes + 1)))
                if half
                else density(lower)
            )
        elif lower == upper and model.structure.support.is_discrete:
            chance = cdf(upper, 0) - cdf(upper - 1, 0)
        elif lower == upper:
            chance = (cdf(lower + STEP, 0) - cdf(lower - STEP, 0)) / (2 * STEP)
        else:
            chance = cdf(upper, 1) - cdf(lower, 0)
        seen = cdf(row.get("cutoff"), 1) - cdf(row.get("entry"), 0)
        total += row.get("count", 1) * row.get("weight", 1) * mp.log(chance / seen)
    return total


@pytest.mark.parametrize("spec", WITH_TERMS + COMPOSITES + OF_COUNTS, ids=label)
def test_likelihood_and_derivatives_agree_with_mpmath(spec):
    model = Model.of(spec)
    values = ordinary(model)
    a, b, c, d = Distribution.of(model, values).quantile([0.2, 0.28, 0.33, 0.38]).tolist()
    support = model.structure.support
    if support.is_discrete:
        a, b, c, d = 0, 1, 3, 4
    elif support.upper > 1:
        a, b, c, d = (time + max(0, 0.5 - a) for time in (a, b, c, d))
    rows = [
        {"lower": b, "upper": b, "count": 3, "mode": "A"},
        {"lower": c, "upper": c, "entry": a, "cutoff": d, "weight": 0.7},
        {"lower": d, "upper": None, "entry": a},
        {"lower": None, "upper": a, "cutoff": c},
        {"lower": a, "upper": c, "mode": "B"},
    ]
    for row, x, y in zip(rows, (0.1, 0.5, 0.9, 0.3, 0.6), (0.7, 0.2, 0.4, 0.1, 0.9), strict=True):
        row["covariates"] = {"x": x, "y": y}
    with np.errstate(all="ignore"):
        clocked = on_clock(Sample.of({"observations": rows}), support)
        space = ParameterSpace(model, ClockSpan.of(clocked))
        point = space.point_of(values)
        likelihood = Likelihood(space, LikelihoodData.of(clocked, support, space.span.spread))
        (value,), (gradient,), (hessian,) = likelihood(point[None], np.zeros(1, int))

    direction, step = np.random.default_rng(1).normal(size=space.size), 2.0**-13
    ladder = [space.natural(point + rung * step * direction) for rung in (-1, 0, 1)]
    behind, here, ahead = (log_likelihood(model, at, rows) for at in ladder)
    assert value == pytest.approx(float(here), rel=1e-9)
    assert gradient @ direction == pytest.approx(
        float(ahead - behind) / (2 * step), rel=1e-5, abs=1e-6
    )
    bend = float(ahead - 2 * here + behind) / step**2
    if not model.structure.has_kink:  # whose curvature is made up, to steer the search
        assert direction @ hessian @ direction == pytest.approx(bend, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("spec", COMPOSITES, ids=label)
def test_quantiles_density_and_tails_agree(spec):
    model, setting = Model.of(spec), {"x": 0.8, "y": 0.1}
    values = ordinary(model)
    used = {name: setting[name] for name in model.structure.covariates}
    lifetime = Distribution.of(model, values, covariates=used or None)
    cuts = lifetime.quantile([0.15, 0.35])
    assert [float(parts(model, values, cut, setting)[0]) for cut in cuts] == pytest.approx(
        [0.15, 0.35]
    )
    assert integrate.quad(lambda t: lifetime.pdf([t]).item(), *cuts)[0] == pytest.approx(0.2)


@pytest.mark.parametrize("spec", COMPOSITES, ids=label)
def test_simpler_composites_are_the_larger_at_an_edge(spec):
    model, times = Model.of(spec), np.array([0.3, 1.0, 2.5])
    for nested in nested_in(model):
        if (model.family == "competing" and nested.runs) or "infinity" in nested.runs.values():
            continue  # a component that has moved away has no values to embed
        if any(name.endswith("rate") or name.endswith("lambda") for name in nested.runs):
            continue
        values = ordinary(nested.model)
        larger = Distribution.of(model, ordinary(model) | nested.embed(values)).cdf(times)
        assert larger == pytest.approx(Distribution.of(nested.model, values).cdf(times), abs=1e-8)


@pytest.mark.parametrize("name", FAMILIES)
def test_a_positive_coefficient_on_life_means_longer_life(name):
    model = {"family": name, "terms": [term("life")]}
    family = FAMILIES[name]
    values = ordinary(Model(name)) | {f"{family.usual_target}.x": 0.5}
    if family.kind in ("count", "proportion") or family.usual_target != "life":
        # These can't be stretched, so a parameter stands in. The geometric's p is a hazard.
        time = 0.5 if family.kind == "proportion" else 2
        near, far = (
            hazfit.evaluate(model, values, [time], covariates={"x": x}).points[0].survival
            for x in (0.3, 2.3)
        )
        assert far < near if name == "geometric" else far > near
        return
    near, far = (
        hazfit.evaluate(model, values, quantiles=[0.3], covariates={"x": x}).quantiles[0].time
        for x in (0.3, 2.3)
    )
    assert far == pytest.approx(near + 1 if FAMILIES[name].support.is_linear else near * np.e)
