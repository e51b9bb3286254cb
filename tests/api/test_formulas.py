"""Formulas and splines over HTTP."""

import json
import pickle

import pytest

from hazfit.api.schemas.formulas import may_hold_formula
from hazfit.distributions.model import Model
from tests.api.calls import KEVLAR, WEIBULL, answer

FORMULA = {"family": "formula", "cdf": "1 - exp(-(t/b)^a)"}
SPLINE = {"family": "spline", "knots": 1, "link": "odds"}
SINE = {"cdf": "sin(pi/2 * G^a)", "ranges": {"a": [0, 20]}, "name": "sine G"}


@pytest.mark.parametrize(
    "model", [FORMULA, SPLINE, {"family": "exponential", "generators": [SINE]}]
)
def test_a_fit_can_be_posted_back(client, model):
    request = {"data": KEVLAR, "model": model, "quantiles": [0.1], "save": True}
    fit = answer(client.post("/v1/fit", json=request))
    assert pickle.loads(pickle.dumps(Model.of(fit["model"]))).to_dict() == fit["model"]
    for names in (("model", "parameters"), ("saved",)):
        given = {name: fit[name] for name in names} | {"quantiles": [0.1]}
        (life,) = answer(client.post("/v1/predict", json=given))["quantiles"]
        assert life["estimate"] == pytest.approx(fit["quantiles"][0]["estimate"])


def test_components_and_priors_may_be_formulas(client):
    mixture = {"family": "mixture", "components": [FORMULA, "exponential"]}
    values = {"1.a": 2, "1.b": 3, "1.weight": 0.5, "2.rate": 1, "2.weight": 0.5}
    answer(client.post("/v1/evaluate", json={"model": mixture, "parameters": values, "times": [1]}))
    prior = {"model": FORMULA, "parameters": {"a": 2, "b": 1}}
    model = {"family": "exponential", "priors": {"rate": prior}}
    assert answer(client.post("/v1/fit", json={"data": KEVLAR, "model": model}))["posterior"]


def test_a_batch_and_a_file_take_them(client):
    request = {"datasets": [{"id": "a", "data": KEVLAR}], "models": [FORMULA, SPLINE]}
    (result,) = answer(client.post("/v1/batch", json=request))["results"]
    assert len(result["comparison"]["ranking"]) == 2
    file = {"file": ("lives.txt", "\n".join(map(str, KEVLAR["failures"])))}
    response = client.post("/v1/files/fit", files=file, data={"model": json.dumps(FORMULA)})
    assert FORMULA["cdf"] in json.dumps(answer(response))


@pytest.mark.parametrize(
    ("model", "pointer"),
    [
        (FORMULA | {"cdf": "1 - exp(-a*t"}, "/model/cdf"),
        (FORMULA | {"ranges": {"a": "any"}}, "/model/ranges/a"),
        (SPLINE | {"knots": 1.5}, "/model/knots"),
        ({"family": "weibull", "knots": 1}, "/model/knots"),
        ({"family": "weibull", "generators": [{"cfd": "G"}]}, "/model/generators/0/cfd"),
    ],
)
def test_a_fault_is_named_in_its_place(client, model, pointer):
    response = client.post("/v1/fit", json={"data": KEVLAR, "model": model})
    assert response.status_code == 422
    assert f'"{pointer}"' in response.text


def test_a_formula_is_seen_before_the_body_is_read():
    assert may_hold_formula(b'{"cdf" : "t"}')
    assert may_hold_formula(rb'{"\u0063df": "t"}')
    assert not may_hold_formula(b'{"model": "weibull", "kind": "survival"}')


def test_a_report_has_the_table_for_papers_and_a_name_stays_text(client):
    named = FORMULA | {"name": r"<b>$\x$</b>"}
    page = client.post("/v1/report", json={"data": KEVLAR, "models": [named, SPLINE]}).text
    assert "HQIC</th>" in page
    assert r"&lt;b&gt;$\x$&lt;/b&gt;" in page
    assert named["name"] not in page


def test_a_study_takes_a_method_and_quantiles(client):
    study = {"sample_sizes": [20], "replicates": 10, "method": "mps", "quantiles": [0.1]}
    found = answer(client.post("/v1/simulate", json=WEIBULL | study))
    assert (found["method"], found["results"][0]["quantiles"][0]["p"]) == ("mps", 0.1)
