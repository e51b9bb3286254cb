"""Life against one stress, on the axis that makes its relation a straight line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hazfit.answers.errors import InputError, quoted, unknown_name
from hazfit.covariates.conditions import Conditions, Covariates, Setting, Value, level_name
from hazfit.covariates.terms import Term
from hazfit.data.sample import Sample
from hazfit.numerics.arrays import Array, Index
from hazfit.quantities.of_models import LifeAcrossConditions
from hazfit.reporting.plots import marks, notes
from hazfit.reporting.plots.axes import ABSOLUTE_ZEROS, axis_over, grid, shares, thinned
from hazfit.reporting.plots.conditions import can_carry, carried
from hazfit.reporting.plots.curves import Curve
from hazfit.reporting.plots.records import AxisScale, Plot, PlotAxis, PlotSeries
from hazfit.reporting.plots.scene import Scene
from hazfit.reporting.text import setting_name
from hazfit.reporting.vocabulary import OF_LIVES, Words

_MOST_LEVELS, _MOST_LIVES, _MOST_SUSPENSIONS = 12, 4, 150
_LINE_POINTS, _BAND_POINTS = 61, 13
_LEVEL_WIDTH = np.array([-0.3, 0.3, np.nan])
_UNITS = {"celsius": "°C", "fahrenheit": "°F", "kelvin": "K"}
_THERMAL: dict[str | None, AxisScale] = {
    "celsius": "reciprocal_celsius",
    "fahrenheit": "reciprocal_fahrenheit",
}


@dataclass(frozen=True, slots=True)
class _Stress:
    """The covariate along the axis, with the others held at use."""

    term: Term
    use: Covariates
    axis: PlotAxis
    tested: PlotAxis
    """The part of the axis that lines cover."""

    def values(self, count: int) -> list[Value]:
        return list(self.term.levels or grid(self.tested, count).tolist())

    def setting(self, values: Sequence[Value]) -> Setting:
        settings = [{**self.use, self.term.covariate: value} for value in values]
        return Setting(Conditions.of(settings, "/covariate"), np.arange(len(values)))

    def places(self, values: Sequence[Value]) -> Array:
        if self.term.levels:
            return np.array([self.axis.levels.index(level_name(v)) for v in values], dtype=float)
        return np.array(values, dtype=float)

    def line(self, values: Sequence[Value], lives: Array) -> tuple[Array, Array]:
        """Levels have nothing between them, so each gets a short line of its own."""
        if not self.term.levels:
            return self.places(values), lives
        return np.add.outer(self.places(values), _LEVEL_WIDTH).ravel(), np.repeat(lives, 3)


def life_stress_plot(scene: Scene, covariate: str | None) -> Plot:
    stress, lead = _stress(scene, covariate), scene.lead
    name, fractions = (
        stress.term.covariate,
        (scene.fractions or tuple(scene.words.headlines))[:_MOST_LIVES],
    )
    lines, said = _lines(scene, stress, fractions)
    knots, support = stress.values(_BAND_POINTS), lead.distribution.support
    band = scene.band(LifeAcrossConditions(fractions[0], support, stress.setting(knots)))

    sample, on_data = _at_use_otherwise(scene, name)
    of_lead = [np.array(line.y, dtype=float) for line in lines[: len(fractions)]]
    ages = np.concatenate([*of_lead, sample.exits if sample else [], scene.times])
    if not (np.isfinite(ages) & (ages > support.lower)).any():
        detail = "These lives are 0 or never reached. Give other `quantiles`."
        raise InputError(detail, "/quantiles")
    y_axis = axis_over(
        scene.in_unit(scene.words.life),
        "linear" if support.is_discrete else support.clock,
        ages,
        margin=0.1,
    )
    series, thinning = _points(sample, stress, y_axis, scene.words) if sample else ([], [])
    series += lines + band.series(partial(stress.line, knots), scene.words.quantile(fractions[0]))
    if scene.at and not stress.term.levels:
        place, label = stress.places([scene.use[name]] * 2), f"Use: {setting_name(scene.use)}"
        series.append(PlotSeries.of("reference", label, place, [y_axis.minimum, y_axis.maximum]))
    if len(scene.use) > 1:
        said += notes.on_the_use_condition(scene)
    said = [*notes.on_models(scene), *said, *on_data, *thinning, *band.notes()]
    said += notes.on_pooling(scene)
    others = {other: value for other, value in scene.use.items() if other != name}
    title = f"{scene.words.life} against {name}" + f", at {setting_name(others)}" * bool(others)
    return Plot("life_stress", title, stress.axis, y_axis, series, said)


def _stress(scene: Scene, covariate: str | None) -> _Stress:
    if not scene.use:
        raise InputError(
            "A plot of life against stress needs a model with terms. Give `terms`.", "/terms"
        )
    terms = [t for effect in scene.lead.model.structure.all_effects for t in effect.terms]
    if covariate is not None and covariate not in scene.use:
        raise unknown_name("covariate of the model", covariate, scene.use, "/covariate")
    name = covariate or min(terms, key=lambda term: bool(term.levels)).covariate
    term = max((t for t in terms if t.covariate == name), key=lambda term: bool(term.levels))
    if term.levels:
        if len(term.levels) > _MOST_LEVELS:
            raise InputError(
                f"{quoted(name)} has over {_MOST_LEVELS} levels, which is more than an axis can "
                "name. Read its coefficients, or draw another `covariate`.",
                "/covariate",
            )
        levels = list(map(level_name, term.levels))
        axis = PlotAxis(name, "linear", -0.5, len(levels) - 0.5, levels)
        return _Stress(term, scene.use, axis, axis)
    values = np.array([each[name] for each in (scene.use, *scene.at)], dtype=float)
    if scene.sample and scene.sample.conditions:
        values = np.append(values, scene.sample.conditions.column(name).numbers)
    else:
        values = np.append(values, np.array(term.reference, dtype=float))
    low, high = float(values.min()), float(values.max())
    if low == high:
        detail = f"There is only one value of {quoted(name)} to draw. Give more in `at`."
        raise InputError(detail, "/at")
    axis = stress_axis(term, low, high)
    return _Stress(term, scene.use, axis, replace(axis, minimum=low, maximum=high))


def stress_axis(term: Term, low: float, high: float) -> PlotAxis:
    unit = f" ({_UNITS[term.unit]})" if term.unit else ""
    label = term.covariate.removesuffix(unit) + unit
    if term.relation == "log":
        return axis_over(f"{label}, on a log scale", "log", low, high, margin=0.06)
    if not (term.unit or (term.relation == "reciprocal" and low > 0)):
        return axis_over(label, "linear", low, high, margin=0.06)
    scale = _THERMAL.get(term.unit, "reciprocal")
    zero = ABSOLUTE_ZEROS[scale]
    wider = axis_over("", "log", low - zero, high - zero, margin=0.06)
    label += ", on an Arrhenius scale" if term.unit else ", on a reciprocal scale"
    return PlotAxis(label, scale, wider.minimum + zero, wider.maximum + zero)


def _lines(
    scene: Scene, stress: _Stress, fractions: Sequence[float]
) -> tuple[list[PlotSeries], list[str]]:
    """Lines for every quantile of the first model, and the first quantile of the others."""
    values = stress.values(_LINE_POINTS)
    setting = stress.setting(values)

    def line(curve: Curve, p: float) -> PlotSeries:
        lives = curve.distribution.under(*setting).quantile(np.full(len(values), p))
        label = f"{scene.words.quantile(p)}: {curve.label}"
        return replace(curve, label=label).series(*stress.line(values, lives))

    lines, said = [line(scene.lead, p) for p in fractions], []
    for rival in scene.curves[1:]:
        try:
            lines.append(line(rival, fractions[0]))
        except InputError:
            said.append(f"{rival.label} is not drawn: its terms can't take these values.")
    if scene.kind == "lifetime" and any(y is None or y == 0 for each in lines for y in each.y):
        said.append("A line stops where its life is 0, or is never reached.")
    if len(scene.fractions) > len(fractions):
        said.append(f"Only the first {len(fractions)} of `quantiles` are drawn.")
    return lines, said


def _at_use_otherwise(scene: Scene, name: str) -> tuple[Sample | None, list[str]]:
    """The data, with every other covariate adjusted to its value at the use condition."""
    sample = scene.sample
    if sample is None:
        return None, []
    if (conditions := sample.conditions) is None:
        return None, ["The data are not drawn, as they have no covariates."]
    if conditions.until is not None:
        return None, ["The data are not drawn: under a history, a unit has no one stress."]
    said = []
    if sample.weight is not None or sample.cutoff is not None or sample.is_truncated:
        said.append("The fit allows for weights, cutoffs and late entry. The marks can't.")
    if len(scene.use) == 1:
        return sample, said
    at_use = Conditions.of([scene.use], "/at/0").take(np.zeros(conditions.size, np.intp))
    table = replace(at_use, columns={**at_use.columns, name: conditions.columns[name]}, memo={})
    target = scene.lead.distribution.under(table, sample.condition)
    if not can_carry(sample, target):
        return None, ["The data are not drawn: the other covariates change how many can fail."]
    others = setting_name({key: value for key, value in scene.use.items() if key != name})
    said.append(
        f"The data are not as recorded: the model carries each {scene.words.age} to {others}."
    )
    moved = carried(sample, target)
    return replace(moved, conditions=conditions, condition=sample.condition), said


def _points(
    sample: Sample, stress: _Stress, y_axis: PlotAxis, words: Words
) -> tuple[list[PlotSeries], list[str]]:
    assert sample.conditions is not None
    values, which = sample.conditions.columns[stress.term.covariate].distinct
    across, up = stress.places(values)[which[sample.condition, 0]], sample.exits

    def distinct(rows: Index) -> tuple[Array, Array]:
        pairs = np.unique(across[rows] + 1j * up[rows])
        return pairs.real, pairs.imag

    label = "Found failed" if sample.has_intervals and words is OF_LIVES else words.failures
    failures = distinct(np.flatnonzero(~sample.is_right_censored))
    series, said = marks.points(label, *failures, (stress.axis, y_axis))
    x, y = distinct(np.flatnonzero(sample.is_right_censored & (up >= y_axis.minimum)))
    kept = thinned(shares(stress.axis, x), shares(y_axis, y), _MOST_SUSPENSIONS)
    return series + marks.suspensions(x[kept], y[kept], words.suspensions), said
