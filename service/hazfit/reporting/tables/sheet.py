"""A table of text, and the tables that every population has: its lives and its reliabilities."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from hazfit.answers.estimates import Estimate, MeasureEstimate, Quantile, Reliability, ReturnLevel
from hazfit.reporting.figures import NO_LIMIT, NOT_COMPUTED, Speller
from hazfit.reporting.findings import bounds_name
from hazfit.reporting.text import MISSING, number, numbers, percentages
from hazfit.reporting.vocabulary import Words, words_for

_MEANINGS = {
    NO_LIMIT: "at this confidence, the data set no bound on that side.",
    NOT_COMPUTED: "a bound may exist, but was not found.",
}


@dataclass(frozen=True, slots=True)
class TextTable:
    """The first column names the rows, and the others hold figures."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    notes: list[str]


@dataclass(frozen=True, slots=True)
class Sheet:
    """Lays out the estimates of one fit."""

    speller: Speller
    unit: str | None
    names_the_method: bool = True

    @property
    def words(self) -> Words:
        return words_for(self.speller.fit.kind)

    def return_levels(self, whose: str, levels: Sequence[ReturnLevel], events: float) -> TextTable:
        ordered = sorted(levels, key=lambda level: level.period)
        named = {f"{number(level.period, 12)} periods": level for level in ordered}
        note = f"Each is exceeded on average once in so many periods, of {number(events)} "
        note += "value each." if events == 1 else "values each."
        in_unit = f" ({self.unit})" if self.unit else ""
        return self.bounded(f"Return levels {whose}{in_unit}", named, notes=[note])

    def bounded(
        self,
        title: str,
        named: Mapping[str, Estimate],
        formatted: Callable[..., list[str]] = numbers,
        notes: Sequence[str] = (),
        labels: Sequence[str] = (),
    ) -> TextTable:
        """`labels` are the names that parameters go by, where the rows spell them otherwise."""
        fit = self.speller.fit
        # Where there is no maximum, the word "estimate" would claim too much.
        is_estimate = fit.is_regular or fit.interval_method == "weibayes"
        headings = ["", "Estimate" if is_estimate else "Best point found", "Lower", "Upper"]
        rows = [
            [name, *self.speller.figures(value, formatted, label)]
            for (name, value), label in zip(named.items(), labels or [""] * len(named), strict=True)
        ]
        used = {cell for row in rows for cell in row[2:]}
        key = [f"{word.capitalize()}: {text}" for word, text in _MEANINGS.items() if word in used]
        bounds = bounds_name(fit, self.names_the_method)
        return TextTable(f"{title}, with {bounds}", headings, rows, [*notes, *key])

    def population(
        self,
        whose: str,
        quantiles: Sequence[Quantile],
        reliability: Sequence[Reliability],
        measures: Sequence[MeasureEstimate] = (),
        notes: Sequence[str] = (),
    ) -> Iterator[TextTable]:
        ordered = sorted(quantiles, key=lambda quantile: quantile.p)
        lives: dict[str, Estimate] = {
            self.words.quantile(quantile.p): quantile for quantile in ordered
        }
        lives |= {_measure_name(measure): measure for measure in measures}
        notes = [*notes, *(f"{_measure_name(m)}: {m.note}" for m in measures if m.note)]
        in_unit = f" ({self.unit})" if self.unit else ""
        yield self.bounded(f"{self.words.life} {whose}{in_unit}", lives, numbers, notes)
        yield self.reliabilities(f"{self.words.reliability} {whose}", reliability)

    def remaining_lives(self, title: str, lives: Sequence[Quantile]) -> TextTable:
        ordered = sorted(lives, key=lambda life: life.p)
        in_unit = f" ({self.unit})" if self.unit else ""
        return self.bounded(
            title + in_unit, {self.words.quantile(life.p): life for life in ordered}
        )

    def reliabilities(self, title: str, reliability: Sequence[Reliability]) -> TextTable:
        return self.bounded(title, {f"at {self.age(r.time)}": r for r in reliability}, percentages)

    def age(self, time: float) -> str:
        return f"{number(time, 12)} {self.unit or ''}".rstrip()


def decimals(value: float | None) -> str:
    return MISSING if value is None else f"{value:.2f}" if abs(value) < 1e12 else number(value)


def _measure_name(measure: MeasureEstimate) -> str:
    arguments = ", ".join(f"{name} {value:g}" for name, value in measure.arguments.items())
    return measure.name.replace("_", " ") + (f" ({arguments})" if arguments else "")
