"""A model with values for its parameters."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit
from scipy.special import logit as logit_of

from hazfit.distributions.laws import LOGISTIC, Scale
from hazfit.distributions.model import Model, ModelSpec, Structure
from hazfit.distributions.steps import BEFORE_START, Position
from hazfit.errors import InputError, pointer_to
from hazfit.numerics.arrays import Array, quietly
from hazfit.numerics.elementary import log_expit, softplus
from hazfit.numerics.jet import Operand, value_of


class Distribution:
    """One distribution, or a batch of them.

    `working` holds the parameters on their working scale: numbers, Jets, or arrays whose last
    axis has length 1 and so broadcasts against the times.

    Chains run on the *clock*: log time, or time itself for a family on the whole line. The methods
    that take a clock pass derivatives through, and leave NumPy's error state to the caller.
    """

    def __init__(self, structure: Structure, working: Sequence[Operand]) -> None:
        self.structure = structure
        self.working = working
        self.whole_line = structure.family.whole_line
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

    def position(self, clock: Operand) -> Position:
        position = Position(LOGISTIC, clock, ())
        for step in self.chain:
            position = step.forward(position)
        return position

    def logit_at(self, clock: Operand) -> tuple[Operand, Operand]:
        """log(F/S), and the log of its slope on the clock."""
        law, z, log_slopes = self.position(clock)
        logit, log_slope = law.to_logit(z)
        return logit, sum(log_slopes, log_slope)

    def pivot_at(self, clock: Operand) -> tuple[Operand, Array]:
        """The cheapest increasing function of F that involves no parameter, and its log slope."""
        law, z, log_slopes = self.position(clock)
        pivot, log_slope = (z, 0.0) if isinstance(law, Scale) else law.to_logit(z)
        return pivot, sum(map(value_of, log_slopes), value_of(log_slope))

    def log_density_at(self, clock: Operand) -> Operand:
        """The log density of the clock's reading, not of the time."""
        law, z, log_slopes = self.position(clock)
        return sum(log_slopes, law.log_pdf(z))

    def clock_at(self, logit: Array, rough: bool = False) -> Array:
        """The clock's reading at which log(F/S) has this value; if `rough`, without iterating."""
        last = self.chain[-1].law
        return self.clock_from(last.guess(logit) if rough else last.invert(logit), rough)

    def clock_from(self, z: Array, rough: bool = False) -> Array:
        """The clock's reading at which the last law's own variable has this value."""
        earlier_laws = [LOGISTIC, *(step.law for step in self.chain[:-1])]
        for step, earlier in zip(self.chain[::-1], earlier_laws[::-1], strict=True):
            z = step.backward(z, earlier, rough)
        return z

    @quietly
    def clock_of(self, time: ArrayLike) -> Array:
        time = np.asarray(time, dtype=float)
        return time if self.whole_line else np.where(time > 0, np.log(time), BEFORE_START)

    @quietly
    def time_of(self, clock: Array) -> Array:
        return clock if self.whole_line else np.exp(clock)

    @quietly
    def logit(self, time: ArrayLike) -> Array:
        """log(F/S), from which both tails follow without loss."""
        clock = self.clock_of(time)
        logit = value_of(self.logit_at(clock)[0])
        logit = np.where(self._has_started(clock), logit, -np.inf)
        lost = np.isnan(logit)
        if lost.any():
            # Overflow along the chain happens only far out in a tail.
            lowest, highest = self.clock_at(np.array(-700.0)), self.clock_at(np.array(700.0))
            logit = np.where(lost & (clock > highest), np.inf, logit)
            logit = np.where(lost & (clock < lowest), -np.inf, logit)
        return logit

    def cdf(self, time: ArrayLike) -> Array:
        return np.asarray(expit(self.logit(time)))

    def survival(self, time: ArrayLike) -> Array:
        return np.asarray(expit(-self.logit(time)))

    @quietly
    def cumulative_hazard(self, time: ArrayLike) -> Array:
        return value_of(softplus(self.logit(time)))

    @quietly
    def log_pdf(self, time: ArrayLike) -> Array:
        clock = self.clock_of(time)
        log_pdf = self._per_unit_time(value_of(self.log_density_at(clock)), clock)
        return np.where(np.isinf(self.logit(time)), -np.inf, log_pdf)

    @quietly
    def pdf(self, time: ArrayLike) -> Array:
        return np.exp(self.log_pdf(time))

    @quietly
    def log_hazards(self, time: ArrayLike) -> tuple[Array, Array]:
        """The logs of the hazard f/S and of the reversed hazard f/F."""
        clock = self.clock_of(time)
        logit, started = self.logit(time), self._has_started(clock)
        log_rate = self._per_unit_time(value_of(self.logit_at(clock)[1]), clock)
        return (
            np.where(started, log_rate + value_of(log_expit(logit)), -np.inf),
            np.where(started, log_rate - value_of(softplus(logit)), np.nan),
        )

    @quietly
    def hazard(self, time: ArrayLike) -> Array:
        return np.exp(self.log_hazards(time)[0])

    @quietly
    def quantile(self, p: ArrayLike) -> Array:
        return self.time_of(self.clock_at(logit_of(np.asarray(p, dtype=float))))

    @property
    def start(self) -> Array:
        """The clock's reading at the lower end of the support."""
        return value_of(getattr(self.chain[0], "log_threshold", -np.inf))

    def _has_started(self, clock: Array) -> Array:
        return np.asarray(self.whole_line or clock > np.maximum(self.start, BEFORE_START))

    def _per_unit_time(self, log_rate: Array, clock: Array) -> Array:
        return log_rate if self.whole_line else log_rate - clock
