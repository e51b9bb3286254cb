"""Fits against R, mpmath and the papers. Tolerances are those of the reference data."""

from functools import cache

import numpy as np
import pytest

import hazfit
from hazfit.distributions.catalog.families import FAMILIES
from tests.references import dataset, reference

CLASSICAL = [
    (name, family) for name, fits in reference("classical_fits").items() for family in fits
]
INTERIOR = [row for row in reference("best_fits") if "interior" in row]


@cache
def whole_catalog(name):
    return {fit.model.family: fit for fit in hazfit.compare(dataset(name), "all").ranking}


def row_id(row):
    return f"{row['dataset']}-{row.get('family') or row['model']}"


def assert_covariances_agree(ours, expected, tolerance):
    expected = np.array(expected)
    # An entry that is zero in theory has no relative error, so each is judged beside its diagonal.
    unit = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert np.array(ours) / unit == pytest.approx(expected / unit, rel=tolerance, abs=1e-6)


@pytest.mark.parametrize(("name", "family"), CLASSICAL)
def test_classical_fits_match_r(name, family):
    expected = reference("classical_fits")[name][family]
    fit = hazfit.fit(dataset(name), family, quantiles=[q["p"] for q in expected["quantiles"]])
    assert fit.status == "converged"
    assert fit.log_likelihood == pytest.approx(expected["log_likelihood"], abs=1e-6)
    assert fit.estimates == pytest.approx(expected["parameters"], rel=1e-4, abs=0)
    assert_covariances_agree(fit.covariance.matrix, expected["covariance"], 1e-3)
    for ours, theirs in zip(fit.quantiles, expected["quantiles"], strict=True):
        assert ours.estimate == pytest.approx(theirs["estimate"], rel=1e-4)
        assert ours.std_error == pytest.approx(theirs["std_error"], rel=1e-3)


@pytest.mark.parametrize("row", reference("censored_flexible_fits"), ids=row_id)
def test_censored_flexible_fits_are_reached(row):
    fit = hazfit.fit(dataset(row["dataset"]), row["model"])
    assert fit.status == "converged"
    assert fit.log_likelihood == pytest.approx(row["log_likelihood"], abs=1e-4)


@pytest.mark.parametrize("row", INTERIOR, ids=row_id)
def test_the_best_known_maximum_is_reached(row):
    best = row["interior"]
    if best["rare"]:
        fit = hazfit.fit(dataset(row["dataset"]), row["family"], search="thorough")
    else:
        fit = whole_catalog(row["dataset"])[row["family"]]
        assert fit.status == "converged"
    assert fit.log_likelihood >= best["log_likelihood"] - 1e-3


@pytest.mark.parametrize("row", reference("published_fits"), ids=row_id)
def test_published_fits_hold(row):
    ours = -whole_catalog(row["dataset"])[row["family"]].log_likelihood
    if row["verdict"] == "not reachable":
        assert row["published"] < ours <= row["best_known"] + 1e-3
    else:
        # A printed value can be below the best known one only by its table's rounding.
        assert ours <= max(row["published"], row["best_known"]) + 1e-3


@pytest.mark.parametrize("name", sorted({row["dataset"] for row in INTERIOR}))
def test_no_family_scores_below_a_sub_model(name):
    fits = whole_catalog(name)
    assert len(fits) == 48
    for entry in (e for e in hazfit.families() if FAMILIES[e.name].kind == "lifetime"):
        assert fits[entry.name].status != "not_converged"
        for sub in (fits[relative.name] for relative in entry.sub_models):
            if sub.is_regular:
                assert fits[entry.name].log_likelihood >= sub.log_likelihood - 1e-6


@pytest.mark.parametrize("case", reference("hard_cases"), ids=lambda case: case["name"])
def test_hard_cases(case):
    expected = case["expect"]
    try:
        fit = hazfit.fit(**case["request"])
    except hazfit.InputError:
        fit = None
    assert (fit.status if fit else "refused") in expected["status"]
    if "log_likelihood" in expected:
        assert fit.log_likelihood == pytest.approx(expected["log_likelihood"], abs=1e-6)
        assert fit.estimates == pytest.approx(expected["parameters"], rel=1e-4, abs=0)
        assert all(0 <= r.lower <= r.estimate <= r.upper <= 1 for r in fit.reliability)


def test_mel_covariance_on_covid_is_the_papers():
    printed = [
        [3.24042, 0.10985, -0.08521],
        [0.10985, 0.24189, -0.08444],
        [-0.08521, -0.08444, 0.03143],
    ]
    ours = hazfit.fit(dataset("covid"), "mel").covariance.matrix
    assert np.array(ours) == pytest.approx(np.array(printed), rel=0.01)
