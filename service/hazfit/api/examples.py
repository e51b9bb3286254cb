"""The examples that Swagger UI offers. A test posts every one of them."""

from typing import Any

from fastapi import Body

# Hours to failure of 40 turbochargers, in thousands (Xu, Xie, Tang and Ho, 2003).
TURBOCHARGERS = {
    "failures": [
        *(1.6, 2.0, 2.6, 3.0, 3.5, 3.9, 4.5, 4.6, 4.8, 5.0, 5.1, 5.3, 5.4, 5.6, 5.8, 6.0, 6.0),
        *(6.1, 6.3, 6.5, 6.5, 6.7, 7.0, 7.1, 7.3, 7.3, 7.3, 7.7, 7.7, 7.8, 7.9, 8.0, 8.1, 8.3),
        *(8.4, 8.4, 8.5, 8.7, 8.8, 9.0),
    ]
}

# The rest are made up.
PUMPS = {
    "failures": [412.5, 760, 905, 1130, 1310, 1620, 1875, 2240],
    "right_censored": [900, 1500, 2500, 2500],
}
FIELD_RETURNS = {
    "failures": [412.5, 760, 1310, 1875],
    "left_censored": [100],
    "interval_censored": [[200, 300], [1000, 1500]],
    "observations": [{"lower": 2500, "upper": None, "count": 40, "entry": 150}],
}
CAPACITORS = {
    "columns": {
        "time": [
            *(870, 1061, 1095, 1613, 1838, 1946, 2045, 2080, 2500, 2500, 2500, 2500),
            *(410, 493, 512, 666, 861, 1009, 1077, 1243),
            *(117, 238, 240, 241, 252, 291, 328, 334),
        ],
        "failed": [True] * 8 + [False] * 4 + [True] * 16,
        "covariates": {"temperature": [85] * 12 + [105] * 8 + [125] * 8},
    }
}
ARRHENIUS = {"covariate": "temperature", "relation": "arrhenius", "unit": "celsius"}
POWER_SUPPLIES = {
    "columns": {
        "time": [35, 120, 310, 640, 980, 1420, 1150, 1380, 1510, 1640, 1790, 1905, 1260, 2000],
        "failed": [True] * 13 + [False],
        "mode": ["Surge"] * 6 + ["Wear"] * 6 + [None, None],
        "count": [1] * 13 + [12],
    }
}
WEIBULL = {"model": "weibull", "parameters": {"shape": 1.5, "scale": 1000}}
# The fit of PUMPS, less its draws and warnings, to be short.
SAVED = {
    "format": 1,
    "models": [
        {
            "model": {"family": "weibull", "generators": [], "fixed": {}},
            "weight": 1.0,
            "status": "converged",
            "interval_method": "wald",
            "working": {"shape": 0.680634, "scale": 7.590021},
            "covariance_root": {"shape": [0.291918, -0.021347], "scale": [0.0, 0.179481]},
            "per_log_hazard": None,
            "draws": None,
            "refits": None,
            "extent": {
                "n": 12,
                "n_failures": 8,
                "youngest": 0.0,
                "oldest": 2500.0000000024997,
                "first_entry": None,
                "last_cutoff": None,
                "fraction_reached": None,
                "covariates": {},
            },
            "warnings": [],
        }
    ],
    "warnings": [],
}


def examples(by_title: dict[str, dict[str, Any]]) -> Any:
    """Marks a route's JSON body, with its examples. Swagger UI opens with the first."""
    return Body(
        openapi_examples={
            title: {"summary": title, "value": value} for title, value in by_title.items()
        }
    )
