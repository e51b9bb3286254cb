"""A formula as users write it, and the family or the generator that it defines."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.special import expit

from hazfit.answers.errors import InputError, is_finite_number, pointer_to, unknown_name
from hazfit.answers.records import Record
from hazfit.distributions import steps
from hazfit.distributions.bounded_laws import BelowOne
from hazfit.distributions.catalog.generators import GENERATORS
from hazfit.distributions.catalog.records import Family, Generator
from hazfit.distributions.formulas import tree
from hazfit.distributions.formulas.evaluation import Binding, Evaluator
from hazfit.distributions.formulas.law import Compiled, FormulaLaw
from hazfit.distributions.formulas.scaling import with_scaling
from hazfit.distributions.formulas.syntax import parse
from hazfit.distributions.formulas.tree import Node
from hazfit.distributions.formulas.validity import CLOCKS, check_distribution
from hazfit.distributions.laws import LOGISTIC
from hazfit.distributions.parameters import POSITIVE, REAL, Parameter, between
from hazfit.distributions.steps import Chain, Move
from hazfit.distributions.support import POSITIVE_TIMES, REAL_LINE, UNIT_INTERVAL
from hazfit.numerics.arrays import Array, quietly
from hazfit.numerics.elementary import exp, log_expit
from hazfit.numerics.jet import Jet, Operand, Plain, value_of

Span: TypeAlias = Literal["positive", "real"] | tuple[float, float]
FORMS = ("cdf", "survival", "cumulative_hazard")
MOST_OPERATIONS = 1000
_SUPPORTS = {support.name: support for support in (POSITIVE_TIMES, REAL_LINE, UNIT_INTERVAL)}
_TRIED = 24
_OFF_CENTRE = {False: 2.0**-43, True: 1e-5}
"""A formula may be 0/0 where a parameter is 1 or 0. Derivatives need more room than values.
The step for values is a power of 2, so that its exp, less 1, is not rounded."""


@dataclass(frozen=True)
class Formula(Record):
    """A distribution given by a formula. The fields that it does not use are absent."""

    cdf: str | None = None
    """The cdf, in `t` or `x`; for a generator, in `G`."""
    survival: str | None = None
    """In place of `cdf`, the survival function."""
    cumulative_hazard: str | None = None
    """In place of `cdf`, the cumulative hazard."""
    ranges: dict[str, Span] = field(default_factory=dict)
    """Each parameter's range."""
    support: str | None = None
    """For a family: `positive` (the default), `real` or `unit`."""
    name: str | None = None
    """Its name in tables. A generator's parameters start with it."""

    def __post_init__(self) -> None:
        for name in [name for name, value in vars(self).items() if value is None]:
            del vars(self)[name]

    def __hash__(self) -> int:
        return hash((self.cdf, self.survival, self.cumulative_hazard, self.support, self.name))

    def __str__(self) -> str:
        return self.name or "formula"

    @property
    def form(self) -> str:
        return next(form for form in FORMS if getattr(self, form) is not None)

    @property
    def text(self) -> str:
        return str(getattr(self, self.form))

    @property
    def label(self) -> str:
        text = " ".join(self.text.split())
        return self.name or f"formula({text if len(text) <= 48 else text[:47] + '…'})"


FORMULA_FIELDS = tuple(entry.name for entry in fields(Formula))


