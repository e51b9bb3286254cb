"""Predictions from any source: lives and reliabilities, and the risk of each unit of a fleet."""
