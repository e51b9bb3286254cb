"""Rewrites a formula as its limit at one end of the variable, plus its distance from that limit.

`1 - exp(-x)` and `1 - G^a` lose their digits in a tail, because they take a limit from something
close to it. Here each part's distance from its own limit is built from those of its inputs, by
identities such as exp(L + d) − exp(L) = exp(L)·expm1(d). So nothing is left to cancel.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hazfit.distributions.formulas import tree
from hazfit.distributions.formulas.evaluation import Binding, Evaluator
from hazfit.distributions.formulas.tree import (
    ONE,
    ZERO,
    Node,
    add,
    call,
    constant,
    divide,
    multiply,
    negate,
    subtract,
)
from hazfit.numerics.jet import value_of

_FAR = np.array([[10.0, 40.0, 160.0, 640.0, 2560.0]])
_MIDDLE = np.array([[-1.3, 0.1, 1.7]])
_ROUNDING, _LONGEST_SERIES = 1e-13, 8


class Near(NamedTuple):
    whole: Node
    """The expression itself, in a form that keeps its digits at this end."""
    limit: Node | None = None
    """None where it is infinite, or is not known."""
    gap: Node = ZERO
    """The whole less the limit."""


class End:
    """`side` is −1 or 1. The `bindings` are ordinary values, at which limits are recognised."""

    def __init__(self, side: int, bindings: Sequence[Binding]) -> None:
        self._side, self._far = side, Evaluator(side * _FAR, bindings)
        self._middle = Evaluator(_MIDDLE, bindings)
        self._known: dict[Node, Near] = {}

    def near(self, node: Node) -> Near:
        if node not in self._known:
            found = self._near(node)
            if found.limit is not None and node.varies:
                found = found._replace(limit=(limit := self._simplest(found.limit)))
                found = found._replace(whole=found.gap) if limit is ZERO else found
            self._known[node] = found
        return self._known[node]

    def _near(self, node: Node) -> Near:
        if not node.varies:
            return Near(own := _steady(node), own)
        if node is tree.SHARE and self._side > 0:
            return Near(node, ONE, negate(tree.REST))
        if node.operation == "product" and (erlang := self._as_erlang(node)):
            return self.near(erlang)
        inputs = list(map(self.near, node.inputs))
        whole = tree.rebuilt(node, [own.whole for own in inputs])
        if inputs and all(own.limit is not None for own in inputs):
            limits = [own.limit or ZERO for own in inputs]
            if found := self._from_limits(node, whole, inputs, limits):
                return found
        trend = self._trend(whole)
        if trend == 0:
            return Near(whole, ZERO, whole)
        is_indeterminate = node.operation == "product" and trend is None
        if is_indeterminate and (divided := self._divided(node)) is not node:
            return self.near(divided)
        return self._at_infinity(node, whole, inputs) or Near(whole)

    def _from_limits(
        self, node: Node, whole: Node, inputs: list[Near], limits: list[Node]
    ) -> Near | None:
        if node.operation == "sum":
            return Near(whole, add(*limits), add(*(own.gap for own in inputs)))
        if node.operation == "product":
            return Near(whole, multiply(*limits), _of_product(inputs))
        place = node.inputs.index(tree.argument_of(node))
        x, limit, gap = inputs[place].whole, limits[place], inputs[place].gap
        if limit is ZERO and node.operation in ("power", "log", "gamma_cdf", "beta_cdf"):
            return None
        if node.operation == "beta_cdf" and limit is ONE:
            return Near(
                whole, ONE, negate(call("beta_cdf", limits[1], limits[0], inputs[3].whole, x))
            )
        there = tree.rebuilt(node, limits)
        match node.operation:
            case "power":
                return Near(whole, there, _of_power(inputs[0], node.number, there))
            case "exp" | "expm1":
                return Near(whole, there, multiply(call("exp", limit), call("expm1", gap)))
            case "log" | "log1p":
                base = self._simplest(limit if node.operation == "log" else add(ONE, limit))
                if base is ZERO:
                    return None
                return Near(whole, there, call("log1p", divide(gap, base)))
            case "sin" | "cos":
                half_sine = call("sin", multiply(constant(0.5), gap))
                fall = multiply(constant(-2), tree.whole_power(half_sine, 2))
                slope = self._simplest(tree.slope_of(there) if there.inputs else ONE)
                step = add(multiply(self._simplest(there), fall), multiply(slope, call("sin", gap)))
                return Near(whole, there, step)
        if self._simplest(there) is ZERO:
            return Near(whole, ZERO, whole)
        halfway = [
            add(at, multiply(constant(0.5), own.gap))
            for at, own in zip(limits, inputs, strict=True)
        ]
        by_slope = multiply(gap, tree.slope_of(tree.rebuilt(node, halfway)))
        return Near(whole, there, call("rise", subtract(whole, there), by_slope, gap))

    def _at_infinity(self, node: Node, whole: Node, inputs: list[Near]) -> Near | None:
        """For the functions that level off as their argument grows without end."""
        if node.operation not in ("expm1", "atan", "normal_cdf", "gamma_cdf"):
            return None
        x = inputs[-1].whole
        match node.operation, self._trend(x):
            case "expm1", -1:
                return Near(whole, tree.MINUS_ONE, call("exp", x))
            case "atan", (1 | -1) as way:
                # −atan(1/x) is the gap only while x keeps its sign; the second form always is.
                half = call("atan", call("exp", multiply(constant(-way), call("asinh", x))))
                gap = (
                    negate(call("atan", divide(ONE, x)))
                    if x.sign
                    else multiply(constant(-2 * way), half)
                )
                return Near(whole, constant(way * math.pi / 2), gap)
            case "normal_cdf", 1:
                return Near(whole, ONE, negate(call("normal_cdf", negate(x))))
            case "gamma_cdf", 1:
                return Near(whole, ONE, negate(call("gamma_tail", inputs[0].whole, x)))
        return None

    def _as_erlang(self, product: Node) -> Node | None:
        """For small x, (1 + x + x²/2 + …)·exp(−x) is 1 to a higher order than the gaps can see."""
        exponents = (negate(f.inputs[0]) for f in product.inputs if f.operation == "exp")
        for x in exponents:
            for series in (factor for factor in product.inputs if factor.operation == "sum"):
                count = len(series.inputs)
                if x.sign <= 0 or count > _LONGEST_SERIES or self._trend(x) != 0:
                    continue
                terms = (
                    multiply(constant(1 / math.factorial(n)), tree.whole_power(x, n))
                    for n in range(count)
                )
                if self._is_one(divide(series, add(*terms))):
                    rest = divide(product, multiply(series, call("exp", negate(x))))
                    return multiply(rest, subtract(ONE, call("gamma_cdf", constant(count), x)))
        return None

    def _is_one(self, ratio: Node) -> bool:
        return bool((np.abs(value_of(self._middle.value(ratio)) - 1) < _ROUNDING).all())

    def _divided(self, product: Node) -> Node:
        """With each sum's one endless term drawn out, so that t/(1 + t) becomes 1/(1/t + 1)."""
        factors = []
        for factor in product.inputs:
            base, n = tree.base_and_exponent(factor)
            endless = [t for t in base.inputs if base.operation == "sum" and self._trend(t)]
            if len(endless) == 1:
                rest = add(*(divide(term, endless[0]) for term in base.inputs))
                base = multiply(endless[0], rest)
            factors.append(tree.whole_power(self._out_of_root(base), n))
        return multiply(*factors)

    def _out_of_root(self, node: Node) -> Node:
        """sqrt(1 + t²) as t·sqrt(1/t² + 1), for a positive t. Anything else is left as it is."""
        half = constant(0.5)
        logged = divide(node.inputs[0], half) if node.operation == "exp" else node
        if logged is node or logged.operation != "log" or logged.inputs[0].operation != "sum":
            return node
        terms = logged.inputs[0].inputs
        endless = [term for term in terms if self._trend(term)]
        if len(endless) != 1:
            return node
        factors = endless[0].inputs if endless[0].operation == "product" else endless
        squares = [factor for factor in factors if factor.varies]
        if not all(own.operation == "power" and own.number % 2 == 0 for own in squares):
            return node
        root = multiply(*(tree.whole_power(own.inputs[0], int(own.number) // 2) for own in squares))
        rest = add(*(divide(term, multiply(*squares)) for term in terms))
        return multiply(root, tree.power(rest, half)) if root.sign > 0 else node

    def _trend(self, node: Node) -> int | None:
        """0 if it tends to 0, ±1 if to ±∞, and None otherwise."""
        size = self._far.size(node)
        logs, signs = np.broadcast_arrays(value_of(size.log) + 0 * _FAR, size.sign)
        logs, signs = logs[~np.isnan(logs)], signs[~np.isnan(logs)]
        if len(logs) < 2:
            return None
        change = logs[-1] if np.isinf(logs[-1]) else logs[-1] - logs[-2]
        return 0 if change < -0.3 else int(signs[-1]) if change > 0.3 else None

    def _simplest(self, limit: Node) -> Node:
        """A limit such as (1 + a) − a, or cos(pi/2), is recognised by its value."""
        value = float(value_of(self._far.value(limit)).flat[0])
        return next(
            (n for n in (ZERO, ONE, tree.MINUS_ONE) if abs(value - n.number) < _ROUNDING), limit
        )


def _of_product(factors: Sequence[Near]) -> Node:
    """a·b − A·B = A·(b − B) + (a − A)·b, factor by factor."""
    terms = (
        multiply(
            *(own.limit or ZERO for own in factors[:j]),
            factor.gap,
            *(own.whole for own in factors[j + 1 :]),
        )
        for j, factor in enumerate(factors)
    )
    return add(*terms)


def _of_power(base: Near, exponent: float, there: Node) -> Node:
    """xⁿ − Lⁿ, where L is the limit of x, and Lⁿ is `there`."""
    limit = base.limit or ZERO
    if exponent > 0:
        return _of_product([base] * int(exponent))
    if exponent == -1:
        return negate(divide(base.gap, multiply(base.whole, limit)))
    growth = multiply(constant(exponent), call("log1p", divide(base.gap, limit)))
    return multiply(there, call("expm1", growth))


def _steady(node: Node) -> Node:
    """An expression in the parameters alone, with each exp(x) − 1 as expm1(x)."""
    node = tree.rebuilt(node, list(map(_steady, node.inputs)))
    if node.operation == "sum" and len(node.inputs) == 2:
        for sign in (ONE, tree.MINUS_ONE):
            if (rest := add(multiply(sign, node), ONE)).operation == "exp":
                return multiply(sign, call("expm1", rest.inputs[0]))
    return node
