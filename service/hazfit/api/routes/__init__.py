"""The routes, in the order in which Swagger UI shows them."""

# The routes call these functions, and no request should have to wait for their import.
import hazfit.python.functions  # noqa: F401
from hazfit.api.routes import (
    batches,
    catalog,
    decisions,
    distributions,
    files,
    fits,
    operation,
    page,
    plans,
    reports,
    sources,
)

ROUTERS = (
    fits.router,
    files.router,
    sources.router,
    decisions.router,  # Ahead of /plots/{kind}, which would take its plots.
    plans.router,
    reports.router,
    batches.router,
    distributions.router,
    catalog.router,
    operation.router,
    page.router,
)
