"""A model with values for its parameters."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hazfit.distributions.laws import LOGISTIC, SMALLEST_EXTREME, Scale
from hazfit.distributions.lifetime import Lifetime
from hazfit.distributions.model import Model, ModelSpec, Structure
from hazfit.distributions.steps import Chain, Delay, Move, Position
from hazfit.errors import InputError, pointer_to
from hazfit.numerics.arrays import Array, quietly
from hazfit.numerics.jet import Operand, Plain, value_of


class Distribution(Lifetime):
    """A lifetime given by a chain of steps.

    `working` holds the parameters on their working scale: numbers, Jets, or arrays whose last
    axis has length 1 and so broadcasts against the times.
    """

    def __init__(self, structure: Structure, working: Sequence[Operand]) -> None:
        self.structure = structure
        self.working = working
        self.whole_line = structure.whole_line
        self.chain = structure.chain(working)

    @classmethod
    @quietly
    def of(
        cls, model: ModelSpec, parameters: Mapping[str, Any], pointer: str = ""
    ) -> "Distribution":
        """From a user's `model` and `parameters`, which stand under `pointer` in the request."""
        model = Model.of(model, f"{pointer}/model")
        structure, place = model.structure, f"{pointer}/parameters"
        values = structure.checked(parameters, place)
        for name, held in model.fixed.items():
            if values.setdefault(name, held) != held:
                raise InputError(
                    f"The model fixes `{name}` at {held:g}. Give that value here, or leave it out.",
                    pointer_to(place, name),
                )
        if missing := [name for name in structure.names if name not in values]:
            raise InputError(f"Give a value for {', '.join(missing)}.", place)
        working = [p.domain.to_working(np.asarray(values[p.name])) for p in structure.parameters]
        return cls(structure, working)

    def _position(self, clock: Operand) -> Position:
        position = Position(LOGISTIC, clock, ())
        for step in self.chain:
            position = step.forward(position)
        return position

    def logit_at(self, clock: Operand) -> tuple[Operand, Operand]:
        law, z, log_slopes = self._position(clock)
        logit, log_slope = law.to_logit(z)
        return logit, sum(log_slopes, log_slope)

    def pivot_at(self, clock: Operand) -> tuple[Operand, Array]:
        law, z, log_slopes = self._position(clock)
        pivot, log_slope = (z, 0.0) if isinstance(law, Scale) else law.to_logit(z)
        return pivot, sum(map(value_of, log_slopes), value_of(log_slope))

    def log_density_at(self, clock: Operand) -> Operand:
        law, z, log_slopes = self._position(clock)
        return sum(log_slopes, law.log_pdf(z))

    def log_cdf_at(self, clock: Operand) -> Operand:
        law, z, _ = self._position(clock)
        return law.log_cdf(z)

    def log_survival_at(self, clock: Operand) -> Operand:
        law, z, _ = self._position(clock)
        return law.log_survival(z)

    def log_cumulative_hazard_at(self, clock: Operand) -> Operand:
        law, z, _ = self._position(clock)
        return z if law is SMALLEST_EXTREME else SMALLEST_EXTREME.convert(law, z)[0]

    def clock_at(self, logit: Array, rough: bool = False) -> Array:
        last = self.chain[-1].law
        return self.clock_from(last.guess(logit) if rough else last.invert(logit), rough)

    def clock_from(self, z: Array, rough: bool = False) -> Array:
        """The clock's reading at which the last law's own variable has this value."""
        earlier_laws = [LOGISTIC, *(step.law for step in self.chain[:-1])]
        for step, earlier in zip(self.chain[::-1], earlier_laws[::-1], strict=True):
            z = step.backward(z, earlier, rough)
        return z

    @property
    def start(self) -> Array:
        return value_of(getattr(self.chain[0], "log_threshold", -np.inf))

    @quietly
    def log_pdf_at_start(self) -> Array:
        clock = np.array([-1024.0, -2048.0])
        undelayed = self._with(tuple(step for step in self.chain if not isinstance(step, Delay)))
        near, nearer = np.moveaxis(value_of(undelayed.log_density_at(clock)) - clock, -1, 0)
        endless = np.where(nearer > near, np.inf, -np.inf)
        return np.where(np.abs(nearer - near) < 1e-9, near, endless)

    def standard_form(self) -> tuple[Plain, tuple[Move, ...], "Distribution"]:
        """The location on the clock; then the steps and the law without it, or a threshold."""
        first, *others = (step for step in self.chain if isinstance(step, Move))
        moves = (replace(first, shift=None), *others)
        return 0.0 if first.shift is None else -value_of(first.shift), moves, self._with(moves)

    def _with(self, chain: Chain) -> "Distribution":
        other = copy.copy(self)
        other.chain = chain
        return other
