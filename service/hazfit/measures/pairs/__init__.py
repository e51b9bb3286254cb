"""Measures that compare two distributions."""
