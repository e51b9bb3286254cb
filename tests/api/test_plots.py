"""POST /v1/plots/{kind} and /v1/report."""

import base64
import html
import re
from typing import get_args

import pytest

from hazfit.reporting.plots import PlotKind
from tests.api.calls import WEIBULL, answer, problem
from tests.reporting.scenes import (
    ARRHENIUS,
    AT_USE,
    CENSORED,
    HEATS,
    INSPECTED,
    KNOWN_SHAPE,
    MARKUP,
    NO_FAILURES,
    OVENS,
    texts_in,
)

TWO_MODELS = {"data": CENSORED, "models": ["weibull", "lognormal"]}
ACCELERATED_TEST = {"data": OVENS, "model": "lognormal", "terms": [ARRHENIUS], "at": [AT_USE]}


def numbers(client, kind, request):
    return answer(client.post(f"/v1/plots/{kind}?format=json", json=request))


def pictures_in(page):
    return [base64.b64decode(code) for code in re.findall(r'src="[^,]+;base64,([^"]+)', page)]


@pytest.mark.parametrize("kind", [kind for kind in get_args(PlotKind) if kind != "counts"])
def test_every_kind_is_drawn(client, kind):
    request = ACCELERATED_TEST if kind == "life_stress" else TWO_MODELS
    if kind == "posterior":
        request = {"data": CENSORED, "model": "lognormal", "method": "bayes", "parameter": "sigma"}
    response = client.post(f"/v1/plots/{kind}", json=request | {"title": MARKUP})
    assert response.headers["content-type"] == "image/svg+xml"
    assert MARKUP in texts_in(response.content)
    assert ("sigma" if kind == "posterior" else "lognormal") in " ".join(texts_in(response.content))


@pytest.mark.parametrize(
    ("query", "accept", "media_type", "start"),
    [
        ("", "*/*", "image/svg+xml", b"<?xml"),
        ("", "IMAGE/PNG", "image/png", b"\x89PNG"),
        ("", "image/svg+xml;q=0.5, application/json;q=0.8", "application/json", b"{"),
        ("", "image/svg+xml;q=0, */*", "image/png", b"\x89PNG"),
        ("?format=json", "image/png", "application/json", b"{"),
    ],
)
def test_the_format_is_negotiated(client, query, accept, media_type, start):
    response = client.post(f"/v1/plots/cdf{query}", json=WEIBULL, headers={"Accept": accept})
    assert (response.headers["content-type"], response.headers["vary"]) == (media_type, "Accept")
    assert response.content.startswith(start)


def test_the_band_is_what_a_fit_gives(client):
    request = {
        "data": CENSORED,
        "model": "weibull",
        "interval_method": "bootstrap",
        "replicates": 99,
    }
    (lower,) = [
        s for s in numbers(client, "probability", request)["series"] if s["role"] == "lower"
    ]
    fit = answer(client.post("/v1/fit", json=request | {"quantiles": lower["y"]}))
    assert lower["x"] == pytest.approx([quantile["lower"] for quantile in fit["quantiles"]])


def test_given_models_are_drawn_beside_fitted_ones(client):
    claimed = {"model": "exponential", "parameters": {"rate": 0.001}}
    plot = numbers(client, "hazard", TWO_MODELS | {"distributions": [claimed], "times": [9000]})
    curves = {s["label"]: s["y"] for s in plot["series"] if s["role"] == "curve"}
    assert list(curves) == ["lognormal", "weibull", "exponential: rate 0.001"]
    assert curves["exponential: rate 0.001"][-1] == pytest.approx(0.001)
    assert plot["x_axis"]["maximum"] >= 9000


@pytest.mark.parametrize(
    ("path", "request_", "pointer"),
    [
        ("plots/pie", WEIBULL, "/kind"),
        ("plots/cdf?format=gif", WEIBULL, "/format"),
        ("plots/cdf", {}, "/data"),
        ("plots/cdf", {"model": "weibull"}, "/data"),
        ("plots/cdf", {"parameters": {"shape": 2}}, "/model"),
        ("plots/cdf", WEIBULL | {"parameters": {"shape": -1}}, "/parameters/shape"),
        (
            "plots/cdf",
            {"distributions": [WEIBULL | {"parameters": {}}]},
            "/distributions/0/parameters",
        ),
        ("plots/cdf", WEIBULL | {"distributions": [WEIBULL] * 6}, "/distributions"),
        ("plots/cdf", TWO_MODELS | {"parameter": "shape"}, "/parameter"),
        ("plots/qq", WEIBULL, "/data"),
        ("plots/ttt", {"data": INSPECTED}, "/data"),
        ("plots/profile", WEIBULL, "/data"),
        (
            "plots/profile",
            {"data": CENSORED, "model": KNOWN_SHAPE, "parameter": "shape"},
            "/parameter",
        ),
        ("plots/profile", {"data": CENSORED, "model": "weibull", "method": "mps"}, "/method"),
        ("plots/profile", {"data": {"failures": [5, 6, 9]}, "model": "exponential_2p"}, "/model"),
        ("plots/life_stress", TWO_MODELS, "/terms"),
        ("plots/life_stress", ACCELERATED_TEST | {"covariate": "cold"}, "/covariate"),
        ("plots/residuals", TWO_MODELS | {"covariate": "heat"}, "/covariate"),
        ("plots/cdf", ACCELERATED_TEST | {"covariate": "heat"}, "/covariate"),
        ("plots/cdf", ACCELERATED_TEST | {"at": [{"heat": -300}]}, "/at/0/heat"),
        ("plots/cdf", WEIBULL | {"at": [AT_USE]}, "/at"),
        ("report", TWO_MODELS | {"model": "weibull"}, "/model"),
        ("report", TWO_MODELS | {"title": "x" * 201}, "/title"),
        ("report", {"data": {"failures": [1, 0]}, "model": "weibull"}, "/data/failures/1"),
    ],
)
def test_a_bad_request_names_its_place(client, path, request_, pointer):
    document = problem(client.post(f"/v1/{path}", json=request_), 422, "invalid_input")
    assert document["errors"][0]["pointer"] == pointer


