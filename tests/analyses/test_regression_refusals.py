"""Terms that can't be fitted are refused, with the place and the reason."""

import numpy as np
import pytest

import hazfit
from tests.analyses.ovens import ARRHENIUS, changed, oven, weibull

X = np.repeat([60.0, 90, 120], 25)


@pytest.mark.parametrize(
    ("covariates", "terms", "options", "pointer", "words"),
    [
        (
            {"x": X * 0 + 5},
            [{"covariate": "x"}],
            {},
            "/model/terms",
            "'life.x' is the same for every",
        ),
        (
            {"x": X, "y": 2 * X + 1},
            [{"covariate": "x"}, {"covariate": "y"}],
            {},
            "/model/terms",
            "'life.y' is collinear with 'life.x'",
        ),
        (
            {"x": X},
            [{"covariate": "x"}, {"covariate": "x", "on": "hazard"}],
            {},
            "/model/terms",
            "collinear",
        ),
        (
            {"x": [None, *X[1:]]},
            [{"covariate": "x"}],
            {},
            "/data/columns/covariates/x/0",
            "needs 'x'",
        ),
        (
            {"x": [*X[1:], "hot"]},
            [{"covariate": "x"}],
            {},
            "/data/columns/covariates/x/74",
            "mixes text",
        ),
        (
            {"temperature": X - 400},
            [ARRHENIUS],
            {},
            "/data/columns/covariates/temperature/0",
            "absolute zero",
        ),
        (
            {"x": X},
            [{"covariate": "x", "relation": "arrhenius"}],
            {},
            "/model/terms/0/unit",
            "celsius",
        ),
        ({"x": X}, [{"covariate": "z"}], {}, "/model/terms/0/covariate", "Unknown covariate 'z'"),
        ({"x": X}, [{"covariate": "x", "power": 2}], {}, "/model/terms/0", "needs a term for 'x'"),
        (
            {"x": X},
            [{"covariate": "x", "relation": "categorical"}],
            {"at": [{"x": 70}]},
            "/at/0/x",
            "'70'",
        ),
        ({"x": X}, [{"covariate": "x"}], {"at": [{"x": 1}, {}]}, "/at/1/x", "needs 'x'"),
        (
            {"x": X},
            [{"covariate": "x"}],
            {"at": [{"x": 1, "y": 2}]},
            "/at/0/y",
            "Unknown covariate",
        ),
        ({"x": X}, [{"covariate": "x"}], {"method": "mps"}, "/method", "can't take terms"),
        (
            {"x": [f"SN{i}" for i in range(75)]},
            [{"covariate": "x"}],
            {},
            "/model/terms/0/covariate",
            "75 different",
        ),
    ],
)
def test_bad_terms_are_refused_by_name(covariates, terms, options, pointer, words):
    with pytest.raises(hazfit.InputError) as refusal:
        hazfit.fit(changed(oven(), **covariates), weibull(*terms), **options)
    assert refusal.value.pointer == pointer
    assert words in refusal.value.detail
