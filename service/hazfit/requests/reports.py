"""The arguments of a report. The docstrings of the fields are published."""

from dataclasses import dataclass

from hazfit.requests.arguments import ForecastOptions, ReplacementOptions, ShownArguments
from hazfit.requests.declaration import Declaration
from hazfit.requests.plans import PlanOptions


@dataclass(frozen=True, kw_only=True)
class Decisions(Declaration):
    """Each is answered from the report's own data, models and options."""

    forecast: ForecastOptions | None = None
    """Adds a forecast of failures to the report, as in {"horizons": [3, 6, 12]}."""
    replacement: ReplacementOptions | None = None
    """Adds the best replacement age to the report, as in {"planned_cost": 200, "failure_cost":
    1500}."""
    plan: PlanOptions | None = None
    """Adds a plan of the next test to the report, as in {"duration": 5000, "units": 30}."""


@dataclass(frozen=True, kw_only=True)
class ReportArguments(Decisions, ShownArguments):
    by: str | None = None
    """A covariate whose values are groups. Each is analysed on its own, and they are compared."""
