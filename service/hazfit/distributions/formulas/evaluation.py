"""Evaluates a tree with derivatives. Sizes go through their logs, so that no tail underflows."""

import operator
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from hazfit.distributions.formulas.tree import POSITIVE, Node
from hazfit.distributions.laws import NORMAL
from hazfit.distributions.shaped_laws import LogGamma, LogitBeta
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import (
    LOG_2,
    arcsinh,
    either,
    exp,
    log,
    log1m_exp,
    log_add_exp,
    log_expit,
    log_hazard_to_logit,
    logit_to_log_hazard,
    softplus,
    where,
)
from hazfit.numerics.jet import Operand, Plain, combine, value_of

_TINY_LOG, _SMALL_STEP = -20.0, 1e-5
_BY_LOGS = frozenset(("time", "share", "rest", *POSITIVE))
"""The operations whose log comes first."""


class Size(NamedTuple):
    log: Operand
    sign: Plain = 1.0


class Binding(NamedTuple):
    """A parameter: its value, its log, or both."""

    value: Operand | None
    log: Operand | None


class Evaluator:
    def __init__(self, z: Operand, bindings: Sequence[Binding]) -> None:
        self._z, self._bindings = z, bindings
        self._values: dict[Node, Operand] = {}
        self._sizes: dict[Node, Size] = {}

    def value(self, node: Node) -> Operand:
        if node not in self._values:
            self._values[node] = self._value(node)
        return self._values[node]

    def size(self, node: Node) -> Size:
        if node not in self._sizes:
            self._sizes[node] = self._size(node)
        return self._sizes[node]

    def log(self, node: Node) -> Operand:
        """NaN where it is negative."""
        size = self.size(node)
        return size.log if node.sign > 0 else size.log + np.where(np.less(size.sign, 0), np.nan, 0)

    def _value(self, node: Node) -> Operand:
        operation, inputs = node.operation, node.inputs
        if operation == "parameter" and (own := self._bindings[int(node.number)].value) is not None:
            return own
        has_one_sign = operation == "product" and node.sign and node.varies
        if operation in _BY_LOGS or operation in ("parameter", "power") or has_one_sign:
            size = self.size(node)
            return _signed(exp(size.log), size.sign)
        match operation:
            case "constant":
                return node.number
            case "value":
                return self._z
            case "sum":
                return reduce(operator.add, map(self.value, inputs))
            case "product":
                return reduce(operator.mul, map(self.value, inputs))
            case "log":
                return self.log(inputs[0])
            case "log1p":
                own_log, sign = self.size(inputs[0])
                is_up = np.asarray(np.greater(sign, 0))
                return either(
                    is_up, lambda: softplus(own_log), lambda: log1m_exp(where(is_up, -1.0, own_log))
                )
            case "rise":
                is_small = np.asarray(np.abs(value_of(self.value(inputs[2]))) < _SMALL_STEP)
                return where(is_small, self.value(inputs[1]), self.value(inputs[0]))
            case "asinh":
                own_log, sign = self.size(inputs[0])
                is_huge = np.asarray(value_of(own_log) > -_TINY_LOG)
                if is_huge.any():
                    plain = arcsinh(exp(where(is_huge, 0.0, own_log)))
                    return _signed(where(is_huge, own_log + LOG_2, plain), sign)
        return _elementary(operation, self.value(inputs[0]))

    def _size(self, node: Node) -> Size:
        operation, inputs = node.operation, node.inputs
        if operation in _BY_LOGS:
            return Size(self._log_of_positive(node))
        if operation == "parameter" and (own := self._bindings[int(node.number)].log) is not None:
            return Size(own)
        match operation:
            case "product":
                sizes = list(map(self.size, inputs))
                logs = (
                    s.log
                    for s, n in zip(sizes, inputs, strict=True)
                    if abs(n.number) != 1 or n.operation != "constant"
                )
                return Size(
                    reduce(operator.add, logs), reduce(np.multiply, (s.sign for s in sizes))
                )
            case "power":
                own_log, sign = self.size(inputs[0])
                return Size(own_log * node.number, sign if node.number % 2 else 1.0)
            case "sum" if node.sign or not all(map(_is_plain, inputs)):
                return _of_sum(list(map(self.size, inputs)), node.sign)
            case "expm1" | "log1p":
                return _near_zero(operation, self.size(inputs[0]))
            case "sin" | "atan" | "asinh" | "rise":
                small = self.size(inputs[operation == "rise"])
                limit = (
                    self.size(inputs[2]).log - np.log(_SMALL_STEP)
                    if operation == "rise"
                    else small.log - _TINY_LOG
                )
                if (is_tiny := np.asarray(value_of(limit) < 0)).any():
                    plain = _of_value(where(is_tiny, 1.0, self.value(node)))
                    return Size(
                        where(is_tiny, small.log, plain.log),
                        np.where(is_tiny, small.sign, plain.sign),
                    )
        return _of_value(self.value(node))

    def _log_of_positive(self, node: Node) -> Operand:
        match node.operation:
            case "time":
                return self._z
            case "share" | "rest":
                return log_expit(self._z) if node.operation == "share" else -softplus(self._z)
            case "exp":
                return self.value(node.inputs[0])
            case "normal_cdf":
                return NORMAL.log_survival(-self.value(node.inputs[0]))
            case "gamma_cdf" | "gamma_tail" | "gamma_pdf":
                shape, x = map(self.log, node.inputs)
                law = LogGamma(shape)
                by_name = {"gamma_cdf": law.log_cdf, "gamma_tail": law.log_survival}
                return (
                    by_name[node.operation](x) if node.operation in by_name else law.log_pdf(x) - x
                )
        a, b, x, rest = map(self.log, node.inputs)
        if node.operation == "beta_cdf":
            return LogitBeta(a, b).log_cdf(x - rest)
        return LogitBeta(a, b).log_pdf(x - rest) - x - rest


