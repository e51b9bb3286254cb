"""The options of a fit, which every fitting request has."""

from dataclasses import fields
from functools import cache
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, TypeAdapter, ValidationInfo, model_validator

from hazfit.api.schemas.body import Body
from hazfit.api.schemas.fields import Fraction, Replicates, Seed, ShortDict, ShortList, limits_in
from hazfit.api.schemas.measures import FEW_MEASURES, NumericMeasure
from hazfit.execution.dispatcher import Effort
from hazfit.options import (
    FEWEST_REPLICATES,
    Bounds,
    FitOptions,
    IntervalMethod,
    Method,
    ParameterCount,
    Search,
)

_DEFAULT = FitOptions()
_NAMES = frozenset(field.name for field in fields(FitOptions))


@cache
def _documented_options() -> dict[str, Any]:
    adapter = TypeAdapter(list[FitOptions], config=ConfigDict(use_attribute_docstrings=True))
    properties: dict[str, Any] = adapter.json_schema()["$defs"]["FitOptions"]["properties"]
    return properties


def _describe_options(schema: dict[str, Any]) -> None:
    for name, option in _documented_options().items():
        schema["properties"][name].setdefault("description", option["description"])


class WithFitOptions(Body):
    """The fields of `FitOptions`, whose docstrings describe them, in the types of JSON."""

    model_config = ConfigDict(json_schema_extra=_describe_options)

    quantiles: ShortList[Fraction] = Field(list(_DEFAULT.quantiles))
    times: ShortList[float] = Field(list(_DEFAULT.times))
    survived_to: float | None = _DEFAULT.survived_to
    measures: ShortList[NumericMeasure] = Field([dict(entry) for entry in _DEFAULT.measures])
    confidence: Fraction = _DEFAULT.confidence
    bounds: Bounds = _DEFAULT.bounds
    interval_method: IntervalMethod = _DEFAULT.interval_method
    method: Method = _DEFAULT.method
    search: Search = _DEFAULT.search
    start: ShortDict[float] = Field(default_factory=dict)
    parameter_count: ParameterCount = _DEFAULT.parameter_count
    p_values: bool = _DEFAULT.p_values
    replicates: Annotated[Replicates, Field(json_schema_extra={"minimum": FEWEST_REPLICATES})] = (
        _DEFAULT.replicates
    )
    seed: Seed = _DEFAULT.seed
    at: ShortList[ShortDict[float | str]] = Field(default_factory=list)
    membership: bool = _DEFAULT.membership

    @model_validator(mode="after")
    def _limit_estimates(self, info: ValidationInfo) -> Self:
        """Each is held in memory, however few the rows are."""
        what = "Too many estimates (quantiles, times and measures × models × replicates)"
        estimates = self.points * self.model_count * self.refits
        limits_in(info).check("max_estimates", estimates, what, "Split the request.")
        return self

    @property
    def options(self) -> dict[str, Any]:
        """The options that were given, as keywords for `fit` or `compare`."""
        return {name: getattr(self, name) for name in self.model_fields_set & _NAMES}

    @property
    def points(self) -> int:
        """How many quantities each fit estimates, beside its parameters."""
        return len(self.quantiles) + len(self.times) + len(self.measures)

    @property
    def model_count(self) -> int:
        return 1

    @property
    def refits(self) -> int:
        """How many times each model is fitted."""
        return self.replicates if self.p_values or self.interval_method == "bootstrap" else 1

    def effort(self) -> Effort:
        return Effort.BULK if self.refits > 1 else Effort.LONG

    @property
    def asks_little(self) -> bool:
        """Whether the options add little to the time of one search."""
        is_plain = (self.interval_method, self.search, self.refits) == ("wald", "standard", 1)
        return is_plain and len(self.measures) <= FEW_MEASURES
