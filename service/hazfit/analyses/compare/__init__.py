"""Several models ranked on one sample."""
