"""The life of a system, from the separate fits of its parts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hazfit.analyses.fit.fit import numeric_measures
from hazfit.analyses.fit.missing import never_reached, unreached
from hazfit.analyses.fit.predictions import LifeQuantities
from hazfit.analyses.fit.results import Prediction
from hazfit.analyses.joint import Answered, Party, ask, caveats_on, of_party, parties_of
from hazfit.answers.errors import InputError, is_finite_number, pointer_to, quoted, unknown_name
from hazfit.answers.estimates import MeasureEstimate, Quantile, Reliability
from hazfit.answers.records import Caveat, Record, finite
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.systems import Arrangement, SystemLife
from hazfit.numerics.arrays import quietly
from hazfit.numerics.jet import value_of
from hazfit.quantities.of_measures import MeasureQuantity
from hazfit.quantities.of_systems import SystemMean
from hazfit.quantities.quantity import Quantity, Subject
from hazfit.requests.options import Bounds, FitOptions, IntervalsUsed
from hazfit.requests.sources import MOST_MENTIONS, SystemArguments

_FORMS = 'a source\'s name, {"series": […]}, {"parallel": […]} or {"at_least": 2, "of": […]}'


@dataclass(frozen=True, slots=True)
class SystemReliability(Record):
    """The life of a system whose parts fail independently, and are not repaired."""

    confidence: float
    """The level of every interval."""
    bounds: Bounds
    """Whether the intervals are two-sided, or only lower or upper bounds."""
    interval_method: IntervalsUsed | None
    """How the intervals were made; null where there are none."""
    quantiles: list[Quantile]
    """The system's life quantiles at the requested fractions failed."""
    reliability: list[Reliability]
    """Its reliabilities at the requested times."""
    measures: list[MeasureEstimate]
    """The requested measures; the mean life by default."""
    importance: dict[str, float | None]
    """Each source's share of the unreliability: of the systems that fail in service by
    `importance_time`, the fraction whose final failure is one of its units. They add up to 1."""
    importance_time: float | None
    """The last of `times`; or else the system's B10 life."""
    warnings: list[Caveat]
    """The warnings on each source and on the system, each with a remedy."""


@dataclass(frozen=True, eq=False, kw_only=True)
class _Whole(Subject):
    parts: Sequence[Subject]
    block: Arrangement

    @property
    def is_a_system(self) -> bool:
        return True

    def of(self, lifetimes: Sequence[Distribution]) -> Distribution:
        return SystemLife([part.of(lifetimes) for part in self.parts], self.block)


@dataclass(frozen=True)
class Assembly:
    """A system's fitted parts, and how they are put together."""

    parties: Sequence[Party]
    block: Arrangement

    @classmethod
    def of(cls, request: SystemArguments) -> "Assembly":
        block = read_structure(request.structure, list(request.sources))
        numeric_measures(request.fit_options)  # They are checked before anything is fitted.
        return cls(parties_of(request.sources, request.fit_options, "/sources"), block)

    @property
    def lifetime(self) -> SystemLife:
        return SystemLife([party.lifetime for party in self.parties], self.block)

    def predicted(self, options: FitOptions) -> tuple[Prediction, Answered]:
        requests, block = numeric_measures(options), self.block
        asked: list[LifeQuantities] = []

        def question(subjects: list[Subject], parts: list[Distribution]) -> list[Quantity]:
            whole, own = _Whole(parts=subjects, block=block), SystemLife(parts, block).structure
            measures = [
                (SystemMean if each.name == "mean" else MeasureQuantity)(each, own.support, whole)
                for each in requests
            ]
            asked.append(replace(LifeQuantities.of(whole, own, options, ()), measures=measures))
            return asked[-1].quantities

        answered = ask(self.parties, options, question)
        figures = dict(zip(asked[0].quantities, answered.figures, strict=True))
        return asked[0].read(figures, self.lifetime, {}), answered


