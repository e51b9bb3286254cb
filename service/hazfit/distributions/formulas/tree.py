"""Expressions as trees of a few operations, and their derivatives.

Equal trees are one object, so a part that occurs twice is evaluated once.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakValueDictionary

POSITIVE = ("exp", "normal_cdf", "gamma_cdf", "gamma_tail", "gamma_pdf", "beta_cdf", "beta_pdf")
"""The functions whose values are never negative."""
_ODD = ("expm1", "log1p", "atan", "asinh")


@dataclass(frozen=True, eq=False)
class Node:
    operation: str
    inputs: tuple["Node", ...] = ()
    number: float = 0.0
    """A constant's value, a whole power's exponent, or a parameter's place."""
    sign: int = 0
    """1 or −1 where that is certain, and otherwise 0."""
    varies: bool = False
    """Whether it depends on the variable."""

    @cached_property
    def parts(self) -> frozenset["Node"]:
        return frozenset((self,)).union(*(node.parts for node in self.inputs))


_KNOWN: WeakValueDictionary[Hashable, Node] = WeakValueDictionary()


def _node(operation: str, inputs: tuple[Node, ...], number: float, sign: int) -> Node:
    key = operation, tuple(map(id, inputs)), number, sign
    if (node := _KNOWN.get(key)) is None:
        varies = operation in ("time", "value", "share", "rest") or any(n.varies for n in inputs)
        node = _KNOWN[key] = Node(operation, inputs, number, sign, varies)
    return node


def constant(number: float) -> Node:
    return _node("constant", (), float(number), (number > 0) - (number < 0))


def parameter(place: int, is_positive: bool) -> Node:
    return _node("parameter", (), place, int(is_positive))


ZERO, ONE, MINUS_ONE = constant(0), constant(1), constant(-1)
TIME, VALUE = _node("time", (), 0, 1), _node("value", (), 0, 0)
"""The variable: exp(z) for a positive one, and z itself on the whole line."""
SHARE, REST = _node("share", (), 0, 1), _node("rest", (), 0, 1)
"""A variable between 0 and 1 whose logit is z, and one less it."""


def add(*nodes: Node) -> Node:
    factors: dict[Node, float] = {}
    for term in (
        t for node in nodes for t in (node.inputs if node.operation == "sum" else (node,))
    ):
        factor, rest = _split(term)
        factors[rest] = factors.get(rest, 0) + factor
    terms = tuple(multiply(constant(factor), rest) for rest, factor in factors.items() if factor)
    if len(terms) < 2:
        return terms[0] if terms else ZERO
    signs = {term.sign for term in terms}
    return _node("sum", terms, 0, signs.pop() if len(signs) == 1 else 0)


def multiply(*nodes: Node) -> Node:
    number, powers = 1.0, dict[Node, int]()
    for node in (f for n in nodes for f in (n.inputs if n.operation == "product" else (n,))):
        if node.operation == "constant":
            number *= node.number
        else:
            base, exponent = base_and_exponent(node)
            powers[base] = powers.get(base, 0) + exponent
    factors = tuple(whole_power(base, n) for base, n in powers.items() if n)
    if not (number and factors):
        return constant(number)
    if len(factors) == 1 and factors[0].operation == "sum" and number != 1:
        return add(*(multiply(constant(number), term) for term in factors[0].inputs))
    factors = (constant(number),) * (number != 1) + factors
    sign = math.prod(factor.sign for factor in factors)
    return factors[0] if len(factors) == 1 else _node("product", factors, 0, sign)


def base_and_exponent(node: Node) -> tuple[Node, int]:
    return (node.inputs[0], int(node.number)) if node.operation == "power" else (node, 1)


def whole_power(base: Node, exponent: int) -> Node:
    if exponent in (0, 1):
        return base if exponent else ONE
    if base.operation == "constant":
        return constant(base.number**exponent)
    if base.operation == "product":
        return multiply(*(whole_power(factor, exponent) for factor in base.inputs))
    if base.operation == "power":
        return whole_power(base.inputs[0], int(base.number) * exponent)
    return _node("power", (base,), exponent, base.sign ** abs(exponent))


