"""The populations that share a plot: conditions, components, or just the one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from hazfit.covariates.conditions import Covariates, level_name
from hazfit.data.sample import Sample
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import value_of
from hazfit.reporting.findings import part_name
from hazfit.reporting.plots import notes
from hazfit.reporting.plots.conditions import can_carry, strata
from hazfit.reporting.plots.curves import Curve
from hazfit.reporting.plots.observed import Observed
from hazfit.reporting.plots.records import PlotAxis, PlotSeries
from hazfit.reporting.plots.scene import Scene
from hazfit.reporting.text import rough_percent, setting_name

_MOST_PREDICTED = 3
_EVERYONE = 0.9995


@dataclass(frozen=True, slots=True)
class Layers:
    scene: Scene
    data: list[tuple[str | None, Observed]]
    """Each with the group of its curve, or None for the data as a whole."""
    curves: list[Curve]
    """The first model's curve comes first."""
    notes: list[str]

    @property
    def band_name(self) -> str | None:
        return f"At {_role(self.scene)}" if self.scene.is_split else None


def layers_of(scene: Scene, always_apart: bool) -> Layers:
    """Conditions are shown apart if they are few; unless `always_apart`, only if the use condition
    is among them, for otherwise its line is what matters."""
    if scene.has_conditions:
        assert scene.sample is not None
        lead = scene.lead
        tested = strata(scene.sample, list(scene.use))
        is_near = not scene.at or any(_same(scene.use, setting) for setting, _ in tested)
        if tested and (always_apart or is_near or not can_carry(scene.sample, lead.distribution)):
            parts = [(setting, scene.sample.take(rows)) for setting, rows in tested]
            return _by_condition(replace(scene, is_split=True), parts)
    elif scene.use and len(scene.at) > 1 and scene.sample is None:
        return _by_condition(replace(scene, is_split=True), [])
    said = [*notes.on_models(scene), *notes.on_conditions(scene)]
    data: list[tuple[str | None, Observed]] = [(None, scene.observed)] if scene.observed else []
    return Layers(scene, data, scene.curves, said)


def _by_condition(scene: Scene, tested: Sequence[tuple[Covariates, Sample]]) -> Layers:
    lead, role = scene.lead, _role(scene)
    curves = [lead.named(f"{setting_name(scene.use)} ({role})")]
    data: list[tuple[str | None, Observed]] = []
    for setting, sample in tested:
        curve = curves[0]
        if not _same(scene.use, setting):
            name = setting_name(setting) + ", no failures" * (not sample.n_failures)
            curves.append(curve := lead.at(setting).named(name))
        data.append((curve.group, Observed(sample, curve, scene.words)))
    for asked in scene.at[1:_MOST_PREDICTED]:
        setting = {name: asked[name] for name in scene.use}
        if not any(_same(setting, curve.condition) for curve in curves):
            curves.append(lead.at(setting).named(f"{setting_name(setting)} (predicted)"))
    rivals = [replace(rival, label=f"{rival.label}, at {role}") for rival in scene.fitted[1:]]
    said = [f"The line of each condition is {lead.label}.", *notes.on_models(scene)]
    if len(scene.at) > _MOST_PREDICTED:
        said.append(f"Only the first {_MOST_PREDICTED} conditions of `at` are drawn.")
    given = [curve for curve in scene.given if curve is not lead]
    return Layers(scene, data, curves + rivals + given, [*said, *notes.on_conditions(scene)])


def _role(scene: Scene) -> str:
    return "use" if scene.has_use_condition else "reference"


def _same(one: Covariates, other: Covariates) -> bool:
    return all(level_name(value) == level_name(other[name]) for name, value in one.items())


def with_components(layers: Layers, with_data: bool) -> Layers:
    """Adds each component's distribution and, if `with_data`, each known mode's failures."""
    scene = layers.scene
    if scene.is_split or not (scene.curves and scene.curves[0].model.components):
        return layers
    lead = scene.curves[0]
    parts = [
        Curve(f"{name} alone", part, lead.distribution.component(index), None, f"{name} alone")
        for index, (name, part) in enumerate(zip(_names(lead), lead.model.components, strict=True))
    ]
    data, said = list(layers.data), list(layers.notes)
    if with_data and scene.observed and lead.model.structure.has_modes:
        if lead.model.family == "competing" and _has_clean_modes(scene):
            sample = scene.observed.sample
            data += [(c.group, Observed(_of_mode(sample, c.model.mode), c)) for c in parts]
            said.append("A mode's own points take the other modes' failures as suspensions.")
        else:
            said.append("Masking, intervals, cutoffs or terms keep modes from having own points.")
    return Layers(scene, data, layers.curves + parts, said)


def _names(lead: Curve, starts_sentence: bool = True) -> Iterator[str]:
    for part, label in zip(lead.model.components, lead.model.structure.labels, strict=True):
        yield part_name(part, label, starts_sentence)


def _has_clean_modes(scene: Scene) -> bool:
    """Whether the failures of other modes can validly be treated as suspensions."""
    sample, model = scene.sample, scene.curves[0].model
    if sample is None or sample.mode is None or scene.is_carried or model.generators:
        return False
    is_masked = (sample.mode[sample.is_exact] < 0).any()
    all_named = all(part.mode for part in model.components)
    return all_named and not (is_masked or sample.has_intervals or sample.cutoff is not None)


def _of_mode(sample: Sample, mode: str | None) -> Sample:
    code = sample.modes.index(mode) if mode in sample.modes else -2
    return replace(sample, upper=np.where(sample.mode == code, sample.upper, np.inf), mode=None)


def contributions(
    kind: Literal["cdf", "pdf", "hazard"], lead: Curve, times: Array
) -> list[PlotSeries]:
    """Each component's contribution to the first model's function. They add up to it."""
    if not lead.model.components:
        return []
    lifetime = lead.distribution
    clock, whole = lifetime.clock_of(times), getattr(lifetime, kind)(times)
    if kind == "cdf":
        whole = whole - lead.ends[0]
        shares = lifetime.log_shares(np.full_like(clock, -np.inf), clock)
    else:
        shares = lifetime.log_shares(clock)
    labels = (f"Due to {name}" for name in _names(lead, starts_sentence=False))
    return [
        PlotSeries.of("curve", label, times, whole * np.exp(value_of(share)), part, label)
        for label, part, share in zip(labels, lead.model.components, shares, strict=True)
    ]


def ceiling(layers: Layers) -> float | None:
    """The fraction that can ever fail under the first model, if it is visibly below 1."""
    ever = layers.curves[0].ends[1] if layers.curves else 1
    return ever if ever < _EVERYONE and not layers.scene.is_split else None


def ceiling_series(ever: float | None, axis: PlotAxis, surviving: bool = False) -> list[PlotSeries]:
    if ever is None:
        return []
    label, height = f"Only {rough_percent(ever)} can ever fail", 1 - ever if surviving else ever
    return [PlotSeries.of("reference", label, [axis.minimum, axis.maximum], [height, height])]
