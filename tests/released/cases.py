"""The calls whose answers a release records. The data are made up.

A record holds its own calls, so a change here reaches only the next release.
"""

PUMPS = {
    "failures": [412.5, 760, 905, 1130, 1310, 1620, 1875, 2240],
    "right_censored": [900, 1500, 2500, 2500],
}
RETURNS = {
    "failures": [412.5, 760, 1310, 1875],
    "left_censored": [100],
    "interval_censored": [[200, 300], [1000, 1500]],
    "observations": [{"lower": 2500, "upper": None, "count": 4, "entry": 150}],
}
WEIBULL = {"model": "weibull", "parameters": {"shape": 1.5, "scale": 1000}}
LOGNORMAL = {"model": "lognormal", "parameters": {"mu": 5.5, "sigma": 0.5}}
CSV = "time,status\n412.5,F\n760,F\n900,S\n905,F\n1130,F\n1310,F\n1500,S\n1620,F\n2500,S\n"
GROUPED_CSV = "time,status,group\n" + "".join(
    f"{time * scale},{status},{group}\n"
    for group, scale in (("north", 1), ("south", 3))
    for time, status in zip((41, 76, 90, 113, 150, 162), "FFSFSF", strict=True)
)

# What no release promises: wording, advice, and the layout of a picture.
UNPROMISED = [
    *("message", "detail", "title", "note", "description", "reason", "sentences", "label"),
    *("scheme", "formula", "warnings"),
]


def _post(path, body, *unpromised, **more):
    return {"method": "POST", "path": f"/v1/{path}", "json": body, "skip": unpromised} | more


def _fit(model="weibull", data=PUMPS, **options):
    return _post("fit", {"data": data, "model": model} | options)


def _upload(route, text, **form):
    case = {"method": "POST", "path": f"/v1/files/{route}", "file": text, "form": form}
    return case | {"skip": ["averaged"]}


_FLEET = [{"id": "a", "data": PUMPS}, {"id": 2, "data": RETURNS}, {"id": "bad", "data": {}}]
_MEASURES = [{"name": "variance"}, {"name": "residual_life", "order": 1, "time": 500}]
_PUMP = {"data": PUMPS, "model": "weibull"}
_BURR = {"cdf": "(1 + (t/b)^(-a))^(-2)", "ranges": {"a": "positive", "b": "positive"}}

REQUESTS = {
    "weibull": _fit(times=[500, 1000], survived_to=300),
    "every kind of data": _fit("lognormal", RETURNS, quantiles=[0.1], measures=_MEASURES),
    "gamma, one-sided": _fit("gamma", confidence=0.9, bounds="lower"),
    "profile": _fit(interval_method="profile", quantiles=[0.1], times=[500]),
    "fixed": _fit({"family": "weibull", "fixed": {"shape": 2}}),
    "generator": _fit({"family": "exponential", "generators": ["beta"], "fixed": {"beta.b": 2}}),
    "search options": _fit(
        "loglogistic", search="thorough", start={"shape": 2}, parameter_count="declared"
    ),
    "rank regression": _fit(method="rank_regression_x"),
    "spacings": _fit(data={"failures": PUMPS["failures"]}, method="mps"),
    "bootstrap": _fit(interval_method="bootstrap", p_values=True, replicates=39, seed=1)
    | {"skip": ["lower", "upper", "p_value"]},
    "compare": _post(
        "compare",
        {"data": PUMPS, "models": ["weibull", "lognormal", "exponential"], "criterion": "bic"},
        "averaged",
    ),
    "describe": _post("describe", {"data": PUMPS, "confidence": 0.9}),
    "batch": _post("batch", {"datasets": _FLEET, "model": "weibull", "quantiles": [0.1]}),
    "streamed batch": _post(
        "batch",
        {"datasets": _FLEET[:1], "model": "exponential"},
        headers={"Accept": "application/x-ndjson"},
    ),
    "simulate": _post("simulate", WEIBULL | {"sample_sizes": [20], "replicates": 30, "seed": 1}),
    "evaluate": _post("evaluate", WEIBULL | {"times": [100, 1000], "quantiles": [0.1]}),
    "measures": _post("measures", WEIBULL | {"measures": _MEASURES}),
    "sample": _post("sample", WEIBULL | {"size": 5, "seed": 1}),
    "stress-strength": _post("stress-strength", {"strength": WEIBULL, "stress": LOGNORMAL}),
    "stochastic order": _post("stochastic-order", {"first": LOGNORMAL, "second": WEIBULL}),
    "maximum entropy": _post("maximum-entropy", {"mean": 10, "general_index": 6, "order": 2}),
    "formula": _fit({"family": "formula"} | _BURR, quantiles=[0.1]),
    "counts": _fit("poisson", {"values": [0, 2, 1, 4, 3, 1, 2, 0, 5, 2]}, quantiles=[0.5]),
    "predict": _post("predict", _PUMP | {"times": [500], "interval_method": "wald"}),
    "contrast": _post(
        "contrast", {"sources": {"old": _PUMP, "new": WEIBULL}, "interval_method": "wald"}
    ),
    "system": _post(
        "system",
        {"sources": {"pump": _PUMP, "valve": WEIBULL}, "structure": {"series": ["pump", "valve"]}}
        | {"interval_method": "wald"},
    ),
    "replacement": _post("replacement", WEIBULL | {"planned_cost": 200, "failure_cost": 1500}),
    "plan": _post("plan", WEIBULL | {"duration": 600, "units": 40, "seed": 1}),
    "plot": _post("plots/survival", WEIBULL),
    "plot as PNG": _post("plots/density", WEIBULL, headers={"Accept": "image/png"}),
    "plot as numbers": _post("plots/cdf?format=json", WEIBULL, "series", "x", "y"),
    "report": _post("report", {"data": PUMPS, "model": "exponential", "title": "Pumps"}),
    "read a file": _upload("read", CSV),
    "fit a file": _upload("fit", CSV, model="lognormal", quantiles="0.1, 0.5"),
    "fit groups": _upload("fit", GROUPED_CSV, group_column="group", quantiles="0.1"),
    "compare on a file": _upload("compare", CSV, models="weibull, exponential"),
    "family": {"method": "GET", "path": "/v1/families/weibull", "skip": ["relatives"]},
    "health": {"method": "GET", "path": "/health", "skip": ["version"]},
    "unknown field": _fit(quantile=[0.1]),
    "negative time": _fit(data={"failures": [1, -2, 3]}),
    "unknown route": {"method": "GET", "path": "/v1/nothing", "skip": []},
}

# Each reads `CSV` from standard input.
COMMANDS = {
    "fit": "fit - --json --fix shape=2 --times 500,1000 --measures mean,variance",
    "compare": "compare - --json --models weibull,lognormal --criterion aic --confidence 0.9",
}