def power(base: Node, exponent: Node) -> Node:
    if exponent.operation == "constant" and exponent.number in range(-20, 21):
        return whole_power(base, int(exponent.number))
    return call("exp", multiply(exponent, call("log", base)))


def negate(node: Node) -> Node:
    return multiply(MINUS_ONE, node)


def subtract(first: Node, second: Node) -> Node:
    return add(first, negate(second))


def divide(top: Node, bottom: Node) -> Node:
    return multiply(top, whole_power(bottom, -1))


def call(name: str, *inputs: Node) -> Node:
    first = inputs[0]
    if (name, first.operation) in (("log", "exp"), ("log1p", "expm1")):
        return first.inputs[0]
    if first is ZERO and name in (*_ODD, "sin", "exp"):
        return ONE if name == "exp" else ZERO
    if first is ONE and name == "log":
        return ZERO
    return _node(name, inputs, 0, 1 if name in POSITIVE else first.sign if name in _ODD else 0)


def rebuilt(node: Node, inputs: list[Node]) -> Node:
    """The same operation on other inputs."""
    match node.operation:
        case "sum":
            return add(*inputs)
        case "product":
            return multiply(*inputs)
        case "power":
            return whole_power(inputs[0], int(node.number))
    return call(node.operation, *inputs) if inputs else node


def derivative(node: Node, known: dict[Node, Node]) -> Node:
    """With respect to z."""
    if not node.varies:
        return ZERO
    if node not in known:
        known[node] = _derivative(node, known)
    return known[node]


def _derivative(node: Node, known: dict[Node, Node]) -> Node:
    inputs = node.inputs
    match node.operation:
        case "time" | "value":
            return TIME if node is TIME else ONE
        case "share" | "rest":
            return multiply(constant(1 if node is SHARE else -1), SHARE, REST)
        case "sum":
            return add(*(derivative(term, known) for term in inputs))
        case "product":
            varying = [factor for factor in inputs if factor.varies]
            steady = (factor for factor in inputs if not factor.varies)
            others = ([*varying[:j], *varying[j + 1 :]] for j in range(len(varying)))
            pairs = zip(varying, others, strict=True)
            return multiply(*steady, add(*(multiply(derivative(f, known), *o) for f, o in pairs)))
        case "rise":
            return derivative(inputs[0], known)
    return multiply(slope_of(node), derivative(argument_of(node), known))


def argument_of(node: Node) -> Node:
    """The input of a function that may vary. The others are its shapes."""
    return node.inputs[{"gamma_cdf": 1, "gamma_tail": 1, "beta_cdf": 2}.get(node.operation, 0)]


def slope_of(node: Node) -> Node:
    """A function's derivative in its argument."""
    x = argument_of(node)
    match node.operation:
        case "power":
            return multiply(constant(node.number), whole_power(x, int(node.number) - 1))
        case "exp" | "expm1":
            return call("exp", x)
        case "log" | "log1p":
            return whole_power(x if node.operation == "log" else add(ONE, x), -1)
        case "sin" | "cos":
            return call("cos", x) if node.operation == "sin" else negate(call("sin", x))
        case "atan" | "asinh":
            return power(
                add(ONE, whole_power(x, 2)), constant(-1 if node.operation == "atan" else -0.5)
            )
        case "normal_cdf":
            bell = call("exp", multiply(constant(-0.5), whole_power(x, 2)))
            return multiply(constant((2 * math.pi) ** -0.5), bell)
        case "gamma_cdf" | "gamma_tail":
            density = call("gamma_pdf", *node.inputs)
            return density if node.operation == "gamma_cdf" else negate(density)
    return call("beta_pdf", *node.inputs)


def _split(term: Node) -> tuple[float, Node]:
    """Its constant factor, and the rest."""
    if term.operation == "constant":
        return term.number, ONE
    if term.operation == "product" and term.inputs[0].operation == "constant":
        return term.inputs[0].number, multiply(*term.inputs[1:])
    return 1.0, term
