"""The routes, in the order in which Swagger UI shows them."""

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
