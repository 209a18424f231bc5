"""Cutting a large sparse graph into one small subproblem per vertex."""