def read_formula(given: Mapping[str, Any], pointer: str, is_generator: bool = False) -> Formula:
    """Checked, and with every parameter's range."""
    own = {name: given[name] for name in FORMULA_FIELDS if given.get(name) is not None}
    forms = [form for form in FORMS if form in own]
    if len(forms) != 1 or not isinstance(own[forms[0]], str):
        detail = 'Give one of `cdf`, `survival` and `cumulative_hazard`, as text: "1 - exp(-a*t)".'
        raise InputError(detail, f"{pointer}/{forms[-1] if forms else 'cdf'}")
    if "support" in own and (is_generator or own["support"] not in tuple(_SUPPORTS)):
        detail = "A family's `support` is `positive`, `real` or `unit`. A generator has none."
        raise InputError(detail, f"{pointer}/support")
    _check_name(own.get("name"), is_generator, f"{pointer}/name")
    if not isinstance(ranges := own.get("ranges", {}), Mapping):
        raise InputError('Expected an object, such as {"a": "positive"}.', f"{pointer}/ranges")
    spans = {
        name: _span(span, pointer_to(f"{pointer}/ranges", name)) for name, span in ranges.items()
    }
    own["ranges"] = spans
    try:
        names = [p.name for p in _prepared(Formula(**own), is_generator).parameters]
    except InputError as error:
        raise InputError(error.detail, pointer + error.pointer) from None
    return replace(Formula(**own), ranges={name: spans.get(name, "positive") for name in names})


@lru_cache(maxsize=128)
@quietly
def family_of_formula(formula: Formula) -> Family:
    own, support = _prepared(formula, False), _SUPPORTS[formula.support or "positive"]
    parameters = own.parameters
    if support is not UNIT_INTERVAL and parameters:
        parameters = with_scaling(parameters, own.law, _ordinary(len(parameters))[:2])
    scales = [(j, p) for j, p in enumerate(parameters) if p.time and not p.time_exponent]

    def chain(*working: Operand) -> Chain:
        centre = next((value_of(working[j]) / p.time for j, p in scales), np.zeros(()))
        law = own.law(working, centre)
        return steps.baseline(BelowOne(law) if support is UNIT_INTERVAL else law, None)

    is_share = support is UNIT_INTERVAL
    return Family(
        str(formula),
        f"{formula.form} = {formula.text}",
        parameters,
        chain,
        source="the request",
        support=support,
        scale_free=not (is_share or any(parameter.time for parameter in parameters)),
        kind="proportion" if is_share else "lifetime",
        usual_target=parameters[0].name if is_share and parameters else "life",
        operations=own.compiled.operations,
    )


@lru_cache(maxsize=128)
def generator_of_formula(formula: Formula) -> Generator:
    own = _prepared(formula, True)

    def chain(*working: Operand) -> Chain:
        return (Move(own.law(working), LOGISTIC),)

    text, operations = f"{formula.form} = {formula.text}", own.compiled.operations
    return Generator(str(formula), text, own.parameters, chain, {}, "the request", operations)


class _Prepared(NamedTuple):
    compiled: Compiled
    parameters: tuple[Parameter, ...]
    spans: tuple[Span, ...]
    singular: tuple[bool, ...]

    def law(self, working: Sequence[Operand], centre: Plain = 0.0) -> FormulaLaw:
        bindings = list(map(_binding, self.spans, working, self.singular))
        return FormulaLaw(self.compiled, bindings, centre)


