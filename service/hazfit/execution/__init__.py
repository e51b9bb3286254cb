"""Where work runs: local worker processes, or a Dask cluster. Knows nothing of HTTP."""
