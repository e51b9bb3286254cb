"""Point estimation: starting values, optimisation, diagnosis, and the other estimators."""
