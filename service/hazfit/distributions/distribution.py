"""A model with values for its parameters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from hazfit.answers.errors import InputError, pointer_to
from hazfit.covariates.conditions import Conditions, Covariates, Setting
from hazfit.covariates.effects import ON_THE_LAW, Effect
from hazfit.distributions import steps
from hazfit.distributions.composites import NODES, Competing, Composite, Mixture, log_sum
from hazfit.distributions.count_laws import Counted
from hazfit.distributions.laws import LOGISTIC, SMALLEST_EXTREME, Scale
from hazfit.distributions.lifetime import Lifetime
from hazfit.distributions.model import Model, ModelSpec
from hazfit.distributions.settings import check_covariates
from hazfit.distributions.steps import Chain, Move, Position
from hazfit.distributions.structure import Structure
from hazfit.distributions.support import REAL_LINE
from hazfit.numerics.arrays import Array, Index, Mask, quietly
from hazfit.numerics.elementary import log_expit
from hazfit.numerics.jet import Operand, Plain, value_of

_WEIGHTS_ROUNDING = 1e-3
"""Weights copied from a table miss 1 by about this much. They are scaled to make it up."""


class Distribution(Lifetime):
    """A lifetime given by a chain of steps.

    `working` holds the parameters on their working scale: numbers, Jets, or arrays whose last
    axis has length 1 and so broadcasts against the times. With no `setting`, every term is at its
    own reference.
    """

    def __init__(
        self,
        structure: Structure,
        working: Sequence[Operand],
        setting: Setting | None = None,
        stretches: Sequence[Operand] = (),
    ) -> None:
        """`stretches` are a composite's effect on life, for each step of the histories."""
        self.structure, self.working, self.setting = structure, working, setting
        self.support, self._stretches = structure.support, stretches

    @classmethod
    @quietly
    def of(
        cls,
        model: ModelSpec,
        parameters: Mapping[str, Any],
        pointer: str = "",
        covariates: Covariates | None = None,
    ) -> "Distribution":
        """From a user's `model`, `parameters` and `covariates`, under `pointer` in the request."""
        model, values = with_values(model, parameters, pointer)
        structure = model.structure
        working = [p.domain.to_working(np.asarray(values[p.name])) for p in structure.parameters]
        at_reference = cls(structure, working)
        if covariates is None:
            return at_reference
        setting = Setting.at(covariates, f"{pointer}/covariates")
        check_covariates(structure, setting.conditions)
        return at_reference.under(*setting)

    def under(self, conditions: Conditions | None, index: Index | None) -> "Distribution":
        if conditions is None or index is None or not self.structure.all_effects:
            return self
        return Distribution(self.structure, self.working, Setting(conditions, index))

    @cached_property
    def chain(self) -> Chain:
        structure, working, setting = self.structure, list(self.working), self.setting
        stretches, after = list(self._stretches), list[Effect]()
        log_sizes = {index: log_expit(working[index]) for index in structure.weights}
        for effect in structure.effects if setting else ():
            assert setting is not None
            if effect.on == "life":
                own = list(self._by_step(effect, setting))
                stretches = (
                    [a + b for a, b in zip(own, stretches, strict=True)] if stretches else own
                )
                continue
            if effect.on in ON_THE_LAW:
                after.append(effect)
                continue
            change = effect.at(self.working, setting)
            if (index := effect.scope[0]) in log_sizes:
                log_sizes[index] = log_sizes[index] + change
            else:
                working[index] = working[index] + change

        chain, start = self._baseline(working, stretches, list(log_sizes.values()))
        for generator in structure.generators:
            chain += generator.chain(*working[start : (start := start + len(generator.parameters))])
        for effect in after:
            assert setting is not None
            chain += self._bent(chain, effect, setting)
        return chain

    @property
    def components(self) -> Sequence[Lifetime]:
        return self._composite.components if self.structure.components else ()

    def component(self, index: int) -> "Distribution":
        """On its own clock, and without the generators over the whole."""
        part = self.components[index]
        assert isinstance(part, Distribution)
        return Distribution(part.structure, part.working, part.setting, part._stretches)

    def without(self, index: int) -> "Distribution":
        """The competing-modes distribution with one mode eliminated."""
        others = [part for j, part in enumerate(self.components) if j != index]
        rest = self.with_chain((*steps.baseline(Competing(others), None), *self.chain[1:]))
        vars(rest).pop("ends", None)
        return rest

    def log_density_at(self, clock: Operand) -> Operand:
        law, z, log_slopes = self._position(clock)
        return sum(log_slopes, law.log_pdf(z))

    def log_mass_at(self, count: Array) -> Operand:
        """For a distribution of counts."""
        (first, *later), law = self.chain, self.chain[0].law
        if not later and isinstance(first, Move) and first.shift is None:
            if isinstance(law, Counted):
                return law.log_mass(count)
            if isinstance(law, Mixture):
                pairs = zip(law.components, law.log_weights, strict=True)
                return log_sum(part.log_mass_at(count) + weight for part, weight in pairs)
        return super().log_mass_at(count)

    def log_cdf_at(self, clock: Operand) -> Operand:
        law, z, _ = self._position(clock)
        return law.log_cdf(z)

    def log_survival_at(self, clock: Operand) -> Operand:
        law, z, _ = self._position(clock)
        return law.log_survival(z)

    def log_cumulative_hazard_at(self, clock: Operand) -> Operand:
        law, z, _ = self._position(clock)
        return z if law is SMALLEST_EXTREME else SMALLEST_EXTREME.convert(law, z)[0]

    def logit_at(self, clock: Operand) -> tuple[Operand, Operand]:
        law, z, log_slopes = self._position(clock)
        logit, log_slope = law.to_logit(z)
        return logit, sum(log_slopes, log_slope)

    def pivot_at(self, clock: Operand) -> tuple[Operand, Array]:
        law, z, log_slopes = self._position(clock)
        pivot, log_slope = (z, 0.0) if isinstance(law, Scale) else law.to_logit(z)
        return pivot, sum(map(value_of, log_slopes), value_of(log_slope))

    def log_shares(self, clock: Array, until: Array | None = None) -> list[Operand]:
        if until is None:
            parts = self._composite.log_parts(clock)
        else:
            wide, setting = self, self.setting
            if setting and setting.rows.shape[-1] > 1:
                wide = self.under(setting.conditions, np.repeat(setting.rows, NODES, -1))
            parts = self._composite.log_parts_between(clock, until, wide._composite)
        total = log_sum(parts)
        return [part - total for part in parts]

    def clock_at(self, logit: Array, rough: bool = False) -> Array:
        last = self.chain[-1].law
        clock = self.clock_from(last.guess(logit) if rough else last.invert(logit), rough)
        if self.structure.has_dead_fraction:
            return np.where(logit <= self.ends[0], -np.inf, clock)
        return clock

    def clock_from(self, z: Array, rough: bool = False) -> Array:
        """The clock value at which the last step's standard variable equals `z`."""
        earlier_laws = [LOGISTIC, *(step.law for step in self.chain[:-1])]
        for step, earlier in zip(self.chain[::-1], earlier_laws[::-1], strict=True):
            z = step.backward(z, earlier, rough)
        return z

    @property
    def start(self) -> Array:
        if not self.structure.has_threshold:
            return np.array(-np.inf)
        if self.structure.components:
            return self._composite.start
        clock = np.array(-np.inf)
        for step in reversed([step for step in self.chain if not isinstance(step, Move)]):
            clock = step.backward(clock, LOGISTIC, False)
        return clock

    @cached_property
    def ends(self) -> tuple[Array, Array]:
        if not self.structure.is_partial:
            return np.array(-np.inf), np.array(np.inf)
        baseline, *later = (step for step in self.chain if isinstance(step, Move))
        first, last = baseline.law.ends
        with np.errstate(all="ignore"):
            for move in later:
                first, last = move.end_after(first, 0), move.end_after(last, 1)
        return first, last

    @property
    def may_be_bounded(self) -> bool:
        return self.structure.may_be_bounded

    @property
    def location(self) -> Operand:
        """For a location-scale model, the location: the clock value at which z is 0."""
        shift = next(step for step in self.chain if isinstance(step, Move)).shift
        return 0.0 if shift is None else -shift

    @quietly
    def log_pdf_at_start(self) -> Array:
        if self.structure.components and self.structure.has_threshold:
            return np.array(np.nan)
        clock = np.array([steps.AT_ZERO / 2, steps.AT_ZERO])
        undelayed = self.with_chain(tuple(step for step in self.chain if isinstance(step, Move)))
        near, nearer = np.moveaxis(value_of(undelayed.log_density_at(clock)) - clock, -1, 0)
        endless = np.where(nearer > near, np.inf, -np.inf)
        return np.where(np.abs(nearer - near) < 1e-9, near, endless)

    def standard_form(self) -> tuple[Plain, tuple[Move, ...], "Distribution"]:
        """One family's location, then its steps and distribution without location or threshold."""
        first, *others = (step for step in self.chain if isinstance(step, Move))
        moves = (replace(first, shift=None), *others)
        return value_of(self.location), moves, self.with_chain(moves)

    @property
    def rows(self) -> int:
        """How many distributions the batch holds."""
        return max((value_of(own).size for own in (*self.working, *self._stretches)), default=1)

    def take(self, rows: slice | Mask) -> "Distribution":
        """Some of the batch, under the same setting, with no derivatives."""
        working, stretches = (
            [value[rows] if value.size > 1 else value for value in map(value_of, values)]
            for values in (self.working, self._stretches)
        )
        taken = Distribution(self.structure, working, self.setting, stretches)
        return taken if taken.support.clock == self.support.clock else taken.on_whole_line()

    def with_chain(self, chain: Chain) -> "Distribution":
        """The same batch, with only some of its steps or with more."""
        other = Distribution(self.structure, self.working, self.setting, self._stretches)
        other.chain = chain
        other.support = REAL_LINE if isinstance(chain[0], steps.Log) else other.support
        return other

    def _baseline(
        self, working: list[Operand], stretches: list[Operand], log_sizes: list[Operand]
    ) -> tuple[Chain, int]:
        """The steps before the generators, and how many parameters they take."""
        family, setting = self.structure.family, self.setting
        if family:
            chain = family.chain(*working[: len(family.parameters)])
            if setting and len(stretches) > 1:
                assert setting.conditions.until is not None
                ends = np.moveaxis(setting.conditions.until[setting.rows], -1, 0)
                chain = (steps.Exposure(stretches, ends), *chain)
            elif stretches:
                chain = steps.stretched(chain, stretches[0])
            return chain, len(family.parameters)
        parts = []
        for component in self.structure.components:
            own = working[component.indices.start : component.indices.stop]
            part = Distribution(component.structure, own, setting, stretches)
            parts.append(part.on_whole_line() if self.support.clock != part.support.clock else part)
        law = Mixture.of(parts, log_sizes) if log_sizes else Competing(parts)
        return steps.baseline(law, None), component.indices.stop + bool(log_sizes)

    def _bent(self, chain: Chain, effect: Effect, setting: Setting) -> Chain:
        """The step that a term on the hazard or the odds adds to this chain."""
        until = setting.conditions.until
        if effect.on == "odds":
            return steps.odds_times(effect.at(self.working, setting))
        if until is None or until.shape[1] == 1 or self.structure.is_partial:
            return steps.survival_power(effect.at(self.working, setting))
        ends, so_far = np.moveaxis(until[setting.rows], -1, 0)[:-1], self.with_chain(chain)
        clocks = np.log(np.where(np.isfinite(ends), ends, 1))
        marks = [so_far.log_cumulative_hazard_at(clock) for clock in clocks]
        return (
            steps.SteppedHazard(list(self._by_step(effect, setting)), marks, np.isfinite(ends)),
        )

    def _by_step(self, effect: Effect, setting: Setting) -> Iterator[Operand]:
        until = setting.conditions.until
        for step in range(1 if until is None else until.shape[1]):
            yield effect.at(self.working, setting, step)

    @property
    def _composite(self) -> Composite:
        law = self.chain[0].law
        assert isinstance(law, Composite)
        return law

    def _position(self, clock: Operand) -> Position:
        position = Position(LOGISTIC, clock, ())
        for step in self.chain:
            position = step.forward(position)
        return position

    def on_whole_line(self) -> "Distribution":
        return self.with_chain((steps.Log(), *self.chain))


