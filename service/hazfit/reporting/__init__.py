"""Finished fits as plots, tables, plain words and a report."""
