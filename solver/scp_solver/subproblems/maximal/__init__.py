"""The search for maximal connected sets: of all sizes from the target on, for all three problems.

It has the balls, nodes and rules of the search for a largest set, but stops only where S ∪ C is a
set, and keeps track of the vertices outside that could extend one.
"""