def _is_plain(node: Node) -> bool:
    """A term such as −mu, which can't underflow, and whose log would spoil its derivatives at 0."""
    if node.operation == "product":
        return all(map(_is_plain, node.inputs))
    return node.operation in ("constant", "value", "log") or (
        node.operation == "parameter" and not node.sign
    )


def _signed(size: Operand, sign: Plain) -> Operand:
    return size if np.ndim(sign) == 0 and sign == 1 else size * sign


def _of_value(value: Operand) -> Size:
    sign = np.where(value_of(value) < 0, -1.0, 1.0)
    return Size(log(_signed(value, sign)), sign)


def _of_sum(sizes: Sequence[Size], sign: int) -> Size:
    if sign:
        return Size(reduce(log_add_exp, (size.log for size in sizes)), float(sign))
    top = reduce(np.maximum, (value_of(size.log) for size in sizes))
    finite = np.where(np.isfinite(top), top, 0)
    total = _of_value(reduce(operator.add, (_signed(exp(s.log - finite), s.sign) for s in sizes)))
    return Size(total.log + finite, total.sign)


def _near_zero(operation: str, x: Size) -> Size:
    """expm1 and log1p keep their argument's sign, and are close to it where it is small."""
    is_up = np.asarray(np.greater(x.sign, 0))
    if operation == "expm1":
        rising = log_hazard_to_logit(x.log)[0]
        return Size(either(is_up, lambda: rising, lambda: log_expit(rising)), x.sign)
    odds = either(is_up, lambda: x.log, lambda: x.log - log1m_exp(where(is_up, -1.0, x.log)))
    return Size(logit_to_log_hazard(odds)[0], x.sign)


def _elementary(name: str, x: Operand) -> Operand:
    v = value_of(x)
    rule: tuple[Array, Array, Array]
    match name:
        case "expm1":
            rule = np.expm1(v), (growth := np.exp(v)), growth
        case "sin":
            rule = np.sin(v), np.cos(v), -np.sin(v)
        case "cos":
            rule = np.cos(v), -np.sin(v), -np.cos(v)
        case "atan":
            rule = np.arctan(v), (slope := 1 / (1 + v * v)), -2 * v * slope * slope
        case _:
            return arcsinh(x)
    return combine(rule[0], (x,), (rule[1],), ((rule[2],),))
