"""The analyses that take `data`, as Python users call them: on tables too, with typed options."""

from collections.abc import Callable, Mapping
from types import NoneType
from typing import Any, TypeVar, Unpack

import numpy as np

from hazfit.analyses import description
from hazfit.analyses.compare import comparison
from hazfit.analyses.compare.candidates import Models, Terms
from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.fit import fit as fitting
from hazfit.analyses.fit.results import Fit
from hazfit.analyses.forecast import forecast as forecasting
from hazfit.analyses.forecast.results import Forecast
from hazfit.analyses.replacement import replacement as replacing
from hazfit.analyses.replacement.results import Replacement
from hazfit.answers.errors import unknown_name
from hazfit.data.sample import Sample
from hazfit.distributions.model import ModelSpec
from hazfit.python.frames import AnyData, with_fleets_as_columns
from hazfit.python.keywords import (
    DataKeywords,
    ForecastKeywords,
    Keywords,
    Numbers,
    ReplacementKeywords,
)
from hazfit.requests.options import Criterion

_Result = TypeVar("_Result")
_AS_THEY_ARE = (dict, Sample, list, tuple, np.ndarray, NoneType)


def fit(data: AnyData, model: ModelSpec, **options: Unpack[Keywords]) -> Fit:
    """Fit a model to life data.

    `data` is a list of failure times, the API's data object, a pandas, Polars or Arrow table,
    SciPy's CensoredData, or what `read` gave. `model` is a family's name or the API's model object.
    The options are those of POST /v1/fit and, for a table, of `read`. Bad input raises InputError.
    """
    return _answered(fitting.fit, data, options, model=model)


def compare(
    data: AnyData,
    models: Models = None,
    criterion: Criterion = "aicc",
    *,
    terms: Terms = (),
    progress: Callable[[int, int], None] | None = None,
    **options: Unpack[Keywords],
) -> Comparison:
    """Fit several models, each with `terms`, and rank them. The rest is as for `fit`.

    `progress` is called after each model with the number done and the number in all.
    """
    return _answered(
        comparison.compare,
        data,
        options,
        models=models,
        criterion=criterion,
        terms=terms,
        progress=progress,
    )


def describe(
    data: AnyData, confidence: float = 0.95, **options: Unpack[DataKeywords]
) -> description.Description:
    """Counts, statistics, the nonparametric survival curve and the shape of the hazard."""
    for name in options.keys() - DataKeywords.__optional_keys__:
        raise unknown_name("option", name, DataKeywords.__annotations__, f"/{name}")
    return _answered(description.describe, data, options, confidence=confidence)


def forecast(
    data: AnyData | None = None,
    model: ModelSpec | None = None,
    *,
    horizons: Numbers,
    **options: Unpack[ForecastKeywords],
) -> Forecast:
    """How many units will fail from now until each horizon. Failed units are not replaced.

    The arguments are the fields of POST /v1/forecast. `at_risk` and `future` may be tables too.
    """
    others = with_fleets_as_columns(options)
    return _answered(forecasting.forecast, data, others, model=model, horizons=horizons)


def replacement(
    data: AnyData | None = None,
    model: ModelSpec | None = None,
    *,
    planned_cost: float,
    failure_cost: float,
    **options: Unpack[ReplacementKeywords],
) -> Replacement:
    """The age at which replacing a working unit gives the lowest long-run cost rate.

    The arguments are the fields of POST /v1/replacement.
    """
    costs = {"planned_cost": planned_cost, "failure_cost": failure_cost}
    return _answered(replacing.replacement, data, options, model=model, **costs)


def _answered(
    analysis: Callable[..., _Result], data: Any, options: Mapping[str, Any], **arguments: Any
) -> _Result:
    if isinstance(data, _AS_THEY_ARE) and DataKeywords.__optional_keys__.isdisjoint(options):
        return analysis(data, **arguments, **options)
    from hazfit.python.sources import answered  # Only now is the table reader loaded.

    return answered(analysis, data, options, **arguments)
