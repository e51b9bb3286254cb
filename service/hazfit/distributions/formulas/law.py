"""A formula with values for its parameters, as a standard distribution."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hazfit.distributions.formulas import tree
from hazfit.distributions.formulas.ends import End
from hazfit.distributions.formulas.evaluation import Binding, Evaluator
from hazfit.distributions.formulas.tree import ONE, ZERO, Node
from hazfit.distributions.laws import SMALLEST_EXTREME, Law, Mapped
from hazfit.numerics.arrays import Array, Mask
from hazfit.numerics.elementary import log1m_exp, where
from hazfit.numerics.jet import Operand, Plain, has_derivatives, value_of
from hazfit.numerics.roots import invert_increasing

_LOWER_FORM_UNTIL = -1e-3
"""The log of F up to which 1 − F still has thirteen digits."""
_NONE_YET = -1e90


class Form(NamedTuple):
    """One tail, and the size of its slope."""

    tail: Node
    slope: Node

    @classmethod
    def of(cls, tail: Node, side: int = -1) -> "Form":
        return cls(tail, tree.multiply(tree.constant(-side), tree.derivative(tail, {})))


class Compiled(NamedTuple):
    lower: Form
    """Of F; or of the cumulative hazard, if there is no `upper`."""
    upper: Form | None

    @classmethod
    def of(cls, cdf: Node, ordinary: Sequence[Binding]) -> "Compiled":
        low, high, survival = End(-1, ordinary), End(1, ordinary), tree.subtract(ONE, cdf)
        if survival.operation == "exp":
            hazard = tree.negate(survival.inputs[0])
            if _is_sound_late(hazard, high):
                return cls(Form.of(low.near(hazard).whole), None)
        return cls(Form.of(low.near(cdf).whole), Form.of(high.near(survival).whole, 1))

    @property
    def operations(self) -> int:
        forms = filter(None, self)
        return len(frozenset[Node]().union(*(node.parts for form in forms for node in form)))


def _is_sound_late(hazard: Node, high: End) -> bool:
    """Whether no part of it cancels at the upper end, as the 1 − G of log(1 − G) does."""
    return not any(
        high.near(n).limit is ZERO for n in hazard.parts if n.operation == "sum" and n.varies
    )


@dataclass
class FormulaLaw(Law):
    compiled: Compiled
    bindings: Sequence[Binding]
    centre: Plain = 0.0
    """Roughly where it lies."""

    def log_pdf(self, z: Operand) -> Operand:
        if self.compiled.upper is None:
            log_hazard, log_slope = self._log_hazard(z)
            return SMALLEST_EXTREME.log_pdf(log_hazard) + log_slope
        (density,) = self._by_side(z, lambda at, form, _: (at.log(form.slope),))
        return density

    def log_survival(self, z: Operand) -> Operand:
        if self.compiled.upper is None:
            hazard = self._started(z, lambda at: (at.log(self.compiled.lower.tail),))[0]
            return SMALLEST_EXTREME.log_survival(hazard)

        def survival(at: Evaluator, form: Form, is_lower: bool) -> tuple[Operand]:
            return (log1m_exp(at.log(form.tail)) if is_lower else at.log(form.tail),)

        return self._by_side(z, survival)[0]

    def to_logit(self, z: Operand) -> Mapped:
        if self.compiled.upper is None:
            log_hazard, log_slope = self._log_hazard(z)
            logit, further = SMALLEST_EXTREME.to_logit(log_hazard)
            return logit, log_slope + further

        def mapped(at: Evaluator, form: Form, is_lower: bool) -> Mapped:
            near = at.log(form.tail)
            far = log1m_exp(near)
            return near - far if is_lower else far - near, at.log(form.slope) - near - far

        logit, log_slope = self._by_side(z, mapped)
        return logit, log_slope

    def invert(self, logit: Array) -> Array:
        """From its centre, so that an overflow shows on which side the root lies."""

        def forward(offset: Array) -> tuple[Array, Array]:
            value, log_slope = plain.to_logit(offset + self.centre)
            return value_of(value), value_of(log_slope)

        own = [
            Binding(*(None if v is None else value_of(v) for v in each)) for each in self.bindings
        ]
        plain = FormulaLaw(self.compiled, own)
        shape = np.broadcast_shapes(
            np.shape(logit), *(value_of(v).shape for each in own for v in each if v is not None)
        )
        return invert_increasing(forward, logit + np.zeros(shape), np.zeros(shape)) + self.centre

    def _log_hazard(self, z: Operand) -> Mapped:
        form = self.compiled.lower
        log_hazard, log_rate = self._started(z, lambda at: (at.log(form.tail), at.log(form.slope)))
        return log_hazard, log_rate - log_hazard

    def _started(
        self, z: Operand, compute: Callable[[Evaluator], Sequence[Operand]]
    ) -> Sequence[Operand]:
        """A time of 0 or less arrives as a huge negative z, which a formula may not survive."""
        if not (is_early := np.asarray(value_of(z) < _NONE_YET)).any():
            return compute(Evaluator(z, self.bindings))
        found = compute(Evaluator(where(is_early, self.centre, z), self.bindings))
        return [where(is_early, z, own) for own in found]

    def _by_side(
        self, z: Operand, compute: Callable[[Evaluator, Form, bool], Sequence[Operand]]
    ) -> Sequence[Operand]:
        lower, upper = self.compiled
        assert upper is not None
        at = Evaluator(z, self.bindings)
        log_cdf = value_of(at.log(lower.tail))
        is_lower = np.asarray(
            np.where(np.isnan(log_cdf), value_of(z) < self.centre, log_cdf < _LOWER_FORM_UNTIL)
        )
        if is_lower.all() or not is_lower.any():
            return compute(at, lower if is_lower.all() else upper, bool(is_lower.all()))
        if not has_derivatives(z, *(v for each in self.bindings for v in each if v is not None)):
            first, second = compute(at, lower, True), compute(at, upper, False)
        else:  # a NaN that is not used would still spoil the derivatives
            first, second = (
                compute(Evaluator(_only(z, side, log_cdf), self.bindings), form, form is lower)
                for side, form in ((is_lower, lower), (~is_lower, upper))
            )
        return [where(is_lower, one, other) for one, other in zip(first, second, strict=True)]


def _only(z: Operand, kept: Mask, log_cdf: Array) -> Operand:
    """The other points are moved to that of their row which is nearest to the median."""
    middle = np.nan_to_num(np.abs(log_cdf + 0.7), nan=np.inf).argmin(-1, keepdims=True)
    return where(kept, z, np.take_along_axis(np.broadcast_to(value_of(z), kept.shape), middle, -1))
