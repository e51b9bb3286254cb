"""Exact first and second derivatives of array expressions.

Values are shaped (batch, points). Gradients run forward, and only where they are asked for. The
Hessian of a weighted sum comes from one backward sweep, so no array has a k × k axis per point.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from hazfit.numerics.arrays import Array

Plain: TypeAlias = Array | float

# A slope of None stands for 1, which is common enough to be worth not multiplying by.
_Slopes: TypeAlias = Sequence[tuple["Jet", Plain | None]]
_Curvatures: TypeAlias = Sequence[tuple["Jet", "Jet", Plain]]


class Jet:
    """An array that remembers its first and second derivatives in the Jets it was made from."""

    __slots__ = (
        "_adjoint",
        "_bend",
        "_curvatures",
        "_gradient",
        "_run",
        "_slopes",
        "_tape",
        "value",
    )
    __array_ufunc__ = None  # makes NumPy hand `array + jet` to __radd__

    def __init__(
        self, value: Array, tape: list["Jet"], slopes: _Slopes = (), curvatures: _Curvatures = ()
    ) -> None:
        self.value = value
        self._tape = tape
        self._slopes = slopes
        self._curvatures = curvatures
        self._gradient: Array | None = None
        self._adjoint: Array | None = None
        self._bend: Array | None = None
        self._run = 1
        tape.append(self)

    def map(self, value: Array, slope: Plain, curvature: Plain) -> "Jet":
        """f(self), given f and its two derivatives at self.value."""
        return Jet(value, self._tape, ((self, slope),), ((self, self, curvature),))

    @property
    def gradient(self) -> Array:
        """Shaped (variables, batch, points); the last two may be 1."""
        if self._gradient is None:
            for source, slope in self._slopes:
                term = source.gradient if slope is None else source.gradient * slope
                self._gradient = term if self._gradient is None else self._gradient + term
        assert self._gradient is not None
        return self._gradient

    def __add__(self, other: "Operand") -> "Jet":
        if isinstance(other, Jet):
            return Jet(self.value + other.value, self._tape, ((self, None), (other, None)))
        return Jet(self.value + other, self._tape, ((self, None),))

    def __sub__(self, other: "Operand") -> "Jet":
        if isinstance(other, Jet):
            return Jet(self.value - other.value, self._tape, ((self, None), (other, -1.0)))
        return Jet(self.value - other, self._tape, ((self, None),))

    def __rsub__(self, other: Plain) -> "Jet":
        return Jet(other - self.value, self._tape, ((self, -1.0),))

    def __neg__(self) -> "Jet":
        return Jet(-self.value, self._tape, ((self, -1.0),))

    def __mul__(self, other: "Operand") -> "Jet":
        if isinstance(other, Jet):
            slopes = ((self, other.value), (other, self.value))
            return Jet(self.value * other.value, self._tape, slopes, ((self, other, 2.0),))
        return Jet(self.value * other, self._tape, ((self, other),))

    def __radd__(self, other: Plain) -> "Jet":
        return self + other

    def __rmul__(self, other: Plain) -> "Jet":
        return self * other


Operand: TypeAlias = Jet | Array | float


def value_of(operand: Operand) -> Array:
    """The numbers alone."""
    return operand.value if isinstance(operand, Jet) else np.asarray(operand)


def has_derivatives(*operands: Operand) -> bool:
    return any(isinstance(operand, Jet) for operand in operands)


def combine(
    value: Array,
    inputs: Sequence[Operand],
    slopes: Sequence[Any],
    curvatures: Sequence[Sequence[Any]] = (),
) -> Operand:
    """f(*inputs), given its value, its gradient and the lower triangle of its Hessian."""
    jets = [(i, operand) for i, operand in enumerate(inputs) if isinstance(operand, Jet)]
    if not jets:
        return value
    second = [
        (a, b, curvatures[i][j] if i == j else 2 * curvatures[i][j])
        for i, a in (jets if curvatures else ())
        for j, b in jets
        if j <= i
    ]
    return Jet(value, jets[0][1]._tape, [(jet, slopes[i]) for i, jet in jets], second)


def linear(coefficients: Sequence[Operand], columns: Array) -> Operand:
    """Σ coefficient × column, as one node whose gradient is a single matrix product."""
    if not len(columns):
        return np.zeros(columns.shape[1:])
    values = np.stack(np.broadcast_arrays(*map(value_of, coefficients)))
    same_for_all = columns[0].size == columns.shape[-1]
    if not (same_for_all and values.shape[-1:] in ((1,), values.shape)):
        products = (value * column for value, column in zip(values, columns, strict=True))
        return combine(np.asarray(sum(products)), coefficients, list(columns))
    matrix = columns.reshape(len(columns), -1)
    total = values.reshape(len(values), -1).T @ matrix
    shape = np.broadcast_shapes(values.shape[1:], columns.shape[1:])
    result = combine(total.reshape(shape), coefficients, list(columns))
    jets = {i: each for i, each in enumerate(coefficients) if isinstance(each, Jet)}
    if isinstance(result, Jet) and all(jet.gradient[0].size == 1 for jet in jets.values()):
        slopes = np.array([jet.gradient.ravel() for jet in jets.values()])
        result._gradient = (slopes.T @ matrix[list(jets)])[:, None]
    return result


def implicit(
    root: Array, function: Callable[[Operand], tuple[Operand, Array]], variables: Sequence[Jet]
) -> Operand:
    """The `root` at which `function` has a constant value, with its two derivatives.

    The function gives its value and the log of its slope, and is evaluated once. The root is held
    fixed to find its gradient, and then moves with that gradient to find its curvature.
    """
    tape = variables[0]._tape
    moving, first = Jet(root, tape), len(tape)
    moving._gradient = np.zeros((len(variables), 1, 1))
    value, log_slope = function(moving)
    solution = moving + (value - value_of(value)) * -np.exp(-log_slope)
    moving._gradient = solution.gradient
    for node in tape[first:-1]:
        node._gradient = None
    return solution


def pooled_log_sum(logs: Operand, run: int) -> Operand:
    """log Σ exp over each run of neighbouring points."""
    runs = value_of(logs).reshape(*value_of(logs).shape[:-1], -1, run)
    top = runs.max(-1)
    parts = np.exp(runs - top[..., None])
    total = parts.sum(-1)
    if not isinstance(logs, Jet):
        return np.asarray(top + np.log(total))
    parts = parts.reshape(logs.value.shape)
    terms = logs.map(parts, parts, parts)
    pooled = Jet(total, logs._tape, ((terms, None),))
    pooled._run = run
    gradient = terms.gradient
    pooled._gradient = gradient.reshape(*gradient.shape[:-1], -1, run).sum(-1)
    return pooled.map(top + np.log(total), 1 / total, -1 / total**2)


class Tape:
    """The variables of one computation, one for each column of `points`."""

    def __init__(self, points: Array) -> None:
        self._nodes: list[Jet] = []
        self._batch, self._size = points.shape
        self.variables = [Jet(points[:, i : i + 1], self._nodes) for i in range(self._size)]
        for variable, unit in zip(self.variables, _units(self._size), strict=True):
            variable._gradient = unit

    def __enter__(self) -> "Tape":
        return self

    def __exit__(self, *_: object) -> None:
        # Nodes and their list refer to each other; big arrays shouldn't wait for the collector.
        self._nodes.clear()

    def gradient_of(self, operand: Operand) -> Array:
        """The gradient at each point, shaped (batch, points, variables)."""
        result = np.zeros((self._batch, np.atleast_1d(value_of(operand)).shape[-1], self._size))
        if isinstance(operand, Jet):
            result += operand.gradient.transpose(1, 2, 0)
        return result

    def differentiate_sum(self, terms: Iterable[tuple[Operand, Array]]) -> tuple[Array, Array]:
        """Gradient and Hessian of Σ weight × term over the points, for each row of the batch."""
        for term, weight in terms:
            if isinstance(term, Jet):
                _credit(term, weight)
        hessian = np.zeros((self._batch, self._size, self._size))
        for node in reversed(self._nodes[self._size :]):
            adjoint = node._adjoint
            if adjoint is None:
                continue
            if node._bend is not None and _hands_on(node):
                source, slope = node._slopes[0]
                _bend(source, node._bend if slope is None else node._bend * slope * slope)
            elif node._bend is not None:
                hessian += _outer(node.gradient, node.gradient, node._bend)
            if node._run > 1:
                adjoint = np.repeat(np.broadcast_to(adjoint, node.value.shape), node._run, -1)
            for source, slope in node._slopes:
                _credit(source, adjoint if slope is None else adjoint * slope)
            for first, second, curvature in node._curvatures:
                weight = adjoint * curvature
                if first is second:
                    _bend(first, weight)
                else:
                    hessian += _outer(first.gradient, second.gradient, weight)
        gradient = np.zeros((self._batch, self._size))
        for i, variable in enumerate(self.variables):
            if variable._adjoint is not None:
                gradient[:, i] = variable._adjoint[:, 0]
            if variable._bend is not None:
                hessian[:, i, i] += variable._bend[:, 0]
        return gradient, 0.5 * (hessian + hessian.transpose(0, 2, 1))


@cache
def _units(size: int) -> tuple[Array, ...]:
    return tuple(np.eye(size)[:, :, None, None])


def _fit_to(node: Jet, weight: Array) -> Array:
    """Sum over the points where the node is the same at all of them."""
    if node.value.shape[-1] < weight.shape[-1]:
        return np.add.reduce(weight, -1, keepdims=True)
    return weight


def _credit(node: Jet, adjoint: Array) -> None:
    adjoint = _fit_to(node, adjoint)
    node._adjoint = adjoint if node._adjoint is None else node._adjoint + adjoint


def _hands_on(node: Jet) -> bool:
    """A function of one Jet hands its curvature on to that, which spares an outer product.

    A multiple does not, as its factor may be a unit of time whose square would overflow.
    """
    if len(node._slopes) != 1 or node._run > 1:
        return False
    slope = node._slopes[0][1]
    return bool(node._curvatures) or slope is None or (isinstance(slope, float) and slope == -1)


def _bend(node: Jet, weight: Array) -> None:
    weight = _fit_to(node, weight)
    node._bend = weight if node._bend is None else node._bend + weight


def _outer(first: Array, second: Array, weight: Array) -> Array:
    """Σ weight × first ⊗ second over the points, up to a transpose."""
    if first.shape[-1] < second.shape[-1]:
        first, second = second, first
    if first.shape[-1] < weight.shape[-1]:
        weight = np.add.reduce(weight, -1, keepdims=True)
    if second.shape[-1] < first.shape[-1]:
        summed = first.transpose(1, 0, 2) @ weight[:, :, None]
        return summed * second.transpose(1, 2, 0)
    return (first * weight).transpose(1, 0, 2) @ second.transpose(1, 2, 0)