@quietly
def system(sources: Mapping[str, Any], structure: Any, **options: Any) -> SystemReliability:
    """Lives, reliabilities and measures of parts in series, in parallel or k out of n."""
    request = SystemArguments.of({"sources": sources, "structure": structure, **options})
    return system_of(Assembly.of(request), request.fit_options)


@quietly
def system_of(assembly: Assembly, options: FitOptions) -> SystemReliability:
    parties, lifetime = assembly.parties, assembly.lifetime
    found, answered = assembly.predicted(options)
    time = float(max(options.times) if len(options.times) else lifetime.quantile(0.1).item())
    warnings = [*caveats_on(parties, answered), *_on_extrapolation(parties, found)]
    if (lost := unreached([found])) and np.isfinite(lifetime.ends[1]).any():
        warnings.append(never_reached(lost))
    return SystemReliability(
        confidence=options.confidence,
        bounds=options.bounds,
        interval_method=answered.method,
        quantiles=found.quantiles,
        reliability=found.reliability,
        measures=found.measures,
        importance=dict(zip((own.name for own in parties), _shares(lifetime, time), strict=True)),
        importance_time=finite(time),
        warnings=warnings,
    )


def read_structure(given: Any, names: Sequence[str]) -> Arrangement:
    mentioned: list[int] = []

    def member(own: Any, pointer: str, depth: int) -> Arrangement | int:
        if len(mentioned) >= MOST_MENTIONS or depth > MOST_MENTIONS:
            detail = f"A system has at most {MOST_MENTIONS} units. Fit a subsystem as one part."
            raise InputError(detail, pointer)
        if isinstance(own, str):
            if own not in names:
                raise unknown_name("source", own, names, pointer)
            mentioned.append(names.index(own))
            return mentioned[-1]
        keys = set(own) if isinstance(own, Mapping) else None
        if keys not in ({"series"}, {"parallel"}, {"at_least", "of"}):
            raise InputError(f"Expected {_FORMS}.", pointer)
        key = "of" if "of" in own else next(iter(own))
        if not (isinstance(listed := own[key], list | tuple) and listed):
            raise InputError("Give a list of one or more parts or blocks.", f"{pointer}/{key}")
        needed = {"series": len(listed), "parallel": 1, "of": own.get("at_least")}[key]
        if not (is_finite_number(needed) and needed in range(1, len(listed) + 1)):
            detail = f"Give a whole number from 1 to {len(listed)}, the length of `of`."
            raise InputError(detail, f"{pointer}/at_least")
        members = (member(each, f"{pointer}/{key}/{j}", depth + 1) for j, each in enumerate(listed))
        return Arrangement(int(needed), tuple(members))

    whole = member(given, "/structure", 0)
    for name in (name for j, name in enumerate(names) if j not in mentioned):
        detail = f"The `structure` never mentions {quoted(name)}. Add it there, or leave it out."
        raise InputError(detail, pointer_to("/sources", name))
    return whole if isinstance(whole, Arrangement) else Arrangement(1, (whole,))


def _shares(lifetime: SystemLife, time: float) -> list[float | None]:
    until = lifetime.clock_of([[min(time, 1e300)]])
    if not lifetime.logit_on(until) > lifetime.ends[0]:
        return [None] * len(lifetime.parts)
    logs = lifetime.log_shares(np.full((1, 1), -np.inf), until)
    return [finite(np.exp(value_of(log)).item()) for log in logs]


def _on_extrapolation(parties: Sequence[Party], found: Prediction) -> Iterator[Caveat]:
    ages = {f"the {q.p:g} quantile": q.estimate or 0 for q in found.quantiles}
    ages |= {f"the reliability at {r.time:g}": r.time for r in found.reliability}
    ages |= {
        m.name: m.arguments.get("time", m.estimate or 0)
        for m in found.measures
        if m.name in ("mean", "restricted_mean")
    }
    for party in parties:
        yield from of_party(party.name, party.beyond(ages))