def test_the_report_opens_with_the_answer_and_needs_no_other_file(client):
    request = {"data": CENSORED, "models": ["exponential", "gompertz"], "criterion": "aicc"}
    request |= {"interval_method": "wald"}  # On so few failures, that is a reason for doubt.
    response = client.post("/v1/report", json=request | {"title": MARKUP, "unit": "<i>h"})
    page = response.text
    assert response.headers["content-type"] == "text/html; charset=utf-8"
    assert page.lstrip().startswith("<!DOCTYPE html>")
    order = ["The recommended model is", "B10 life", "Median life", "Reasons for doubt"]
    order += ["<h2>Ranking", "<h2>Plots", "<h2>Estimates", "<h2>How the data were read"]
    assert sorted(order, key=page.index) == order
    assert f"<h1>{html.escape(MARKUP)}</h1>" in page
    assert not re.search("<script|<i>|https?:|href=", re.sub('src="data:[^"]+"', "", page))
    assert len(pictures_in(page)) == 7
    assert "Time (<i>h)" in texts_in(pictures_in(page)[0])


def test_a_report_leaves_out_the_plots_that_the_data_cannot_have(client):
    page = client.post("/v1/report", json={"data": NO_FAILURES, "model": KNOWN_SHAPE}).text
    assert re.findall('alt="([^"]+)"', page) == ["Weibull probability plot", "Reliability"]
    assert "at least 89.94" in page


def test_the_report_of_an_accelerated_test_keeps_a_covariates_name_as_text(client):
    data = {"columns": OVENS["columns"] | {"covariates": {MARKUP: HEATS.tolist()}}}
    terms = [ARRHENIUS | {"covariate": MARKUP}]
    request = ACCELERATED_TEST | {"data": data, "terms": terms, "at": [{MARKUP: 25}]}
    page = client.post("/v1/report", json=request).text
    order = [f"B10 life at {html.escape(MARKUP)} = 25", "Parameters of", "Acceleration factors"]
    assert sorted(order, key=page.index) == order
    assert "<script" not in page
    titles = [html.unescape(title) for title in re.findall('alt="([^"]+)"', page)]
    assert titles[:3] == ["Lognormal probability plot", f"Life against {MARKUP}", "Residuals"]
    assert f"{MARKUP} = 25 (use)" in texts_in(pictures_in(page)[0])


def test_a_files_report_has_auto_bounds_and_its_fit_has_walds(client):
    file = {"file": ("pumps.csv", "hours\n412\n760\n905\n1130\n1620\n")}
    form = {"model": "exponential"}
    assert "Wald" not in client.post("/v1/files/report", files=file, data=form).text
    assert answer(client.post("/v1/files/fit", files=file, data=form))["interval_method"] == "wald"
    chosen = client.post("/v1/files/report", files=file, data=form | {"interval_method": "wald"})
    assert "95% Wald bounds" in chosen.text


def test_saved_fits_contrasts_and_systems_are_drawn(client):
    fit = answer(client.post("/v1/fit", json={"data": CENSORED, "model": "weibull", "save": True}))
    saved = {"saved": fit["saved"]}
    sources = {"sources": {"old": saved, "new": WEIBULL}}
    system = sources | {"structure": {"series": ["old", "new"]}}
    for kind, request in (("survival", saved), ("contrast", sources), ("system", system)):
        plot = numbers(client, kind, request | {"title": MARKUP})
        assert (plot["kind"], plot["title"]) == (kind, MARKUP)
        assert {"curve", "lower", "upper"} <= {series["role"] for series in plot["series"]}


@pytest.mark.parametrize("path", ["/v1/report", "/v1/plots/cdf"])
def test_save_is_refused(client, path):
    response = client.post(path, json={"data": CENSORED, "save": True})
    assert (response.status_code, "/save" in response.text) == (422, True)
