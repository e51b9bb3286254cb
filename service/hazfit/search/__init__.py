"""Finding the point: starts, climbing, diagnosis, and the other estimators."""