@lru_cache(maxsize=256)
@quietly
def _prepared(formula: Formula, is_generator: bool) -> _Prepared:
    support, place = "unit" if is_generator else formula.support or "positive", f"/{formula.form}"
    leaf, scale = {
        "positive": (tree.TIME, np.exp),
        "real": (tree.VALUE, np.positive),
        "unit": (tree.SHARE, expit),
    }[support]
    variables = dict.fromkeys(("G",) if is_generator else ("t", "x"), leaf)
    signed = [
        k
        for k, span in formula.ranges.items()
        if span == "real" or (isinstance(span, tuple) and span[0] < 0)
    ]
    node, names = parse(formula.text, variables, signed, place)
    if not node.varies:
        raise InputError(f"The formula must depend on `{'` or `'.join(variables)}`.", place)
    for name in formula.ranges.keys() - set(names):
        raise unknown_name("parameter", name, names, pointer_to("/ranges", name))
    for name in {"life", "hazard", "odds", *("t", "x") * is_generator}.intersection(names):
        raise InputError(f"`{name}` can't be a parameter's name here. Choose another.", place)
    if formula.form == "cumulative_hazard":
        node = tree.call("exp", tree.negate(node))
    cdf = node if formula.form == "cdf" else tree.subtract(tree.ONE, node)
    spans = tuple(formula.ranges.get(name, "positive") for name in names)
    parameters = tuple(map(_parameter, names, spans))
    points = _ordinary(len(names))
    values = {p.name: p.domain.to_natural(own) for p, own in zip(parameters, points.T, strict=True)}
    bindings = list(map(_binding, spans, points.T[:, :, None]))
    try:
        compiled = Compiled.of(cdf, list(map(_binding, spans, points[0])))
    except (RecursionError, OverflowError, ZeroDivisionError):
        compiled = None
    if compiled is None or compiled.operations > MOST_OPERATIONS:
        detail = (
            f"With its derivatives, this takes over {MOST_OPERATIONS:,} operations. Simplify it."
        )
        raise InputError(detail, place)
    variable = next(iter(variables)), scale(CLOCKS)
    check_distribution(cdf, compiled, bindings, values, variable, place)
    singular = tuple(_may_be_singular(cdf, spans, points[0], j) for j in range(len(spans)))
    return _Prepared(compiled, parameters, spans, singular)


def _may_be_singular(cdf: Node, spans: Sequence[Span], point: Array, place: int) -> bool:
    """A real parameter may carry the data's unit, so it is kept off 0 only if it has to be."""
    if spans[place] != "real":
        return True
    bindings = list(map(_binding, spans, point))
    bindings[place] = Binding(np.zeros(()), None)
    logs = Evaluator(np.array([-0.7, 0.4]), bindings).size(cdf).log
    return not np.isfinite(value_of(logs)).all()


def _ordinary(size: int) -> Array:
    """Working values with no simple relation between them. The first two rows are mild."""
    fractions = np.modf(
        np.sqrt(np.arange(2, _TRIED + 2) + 0.3)[:, None] * np.arange(1, size + 1) * 7
    )[0]
    return np.vstack((0.2 + 0.6 * fractions[:2], 3 * fractions[2:] - 1.5))


def _parameter(name: str, span: Span) -> Parameter:
    if isinstance(span, tuple):
        return Parameter(name, between(*span))
    return Parameter(name, REAL) if span == "real" else Parameter(name, POSITIVE, exponential=True)


def _binding(span: Span, working: Operand, is_singular: bool = True) -> Binding:
    least, plain = _OFF_CENTRE[is_singular and isinstance(working, Jet)], value_of(working)
    if (is_close := np.abs(plain) < (least if is_singular else 1e-100)).any():
        working = working + np.where(is_close, least - plain, 0)
    if not isinstance(span, tuple):
        return Binding(working, None) if span == "real" else Binding(None, working)
    low, high = span
    if low == 0:
        return Binding(None, log_expit(working) + math.log(high))
    return Binding(exp(log_expit(working)) * (high - low) + low, None)


def _span(given: Any, pointer: str) -> Span:
    if isinstance(given, str) and given in ("positive", "real"):
        return "real" if given == "real" else "positive"
    is_pair = (
        isinstance(given, list | tuple) and len(given) == 2 and all(map(is_finite_number, given))
    )
    if not (is_pair and 0 < given[1] - given[0] < math.inf):
        raise InputError("A range is `positive`, `real` or [low, high], as in [-1, 1].", pointer)
    return float(given[0]), float(given[1])


def _check_name(name: Any, is_generator: bool, pointer: str) -> None:
    if name is not None and not (isinstance(name, str) and 0 < len(name) <= 60):
        raise InputError("A name is a text of 1 to 60 characters.", pointer)
    if name and is_generator and (name in GENERATORS or not re.fullmatch(r"[\w -]+", name)):
        detail = "Use only letters, digits and spaces, and not the name of a built-in generator."
        raise InputError(detail, pointer)
