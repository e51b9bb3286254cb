"""The signatures of the public functions, taken from the declarations of their requests.

The classes here are only for editors and type checkers. They add the options for reading a table,
say which arguments are positional, and widen the types for which Python has values of its own.
"""

# mypy: disable-error-code="assignment, misc"

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass, fields
from datetime import date
from os import PathLike
from typing import IO, TYPE_CHECKING, Any, Literal, ParamSpec, TypeVar, cast

from hazfit.numerics.arrays import Array
from hazfit.python.frames import AnyData, Frame
from hazfit.requests import arguments, kinds, plans, reports, sources
from hazfit.requests.options import Criterion

_Keywords = ParamSpec("_Keywords")
_Result = TypeVar("_Result")

Readable = str | PathLike[str] | bytes | IO[Any] | Frame | Mapping[str, Iterable[Any]]


def takes(
    declaration: Callable[_Keywords, object],
) -> Callable[[Callable[..., _Result]], Callable[_Keywords, _Result]]:
    """Shows the declared options in the signature of a function that gathers `**options`."""

    def decorate(function: Callable[..., _Result]) -> Callable[..., _Result]:
        signature, keyword = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
        *own, rest = signature.parameters.values()
        for field in fields(cast(Any, declaration)):
            if field.name not in signature.parameters:
                default = field.default if field.default_factory is MISSING else {}
                default = inspect.Parameter.empty if default is MISSING else default
                own.append(inspect.Parameter(field.name, keyword, default=default))
        vars(function)["__signature__"] = signature.replace(parameters=[*own, rest])
        return function

    return decorate


if TYPE_CHECKING:
    from hazfit.distributions.catalog.records import Kind
    from hazfit.files import ReadOptions
    from hazfit.reporting.plots import PlotKind

    _Numbers = Sequence[float] | Array

    @dataclass(frozen=True, kw_only=True)
    class _Reading(ReadOptions):
        failure_value: str | float | Sequence[str | float] = ...
        suspension_value: str | float | Sequence[str | float] = ...
        covariate_columns: str | Sequence[str | int] = ...
        as_of: str | date = ...
        sheet: str | int = ...
        header: str | int = ...
        last_row: int = ...
        warranty_limit: str | int = ...
        units_on_test: str | int = ...
        kind: Kind | None = ...

    @dataclass(frozen=True, kw_only=True)
    class _OneGroup(_Reading):
        group: str | float = ...
        """The one group to analyse, where the table has a group column."""

    @dataclass(frozen=True, kw_only=True)
    class _Fitting(_OneGroup):
        quantiles: _Numbers = ...
        times: _Numbers = ...

    @dataclass(frozen=True)
    class _Source:
        source: Readable

    @dataclass(frozen=True)
    class ReadKeywords(_Reading, _Source): ...

    @dataclass(frozen=True)
    class DescribeKeywords(_OneGroup, arguments.DescribeArguments):
        data: AnyData
        confidence: float = ...

    @dataclass(frozen=True)
    class FitKeywords(_Fitting, arguments.FitArguments):
        data: AnyData
        model: kinds.OneModel

    @dataclass(frozen=True)
    class CompareKeywords(_Fitting, arguments.CompareArguments):
        data: AnyData
        models: kinds.Models | None = ...
        criterion: Criterion = ...
        progress: Callable[[int, int], None] | None = ...

    @dataclass(frozen=True)
    class ReportKeywords(_Fitting, reports.ReportArguments):
        data: AnyData
        model: kinds.OneModel | None = ...
        forecast: Mapping[str, Any] | None = ...
        replacement: Mapping[str, Any] | None = ...
        plan: Mapping[str, Any] | None = ...

    @dataclass(frozen=True)
    class _DataAndModel:
        data: AnyData | None = ...
        model: kinds.OneModel | None = ...

    @dataclass(frozen=True, kw_only=True)
    class ForecastKeywords(_DataAndModel, _Fitting, arguments.ForecastArguments):
        horizons: _Numbers
        at_risk: kinds.Units | Frame | None = ...
        future: kinds.Units | Frame | None = ...

    @dataclass(frozen=True)
    class ReplacementKeywords(_DataAndModel, _Fitting, arguments.ReplacementArguments): ...

    @dataclass(frozen=True, kw_only=True)
    class PredictKeywords(_DataAndModel, _Fitting, sources.PredictArguments):
        horizons: _Numbers = ...
        units: kinds.Units | Frame | PathLike[str] | None = ...

    @dataclass(frozen=True)
    class ContrastKeywords(_DataAndModel, _Fitting, sources.ContrastArguments):
        sources: Mapping[str, Mapping[str, Any]] | None = ...

    @dataclass(frozen=True, kw_only=True)
    class PlanKeywords(_DataAndModel, _OneGroup, plans.PlanArguments):
        levels: Sequence[Mapping[str, Any]] | None = ...
        stress: Mapping[str, Any] | None = ...
        inspections: _Numbers | None = ...

    @dataclass(frozen=True)
    class _Parts:
        sources: Mapping[str, Mapping[str, Any]]
        structure: str | Mapping[str, Any]

    @dataclass(frozen=True, kw_only=True)
    class SystemKeywords(_Parts, sources.SystemArguments):
        quantiles: _Numbers = ...
        times: _Numbers = ...

    @dataclass(frozen=True)
    class StressStrengthKeywords(sources.StressStrengthArguments):
        strength: Mapping[str, Any]
        stress: Mapping[str, Any]

    @dataclass(frozen=True)
    class _PlotKind(_DataAndModel):
        kind: PlotKind | Literal["forecast", "replacement", "plan"] = ...

    @dataclass(frozen=True, kw_only=True)
    class PlotKeywords(
        ForecastKeywords, ReplacementKeywords, PlanKeywords, _PlotKind, arguments.PlotArguments
    ):
        duration: float = ...
        view: Literal["precision", "levels"] = ...
        data_kind: Kind | None = ...
        horizons: _Numbers = ...
        planned_cost: float = ...
        failure_cost: float | None = ...

else:
    DescribeKeywords, FitKeywords = arguments.DescribeArguments, arguments.FitArguments
    CompareKeywords, ReportKeywords = arguments.CompareArguments, reports.ReportArguments
    ForecastKeywords, PlotKeywords = arguments.ForecastArguments, arguments.PlotArguments
    ReplacementKeywords = arguments.ReplacementArguments
    PredictKeywords, ContrastKeywords = sources.PredictArguments, sources.ContrastArguments
    PlanKeywords = plans.PlanArguments
    SystemKeywords = sources.SystemArguments
    StressStrengthKeywords = sources.StressStrengthArguments
    ReadKeywords = dataclass(type("ReadKeywords", (), {}))
