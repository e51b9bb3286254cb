"""Covariates, modes, cutoffs, columns, terms and components, as requests give them."""

import json

import pytest

from hazfit.api.examples import ARRHENIUS, CAPACITORS
from hazfit.api.limits import Limits
from hazfit.api.problems import InvalidFieldsError
from hazfit.api.schemas.data import Columns, Observation, count_rows
from hazfit.api.schemas.fits import CompareRequest, FitRequest
from hazfit.api.schemas.models import ComponentObject, ModelObject, TermObject
from hazfit.api.validation import validate
from hazfit.covariates.terms import Term
from hazfit.data.sections import COLUMN_FIELDS, OBSERVATION_FIELDS
from hazfit.distributions.model import Model
from tests.api.calls import answer

ROW = {"lower": 5, "upper": 5}
COLUMNS = {"time": [5, 9], "failed": [True, False]}
STEPS = [{"until": 2, "covariates": {"volts": 1}}, {"until": None, "covariates": {"volts": 2}}]
LIMITS = Limits()


def read(data, model="weibull", limits=LIMITS):
    return validate(FitRequest, {"data": data, "model": model}, limits)


def refusal(*arguments):
    with pytest.raises(InvalidFieldsError) as raised:
        read(*arguments)
    return raised.value.errors[0]


@pytest.mark.parametrize(
    ("schema", "known"),
    [
        (Observation, OBSERVATION_FIELDS),
        (Columns, COLUMN_FIELDS),
        (TermObject, Term.__annotations__),
        (ModelObject, Model.__annotations__),
        (ComponentObject, Model.__annotations__),
    ],
)
def test_the_schema_has_the_fields_that_the_core_reads(schema, known):
    assert set(schema.__annotations__) == set(known)


def test_columns_and_observations_are_the_same_data():
    rows = [
        ROW | {"mode": "Wear", "cutoff": 8, "weight": 2, "covariates": {"lot": "A", "hot": True}},
        {"lower": 9, "upper": None, "count": 3, "covariates": {"lot": "B", "hot": False}},
        {"lower": 1, "upper": 2, "count": 0, "covariates": {"lot": "C", "hot": False}},
    ]
    columns = {
        "lower": [5, 9, 1],
        "upper": [5, None, 2],
        "count": [1, 3, 0],
        "mode": ["Wear", None, None],
        "cutoff": [8, None, None],
        "weight": [2, 1, 1],
        "covariates": {"lot": ["A", "B", "C"], "hot": [True, False, False]},
    }
    for sample in (read({"observations": rows}).data, read({"columns": columns}).data):
        assert (sample.n, sample.modes, sample.weighted.tolist()) == (4, ("Wear",), [2, 3])
        assert sample.cutoff[0] == 8
        assert sample.conditions.setting(1, ["lot", "hot"]) == {"lot": "B", "hot": "false"}


@pytest.mark.parametrize(
    ("data", "pointer"),
    [
        ({"observations": [ROW, ROW | {"cutoff": "9"}]}, "/observations/1/cutoff"),
        ({"observations": [ROW | {"weight": True}]}, "/observations/0/weight"),
        ({"observations": [ROW | {"mode": True}]}, "/observations/0/mode"),
        ({"observations": [ROW | {"covariates": [1]}]}, "/observations/0/covariates"),
        ({"observations": [ROW | {"covariates": {"a": [1]}}]}, "/observations/0/covariates/a"),
        ({"observations": [ROW | {"history": 3}]}, "/observations/0/history"),
        (
            {"observations": [ROW | {"history": [STEPS[0] | {"until": True}, STEPS[1]]}]},
            "/observations/0/history/0/until",
        ),
        ({"columns": [COLUMNS]}, "/columns"),
        ({"columns": COLUMNS | {"time": [5, "9"]}}, "/columns/time/1"),
        ({"columns": COLUMNS | {"time": 5}}, "/columns/time"),
        ({"columns": COLUMNS | {"failed": ["1", 0]}}, "/columns/failed/0"),
        ({"columns": COLUMNS | {"failed": [1, 2]}}, "/columns/failed/1"),
        ({"columns": COLUMNS | {"entry": [1, float("nan")]}}, "/columns/entry/1"),
        ({"columns": COLUMNS | {"count": [1]}}, "/columns/count"),
        ({"columns": COLUMNS | {"counts": [1, 1]}}, "/columns/counts"),
        ({"columns": COLUMNS | {"covariates": {"a": "xy"}}}, "/columns/covariates/a"),
        (
            {"columns": COLUMNS | {"history": [STEPS, [{"until": "1"}]]}},
            "/columns/history/1/0/until",
        ),
    ],
)
def test_a_wrong_type_is_refused_where_it_stands(data, pointer):
    assert refusal(data).pointer == f"/data{pointer}"


def test_columns_and_steps_count_as_rows():
    data = {
        "failures": [1],
        "observations": [ROW | {"history": STEPS}],
        "columns": COLUMNS | {"history": [STEPS, None]},
    }
    assert count_rows(data) == 1 + 2 + 3
    assert "HAZFIT_MAX_ROWS" in refusal(data, "weibull", Limits(max_rows=5)).detail


def test_covariates_that_one_row_names_count_in_every_row():
    wide = ROW | {"covariates": {f"x{i}": 1 for i in range(64)}}
    data = {"failures": [1] * 30, "observations": [wide]}
    assert "covariates" in refusal(data, "weibull", Limits(max_rows=100)).detail


