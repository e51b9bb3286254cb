"""The words for lives, and those for numbers that are not lives."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from hazfit.distributions.catalog.records import Kind
from hazfit.distributions.model import Model
from hazfit.reporting.text import life_name, percent


@dataclass(frozen=True, slots=True)
class Words:
    """A field with braces is a pattern for `format`."""

    title: str
    unit: str
    """What a row of data stands for."""
    tallies: tuple[str, str, str]
    """Those that are exact, within bounds, and right censored."""
    late: str
    cut: str
    time: str
    age: str
    life: str
    lives: str
    failures: str
    suspensions: str
    failed: str
    surviving: str
    cdf: str
    reliability: str
    reliability_at: str
    survived: str
    shares: str
    quantile: Callable[[float], str]
    """Its name in a table."""
    quantile_in_prose: Callable[[float], str]
    quantile_means: str
    headlines: dict[float, str]
    key_fraction: float
    """That of the quantile by which models are set side by side."""
    larger: str
    outlives: str
    outliving: str
    outliving_another: str


def _percentile(fraction: float) -> str:
    rank = percent(fraction).removesuffix("%")
    is_regular = not rank.isdecimal() or rank in ("11", "12", "13")
    ending = "th" if is_regular else {"1": "st", "2": "nd", "3": "rd"}.get(rank[-1], "th")
    return "median" if fraction == 0.5 else f"{rank}{ending} percentile"


OF_LIVES = Words(
    title="Life data analysis",
    unit="unit",
    tallies=("failed", "failed within known bounds", "still working when last seen"),
    late="came under observation late",
    cut="failed by a cutoff",
    time="Time",
    age="age",
    life="Life",
    lives="lives",
    failures="Failures",
    suspensions="Suspensions",
    failed="Fraction failed",
    surviving="Fraction surviving",
    cdf="Fraction failed",
    reliability="Reliability",
    reliability_at="reliability at",
    survived="after surviving to",
    shares="Shares of all failures, past and to come",
    quantile=life_name,
    quantile_in_prose=lambda p: life_name(p).removesuffix(" (median)") + " life",
    quantile_means="the age by which {} of units have failed",
    headlines={0.1: "B10 life", 0.5: "Median life"},
    key_fraction=0.1,
    larger="lives longer",
    outlives="Outlives",
    outliving="one of its units outlives",
    outliving_another="outliving",
)
OF_VALUES = Words(
    title="Distribution analysis",
    unit="value",
    tallies=("exact", "below a limit or between two", "above a limit"),
    late="could only be seen above a threshold",
    cut="lie below a cutoff",
    time="Value",
    age="value",
    life="Value",
    lives="values",
    failures="Values",
    suspensions="Above a limit",
    failed="Fraction at or below",
    surviving="Fraction above",
    cdf="Cumulative distribution",
    reliability="Chance of exceeding",
    reliability_at="chance of exceeding",
    survived="given a value above",
    shares="Shares of all values",
    quantile=_percentile,
    quantile_in_prose=_percentile,
    quantile_means="at or below which {} of values lie",
    headlines={0.5: "Median", 0.95: "95th percentile"},
    key_fraction=0.95,
    larger="has larger values",
    outlives="Exceeds",
    outliving="one of its values exceeds",
    outliving_another="being larger",
)


def words_for(kind: Kind) -> Words:
    return OF_LIVES if kind == "lifetime" else OF_VALUES


def kind_of_models(models: Iterable[Model]) -> Kind:
    """Where there are no data to ask."""
    kinds = {family.kind for model in models for family in model.structure.families}
    return "measurement" if len(kinds) > 1 else next(iter(kinds), "lifetime")
