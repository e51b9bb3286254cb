"""The report: one HTML page that needs no other file."""

import base64
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup, escape

from hazfit.answers.errors import InputError
from hazfit.files import Table
from hazfit.reporting import findings
from hazfit.reporting.analysis import Analysis
from hazfit.reporting.captions import CAPTIONS, ON_RETURN_LEVELS
from hazfit.reporting.drawing import NARROW, WIDE, draw
from hazfit.reporting.group_contrast import contrast_of_groups
from hazfit.reporting.groups import GroupOutcome
from hazfit.reporting.opening import Opening
from hazfit.reporting.plots import Plot, PlotKind, Scene, make_plot
from hazfit.reporting.report_decisions import Decider
from hazfit.reporting.tables import TextTable, estimate_tables, ranking_table
from hazfit.reporting.tables.paper import paper_table
from hazfit.reporting.text import printable, shortened
from hazfit.reporting.vocabulary import OF_LIVES
from hazfit.version import __version__

_LONGEST_FILE_NAME = 255
_MOST_STRESSES, _MOST_PRIORS = 4, 6
_NOT_UNDER_TERMS = ("ttt", "pp", "qq")
"""With terms, the residual plot replaces these, since it keeps the conditions separate."""


@dataclass(frozen=True, slots=True)
class _Picture:
    title: str
    caption: str
    notes: Sequence[str]
    """They are set as text, which can be read on a phone, and not drawn."""
    address: str
    narrow_address: str | None
    """A wide picture is drawn again for a phone, where it would be too small to read."""


@dataclass(frozen=True, slots=True)
class _Section:
    """All that the page says of one analysis."""

    verdict: str
    is_answer: bool
    census: str
    lives: list[findings.HeadlineLife]
    remarks: list[str]
    doubts: list[str]
    ranking: TextTable | None
    for_papers: TextTable | None
    pictures: list[_Picture]
    estimates: list[TextTable]


def render_report(
    parts: Sequence[GroupOutcome],
    *,
    title: str | None = None,
    unit: str | None = None,
    table: Table | None = None,
    file_name: str | None = None,
    decider: Decider | None = None,
    progress: Callable[[float], None] = lambda share: None,
) -> str:
    """The page. Each analysis must come from `Question.for_report`."""
    unit = unit or (table.reading.unit if table else None)
    openings = list(decider.openings(parts, unit)) if decider else []
    if len(parts) > 1:
        openings.append(contrast_of_groups(parts, unit))
    sections: list[tuple[str | None, _Section | None, str]] = []
    for done, part in enumerate(parts, 1):
        if isinstance(part.outcome, InputError):
            sections.append((part.name, None, part.outcome.detail))
        else:
            sections.append((part.name, _section(part.outcome, unit), ""))
        progress(done / len(parts))
    words = next((p.outcome.words for p in parts if isinstance(p.outcome, Analysis)), OF_LIVES)
    return _template().render(
        words=words,
        openings=[(opening, list(_pictures_of(opening))) for opening in openings],
        title=title or words.title,
        sections=sections,
        is_grouped=parts[0].name is not None,
        table=table,
        file_name=file_name and shortened(file_name, _LONGEST_FILE_NAME),
        version=__version__,
    )


def _section(analysis: Analysis, unit: str | None) -> _Section:
    options, remarks = analysis.options, findings.remarks(analysis, unit)
    scene = Scene(
        sample=analysis.sample,
        analysis=analysis,
        unit=unit,
        times=options.times,
        return_periods=tuple(options.return_periods),
        events_per_period=options.events_per_period,
        at=[each.covariates for each in analysis.lead.predictions],
    )
    return _Section(
        verdict=findings.verdict(analysis),
        is_answer=findings.is_answer(analysis) and not findings.fits_poorly(analysis),
        census=findings.census(analysis),
        lives=[
            *findings.headline_lives(analysis, unit),
            *findings.headline_reliabilities(analysis, unit),
        ],
        remarks=remarks,
        doubts=findings.doubts(analysis),
        ranking=ranking_table(analysis.comparison) if analysis.comparison else None,
        for_papers=paper_table(analysis.comparison) if analysis.comparison else None,
        pictures=list(_pictures(scene, remarks)),
        estimates=estimate_tables(analysis, unit),
    )


def _pictures_of(opening: Opening) -> Iterator[_Picture]:
    said = {*opening.doubts, *(note for table in opening.tables for note in table.notes)}
    for plot, caption in opening.plots:
        notes = [note for note in plot.notes if not any(note in text for text in said)]
        yield _picture(replace(plot, notes=notes), caption, False)


def _pictures(scene: Scene, in_the_answer: Sequence[str]) -> Iterator[_Picture]:
    said = set(in_the_answer)
    are_counts = scene.lead_model.structure.support.is_discrete
    captions = CAPTIONS[
        "count" if are_counts else "measurement" if scene.kind == "count" else scene.kind
    ]
    if scene.return_periods:
        captions = {"return_level": ON_RETURN_LEVELS, **captions}
    for kind, name in _wanted(scene, captions):
        try:
            plot = make_plot(kind, scene, parameter=name, covariate=name)
        except InputError:  # Not every kind of data has every plot.
            continue
        new_notes = [note for note in plot.notes if note not in said]
        said.update(new_notes)
        is_wide = kind in ("probability", "life_stress", "return_level", "counts")
        yield _picture(replace(plot, notes=new_notes), captions[kind], is_wide)


def _picture(plot: Plot, caption: str, is_wide: bool) -> _Picture:
    def address(size: tuple[float, float]) -> str:
        svg = draw(replace(plot, notes=[]), "svg", size)
        return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"

    addresses = (address(WIDE), address(NARROW)) if is_wide else (address(NARROW), None)
    return _Picture(plot.title, caption, plot.notes, *addresses)


def _wanted(scene: Scene, kinds: Iterable[PlotKind]) -> Iterator[tuple[PlotKind, str | None]]:
    for kind in kinds:
        if kind == "life_stress":
            yield from ((kind, name) for name in list(scene.use)[:_MOST_STRESSES])
        elif kind == "posterior":
            yield from ((kind, name) for name in list(scene.lead_model.priors)[:_MOST_PRIORS])
        elif kind not in (_NOT_UNDER_TERMS if scene.use else ("residuals",)):
            yield kind, None


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("hazfit.reporting", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters["prose"] = _prose
    return environment.get_template("report.html")


def _prose(message: str) -> Markup:
    """A message as HTML, with the names between its backticks set as code."""
    return Markup(re.sub(r"`(\w+)`", r"<code>\1</code>", str(escape(printable(message)))))
