"""An estimate that was read from a saved fit, with the draws that stand for its data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hazfit.likelihood.coordinates import LocalSpace
from hazfit.numerics.arrays import Array
from hazfit.saved.format import SavedDraws, SavedModel
from hazfit.search.estimates import ParameterEstimate
from hazfit.uncertainty.draws import ParameterDraws


@dataclass(frozen=True, eq=False)
class SavedEstimate(ParameterEstimate):
    """Its coordinates are standard normal; or, with no failures, the log of the total hazard."""

    space: LocalSpace
    saved: SavedModel

    @classmethod
    def of(cls, saved: SavedModel) -> "SavedEstimate":
        model, rows = saved.model, saved.covariance_root
        if saved.per_log_hazard is not None:
            rows = {name: [slope] for name, slope in saved.per_log_hazard.items()}
        parameters, size = model.structure.parameters, len(next(iter((rows or {}).values()), ()))
        centres = [
            saved.working[p.name]
            if p.name in saved.working
            else float(p.domain.to_working(np.asarray(model.fixed[p.name])))
            for p in parameters
        ]
        slopes = np.array([[(rows or {}).get(p.name, [0.0] * size) for p in parameters]], float)
        # A standard error shrinks as 1/√failures, while the scale on which things bend does not.
        scales = np.full(size, max(saved.extent.n_failures, 1) ** 0.5)
        space = LocalSpace(model, np.array([centres], float), slopes, scales)
        root = None if saved.covariance_root is None else np.eye(size)
        return cls(space, saved.status, np.zeros(size), root, saved)

    @cached_property
    def draws(self) -> ParameterDraws | None:
        return self._of(self.saved.draws) if self.saved.draws else None

    @cached_property
    def refits(self) -> ParameterDraws | None:
        return self._of(self.saved.refits) if self.saved.refits else None

    def _of(self, draws: SavedDraws) -> ParameterDraws:
        names = self.model.structure.names
        offsets: Array = np.array(list(draws.offsets.values()), float).T
        working = np.tile(self.space.centres, (len(offsets), 1))
        working[:, list(map(names.index, draws.offsets))] += offsets
        falls = None if draws.falls is None else np.array(draws.falls, float)
        others = draws.without_failures, draws.lost
        return ParameterDraws(draws.method, self.model, working, *others, falls)
