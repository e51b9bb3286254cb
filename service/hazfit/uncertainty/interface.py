"""What every interval method offers, and how one is found by its name."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import NamedTuple

import numpy as np

from hazfit.likelihood.coordinates import block_diagonal, side_by_side_space
from hazfit.numerics.arrays import Array
from hazfit.quantities.linearisation import linearised, standard_errors
from hazfit.quantities.of_lifetimes import Lives, ParameterValue
from hazfit.quantities.quantity import Quantity
from hazfit.requests.options import FitOptions, IntervalsUsed
from hazfit.search.estimates import ParameterEstimate
from hazfit.uncertainty.choice import chosen_method, has_valid_information, method_for_draws
from hazfit.uncertainty.draws import Drawn
from hazfit.uncertainty.ends import within_the_ends
from hazfit.uncertainty.intervals import Intervals, Sides, rows_of
from hazfit.uncertainty.saved import SavedEstimate


class Linearised(NamedTuple):
    """Quantities at the estimate, on their interval scales."""

    quantities: Sequence[Quantity]
    values: Array
    gradients: Array
    errors: Array
    """By the delta method; NaN where there is no covariance."""


class Uncertainty(ABC):
    """The uncertainty of one estimate, or of several independent estimates jointly."""

    name: IntervalsUsed | None
    is_widened = False
    """Whether the method's own bounds were widened to take in the profile's."""
    draws_for_each_replicate = 1
    """More than one where a draw takes no refit."""

    def __init__(self, estimates: Sequence[ParameterEstimate], options: FitOptions) -> None:
        self.estimates, self.options = estimates, options
        first, *others = estimates
        self.space = side_by_side_space([estimate.space for estimate in estimates])
        self.point = np.concatenate([e.point for e in estimates]) if others else first.point
        roots = [estimate.root for estimate in estimates if estimate.root is not None]
        self.root = block_diagonal(roots) if len(roots) == len(estimates) else None

    @property
    def applies(self) -> bool:
        """Whether the method can serve these estimates."""
        return self.root is not None

    @abstractmethod
    def bounds(self, asked: Linearised, level: float, sides: Sides) -> Array:
        """One-sided bounds, (sides, quantities): infinite for no limit, NaN if not computed."""

    def draws(self, count: int) -> list[Drawn]:
        """The method's own draws, for each estimate."""
        return self.predictive_draws(count)

    def predictive_draws(self, count: int) -> list[Drawn]:
        """Draws by the method that predicts best, which may differ from the interval method."""
        drawn: list[Drawn] = []
        for j, estimate in enumerate(self.estimates):
            if isinstance(estimate, SavedEstimate) and estimate.refits:
                drawn.append(estimate.refits.first(count))
                continue
            name = method_for_draws(estimate, self.options)
            own = method_named(name)([estimate], self.options_of(j)) if name else None
            drawn += own.draws(count * own.draws_for_each_replicate) if own else [None]
        return drawn

    def intervals(self, quantities: Sequence[Quantity], level: float, sides: Sides) -> Intervals:
        """`level` is the confidence of each bound on its own."""
        asked, root = self.linearised(quantities)
        table, loadings = np.full((4, len(asked.values)), np.nan), None
        table[0] = asked.values
        if root is not None and all(has_valid_information(e, self.options) for e in self.estimates):
            parameters = sum(isinstance(quantity, ParameterValue) for quantity in quantities)
            table[3], loadings = asked.errors, asked.gradients[:parameters] @ root
        table[rows_of(sides)] = self.bounds(asked, level, sides)
        if self.name and any(
            estimate.space.model.structure.is_partial for estimate in self.estimates
        ):
            self._mind_the_ends(quantities, table, level, sides)
        return Intervals.of(quantities, table, sides if self.name else (), loadings)

    def linearised(self, quantities: Sequence[Quantity]) -> tuple[Linearised, Array | None]:
        """The quantities at the estimate, and the covariance root that gave their errors."""
        (values,), (gradients,) = linearised(quantities, self.space, self.point[None])
        gradients, root = self.delta_method(quantities, gradients)
        errors = values * np.nan if root is None else standard_errors(gradients, root)
        return Linearised(quantities, values, gradients, errors), root

    def _mind_the_ends(
        self, quantities: Sequence[Quantity], table: Array, level: float, sides: Sides
    ) -> None:
        def bounder(others: Sequence[Quantity], own_sides: Sides) -> Array:
            return self.bounds(self.linearised(others)[0], level, own_sides)

        rows, start = rows_of(sides), 0
        for quantity in quantities:
            own = slice(start, start := start + quantity.size)
            if isinstance(quantity, Lives) and quantity.size:
                lifetime = quantity.subject.of([estimate.lifetime for estimate in self.estimates])
                if lifetime.structure.is_partial:
                    found = table[0, own], table[rows, own]
                    table[rows, own] = within_the_ends(quantity, lifetime, *found, sides, bounder)

    def delta_method(
        self, quantities: Sequence[Quantity], gradients: Array
    ) -> tuple[Array, Array | None]:
        """The gradients and the covariance root that give the standard errors."""
        return gradients, self.root

    def options_of(self, source: int) -> FitOptions:
        """Each estimate has a seed of its own, so that their draws are independent."""
        return replace(self.options, seed=self.options.seed + source) if source else self.options


class NoBounds(Uncertainty):
    """Gives no bounds. It is used where the requested method does not apply to the estimate."""

    name = None

    def bounds(self, asked: Linearised, level: float, sides: Sides) -> Array:
        return np.full((len(sides), len(asked.values)), np.nan)


@cache
def method_named(name: IntervalsUsed) -> type[Uncertainty]:
    method: type[Uncertainty] = import_module(f"hazfit.uncertainty.methods.{name}").METHOD
    return method


def uncertainty_of(
    estimates: Sequence[ParameterEstimate], options: FitOptions, method: IntervalsUsed | None = None
) -> Uncertainty:
    uncertainty = method_named(method or chosen_method(estimates, options))(estimates, options)
    return uncertainty if uncertainty.applies else NoBounds(estimates, options)
