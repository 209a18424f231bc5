"""Branch and bound on a bit matrix, one file per rule."""
