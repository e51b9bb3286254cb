"""The routes, in the order in which Swagger UI shows them."""

from hazfit.api.routes import batches, catalog, distributions, fits, operation

ROUTERS = (
    fits.router,
    batches.router,
    distributions.router,
    catalog.router,
    operation.router,
)
