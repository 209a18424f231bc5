"""Solvers of the Maximum s-Bundle Problem."""
