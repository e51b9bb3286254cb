"""The measures on offer. Validation, the API's schema and the summary follow from this table."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from hazfit.measures import entropies, moments, order_statistics, shapes, spread
from hazfit.measures.life import Life
from hazfit.measures.mean import mean
from hazfit.numerics.arrays import Array
from hazfit.requests.declaration import Range

Codomain: TypeAlias = Literal["positive", "negative", "fraction", "real"]

_ANY = Range("{name}: a finite number.")
_POSITIVE = Range("{name}: a finite number > 0.", above=0)
_FRACTION = Range("{name}: a finite number > 0 and < 1.", above=0, below=1)
_ORDERS = Range("{name}: a finite number >= -1000 and <= 1000.", at_least=-1000, at_most=1000)
_POSITIVE_ORDERS = Range("{name}: a finite number > 0 and <= 1000.", above=0, at_most=1000)
_POWERS = Range("{name}: a finite number >= 0 and <= 1000000.", at_least=0, at_most=10**6)
_UNITS = Range("{name}: a whole number >= 1 and <= 1000000.", at_least=1, at_most=10**6)


@dataclass(frozen=True)
class Argument:
    """A number that a measure takes."""

    name: str
    description: str
    example: float
    allowed: Range = _ANY
    type: Callable[[float], float] = float
    required: bool = True


@dataclass(frozen=True)
class Measure:
    """A number, or a label, that describes a distribution."""

    name: str
    description: str
    compute: Callable[..., Array] | None
    """From a `Life` and the arguments to a column of values; None for a label."""
    arguments: tuple[Argument, ...] = ()
    range: Codomain = "positive"
    whole_line_range: Codomain | None = None
    """The range for a model that allows negative times, where that differs."""
    shape: Callable[[Life], shapes.Shape | None] | None = None

    @property
    def is_numeric(self) -> bool:
        return self.compute is not None


_MOMENT_ORDER = Argument(
    "order",
    "The power of the lifetime; 0, 1, 2 and so on for a model that allows negative times.",
    2,
    _ORDERS,
)
_ORDER = Argument("order", "The power in the definition.", 2, _POSITIVE_ORDERS)
_LIFE_ORDER = replace(_ORDER, description="The power; 1 gives the mean.", example=1)
_TIME = Argument("time", "A time, in the unit of the parameters.", 1.5)
_AGE = replace(_TIME, description="An age that the unit has survived to.", required=False)
_P = Argument("p", "The fraction of the units, counted from the first to fail.", 0.3, _FRACTION)
_RANK_AND_SIZE = (
    Argument("rank", "Which failure: 1 is the first, `size` the last.", 2, _UNITS, int),
    Argument("size", "The number of independent units.", 5, _UNITS, int),
)
_SYSTEM = "A system that needs k of its n units fails at rank n − k + 1."
_LABELS = (
    "constant, increasing, decreasing, unimodal, bathtub, or the directions in turn, such as "
    "decreasing_increasing_decreasing. The answer lists the turning points."
)


def _signed(
    name: str, description: str, compute: Callable[..., Array], *given: Argument
) -> Measure:
    """A measure that is positive unless the model allows negative times."""
    return Measure(name, description, compute, given, whole_line_range="real")


def _real(name: str, description: str, compute: Callable[..., Array], *given: Argument) -> Measure:
    return Measure(name, description, compute, given, "real")


_ALL = (
    _signed("mean", "The mean life μ = E[X].", mean),
    Measure("variance", "E[(X − μ)²].", moments.variance),
    _signed(
        "coefficient_of_variation",
        "The standard deviation divided by the mean.",
        moments.coefficient_of_variation,
    ),
    _real("skewness", "E[(X − μ)³]/variance^1.5.", moments.skewness),
    Measure("kurtosis", "E[(X − μ)⁴]/variance², which is 3 for the normal.", moments.kurtosis),
    _signed("median", "The time by which half the units fail.", spread.median),
    _signed(
        "mode",
        "Where the density is highest, which may be the start of the distribution.",
        shapes.mode,
    ),
    _signed("moment", "E[X^order].", moments.moment, _MOMENT_ORDER),
    _signed(
        "incomplete_moment",
        "∫ x^order·f(x) dx, up to the time.",
        moments.incomplete_moment,
        _MOMENT_ORDER,
        _TIME,
    ),
    _signed(
        "conditional_moment",
        "E[X^order given X ≤ time].",
        moments.conditional_moment,
        _MOMENT_ORDER,
        _TIME,
    ),
    _signed(
        "probability_weighted_moment",
        "E[X^order·F(X)^power].",
        moments.probability_weighted_moment,
        _MOMENT_ORDER,
        Argument("power", "The power of the cdf.", 1, _POWERS),
    ),
    Measure(
        "mgf",
        "The moment generating function, E[exp(at·X)].",
        moments.mgf,
        (Argument("at", "The function's argument, per unit of time.", -0.5),),
    ),
    Measure(
        "pgf",
        "The probability generating function, E[at^X].",
        moments.pgf,
        (Argument("at", "The function's argument.", 0.5, _POSITIVE),),
    ),
    _real(
        "galton_skewness",
        "(Q(3/4) − 2·Q(1/2) + Q(1/4))/(Q(3/4) − Q(1/4)), for the quantile function Q.",
        spread.galton_skewness,
    ),
    Measure(
        "moors_kurtosis",
        "(Q(7/8) − Q(5/8) + Q(3/8) − Q(1/8))/(Q(6/8) − Q(2/8)), for the quantile function Q.",
        spread.moors_kurtosis,
    ),
    Measure("mean_deviation", "The mean distance from the mean.", spread.mean_deviation),
    Measure("median_deviation", "The mean distance from the median.", spread.median_deviation),
    Measure(
        "lorenz",
        "The Lorenz curve, ∫ x·f(x) dx/μ up to the quantile p.",
        spread.lorenz,
        (_P,),
        "fraction",
    ),
    Measure("bonferroni", "The Lorenz curve divided by p.", spread.bonferroni, (_P,), "fraction"),
    Measure("general_index", "∫ S^order.", spread.general_index, (_ORDER,)),
    Measure("gini", "Gini's index, 1 − ∫ S²/μ.", spread.gini, (), "fraction"),
    Measure(
        "residual_life",
        "E[(X − time)^order given X > time]. Order 1 is the mean residual life.",
        moments.residual_life,
        (_LIFE_ORDER, _TIME),
    ),
    Measure(
        "restricted_mean",
        "∫ S from 0 to `time`: the mean time in service up to that age.",
        moments.restricted_mean,
        (replace(_TIME, allowed=_POSITIVE),),
    ),
    Measure(
        "reversed_residual_life",
        "E[(time − X)^order given X ≤ time]. Order 1 is the mean inactivity time.",
        moments.reversed_residual_life,
        (_LIFE_ORDER, _TIME),
    ),
    _real("shannon_entropy", "−∫ f·log f.", entropies.shannon_entropy),
    _real(
        "renyi_entropy",
        "log(∫ f^order)/(1 − order); Shannon's entropy at order 1.",
        entropies.renyi_entropy,
        _ORDER,
    ),
    _real(
        "tsallis_entropy",
        "(1 − ∫ f^order)/(order − 1), also called s-entropy; Shannon's entropy at order 1.",
        entropies.tsallis_entropy,
        _ORDER,
    ),
    _real(
        "cumulative_residual_tsallis_entropy",
        "(1 − ∫ (S/S(time))^order)/(order − 1), from the time on. A time gives the dynamic form.",
        entropies.cumulative_residual_tsallis_entropy,
        replace(_ORDER, description="The power in the definition, other than 1."),
        _AGE,
    ),
    Measure(
        "extropy",
        "−½ ∫ (f/S(time))², from the time on. A time gives the residual form.",
        entropies.extropy,
        (_AGE,),
        "negative",
    ),
    Measure(
        "cumulative_residual_extropy",
        "−½ ∫ S².",
        entropies.cumulative_residual_extropy,
        (),
        "negative",
    ),
    _signed(
        "order_statistic_moment",
        f"E[X^order] for the failure with this rank among `size` units. {_SYSTEM}",
        moments.order_statistic_moment,
        *_RANK_AND_SIZE,
        _MOMENT_ORDER,
    ),
    Measure(
        "order_statistic_pdf",
        f"The density of the failure with this rank among `size` units. {_SYSTEM}",
        order_statistics.order_statistic_pdf,
        (*_RANK_AND_SIZE, _TIME),
    ),
    Measure(
        "order_statistic_cdf",
        f"The probability that at least `rank` of `size` units fail by the time. {_SYSTEM}",
        order_statistics.order_statistic_cdf,
        (*_RANK_AND_SIZE, _TIME),
        "fraction",
    ),
    Measure("density_shape", f"The density's shape: {_LABELS}", None, shape=shapes.density_shape),
    Measure("hazard_shape", f"The hazard's shape: {_LABELS}", None, shape=shapes.hazard_shape),
)

MEASURES = {measure.name: measure for measure in _ALL}

SUMMARY = (
    "mean",
    "median",
    "mode",
    "variance",
    "coefficient_of_variation",
    "skewness",
    "kurtosis",
    "shannon_entropy",
    "density_shape",
    "hazard_shape",
)