def test_a_model_can_be_posted_as_a_fit_gives_it():
    heat = {"covariate": "heat", "relation": "arrhenius", "unit": "celsius", "reference": 40}
    lot = {"covariate": "lot", "levels": ["A", 2], "reference": "A", "on": "sigma"}
    parts = [
        {"family": "weibull", "mode": "Surge", "fixed": {"shape": 1}},
        {"family": "lognormal", "mode": 7, "terms": [lot]},
    ]
    terms = [heat, {"covariate": "heat", "power": 2}]
    model = Model.of({"family": "Competing", "components": parts, "terms": terms})
    row = ROW | {"covariates": {"heat": 40, "lot": "A"}}
    posted = read({"observations": [row]}, json.loads(json.dumps(model.to_dict()))).model
    assert Model.of(posted) == model


@pytest.mark.parametrize(
    ("model", "pointer"),
    [
        ({"terms": [{"covariate": "a", "relaton": "log"}]}, "/terms/0/relaton"),
        ({"terms": [{"covariate": "a", "power": True}]}, "/terms/0/power"),
        ({"terms": [{"covariate": "a", "reference": [1]}]}, "/terms/0/reference"),
        ({"terms": [{}]}, "/terms/0/covariate"),
        ({"components": ["weibull", 3]}, "/components/1"),
        ({"components": [{"family": "weibull", "mode": True}]}, "/components/0/mode"),
    ],
)
def test_a_wrong_model_is_refused_where_it_stands(model, pointer):
    assert refusal({"failures": [1]}, {"family": "mixture"} | model).pointer == f"/model{pointer}"


LOTS = {"columns": {"time": [1] * 40, "failed": [1] * 40, "covariates": {"lot": list(range(40))}}}
BY_LOT = {"family": "weibull", "terms": [{"covariate": "lot", "relation": "categorical"}]}
MIXTURE = {"family": "mixture", "components": ["weibull"] * 3}


@pytest.mark.parametrize(
    ("more", "limit", "amount"),
    [
        ({"model": MIXTURE}, "max_work", 40 * 3),
        ({"model": BY_LOT}, "max_work", 40 * (1 + 39 // 5)),
        ({"model": BY_LOT}, "max_rows", 40 * 39 // 16),
        ({"interval_method": "auto"}, "max_work", 40 + 40 * 999),
        ({"interval_method": "auto"}, "max_estimates", 5 + 5 * 999),
        ({"at": [{"lot": 1}] * 7}, "max_estimates", 5 * 7),
        ({"model": MIXTURE}, "max_estimates", 5 * (1 + 3 * 3)),
        ({"model": MIXTURE, "membership": True}, "max_estimates", 40 * 3),
    ],
)
def test_the_limits_count_what_a_model_and_its_options_add(more, limit, amount):
    request = {"data": LOTS, "model": "weibull"} | more
    validate(FitRequest, request, Limits(**{limit: amount}))
    with pytest.raises(InvalidFieldsError) as raised:
        validate(FitRequest, request, Limits(**{limit: amount - 1}))
    assert limit.upper() in raised.value.errors[0].detail


def test_auto_on_many_failures_is_not_charged_for_a_bootstrap():
    request = {"data": {"failures": [1, 2] * 100}, "model": "weibull", "interval_method": "auto"}
    assert validate(FitRequest, request, Limits(max_work=200, max_estimates=5)).refits == 1


def test_a_default_comparison_is_charged_as_in_the_first_release():
    assert validate(CompareRequest, {"data": LOTS}, LIMITS).model_count == 13


def test_terms_go_through_comparisons_batches_and_studies(client):
    shared = {"terms": [ARRHENIUS], "at": [{"temperature": 55}]}
    model = {"family": "weibull", "terms": [ARRHENIUS]}
    request = {"data": CAPACITORS, "model": model, "at": shared["at"]}
    fit = answer(client.post("/v1/fit", json=request))
    datasets = [{"id": 1, "data": CAPACITORS}, {"id": 2, "data": {"failures": [1, 2, 3]}}]
    batch = client.post("/v1/batch", json={"datasets": datasets, "model": "weibull"} | shared)
    fitted, refused = answer(batch)["results"]
    assert fitted["fit"] == fit
    assert refused["error"]["errors"][0]["pointer"] == "/datasets/1/data"
    request = {"data": CAPACITORS, "models": ["weibull"]} | shared
    (ranked,) = answer(client.post("/v1/compare", json=request))["ranking"]
    assert ranked["predictions"] == fit["predictions"]

    given = {"model": fit["model"], "parameters": fit["parameters"]}
    request = given | {"covariates": shared["at"][0], "measures": [{"name": "mean"}]}
    (mean,) = answer(client.post("/v1/measures", json=request))["measures"]
    assert mean["value"] == pytest.approx(fit["measures"][0]["estimate"])
    conditions = [{"temperature": 85}, {"temperature": 125}]
    study = given | {"sample_sizes": [200], "replicates": 20, "covariates": conditions}
    (size,) = answer(client.post("/v1/simulate", json=study))["results"]
    energy = fit["parameters"]["life.temperature"]["estimate"]
    assert size["parameters"]["life.temperature"]["mean"] == pytest.approx(energy, rel=0.03)


def test_a_draw_that_never_fails_is_null(client):
    model = {"family": "exponential", "generators": ["limited"]}
    request = {"model": model, "parameters": {"rate": 1, "limited.fraction": 0.5}, "size": 50}
    draws = answer(client.post("/v1/sample", json=request | {"seed": 1}))
    assert 10 < draws["values"].count(None) < 40
    assert [warning["code"] for warning in draws["warnings"]] == ["never_reached"]
