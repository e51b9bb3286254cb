"""The analyses that take `data`, as Python users call them: on tables too, with typed options."""

from collections.abc import Callable, Mapping
from os import PathLike
from types import NoneType
from typing import Any, TypeVar

import numpy as np

from hazfit.analyses import description
from hazfit.analyses import stress_strength as loading
from hazfit.analyses import system as systems
from hazfit.analyses.compare import comparison
from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.contrast import contrast as contrasting
from hazfit.analyses.contrast.results import Contrast
from hazfit.analyses.fit import fit as fitting
from hazfit.analyses.fit.results import Fit
from hazfit.analyses.forecast import forecast as forecasting
from hazfit.analyses.forecast.results import Forecast
from hazfit.analyses.plan import plan as planning
from hazfit.analyses.plan.results import LifeTestPlan
from hazfit.analyses.predict import prediction
from hazfit.analyses.predict.results import Predictions
from hazfit.analyses.replacement import replacement as replacing
from hazfit.analyses.replacement.results import Replacement
from hazfit.analyses.stress_strength import StressStrength
from hazfit.analyses.system import SystemReliability
from hazfit.data.sample import Sample
from hazfit.distributions.model import ModelSpec
from hazfit.python import keywords
from hazfit.python.frames import AnyData, with_fleets_as_columns
from hazfit.python.keywords import takes
from hazfit.requests import arguments, plans
from hazfit.requests.declaration import Declaration
from hazfit.requests.kinds import Models
from hazfit.requests.options import Criterion
from hazfit.requests.sources import ContrastArguments, PredictArguments

_Result = TypeVar("_Result")
_AS_THEY_ARE = (dict, Sample, list, tuple, np.ndarray, NoneType)


@takes(keywords.FitKeywords)
def fit(data: AnyData, model: ModelSpec, **options: Any) -> Fit:
    """Fit a model to life data.

    `data` is a list of failure times, the API's data object, a pandas, Polars or Arrow table,
    SciPy's CensoredData, or what `read` gave. `model` is a family's name or the API's model object.
    The options are those of POST /v1/fit and, for a table, of `read`. Bad input raises InputError.
    """
    return _answered(fitting.fit, arguments.FitArguments, data, options, model=model)


@takes(keywords.CompareKeywords)
def compare(
    data: AnyData,
    models: Models | None = None,
    criterion: Criterion = "aicc",
    *,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Comparison:
    """Fit several models, each with `terms`, and rank them. The rest is as for `fit`.

    `progress` is called after each model with the number done and the number in all.
    """
    own = {"models": models, "criterion": criterion, "progress": progress}
    return _answered(comparison.compare, arguments.CompareArguments, data, options, **own)


@takes(keywords.DescribeKeywords)
def describe(data: AnyData, confidence: float = 0.95, **options: Any) -> description.Description:
    """Counts, statistics, the nonparametric survival curve and the shape of the hazard."""
    own = {"confidence": confidence}
    return _answered(description.describe, arguments.DescribeArguments, data, options, **own)


@takes(keywords.ForecastKeywords)
def forecast(
    data: AnyData | None = None, model: ModelSpec | None = None, **options: Any
) -> Forecast:
    """How many units will fail from now until each horizon. Failed units are not replaced.

    The arguments are the fields of POST /v1/forecast. `at_risk` and `future` may be tables too.
    A table's group column is the default for `by`.
    """
    others = with_fleets_as_columns(options)
    return _answered(forecasting.forecast, arguments.ForecastArguments, data, others, model=model)


@takes(keywords.ReplacementKeywords)
def replacement(
    data: AnyData | None = None, model: ModelSpec | None = None, **options: Any
) -> Replacement | Any:
    """The age at which replacing a working unit gives the lowest long-run cost rate.

    The arguments are the fields of POST /v1/replacement. A table with groups gets `groups` instead,
    each with its `name` and `replacement`.
    """
    return _answered(
        replacing.replacement, arguments.ReplacementArguments, data, options, model=model
    )


@takes(keywords.PredictKeywords)
def predict(
    data: AnyData | None = None, model: ModelSpec | None = None, **options: Any
) -> Predictions:
    """Lives, reliabilities and measures with bounds, from data, a `saved` fit or `parameters`.

    The arguments are the fields of POST /v1/predict. `units` may be a table or a file's path too.
    """
    if isinstance(options.get("units"), PathLike):
        from hazfit.python.given_sources import on_fleet_file

        return on_fleet_file(predict, data, model=model, **options)
    others = with_fleets_as_columns(options)
    return _answered(prediction.predict, PredictArguments, data, others, model=model)


@takes(keywords.ContrastKeywords)
def contrast(
    data: AnyData | None = None, model: ModelSpec | None = None, **options: Any
) -> Contrast:
    """How groups differ: the `sources`, or those that `by` marks in the data.

    The arguments are the fields of POST /v1/contrast. For a table, `by` is a column: by default its
    group column, or else the only one that could name groups.
    """

    def of(named: Any) -> Contrast:
        given = options | {"sources": named}
        return _answered(contrasting.contrast, ContrastArguments, data, given, model=model)

    return _of_sources(of, options.get("sources"), "/sources")


@takes(keywords.SystemKeywords)
def system(sources: Mapping[str, Any], structure: Any, **options: Any) -> SystemReliability:
    """Lives, reliabilities and measures of parts in series, in parallel or k out of n.

    The arguments are the fields of POST /v1/system. A source's `data` may be a table too.
    """
    return _of_sources(lambda own: systems.system(own, structure, **options), sources, "/sources")


@takes(keywords.StressStrengthKeywords)
def stress_strength(
    strength: Mapping[str, Any], stress: Mapping[str, Any], **options: Any
) -> StressStrength:
    """P(strength > stress), for two independent sources.

    The arguments are the fields of POST /v1/stress-strength. A source's `data` may be a table too.
    """
    both = {"strength": strength, "stress": stress}
    return _of_sources(lambda own: loading.stress_strength(**own, **options), both, "")


def _of_sources(analysis: Callable[[Any], _Result], named: Any, parent: str) -> _Result:
    each = named.values() if isinstance(named, Mapping) else ()
    if all(isinstance(s.get("data"), _AS_THEY_ARE) for s in each if isinstance(s, Mapping)):
        return analysis(named)
    from hazfit.python.given_sources import on_sources

    return on_sources(analysis, named, parent)


@takes(keywords.PlanKeywords)
def plan(
    data: AnyData | None = None, model: ModelSpec | None = None, **options: Any
) -> LifeTestPlan:
    """Judge, size or design a life test or an accelerated test. `data` are a pilot test's.

    The arguments are the fields of POST /v1/plan.
    """
    return _answered(planning.plan, plans.PlanArguments, data, options, model=model)


def _answered(
    analysis: Callable[..., _Result],
    declaration: type[Declaration],
    data: Any,
    options: Mapping[str, Any],
    **own: Any,
) -> _Result:
    known = declaration.__dataclass_fields__.keys()
    if isinstance(data, _AS_THEY_ARE) and options.keys() <= known:
        return analysis(data, **own, **options)
    from hazfit.python.given_data import answered  # Only now is the table reader loaded.

    return answered(analysis, declaration, data, options, **own)
