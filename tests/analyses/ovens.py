"""A made-up accelerated test, for the tests of fits with terms."""

import numpy as np

ARRHENIUS = {"covariate": "temperature", "relation": "arrhenius", "unit": "celsius"}
USE = [{"temperature": 30}]


def oven(levels=(60, 90, 120), units=25, end=3000.0, seed=0):
    """A made-up Weibull test with an activation energy of 0.5 eV."""
    temperature = np.repeat(levels, units) * 1.0
    scale = 1500 * np.exp(0.5 / 8.617333262e-5 * (1 / (temperature + 273.15) - 1 / 363.15))
    lives = scale * np.random.default_rng(seed).weibull(2, len(scale))
    columns = {"time": np.minimum(lives, end), "failed": lives < end}
    return {"columns": columns | {"covariates": {"temperature": temperature}}}


def changed(data, **covariates):
    return {"columns": data["columns"] | {"covariates": covariates}}


def weibull(*terms, **more):
    return {"family": "weibull", "terms": list(terms), **more}
