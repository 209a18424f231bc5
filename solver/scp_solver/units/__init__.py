"""Work units: a search as plain data, to be saved, split and continued. None of it needs numba."""
