"""New samples from a fit, refitted: studentised bounds and p-values."""
