"""The results of a composite fit for each component and for each failure."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hazfit.analyses.fit.predictions import Found, LifeQuantities
from hazfit.analyses.fit.results import ComponentFit, Fit, Incidence, Membership
from hazfit.answers.errors import quoted
from hazfit.answers.estimates import Estimate
from hazfit.answers.records import Caveat, counted, finite, mode_name
from hazfit.data.sample import Sample
from hazfit.fitted.fitted import Fitted
from hazfit.likelihood.clock import after_zero
from hazfit.likelihood.nesting import without_terms
from hazfit.measures import Request
from hazfit.posterior.estimate import PosteriorEstimate
from hazfit.quantities.of_models import CumulativeIncidence
from hazfit.quantities.quantity import Quantity, Subject
from hazfit.requests.options import FitOptions
from hazfit.search.components import memberships
from hazfit.search.estimates import PointEstimate

_FEW_FOR_A_COMPONENT = 7.5
"""Runs of up to seven near-ties turn up by chance in samples of ordinary size."""


@dataclass(frozen=True)
class ComponentQuantities:
    """The quantities for one component."""

    index: int
    own: LifeQuantities
    share: CumulativeIncidence
    incidence: CumulativeIncidence
    designed_out: LifeQuantities | None

    @classmethod
    def all_of(
        cls, estimate: PointEstimate, use: Subject, options: FitOptions, requests: Sequence[Request]
    ) -> list["ComponentQuantities"]:
        structure, competing = estimate.space.structure, estimate.space.model.family == "competing"
        plain = replace(options, survived_to=None) if structure.components else options
        return [
            cls(
                j,
                LifeQuantities.of(Subject(use.setting, j), part.structure, plain, requests),
                CumulativeIncidence(use, j, None),
                CumulativeIncidence(use, j, options.times),
                LifeQuantities.of(Subject(use.setting, j, True), structure, plain, ())
                if competing
                else None,
            )
            for j, part in enumerate(structure.components)
        ]

    @property
    def quantities(self) -> list[Quantity]:
        others = self.designed_out.quantities if self.designed_out else ()
        return [*self.own.quantities, self.share, self.incidence, *others]

    def read(self, found: Found, fitted: Fitted, failures: float) -> ComponentFit:
        own = self.own.read(found, fitted, {})
        rest = self.designed_out.read(found, fitted, {}) if self.designed_out else None
        times = (entry.time for entry in own.reliability)
        return ComponentFit(
            name=fitted.model.structure.labels[self.index],
            model=fitted.model.components[self.index],
            share=Estimate(*found[self.share][0]),
            failures=finite(failures),
            quantiles=own.quantiles,
            reliability=own.reliability,
            measures=own.measures,
            cumulative_incidence=[
                Incidence(*figures, t)
                for figures, t in zip(found[self.incidence], times, strict=True)
            ],
            quantiles_without=rest.quantiles if rest else [],
            reliability_without=rest.reliability if rest else [],
        )


def membership(estimate: PointEstimate, sample: Sample) -> list[Membership]:
    """Component probabilities for each row of failures after time 0, in request order."""
    clocked = estimate.clocked
    if clocked.origin is None:
        clocked = replace(clocked, origin=np.arange(clocked.rows))
    clocked, labels = after_zero(clocked), estimate.space.structure.labels
    shares = np.zeros((clocked.rows, len(labels)))
    for kind in (clocked.is_exact, ~(clocked.is_exact | clocked.is_right_censored)):
        if kind.any():
            shares[kind] = memberships(estimate.space, estimate.point[None], clocked.take(kind))[
                0
            ].T
    assert clocked.origin is not None
    own = (
        clocked.origin if sample.origin is None else np.searchsorted(sample.origin, clocked.origin)
    )
    return [
        Membership(
            sample.pointer(row),
            finite(sample.lower[row]),
            float(sample.upper[row]),
            dict(zip(labels, map(finite, chances), strict=True)),
        )
        for row, chances, working in zip(
            own.tolist(), shares, clocked.is_right_censored, strict=True
        )
        if not working
    ]


def doubtful_components(fit: Fit, estimate: PointEstimate) -> Iterator[Caveat]:
    """Warns of spurious components: even one population usually gives a local maximum."""
    if isinstance(estimate, PosteriorEstimate) and not estimate.priors:
        estimate = estimate.by_likelihood or estimate
    structure, result = estimate.space.structure, estimate.outcome
    if not (fit.components and fit.is_regular and result):
        return
    unlabelled = any(part.mode is None for part in structure.components)
    edges = [peak for peak in result.peaks if peak.simpler]
    # BIC's penalty for the parameters of one component, and one more for choosing its place.
    penalty = (estimate.space.size / len(fit.components) + 1.5) * math.log(fit.n_failures)
    sparse = [part for part in fit.components if (part.failures or 0) < _FEW_FOR_A_COMPONENT]
    if edges and 2 * (estimate.log_likelihood - edges[0].value) < penalty:
        simpler = without_terms(edges[0].simpler.model).model.label  # type: ignore[union-attr]
        yield Caveat(
            "doubtful_component",
            f"These data don't establish every component: {simpler} fits nearly as well, and a "
            "chance cluster would give as much. Don't rely on it without a physical cause.",
        )
    elif sparse and unlabelled:
        yield Caveat(
            "doubtful_component",
            " ".join(
                f"Component {quoted(p.name)} rests on about {p.failures or 0:.0f} failures."
                for p in sparse
            )
            + " So would a chance cluster. Don't rely on it without a physical cause.",
        )
    elif sparse:
        yield Caveat(
            "few_failures",
            " ".join(
                f"{mode_name(p.name, quoted(p.name))} has only about "
                f"{counted(round(p.failures or 0), 'failure')}."
                for p in sparse
            )
            + f" Fix {'its shape' if len(sparse) == 1 else 'their shapes'} from experience, "
            "or gather more.",
        )
