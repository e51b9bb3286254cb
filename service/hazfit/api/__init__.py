"""The HTTP service: schemas, routes, problems and limits. It holds no mathematics."""
