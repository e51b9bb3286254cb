"""The catalog, written as formulas, gives mpmath's values from H = 1e-12 to H = 900."""

import pytest
from scipy import stats

import hazfit
from tests.formulas.catalog import FAMILIES, GENERATORS, as_formula
from tests.references import reference

UNWRITABLE = ("weibull_3p", "generalized_gamma")
CASES = [case for case in reference("function_values") if case["model"] not in UNWRITABLE]


def rewritten(model, parameters):
    if isinstance(model, str):
        return as_formula(model), parameters
    own = [GENERATORS[name] | {"name": f"own_{name}"} for name in model["generators"]]
    renamed = {"own_" * ("." in name) + name: value for name, value in parameters.items()}
    return model | {"generators": own}, renamed


@pytest.mark.parametrize("case", CASES, ids=lambda case: str(case["model"]))
def test_a_formula_matches_mpmath_far_into_both_tails(case):
    points = case["points"]
    early = [point for point in points if point["cdf"] < 0.99]
    answer = hazfit.evaluate(
        *rewritten(case["model"], case["parameters"]),
        [point["time"] for point in points],
        [point["cdf"] for point in early],
    )
    for name in ("log_pdf", "cdf", "cumulative_hazard"):
        ours = [getattr(point, name) for point in answer.points]
        assert ours == pytest.approx([point[name] for point in points], rel=1e-8, abs=0), name
    times = [quantile.time for quantile in answer.quantiles]
    assert times == pytest.approx([point["time"] for point in early], rel=1e-8, abs=0)


def test_every_formula_in_the_table_is_checked():
    assert {case["model"] for case in CASES if isinstance(case["model"], str)} == set(FAMILIES)


@pytest.mark.parametrize(
    ("fields", "law"),
    [
        ({"cdf": "1 - (1 + t/s + (t/s)^2/2)*exp(-t/s)"}, stats.gamma(3, scale=3)),
        ({"cdf": "1/2 + atan((x + 7)/s)/pi", "support": "real"}, stats.cauchy(-7, 3)),
        ({"cdf": "t/sqrt(s^2 + t^2)"}, stats.burr(2, 0.5, scale=3)),
        ({"cdf": "2/pi*atan(exp(x/s))", "support": "real"}, stats.hypsecant(scale=3)),
        ({"cdf": "2*(1 - normal_cdf(sqrt(s/t)))"}, stats.levy(scale=3)),
        ({"cdf": "1 - (1 - x)^s", "support": "unit"}, stats.beta(1, 3)),
    ],
)
def test_formulas_from_outside_the_catalog_match_scipy_in_both_tails(fields, law):
    times = [law.ppf(1e-30), *law.ppf([0.3, 0.5, 0.7]), law.isf(1e-12)]
    points = hazfit.evaluate({"family": "formula", **fields}, {"s": 3}, times).points
    shares = [*(point.cdf for point in points[:-1]), points[-1].survival]
    assert shares == pytest.approx([1e-30, 0.3, 0.5, 0.7, 1e-12], rel=1e-8, abs=0)
    assert [point.pdf for point in points] == pytest.approx(law.pdf(times), rel=1e-8, abs=0)
