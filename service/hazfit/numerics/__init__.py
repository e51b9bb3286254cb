"""Derivatives, tail-safe special functions and solvers. No statistics."""
