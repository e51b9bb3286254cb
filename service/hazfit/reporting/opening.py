"""What a report says of each question that it opens with."""

from dataclasses import dataclass, field

from hazfit.reporting.plots import Plot
from hazfit.reporting.tables import TextTable


@dataclass(frozen=True, slots=True)
class Opening:
    """A question that a report answers ahead of the fit. With no tables, it has no answer."""

    heading: str
    sentence: str
    remarks: list[str]
    tables: list[TextTable] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    plots: list[tuple[Plot, str]] = field(default_factory=list)
    """Each with its caption."""
    group: str | None = None
