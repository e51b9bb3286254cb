"""Standard distributions, the chains built on them, and the catalog. Nothing here uses data."""