def on_one_clock(lifetimes: Sequence[Distribution]) -> list[Distribution]:
    """If any of them lies on the whole line, all are put there."""
    is_linear = any(own.support.is_linear for own in lifetimes)
    return [own.on_whole_line() if is_linear != own.support.is_linear else own for own in lifetimes]


def with_values(
    model: ModelSpec, parameters: Mapping[str, Any], pointer: str = ""
) -> tuple[Model, dict[str, float]]:
    """A user's model, completed, and a value for every one of its parameters."""
    model, place = Model.of(model, f"{pointer}/model"), f"{pointer}/parameters"
    if isinstance(model.knots, int):
        raise InputError(
            "There are no data from which to place the spline's knots. Give their times.",
            f"{pointer}/model/knots",
        )
    model = model.named_by(
        parameters if isinstance(parameters, Mapping) else (), f"{pointer}/model"
    )
    structure = model.structure
    values = structure.checked(parameters, place)
    for name, held in model.fixed.items():
        if values.setdefault(name, held) != held:
            raise InputError(
                f"The model fixes `{name}` at {held:g}. Give that value here, or leave it out.",
                pointer_to(place, name),
            )
    weights = [structure.names[index] for index in structure.weights]
    rest = 1 - sum(values.get(name, 0) for name in weights)
    absent = [name for name in weights if name not in values]
    if len(absent) == 1 and rest > 0:
        values[absent[0]] = rest
    elif weights and len(absent) < 2 and (absent or abs(rest) > _WEIGHTS_ROUNDING):
        raise InputError(f"The weights add up to {1 - rest:g}. Make their sum 1.", place)
    if missing := [name for name in structure.names if name not in values]:
        raise InputError(f"Give a value for {', '.join(missing)}.", place)
    return model, values
